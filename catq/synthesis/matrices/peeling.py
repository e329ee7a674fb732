"""A short Clifford+T circuit for a small matrix, by taking π/4 Pauli rotations off it until a Clifford is left.

The search works on the channel representation, the matrix by which a unitary conjugates the Paulis (Gosset,
Kliuchnikov, Mosca and Russo, arXiv:1308.4134). Its entries are in Z[1/√2], and a Clifford's have no denominator.
A beam follows the rotations that leave the least denominators, much as Mosca and Mukhopadhyay do
(arXiv:2006.12440). It may find nothing, and it promises no minimum.
"""

from __future__ import annotations

import itertools
import math
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.conversion import Builder
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.gates import CX, SX, H, T
from catq.synthesis.matrices.ring import Rows

_BEAMS = {1: 1, 2: 8, 3: 4, 4: 1}
"""How many circuits are followed at once, for each number of wires that is searched."""
_PATIENCE = 7
_FINEST = 60
_LETTERS = {"I": [[1, 0], [0, 1]], "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
_Integers = NDArray[np.int64]


class _Channel(NamedTuple):
    """(parts[0] + parts[1] √2) / √2^k with the least k, once the rotations about `peeled` are taken off."""

    parts: _Integers
    k: int
    peeled: tuple[int, ...] = ()


class _Paulis(NamedTuple):
    """Rotating about Pauli p mixes the Paulis `first[p]` with `second[p]`, which are i p times them."""

    names: list[str]
    matrices: NDArray[np.complex128]
    first: _Integers
    second: _Integers


@cache
def _paulis(width: int) -> _Paulis:
    names = ["".join(letters) for letters in itertools.product(_LETTERS, repeat=width)]
    matrices = np.array([reduce(np.kron, [np.array(_LETTERS[c], complex) for c in name]) for name in names])
    numbers, pairs = np.arange(len(names)), []
    for p in range(1, len(names)):
        signs = np.einsum("qij,qij->q", 1j * matrices[p] @ matrices, matrices[numbers ^ p].conj()).real
        pairs.append(np.flatnonzero(signs > 0.5))
    first = np.array([pairs[0], *pairs])
    return _Paulis(names, matrices, first, first ^ numbers[:, None])


def peeled(rows: Rows) -> Netlist | None:
    """Rotations such that the matrix is a Clifford and then those, up to a global phase."""
    width = len(rows).bit_length() - 1
    k = 2 * (max(number.k for row in rows for number in row) + width + 1)
    if width not in _BEAMS or k > _FINEST:
        return None
    paulis = _paulis(width)
    beam, best, waited = [_channel(rows, k, paulis)], math.inf, 0
    seen: set[tuple[int, ...]] = set()
    while beam[0].k:
        options = sorted((score, at, p) for at, channel in enumerate(beam) for score, p in _scores(channel, paulis))
        best, waited = (options[0][0], 0) if options[0][0] < best else (best, waited + 1)
        following: list[_Channel] = []
        for _, at, p in options:
            if len(following) < _BEAMS[width] and (key := tuple(sorted((*beam[at].peeled, p)))) not in seen:
                seen.add(key)
                following.append(_without(beam[at], p, paulis))
        if waited > _PATIENCE or not following or max(channel.k for channel in following) > _FINEST:
            return None
        beam = following
    return _rotations([paulis.names[p] for p in reversed(beam[0].peeled)], width)


def _channel(rows: Rows, k: int, paulis: _Paulis) -> _Channel:
    """Floats give the integers, as the sum and the difference of the channel and its image under √2 ↦ -√2."""
    entries, images = np.array(rows, dtype=float), []
    for sign in (1, -1):
        powers = (sign * np.exp(0.25j * np.pi)) ** np.arange(4)
        unitary = entries[..., :4] @ powers / (sign * math.sqrt(2)) ** entries[..., 4]
        moved = (unitary @ paulis.matrices @ unitary.conj().T).reshape(len(paulis.names), -1)
        images.append((paulis.matrices.reshape(moved.shape).conj() @ moved.T).real / len(rows) * 2 ** (k // 2))
    parts = np.rint([(images[0] + images[1]) / 2, (images[0] - images[1]) / math.sqrt(8)])
    return _reduced(parts.astype(np.int64), k, ())


def _reduced(parts: _Integers, k: int, peeled: tuple[int, ...]) -> _Channel:
    while k and not (parts[0] & 1).any():
        parts, k = np.array([parts[1], parts[0] >> 1]), k - 1
    return _Channel(parts, k, peeled)


def _exponents(parts: _Integers, k: int) -> _Integers:
    """The sum, along each row, of one more than the power of √2 under each entry that is not 0."""
    either = parts[0] | parts[1]
    lowest = either & -either
    powers = k + 1 - 2 * np.bitwise_count(lowest - 1).astype(np.int8) - (parts[0] & lowest == 0)
    sums: _Integers = (powers * (either != 0)).sum(axis=-1)
    return sums


def _scores(channel: _Channel, paulis: _Paulis) -> list[tuple[int, int]]:
    """The exponents that are left without each rotation. One that was just taken is not taken again."""
    before, scores = _exponents(channel.parts, channel.k), []
    for p in range(1, len(paulis.names)):
        if (p,) != channel.peeled[-1:]:
            first, second = paulis.first[p], paulis.second[p]
            a, b = channel.parts[:, first], channel.parts[:, second]
            after = _exponents(a + b, channel.k + 1) + _exponents(a - b, channel.k + 1)
            scores.append((int(before.sum() + (after - before[first] - before[second]).sum()), p))
    return scores


def _without(channel: _Channel, p: int, paulis: _Paulis) -> _Channel:
    first, second = paulis.first[p], paulis.second[p]
    a, b = channel.parts[:, first], channel.parts[:, second]
    parts = np.array([2 * channel.parts[1], channel.parts[0]])
    parts[:, first], parts[:, second] = a - b, a + b
    return _reduced(parts, channel.k + 1, (*channel.peeled, p))


def _rotations(names: list[str], width: int) -> Netlist:
    builder = Builder(width)
    for name in names:
        wires = [wire for wire, letter in enumerate(name) if letter != "I"]
        around = [({"X": H, "Y": SX}[name[wire]], [wire]) for wire in wires if name[wire] != "Z"]
        around += [(CX, [wire, wires[-1]]) for wire in wires[:-1]]
        for gate, lines in [*around, (T, wires[-1:]), *((gate.dagger(), lines) for gate, lines in reversed(around))]:
            builder.gate(gate, lines)
    return builder.finish()
