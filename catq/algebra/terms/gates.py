"""The gate table. Everything else reads it, so a new gate is one more row here.

Matrices and phases are those of Qiskit's gates of the same name. A row with no `steps` is in the
basis to which circuits are lowered, and so is CX.
"""

from __future__ import annotations

import cmath
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from catq.algebra.terms.angles import pi
from catq.algebra.terms.gate import TABLE, Row
from catq.algebra.terms.morphism import Morphism
from catq.support.errors import CatqError


def _fixed(name: str, qiskit: str | None, qubits: int = 1, **fields: Any) -> Morphism:
    return Row(name, qiskit, qubits, **fields)()


def _controlled(name: str, qiskit: str, base: str, controls: int = 1) -> Row:
    row = TABLE[base]
    return Row(name, qiskit, row.qubits + controls, row.angles, base=row, controls=controls)


# fmt: off
Phase = Row("Phase", "global_phase", 0, 1)

H = _fixed("H", "h", euler=lambda: (pi / 2, 0, pi, 0))
X = _fixed("X", "x", euler=lambda: (pi, 0, pi, 0), classical=True)
Z = _fixed("Z", "z", euler=lambda: (0, 0, pi, 0))
S: Morphism = _fixed("S", "s", euler=lambda: (0, 0, pi / 2, 0), inverse=lambda: Sdg)
Sdg: Morphism = _fixed("Sdg", "sdg", euler=lambda: (0, 0, -pi / 2, 0), inverse=lambda: S)
T: Morphism = _fixed("T", "t", euler=lambda: (0, 0, pi / 4, 0), inverse=lambda: Tdg)
Tdg: Morphism = _fixed("Tdg", "tdg", euler=lambda: (0, 0, -pi / 4, 0), inverse=lambda: T)
SX: Morphism = _fixed("SX", "sx", euler=lambda: (pi / 2, -pi / 2, pi / 2, pi / 4), inverse=lambda: SXdg)
Rz = Row("Rz", "rz", 1, 1, euler=lambda a: (0, 0, a, -a / 2))
CX = _controlled("CX", "cx", "X")()

Idle = _fixed("Idle", "id", euler=lambda: (0, 0, 0, 0), steps=list, classical=True)
Y = _fixed("Y", "y", euler=lambda: (pi, pi / 2, pi / 2, 0), around=lambda: [Sdg.on(0)], steps=lambda: [X.on(0)])
SXdg: Morphism = _fixed("SXdg", "sxdg", euler=lambda: (pi / 2, pi / 2, -pi / 2, -pi / 4), inverse=lambda: SX,
                        around=lambda: [H.on(0)], steps=lambda: [Sdg.on(0)])
P = Row("P", "p", 1, 1, euler=lambda a: (0, 0, a, 0), steps=lambda a: [Rz(a).on(0), Phase(a / 2).on()])
Rx = Row("Rx", "rx", 1, 1, euler=lambda a: (a, -pi / 2, pi / 2, 0),
         around=lambda a: [H.on(0)], steps=lambda a: [Rz(a).on(0)])
Ry = Row("Ry", "ry", 1, 1, euler=lambda a: (a, 0, 0, 0),
         around=lambda a: [Sdg.on(0), H.on(0)], steps=lambda a: [Rz(a).on(0)])
R: Row = Row("R", "r", 1, 2, euler=lambda a, b: (a, b - pi / 2, pi / 2 - b, 0), inverse=lambda a, b: R(-a, b),
             around=lambda a, b: [Rz(-b).on(0)], steps=lambda a, b: [Rx(a).on(0)])
U: Row = Row("U", "u", 1, 3, euler=lambda a, b, c: (a, b, c, 0), inverse=lambda a, b, c: U(-a, -c, -b),
             steps=lambda a, b, c: [Rz(c).on(0), SX.on(0), Rz(a + pi).on(0), SX.on(0), Rz(b + pi).on(0),
                                    Phase((b + c + pi) / 2).on()])
PhasedU: Row = Row("PhasedU", None, 1, 4, euler=lambda a, b, c, d: (a, b, c, d),
                   inverse=lambda a, b, c, d: PhasedU(-a, -c, -b, -d),
                   steps=lambda a, b, c, d: [U(a, b, c).on(0), Phase(d).on()])
U1 = Row("U1", "u1", 1, 1, euler=lambda a: (0, 0, a, 0), steps=lambda a: [P(a).on(0)])
U2: Row = Row("U2", "u2", 1, 2, euler=lambda b, c: (pi / 2, b, c, 0), inverse=lambda b, c: U2(pi - c, pi - b),
              steps=lambda b, c: [P(c - pi).on(0), H.on(0), P(b).on(0)])
U3: Row = Row("U3", "u3", 1, 3, euler=lambda a, b, c: (a, b, c, 0), inverse=lambda a, b, c: U3(-a, -c, -b),
              steps=lambda a, b, c: [U(a, b, c).on(0)])

SWAP = _fixed("SWAP", "swap", 2, around=lambda: [CX.on(1, 0)], steps=lambda: [CX.on(0, 1)], classical=True)
DCX: Morphism = _fixed("DCX", "dcx", 2, steps=lambda: [CX.on(0, 1), CX.on(1, 0)], inverse=lambda: DCXdg, classical=True)
DCXdg: Morphism = _fixed("DCXdg", None, 2, steps=lambda: [DCX.on(1, 0)], inverse=lambda: DCX, classical=True)
ISWAP: Morphism = _fixed("ISWAP", "iswap", 2, inverse=lambda: ISWAPdg,
                         steps=lambda: [S.on(0), S.on(1), H.on(0), DCX.on(0, 1), H.on(1)])
ISWAPdg: Morphism = _fixed("ISWAPdg", None, 2, inverse=lambda: ISWAP,
                           around=lambda: [Z.on(0)], steps=lambda: [ISWAP.on(0, 1)])
ECR = _fixed("ECR", "ecr", 2, steps=lambda: [S.on(0), SX.on(1), CX.on(0, 1), X.on(0), Phase(-pi / 4).on()])
Rzz = Row("Rzz", "rzz", 2, 1, around=lambda a: [CX.on(0, 1)], steps=lambda a: [Rz(a).on(1)])
Rzx = Row("Rzx", "rzx", 2, 1, around=lambda a: [H.on(1)], steps=lambda a: [Rzz(a).on(0, 1)])
Rxx = Row("Rxx", "rxx", 2, 1, around=lambda a: [H.on(0), H.on(1)], steps=lambda a: [Rzz(a).on(0, 1)])
Ryy = Row("Ryy", "ryy", 2, 1, around=lambda a: [SX.on(0), SX.on(1)], steps=lambda a: [Rzz(a).on(0, 1)])
XXPlusYY: Row = Row("XXPlusYY", "xx_plus_yy", 2, 2, inverse=lambda a, b: XXPlusYY(-a, b),
                    around=lambda a, b: [Rz(b).on(0), SX.on(0), SX.on(1), CX.on(0, 1)],
                    steps=lambda a, b: [Rx(a / 2).on(0), Rz(a / 2).on(1)])
XXMinusYY: Row = Row("XXMinusYY", "xx_minus_yy", 2, 2, inverse=lambda a, b: XXMinusYY(-a, b),
                     around=lambda a, b: [X.on(0)], steps=lambda a, b: [XXPlusYY(a, b).on(0, 1)])
RCCX = _fixed("RCCX", "rccx", 3, around=lambda: [H.on(2), T.on(2), CX.on(1, 2), Tdg.on(2)],
              steps=lambda: [CX.on(0, 2)])
_RC3X = [H.on(3), T.on(3), CX.on(2, 3), Tdg.on(3), H.on(3), CX.on(0, 3), T.on(3), CX.on(1, 3), Tdg.on(3),
         CX.on(0, 3), T.on(3), CX.on(1, 3), Tdg.on(3), H.on(3), T.on(3), CX.on(2, 3), Tdg.on(3), H.on(3)]
RC3X: Morphism = _fixed("RC3X", "rcccx", 4, inverse=lambda: RC3Xdg, steps=lambda: _RC3X)
RC3Xdg: Morphism = _fixed("RC3Xdg", None, 4, inverse=lambda: RC3X,
                          steps=lambda: [step.body.dagger().on(*step.wires) for step in reversed(_RC3X)])
# fmt: on

CY = _controlled("CY", "cy", "Y")()
CZ = _controlled("CZ", "cz", "Z")()
CH = _controlled("CH", "ch", "H")()
CS = _controlled("CS", "cs", "S")()
CSdg = _controlled("CSdg", "csdg", "Sdg")()
CSX = _controlled("CSX", "csx", "SX")()
CSWAP = _controlled("CSWAP", "cswap", "SWAP")()
CCX = _controlled("CCX", "ccx", "X", 2)()
CCZ = _controlled("CCZ", "ccz", "Z", 2)()
C3SX = _controlled("C3SX", "c3sx", "SX", 3)()
CP = _controlled("CP", "cp", "P")
CRx = _controlled("CRx", "crx", "Rx")
CRy = _controlled("CRy", "cry", "Ry")
CRz = _controlled("CRz", "crz", "Rz")
CU = _controlled("CU", "cu", "PhasedU")
CU1 = _controlled("CU1", "cu1", "U1")
CU3 = _controlled("CU3", "cu3", "U3")


def rotation(matrix: ArrayLike) -> Morphism:
    """The one-qubit gate with this 2 by 2 unitary matrix, global phase included."""
    try:
        m = np.asarray(matrix, dtype=complex)
    except (TypeError, ValueError):
        raise CatqError(f"a rotation is a 2 by 2 matrix of numbers, not {matrix!r}") from None
    if m.shape != (2, 2) or not np.isfinite(m).all():
        raise CatqError(f"a rotation is a 2 by 2 matrix of finite numbers; this one has shape {m.shape}")
    if (off := np.linalg.norm(m.conj().T @ m - np.eye(2), 2)) > 1e-9:
        raise CatqError(f"a rotation must be unitary, and this matrix's M†M is {off:.3g} away from the identity")
    half = cmath.phase(m[0, 0] * m[1, 1] - m[0, 1] * m[1, 0]) / 2
    cosine, sine = m[1, ::-1] * cmath.exp(-1j * half)
    total, difference = cmath.phase(cosine), cmath.phase(sine) if abs(sine) > 1e-15 else 0.0
    return PhasedU(2 * math.atan2(abs(sine), abs(cosine)), total + difference, total - difference, half - total)
