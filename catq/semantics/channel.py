"""Circuits as channels: what they do to density matrices, with the garbage traced out.

A wire is one axis of four values, 2 × ket + bra. A channel forgets global phase, so a conditional is
not made from the channels of its branches: each unitary op is doubled whole.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from catq.algebra.netlists.normal_form import dilate
from catq.algebra.terms.angles import ZERO
from catq.algebra.terms.morphism import Morphism, require_morphism
from catq.semantics.linear import Action, Array, StateVector


class Channel(StateVector):
    """What a circuit does to the entries of a density matrix."""

    levels = 4

    def __call__(self, morphism: Morphism) -> Action:
        netlist, pure = dilate(require_morphism(morphism)), StateVector()
        return self._netlist(netlist.but(phase=ZERO), [_doubled(pure(op)) for op in netlist.ops])

    def discard(self, count: int) -> Action:
        def run(array: Array) -> Array:
            for _ in range(count):
                array = array[0] + array[3]
            return array

        return Action(count, 0, run)


def _doubled(unitary: Action) -> Action:
    count = unitary.dom

    def run(array: Array) -> Array:
        split = array.reshape((2,) * 2 * count + array.shape[count:]).copy()
        for side in (0, 1):
            unitary.at(split, range(side, 2 * count, 2))
            np.conjugate(split, out=split)
        return split.reshape(array.shape)

    return Action(count, count, run)


def to_channel(circuit: Morphism) -> NDArray[np.complex128]:
    """The superoperator S with `S @ rho.reshape(-1) == channel(rho).reshape(-1)`. A bit is a dephased qubit."""
    functor, dom, cod = Channel(), len(circuit.dom), len(circuit.cod)
    paired = functor.matrix(functor(circuit)).reshape((2,) * 2 * (cod + dom))
    order = [*range(0, 2 * cod, 2), *range(1, 2 * cod, 2)]
    order += [*range(2 * cod, paired.ndim, 2), *range(2 * cod + 1, paired.ndim, 2)]
    return paired.transpose(order).reshape(4**cod, 4**dom)
