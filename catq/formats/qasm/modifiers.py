"""What OpenQASM 3's gate modifiers mean, where that takes some thought."""

from __future__ import annotations

import numpy as np

from catq.algebra.terms import gates
from catq.algebra.terms.boxes import Repeat
from catq.algebra.terms.gate import Gate
from catq.algebra.terms.morphism import Morphism, as_controlled, walk
from catq.semantics.linear import to_matrix
from catq.support.errors import CatqError


def power(gate: Morphism, exponent: float) -> Morphism:
    """For a fraction, the principal power: each eigenvalue's argument is taken in (-π, π].

    >>> np.allclose(to_matrix(power(gates.CX, 0.5)), to_matrix(gates.CSX))
    True
    """
    if exponent == int(exponent):
        return Repeat(gate.dagger() if exponent < 0 else gate, abs(int(exponent)))
    pattern, body = as_controlled(gate)
    if len(body.dom) != 1 or body.symbols:
        raise CatqError("catq cannot represent `pow` by a fraction, except of a one-qubit gate with no inputs")
    values, vectors = np.linalg.eig(to_matrix(body))
    vectors = np.linalg.qr(vectors).Q
    arguments = np.where(abs(values + 1) < 1e-12, np.pi, np.angle(values))
    return gates.rotation(vectors * np.exp(1j * exponent * arguments) @ vectors.conj().T).controlled(pattern)


def has_disputed_phase(gate: Morphism) -> bool:
    """Does it use U, u2 or u3? Qiskit and the specification give them different phases, which a control shows."""
    return any(isinstance(node, Gate) and node.row in (gates.U, gates.U2, gates.U3) for node in walk(gate))
