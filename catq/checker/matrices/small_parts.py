"""The matrices of many parts on one or two lines at once, for comparing resynthesized blocks in bulk."""

from __future__ import annotations

import numpy as np

from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.gates import CX
from catq.algebra.terms.morphism import Morphism
from catq.checker.matrices.runs import ROUNDING, Array, unit
from catq.checker.senses import Rejected
from catq.support.caching import cached_by_op

_SWAPPED = [0, 2, 1, 3]
_CX = np.eye(4, dtype=complex)[[0, 1, 3, 2]]


def products(netlist: Netlist, parts: np.ndarray, top: np.ndarray) -> tuple[Array, float]:
    """The 4 by 4 matrix of each part, and a bound on the rounding in all of them together.

    Gate i is in part `parts[i]`, and these ascend. Part p is on the line `top[p]` and at most one other.
    """
    table = np.array([_matrices(op)[0] for op in netlist.ops], dtype=complex).reshape(-1, 2, 4, 4)
    below = (netlist.wires[netlist.starts[:-1]] != top[parts]).astype(np.int64)
    result = np.tile(np.eye(4, dtype=complex), (len(top), 1, 1))
    place = np.arange(len(parts)) - np.searchsorted(parts, parts)
    order = np.argsort(place, kind="stable")
    for gates in np.split(order, np.flatnonzero(np.diff(place[order])) + 1):
        result[parts[gates]] = table[netlist.op[gates], below[gates]] @ result[parts[gates]]
    factors = sum(_matrices(op)[1] * uses for op, uses in zip(netlist.ops, netlist.uses.tolist(), strict=True))
    return result, 2 * ROUNDING * (factors + 2 * len(top))


@cached_by_op
def _matrices(op: Morphism) -> tuple[Array, int]:
    """The op with its first wire on the top line, and on the other; and the number of factors that made it."""
    if not op.is_unitary or len(op.dom) not in (1, 2):
        raise Rejected("a small part has something other than a gate on one or two qubits")
    matrix, factors = np.zeros((4, 4), dtype=complex), 2
    if isinstance(op, Gate) and len(op.dom) == 1:
        theta, phi, lam, gamma = op.euler
        half, left, right = unit(theta, 2), unit(phi), unit(lam)
        single = [[half.real, -right * half.imag], [left * half.imag, left * right * half.real]]
        matrix[::2, ::2] = matrix[1::2, 1::2] = unit(gamma) * np.array(single)
    elif (lowered := lower(op)).ops == (op,):
        if op != CX:
            raise Rejected("a small part has an op whose meaning is not known")
        matrix = _CX
    elif lowered.frame.is_plain:
        matrix = np.eye(4) * unit(lowered.phase)
        for gate, lines in lowered.gates():
            matrix, factors = _matrices(gate)[0][lines[0]] @ matrix, factors + 2
    else:
        raise Rejected("a small part moves its wires")
    return np.array([matrix, matrix[_SWAPPED][:, _SWAPPED]]), factors
