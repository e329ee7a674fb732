"""How large an input may be. Each limit is far above real use and is tested before memory is spent."""

from catq.support.errors import LimitError

MAX_FILE_BYTES = 512 * 2**20
MAX_WIRES = 1_000_000
MAX_GATES = 50_000_000
MAX_NESTING = 100
MAX_CONTROLS = 10_000
MAX_INCLUDES = 1_000
MAX_OPERATORS = 1_000
"""In one statement of OpenQASM 3."""
MAX_BROADCAST = 10_000_000
"""Of operands that the statements on whole registers of one file stand for."""
MAX_DEFINITIONS = 20_000
"""Of custom gates, each list of arguments counted apart, beyond what the length of the file accounts for."""
MAX_STEPS = 1_000_000
"""Of statements and expressions that the loops and calls of one file may repeat."""
MAX_WORD = 4096
"""Of bits in a classical number."""
MAX_TOKENS = 20_000
"""Of bits, numbers and operators in one classical expression."""
MAX_MATRIX_ENTRIES = 2**14
"""In the distinct matrices that one text file gives for its gates."""
MAX_DENSE_BYTES = 2**30


def require(amount: int, limit: int, what: str) -> None:
    """Refuse `amount` of `what` if it is past `limit`."""
    if amount > limit:
        shown = f"{amount:,}" if amount < 10**18 else f"about 2^{amount.bit_length() - 1}"
        raise LimitError(f"too many {what}: {shown}, and the limit is {limit:,}")
