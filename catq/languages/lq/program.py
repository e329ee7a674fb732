"""A λq program as users hold it: its circuit, and its results written as values."""

from __future__ import annotations

from dataclasses import dataclass

from catq.algebra.netlists.framing import renumbered
from catq.algebra.terms.morphism import Morphism
from catq.languages.lq.evaluation import CONSTANTS, trace
from catq.languages.lq.linearity import check_linearity
from catq.languages.lq.syntax import parse
from catq.semantics.sparse import to_distribution, to_sparse_state
from catq.support.arguments import whole
from catq.support.errors import CatqError
from catq.support.files import PathLike, read_text, source_name, tidy

STEPS = 2_000_000


@dataclass(frozen=True)
class Program:
    """An evaluated program, whose `circuit` has the qubits of its parameters and of its result, from left to right."""

    circuit: Morphism
    shape: str
    """The result, with {} for each output wire."""

    def state(self, start: str | None = None) -> dict[str, complex]:
        """The amplitude of each result. `start` gives a bit for each input wire, and by default they are 0."""
        return {self.shape.format(*bits): value for bits, value in to_sparse_state(self.circuit, start).items()}

    def distribution(self, start: str | None = None) -> dict[str, float]:
        """The probability of each result."""
        return {self.shape.format(*bits): value for bits, value in to_distribution(self.circuit, start).items()}


def load(path: PathLike, steps: int = STEPS) -> Program:
    """Read, check and evaluate a λq file, in at most that many steps."""
    return evaluate(read_text(path), source_name(path), steps)


def loads(text: str, steps: int = STEPS) -> Program:
    """Check and evaluate the text of a λq program, in at most that many steps."""
    if not isinstance(text, str):
        raise CatqError(f"loads takes the text of a program, not a {type(text).__name__}; for a path, use load")
    return evaluate(tidy(text), None, steps)


def evaluate(text: str, source: str | None, steps: int = STEPS) -> Program:
    """The lines of the circuit are numbered as its inputs, and then as the outputs that it makes."""
    steps = whole(steps, "the limit on steps", 1)
    term = parse(text, source)
    check_linearity(term, CONSTANTS)
    netlist, shape = trace(term, steps)
    return Program(renumbered(netlist, list(dict.fromkeys(netlist.frame.inputs + netlist.frame.outputs))), shape)
