"""Circuits as linear maps: state vectors and matrices. Wire 0 is the most significant bit.

>>> from catq import CX, H, Id
>>> to_state(H @ Id(1) >> CX).real.round(3)
array([0.707, 0.   , 0.   , 0.707])
"""

from __future__ import annotations

import cmath
import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Repeat
from catq.algebra.terms.morphism import Morphism
from catq.semantics.functor import Functor
from catq.support.errors import CatqError
from catq.support.limits import MAX_DENSE_BYTES, require

Array = NDArray[Any]
_ROOT_HALF = math.sqrt(0.5)
_EIGHTH_ROOTS = [1j**k * root for k in range(4) for root in (1, complex(_ROOT_HALF, _ROOT_HALF))]
_WIDEST_SQUARED = 8
_MOST_RADIANS = 8
_MOST_ROUNDED_GATES = 2**36
"""Past this many, the rounding of floats could add up to more than about 1e-5."""


class Action(NamedTuple):
    """`run` takes an array with a leading axis for each of `dom` wires and one or more axes after them.

    It returns one with `cod` leading axes, and may overwrite and return the array that it was given.
    """

    dom: int
    cod: int
    run: Callable[[Array], Array]

    def at(self, array: Array, axes: Sequence[int]) -> None:
        """Apply an endomorphism to the chosen axes, in place."""
        view = array.transpose([*axes, *(axis for axis in range(array.ndim) if axis not in axes)])
        self.within(view)

    def within(self, view: Array) -> None:
        if (result := self.run(view)) is not view:
            view[...] = result


class StateVector(Functor[Action]):
    """What a circuit does to amplitudes. A gate costs one pass over those that its controls select."""

    dtype: Any = complex
    levels = 2
    """The length of a wire's axis."""

    def unit(self, angle: Angle) -> Any:
        """exp(i angle), with no rounding at multiples of π/2. Many radians are taken a float at a time."""
        if (eighths := angle.eighths) is not None:
            return _EIGHTH_ROOTS[eighths]
        turned, radians = 1 + 0j, angle.radians
        while abs(part := float(radians)) > _MOST_RADIANS:
            turned, radians = turned * cmath.exp(1j * part), radians - Fraction(part)
        return turned * cmath.exp(1j * float(Angle(angle.half_turns, radians, angle.terms).reduced()))

    def cos_sin(self, angle: Angle) -> tuple[Any, Any]:
        unit = complex(self.unit(angle))
        return unit.real, unit.imag

    def wires(self, targets: Sequence[int]) -> Action:
        count = len(targets)
        if list(targets) == list(range(count)):
            return Action(count, count, lambda array: array)
        return Action(count, count, lambda array: np.moveaxis(array, range(count), targets).copy())

    def rotation(self, theta: Angle, phi: Angle, lam: Angle, gamma: Angle) -> Action:
        cos, sin = self.cos_sin(theta / 2)
        a, b = self.unit(gamma) * cos, -self.unit(gamma + lam) * sin
        c, d = self.unit(gamma + phi) * sin, self.unit(gamma + phi + lam) * cos

        def run(array: Array) -> Array:
            zero, one = array[0], array[1]
            if sin == 0:
                for half, factor in ((zero, a), (one, d)):
                    if factor != 1:
                        half *= factor
            elif cos == 0:
                zero[...], one[...] = one * b, zero * c
            else:
                zero[...], one[...] = zero * a + one * b, zero * c + one * d
            return array

        return Action(1, 1, run)

    def phase(self, angle: Angle) -> Action:
        factor = self.unit(angle)
        return Action(0, 0, lambda array: np.multiply(array, factor, out=array))

    def compose(self, first: Action, second: Action) -> Action:
        return Action(first.dom, second.cod, lambda array: second.run(first.run(array)))

    def tensor(self, top: Action, bottom: Action) -> Action:
        def run(array: Array) -> Array:
            array = np.moveaxis(top.run(array), range(top.cod), range(-top.cod, 0))
            return np.moveaxis(bottom.run(array), range(-top.cod, 0), range(top.cod)).copy()

        return Action(top.dom + bottom.dom, top.cod + bottom.cod, run)

    def choice(self, then: Action, otherwise: Action) -> Action:
        def run(array: Array) -> Array:
            then.within(array[1])
            otherwise.within(array[0])
            return array

        return Action(then.dom + 1, then.cod + 1, run)

    def heap(self, count: int) -> Action:
        def run(array: Array) -> Array:
            result = self.zeros((self.levels,) * count + array.shape)
            result[(0,) * count] = array
            return result

        return Action(0, count, run)

    def assert_zero(self, count: int) -> Action:
        return Action(count, 0, lambda array: array[(0,) * count].copy())

    def discard(self, count: int) -> Action:
        raise CatqError("a circuit with garbage or measurement has no matrix or state vector; use `to_channel`")

    def zeros(self, shape: tuple[int, ...]) -> Array:
        require(16 * math.prod(shape), MAX_DENSE_BYTES, "bytes for a dense simulation")
        return np.zeros(shape, dtype=self.dtype)

    def matrix(self, action: Action) -> Array:
        """The action on every basis state, as columns."""
        size = self.levels**action.dom
        basis = self.zeros((size, size))
        np.fill_diagonal(basis, 1)
        return action.run(basis.reshape((self.levels,) * action.dom + (size,))).reshape(-1, size)

    def _controlled(self, pattern: str, value: Action, width: int) -> Action:
        selected = tuple(map(int, pattern))

        def run(array: Array) -> Array:
            value.within(array[selected])
            return array

        return Action(len(pattern) + width, len(pattern) + width, run)

    def _node(self, node: Morphism, values: list[Action]) -> Action:
        if isinstance(node, Repeat) and node.size > _MOST_ROUNDED_GATES and not self._is_exact(values[0]):
            require(node.size, _MOST_ROUNDED_GATES, "gates to multiply in floating point")
        return super()._node(node, values)

    def _is_exact(self, action: Action) -> bool:
        """Can it be squared with no rounding?"""
        if action.dom > _WIDEST_SQUARED:
            return False
        return self.dtype is object or bool(np.isin(self.matrix(action), (0, 1, -1, 1j, -1j)).all())

    def _power(self, value: Action, times: int, width: int) -> Action:
        if width > _WIDEST_SQUARED or times < 4:
            return super()._power(value, times, width)
        power = np.linalg.matrix_power(self.matrix(value), times).reshape((2,) * 2 * width)
        return Action(width, width, lambda array: np.tensordot(power, array, width))

    def _netlist(self, netlist: Netlist, ops: Sequence[Action]) -> Action:
        """A heap line gets its axis at its first gate, and a line that ends loses it after its last."""
        frame = netlist.frame
        ends = {line: self.assert_zero(1) for line in frame.zeros} | {line: self.discard(1) for line in frame.garbage}
        phase, heap = self.phase(netlist.phase), self.heap(1)

        def run(array: Array) -> Array:
            live = list(frame.inputs)
            for index, lines, ended in _schedule(netlist):
                for line in lines:
                    if line not in live:
                        array, live = heap.run(array), [line, *live]
                if index is not None:
                    ops[index].at(array, [live.index(line) for line in lines])
                for line in ended:
                    array = ends[line].run(np.moveaxis(array, live.index(line), 0))
                    live.remove(line)
            array = self.wires([frame.outputs.index(line) for line in live]).run(array)
            return phase.run(array) if netlist.phase else array

        return Action(len(frame.inputs), len(frame.outputs), run)


def _schedule(netlist: Netlist) -> Iterator[tuple[int | None, Sequence[int], Sequence[int]]]:
    """Each op's index, its lines, and the lines that end with it. Idle lines come with no op."""
    frame = netlist.frame
    last = dict.fromkeys(frame.zeros + frame.garbage, -1)
    for at, (_, lines) in enumerate(netlist.gates() if last else ()):
        last.update((line, at) for line in lines if line in last)
    yield None, (), [line for line in frame.inputs if last.get(line) == -1]
    for at, (index, (_, lines)) in enumerate(zip(netlist.op.tolist(), netlist.gates(), strict=True)):
        yield index, lines, [line for line in lines if last.get(line) == at]
    yield None, frame.outputs, ()


def as_amplitudes(values: Any) -> NDArray[np.complex128]:
    with contextlib.suppress(TypeError, ValueError):
        if np.isfinite(array := np.array(values, dtype=complex)).all():
            return array
    raise CatqError("the amplitudes of a state are finite numbers")


def to_matrix(circuit: Morphism) -> NDArray[np.complex128]:
    """The matrix of a circuit with no garbage, global phase included."""
    functor = StateVector()
    return functor.matrix(functor(circuit))


def to_state(circuit: Morphism, start: ArrayLike | None = None) -> NDArray[np.complex128]:
    """The state that a circuit with no garbage makes of `start`: a vector, or by default |0...0⟩."""
    functor, width = StateVector(), len(circuit.dom)
    state = functor.zeros((2**width,))
    if start is None:
        state[0] = 1
    elif np.shape(start) != state.shape:
        raise CatqError(f"a state of {width} wires has {2**width} amplitudes; this one has shape {np.shape(start)}")
    else:
        state[...] = as_amplitudes(start)
    return functor(circuit).run(state.reshape((2,) * width + (1,))).reshape(-1)
