"""Deep blocks on three or four qubits, resynthesized from their matrices by Qiskit's Shannon decomposition."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from catq.algebra.counting.counts import tally
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.tape import CX, FENCE, Tape
from catq.algebra.terms.morphism import Morphism
from catq.analysis.parts import Parts
from catq.checker.proof import Step
from catq.optimizer.context import Context
from catq.optimizer.numerical import Allowance, opaque_gates
from catq.optimizer.one_qubit.euler import Matrix, fitted, product

_MOST_CX = {3: 19, 4: 95}
"""What any unitary on that many qubits takes."""


def shannon(circuit: Morphism, context: Context) -> Sequence[Step]:
    """Rewrite each block on three or four qubits that has more CX gates than any unitary needs."""
    steps: list[Step] = []
    allowance = Allowance(context)
    for width, most in _MOST_CX.items():
        tape = Tape.of(circuit)
        parts, chains = Parts(lower(circuit), _blocks(tape, width)), {}
        for part in np.flatnonzero(np.bincount(parts.numbers, tape.kind == CX, minlength=1) > most).tolist():
            if (block := parts.cut(part)).width == width and not context.stopped:
                found, error = _decomposed(product(block.gates(), width))
                if tally(found) < tally(block) and allowance.spend(error, block):
                    chains[part] = [Step("dense", found)]
        steps += parts.replaced(chains, f"resynthesize blocks on {width} qubits")
        circuit = steps[-1].to if steps else circuit
    return steps


def _blocks(tape: Tape, width: int) -> np.ndarray:
    """Each gate's part: the latest block on its lines, if that has room for them, and else a new one."""
    numbers, latest, members = [], [-1] * tape.width, dict[int, set[int]]()
    for at, ((kind, wire, arg), opaque) in enumerate(zip(tape.gates(), opaque_gates(tape), strict=True)):
        lines = tape.fences[arg][1] if kind == FENCE else (wire, arg) if kind == CX else (wire,)
        block = max([latest[line] for line in lines], default=-1)
        if opaque or block not in members or len(members[block].union(lines)) > width:
            block = at
        if kind == CX:
            members.setdefault(block, set()).update(lines)
        for line in lines:
            latest[line] = block
        numbers.append(block)
    return np.array(numbers, dtype=np.int64)


def _decomposed(matrix: Matrix) -> tuple[Netlist, float]:
    """Qiskit's circuit, and how far it is from the matrix. Qiskit numbers the wires from the other end."""
    from qiskit.synthesis import qs_decomposition

    from catq.formats import from_qiskit

    gates = lower(from_qiskit(qs_decomposition(matrix).reverse_bits())).gates()
    return fitted([op.on(*lines) for op, lines in gates], matrix)
