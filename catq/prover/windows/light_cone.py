"""The runs that an operator on a few lines can feel, as it is carried to the end of a circuit.

A line that only a controlled gate has joined to the cone still has an *axis*: a Pauli operator that commutes with all
that has been carried so far. Gates that are controlled along that axis spread the cone no further, so a layer of
commuting gates widens it once, however deep the layer is.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from catq.checker.matrices.runs import Array, Run

_PAULIS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_ON = np.kron(_PAULIS, np.eye(2)[None]), np.kron(np.eye(2)[None], _PAULIS)
EXACT = 1e-8
"""How far from commuting a run may be that is left out."""


def light_cone(runs: Iterable[Run], lines: Sequence[int], operators: Array) -> list[Run]:
    """Runs K such that K·M·K† is what all the runs make of M, for each of these operators M on the lines."""
    axes: dict[int, Array | None] = {}
    for at, line in enumerate(lines):
        paulis = np.kron(np.kron(np.eye(2**at)[None], _PAULIS), np.eye(2 ** (len(lines) - at - 1))[None])[:, None]
        axis, sizes = _least(paulis @ operators - operators @ paulis)
        if sizes[0] > EXACT:
            axes[line] = axis if sizes[-1] <= EXACT else None
    cone = []
    for run in runs:
        inside = [at for at, line in enumerate(run.lines) if line in axes]
        if not inside:
            continue
        if len(run.lines) == 1:
            before = axes[run.lines[0]]
            axes[run.lines[0]] = None if before is None else run.matrix @ before @ run.matrix.conj().T
            cone.append(run)
            continue
        after = [_carried(run, at, axes[line] if line in axes else _own(run, at)) for at, line in enumerate(run.lines)]
        if len(inside) == 1 and (new := after[inside[0]]) is not None:
            line = run.lines[inside[0]]
            cone.append(Run((line,), np.linalg.eigh(new)[1] @ np.linalg.eigh(np.asarray(axes[line]))[1].conj().T))
            axes[line] = new
        else:
            axes.update(zip(run.lines, after, strict=True))
            cone.append(run)
    return cone


def _carried(run: Run, at: int, axis: Array | None) -> Array | None:
    """What the run makes of an operator on one of its lines, if that stays on the line."""
    if axis is None:
        return None
    image = run.matrix @ (np.kron(np.eye(2), axis) if at else np.kron(axis, np.eye(2))) @ run.matrix.conj().T
    weights = np.einsum("kij,ji->k", _ON[at], image).real / 4
    if np.linalg.norm(image - np.tensordot(weights, _ON[at], 1)) > EXACT:
        return None
    return np.tensordot(weights, _PAULIS, 1)


def _own(run: Run, at: int) -> Array:
    """The Pauli operator on one of its lines that the run spreads least."""
    images = run.matrix @ _ON[at] @ run.matrix.conj().T
    return _least(images - np.tensordot(np.einsum("kij,lji->lk", _ON[at], images).real / 4, _ON[at], 1))[0]


def _least(images: Array) -> tuple[Array, np.ndarray]:
    """The Pauli operator that a linear map, given on X, Y and Z, makes least; and the map's singular values."""
    rows = images.reshape(3, -1)
    directions, sizes, _ = np.linalg.svd(np.hstack([rows.real, rows.imag]), full_matrices=False)
    return np.tensordot(directions[:, -1], _PAULIS, 1), sizes


def undone(runs: Sequence[Run]) -> list[Run]:
    return [run._replace(matrix=run.matrix.conj().T) for run in reversed(runs)]


def lines_of(runs: Iterable[Run], *more: int) -> list[int]:
    return sorted({*more, *(line for run in runs for line in run.lines)})
