"""The sparse simulator. Its cost grows with the basis states in play, so hundreds of wires are cheap.

Basis states are strings of bits, with wire 0 on the left.

>>> from catq import CX, H, Id, Measure
>>> to_distribution(H @ Id(1) >> CX >> Measure @ Measure)
{'00': 0.5, '11': 0.5}
>>> to_sparse_state(CX @ Id(3), "10001")
{'11001': (1+0j)}
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.morphism import Morphism, Trait
from catq.semantics.functor import Functor
from catq.semantics.linear import StateVector, as_amplitudes
from catq.semantics.superposition import MOST_TERMS, Controls, Labels, Mask, Shots, Superposition, group
from catq.support.arguments import whole
from catq.support.errors import CatqError
from catq.support.limits import MAX_GATES, require

Start = str | Mapping[str, complex] | None
"""A basis state, or the amplitudes of several. None is |0...0⟩."""


class Evolution(NamedTuple):
    """`run` changes the terms that the controls select. It takes the rows of its inputs and gives its outputs'."""

    dom: int
    run: Callable[[Superposition, list[int], Controls], list[int]]


class Sparse(Functor[Evolution]):
    """What a circuit does to a `Superposition`. `tick` is called before each costly gate, and may raise to stop."""

    def __init__(self, tick: Callable[[], object] = lambda: None) -> None:
        self._tick, self._dense = tick, StateVector()

    def wires(self, targets: Sequence[int]) -> Evolution:
        sources = sorted(range(len(targets)), key=targets.__getitem__)
        return Evolution(len(targets), lambda state, rows, controls: [rows[source] for source in sources])

    def rotation(self, theta: Angle, phi: Angle, lam: Angle, gamma: Angle) -> Evolution:
        matrix = self._dense.matrix(self._dense.rotation(theta, phi, lam, gamma))
        flips = matrix[0, 0] == 0
        factors = [(value, f) for value, f in zip((False, True), matrix.sum(axis=0).tolist(), strict=True) if f != 1]

        def permute(state: Superposition, rows: list[int], controls: Controls) -> list[int]:
            for value, factor in factors:
                state.scale(factor, (*controls, (rows[0], value)))
            if flips:
                state.flip(rows[0], controls)
            return rows

        def mix(state: Superposition, rows: list[int], controls: Controls) -> list[int]:
            self._tick()
            state.mix(rows[0], matrix, controls)
            return rows

        return Evolution(1, permute if flips or matrix[0, 1] == 0 else mix)

    def phase(self, angle: Angle) -> Evolution:
        factor = self._dense.unit(angle)

        def run(state: Superposition, rows: list[int], controls: Controls) -> list[int]:
            state.scale(factor, controls)
            return rows

        return Evolution(0, run)

    def compose(self, first: Evolution, second: Evolution) -> Evolution:
        def run(state: Superposition, rows: list[int], controls: Controls) -> list[int]:
            return second.run(state, first.run(state, rows, controls), controls)

        return Evolution(first.dom, run)

    def tensor(self, top: Evolution, bottom: Evolution) -> Evolution:
        def run(state: Superposition, rows: list[int], controls: Controls) -> list[int]:
            return top.run(state, rows[: top.dom], controls) + bottom.run(state, rows[top.dom :], controls)

        return Evolution(top.dom + bottom.dom, run)

    def choice(self, then: Evolution, otherwise: Evolution) -> Evolution:
        return self.compose(self._controlled("1", then, then.dom), self._controlled("0", otherwise, then.dom))

    def heap(self, count: int) -> Evolution:
        return Evolution(0, lambda state, rows, controls: [state.allocate() for _ in range(count)])

    def discard(self, count: int) -> Evolution:
        return _ending(count, lambda state, row: state.discard(row))

    def assert_zero(self, count: int) -> Evolution:
        return _ending(count, lambda state, row: state.assert_zero(row))

    def _controlled(self, pattern: str, value: Evolution, width: int) -> Evolution:
        wanted, count = [digit == "1" for digit in pattern], len(pattern)

        def run(state: Superposition, rows: list[int], controls: Controls) -> list[int]:
            controls, below = (*controls, *zip(rows, wanted, strict=False)), rows[count:]
            if width < 2 or state.where(controls).any():
                results = value.run(state, below, controls)
                if results != below:  # The terms that are not selected keep their wires in place.
                    state.move(results, below, controls)
            return rows

        return Evolution(count + width, run)

    def _power(self, value: Evolution, times: int, width: int) -> Evolution:
        def run(state: Superposition, rows: list[int], controls: Controls) -> list[int]:
            for _ in range(times):
                rows = value.run(state, rows, controls)
            return rows

        return Evolution(width, run)

    def _netlist(self, netlist: Netlist, ops: Sequence[Evolution]) -> Evolution:
        """A heap line has a row from its first gate, and a line that ends gives it back after its last."""
        frame, phase = netlist.frame, self.phase(netlist.phase)
        ends = dict.fromkeys(frame.zeros, self.assert_zero(1)) | dict.fromkeys(frame.garbage, self.discard(1))
        last = np.full(netlist.width, -1)
        np.maximum.at(last, netlist.wires, np.repeat(np.arange(len(netlist.op)), netlist.arity[netlist.op]))
        ending: dict[int, list[int]] = {}
        for line in ends:
            ending.setdefault(int(last[line]), []).append(line)
        indices, wires, starts = netlist.op.tolist(), netlist.wires.tolist(), netlist.starts.tolist()

        def run(state: Superposition, rows: list[int], controls: Controls) -> list[int]:
            row = dict(zip(frame.inputs, rows, strict=True))

            def rows_of(lines: Sequence[int]) -> list[int]:
                return [row[line] if line in row else state.allocate() for line in lines]

            def end(at: int) -> None:
                for line in ending.get(at, ()):
                    ends[line].run(state, rows_of([line]), controls)

            end(-1)
            for at, index in enumerate(indices):
                if not at % 1024:
                    self._tick()
                lines = wires[starts[at] : starts[at + 1]]
                row.update(zip(lines, ops[index].run(state, rows_of(lines), controls), strict=True))
                end(at)
            return phase.run(state, rows_of(frame.outputs), controls)

        return Evolution(len(frame.inputs), run)


def _ending(count: int, end: Callable[[Superposition, int], None]) -> Evolution:
    def run(state: Superposition, rows: list[int], controls: Controls) -> list[int]:
        for row in rows:
            end(state, row)
        return []

    return Evolution(count, run)


def prepare(width: int, start: Start = None, most_terms: int = MOST_TERMS) -> Superposition:
    """The state `start`, with wire i on row i."""
    terms = {"0" * width: 1} if start is None else {start: 1} if isinstance(start, str) else start
    if not isinstance(terms, Mapping) or not any(terms.values()):
        raise CatqError(f"a start is a string of bits, or a mapping from those to amplitudes, not {start!r}")
    for state in terms:
        if not isinstance(state, str) or len(state) != width or state.strip("01"):
            raise CatqError(f"a basis state of this circuit is a string of {width} bits, not {state!r}")
    terms = {state: amplitude for state, amplitude in terms.items() if amplitude}
    digits = np.frombuffer("".join(terms).encode(), np.uint8).reshape(len(terms), width)
    bits = (digits == ord("1")).T
    return Superposition(np.ascontiguousarray(bits), as_amplitudes(list(terms.values())), most_terms)


def evolve(morphism: Morphism, state: Superposition, tick: Callable[[], object] = lambda: None) -> Mask:
    """Run a circuit on the first rows of a state, and give the bits of its outputs in each term."""
    require(morphism.size, MAX_GATES, "gates to simulate")
    rows = Sparse(tick)(morphism).run(state, list(range(len(morphism.dom))), ())
    return state.bits[rows]


def spelled(bits: Mask) -> list[str]:
    """Each column as a string."""
    text, width = (bits.T.astype(np.uint8) + ord("0")).tobytes().decode(), len(bits)
    return [text[term * width : (term + 1) * width] for term in range(bits.shape[1])]


def to_sparse_state(circuit: Morphism, start: Start = None) -> dict[str, complex]:
    """The amplitudes that a circuit with no garbage makes of `start`, leaving out those that are 0."""
    if circuit.traits & Trait.GARBAGE or circuit.dom.bits or circuit.cod.bits:
        raise CatqError("a circuit with garbage or measurement has no state vector; use `to_distribution`")
    state = prepare(len(circuit.dom), start)
    outputs = spelled(evolve(circuit, state))
    return dict(sorted(zip(outputs, state.amplitudes.tolist(), strict=True)))


def to_distribution(circuit: Morphism, start: Start = None) -> dict[str, float]:
    """The probability of each result when every output is read. What an assertion rules out is missing from the sum."""
    state = prepare(len(circuit.dom), start)
    results, which = _results(evolve(circuit, state))
    chances = np.bincount(which, state.weights).tolist()
    return {result: float(f"{chance:.14g}") for result, chance in zip(results, chances, strict=True)}


def sample(morphism: Morphism, shots: int = 1, seed: int | None = None, start: Start = None) -> dict[str, int]:
    """How often each result came up. Only the outcomes of measurements that some shot takes are followed."""
    shots, seed = whole(shots, "the number of shots", 1), None if seed is None else whole(seed, "a seed")
    require(shots, 2**63 - 1, "shots")
    state = Shots(prepare(len(morphism.dom), start), shots, seed)
    bits = evolve(morphism, state)
    taken = state.draw(state.branch, state.weights)
    results, which = _results(bits[:, taken > 0])
    times = np.zeros(len(results), dtype=np.int64)
    np.add.at(times, which, taken[taken > 0])
    return dict(zip(results, times.tolist(), strict=True))


def _results(bits: Mask) -> tuple[list[str], Labels]:
    first, which = group(bits)
    return spelled(bits[:, first]), which
