"""Beam search for a Pauli network on a coupling map, with no swaps (after arXiv:2012.09663).

A state holds the next rotations in the frame of its gates so far. A rotation costs the gates that a Steiner tree
of its wires would take to bring it to one wire, and the earlier it comes the more that counts. Each step tries all
nine gates on every edge of every state, and keeps the states that look best.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from catq.algebra.netlists.netlist import Indices
from catq.optimizer.kernels.bits import ones_in
from catq.support.jit import helper, hot_kernel

PAULI = np.dtype([("z", np.int64), ("x", np.int64), ("number", np.int64)], align=True)
HEAD = np.dtype([("value", np.float64), *((name, np.int64) for name in ("size", "read", "stalled"))], align=True)
"""Less `value` is better. A state holds `size` rotations, has `read` that many, and fired none for `stalled` steps."""
TERM = np.dtype([("z", np.int64), ("x", np.int64), ("weight", np.float64)], align=True)
TRY = np.dtype([("value", np.float64), ("state", np.int32), ("gate", np.int32)], align=True)
"""A gate is 16 times its edge, plus 4 times its first axis, plus its second."""


class Task(NamedTuple):
    paulis: np.ndarray
    wires: int
    edges: Indices
    trees: np.ndarray
    """The cost of each set of wires. If this is empty, the wires are a line."""
    prices: np.ndarray
    """What each cost counts for."""
    weights: np.ndarray
    """What the rotation in each row counts for, and then its product with the one before."""
    reward: float


class Beam(NamedTuple):
    """Two generations of states. The rows of a state are Z and X of each input, and then its rotations."""

    heads: np.ndarray
    rows: np.ndarray
    tries: np.ndarray
    history: np.ndarray
    seen: np.ndarray
    sums: np.ndarray
    terms: np.ndarray


@helper
def _price(task: Task, support: int) -> float:
    if len(task.trees):
        return float(task.prices[task.trees[np.uint64(support)]])
    span = 64 - leading_zeros(support) - trailing_zeros(support)
    return float(task.prices[2 * span - ones_in(np.uint64(support)) - 1])


@helper
def _is_free(rows: np.ndarray, first: int, at: int) -> bool:
    """Is the rotation on one wire, with none before it that anticommutes?"""
    z, x = rows[at].z, rows[at].x
    if (z | x) & (z | x) - 1:
        return False
    for earlier in range(first, at):  # noqa: SIM110
        if rows[earlier].z & x ^ rows[earlier].x & z:
            return False
    return True


@helper
def _list_terms(task: Task, head: np.void, rows: np.ndarray, terms: np.ndarray, base: int) -> int:
    """The Paulis whose costs make up the value of a state, and how many they are.

    The first rotation counts for more and more while none fires, so the search cannot go round in circles.
    """
    count, first = 0, 2 * task.wires
    for at in range(first + head["size"]):
        ahead = at if at < first else first + max(0, rows[at].number - base)
        for product in range((1 + (at > first)) * (ahead < len(task.weights))):
            term = terms[count]
            term.z, term.x = rows[at].z ^ rows[at - 1].z * product, rows[at].x ^ rows[at - 1].x * product
            term.weight = task.weights[ahead, product] + (at == first) * 0.2 * max(0, head["stalled"] - 5) ** 2
            count += term.weight > 0.004 and term.z | term.x != 0
    return count


@helper
def _advance(task: Task, head: np.ndarray, rows: np.ndarray, fired: Indices, step: int) -> int:
    """Fire what is free, read on, and set the value. Notes the step and wire of each rotation, and returns a hash."""
    state, first = head[0], 2 * task.wires
    state.stalled += 1
    at, kept, digest = first, first, 0
    while at < first + state.size or (kept < len(rows) and state.read < len(task.paulis)):
        if at < first + state.size:
            rows[kept] = rows[at]
            at += 1
        else:
            pauli, z, x = task.paulis[state.read], 0, 0
            for wire in range(task.wires):
                with_z, with_x = -(pauli.z >> wire & 1), -(pauli.x >> wire & 1)
                z ^= rows[2 * wire].z & with_z ^ rows[2 * wire + 1].z & with_x
                x ^= rows[2 * wire].x & with_z ^ rows[2 * wire + 1].x & with_x
            rows[kept].z, rows[kept].x, rows[kept].number = z, x, state.read
            state.read += 1
        row = rows[kept]
        if _is_free(rows, first, kept):
            fired[row.number] = step << 6 | trailing_zeros(row.z | row.x)
            state.stalled = 0
        else:
            digest = (digest + (row.z | row.x)) * 0x2545F4914F6CDD1D + (row.z ^ row.x << 1)
            kept += 1
    state.size = kept - first
    return digest * 0x2545F4914F6CDD1D


@helper
def _offer(tries: np.ndarray, count: int, value: float, state: int, gate: int) -> int:
    """Keep the best tries in a heap with the worst on top. Returns its size."""
    if count == len(tries):
        count = _take_worst(tries, count)
    at = count
    while at and tries[(at - 1) // 2].value < value:
        tries[at] = tries[(at - 1) // 2]
        at = (at - 1) // 2
    tries[at].value, tries[at].state, tries[at].gate = value, state, gate
    return count + 1


@helper
def _take_worst(tries: np.ndarray, count: int) -> int:
    """Move the top of the heap to just past its end."""
    count -= 1
    worst, at = (tries[0].value, tries[0].state, tries[0].gate), 0
    while 2 * at + 1 < count:
        child = 2 * at + 1 + (2 * at + 2 < count and tries[2 * at + 2].value > tries[2 * at + 1].value)
        if tries[child].value <= tries[count].value:
            break
        tries[at] = tries[child]
        at = child
    tries[at] = tries[count]
    tries[count].value, tries[count].state, tries[count].gate = worst
    return count


@helper
def _expand(task: Task, beam: Beam, side: int, index: int, count: int) -> int:
    """Offer every gate of one state. `sums[p, q]` is the change if the rotations with the axes p and q there gain a
    wire, or lose their first; `sums[p + 4, q]` is the change if they lose their second.
    """
    head, sums = beam.heads[side, index], beam.sums
    base = beam.heads[side, 0].read - beam.heads[side, 0].size
    terms = beam.terms[: _list_terms(task, head, beam.rows[side, index], beam.terms, base)]
    head.value = task.reward * (head.size - head.read)
    for term in terms:
        head.value += term.weight * _price(task, term.z | term.x)
    for edge in range(len(task.edges)):
        a, b = task.edges[edge, 0], task.edges[edge, 1]
        for code in range(32):
            sums[code >> 2, code & 3] = 0.0
        for term in terms:
            z, x = term.z, term.x
            p, q = z >> a & 1 | (x >> a & 1) << 1, z >> b & 1 | (x >> b & 1) << 1
            support, weight = z | x, term.weight
            if p and q:
                now = _price(task, support)
                sums[p, q] += weight * (_price(task, support ^ 1 << a) - now)
                sums[p + 4, q] += weight * (_price(task, support ^ 1 << b) - now)
            elif p or q:
                sums[p, q] += weight * (_price(task, support | 1 << a | 1 << b) - _price(task, support))
        for p in range(1, 4):
            for q in range(1, 4):
                p1, p2, q1, q2 = p % 3 + 1, (p + 1) % 3 + 1, q % 3 + 1, (q + 1) % 3 + 1
                grown = sums[p1, 0] + sums[p2, 0] + sums[0, q1] + sums[0, q2]
                value = head.value + grown + sums[p, q1] + sums[p, q2] + sums[p1 + 4, q] + sums[p2 + 4, q]
                if count < len(beam.tries) or value < beam.tries[0].value:
                    count = _offer(beam.tries, count, value, index, edge << 4 | p << 2 | q)
    return count


@helper
def _apply(task: Task, old: np.ndarray, new: np.ndarray, gate: int) -> None:
    a, b = task.edges[gate >> 4, 0], task.edges[gate >> 4, 1]
    az, ax, bz, bx = (gate >> 2 & 1) << a, (gate >> 3 & 1) << a, (gate & 1) << b, (gate >> 1 & 1) << b
    for at in range(len(old)):
        z, x = old[at].z, old[at].x
        by_a, by_b = -np.int64((z & ax ^ x & az) != 0), -np.int64((z & bx ^ x & bz) != 0)
        new[at].z, new[at].x, new[at].number = z ^ az & by_b ^ bz & by_a, x ^ ax & by_b ^ bx & by_a, old[at].number


@hot_kernel
def search(task: Task, beam: Beam, script: Indices, fired: Indices, halt: np.ndarray) -> int:
    """The number of steps after which state 0 of `history` has fired everything, or -1 if those do not suffice.

    With a `script` of gates, it follows that instead, and `fired` then says when and where each rotation fires.
    """
    head, rows, states = beam.heads[0, 0], beam.rows[0, 0], 1
    head.size = head.read = head.stalled = 0
    for wire in range(task.wires):
        rows[2 * wire].z, rows[2 * wire].x, rows[2 * wire + 1].z, rows[2 * wire + 1].x = 1 << wire, 0, 0, 1 << wire
    for step in range(len(beam.history)):
        side, count = step & 1, 0
        if step and len(script):
            count = _offer(beam.tries, 0, 0.0, 0, script[step - 1])
        for index in range(states if step and not count else 0):
            count = _expand(task, beam, 1 - side, index, count)
        for left in range(count, 1, -1):
            _take_worst(beam.tries, left)
        states = 0
        for at in range(max(1, count)):
            if step:
                each = beam.history[step, states] = beam.tries[at]
                beam.heads[side, states] = beam.heads[1 - side, each.state]
                _apply(task, beam.rows[1 - side, each.state], beam.rows[side, states], each.gate)
            digest = _advance(task, beam.heads[side, states:], beam.rows[side, states], fired, step) + step
            if not beam.heads[side, states].size:
                beam.history[step, 0] = beam.history[step, states]
                return step
            slot = digest >> 40 & len(beam.seen) - 1
            states += beam.seen[slot] != digest or not states
            beam.seen[slot] = digest
            if states == beam.heads.shape[1]:
                break
        if halt[0]:
            break
    return -1
