"""CX, rotations about ZZ and Toffoli gates, each from one other kind of gate and one-qubit gates, up to global phase.

The tables are in order of preference.
"""

from __future__ import annotations

from collections.abc import Callable

from catq.algebra.terms import gates as g
from catq.algebra.terms.angles import Angle, pi
from catq.algebra.terms.morphism import Morphism, Placed
from catq.optimizer.controls.multicontrol import conjugated

Gates = list[Placed]


def _from_cz(*cz: Placed) -> Gates:
    return conjugated([g.H.on(1)], list(cz))


def _from_iswap(gate: Morphism) -> Gates:
    between, after = [g.X.on(0), g.X.on(1), g.H.on(1)], [g.H.on(0), g.S.on(0), g.S.on(1), g.X.on(1), g.H.on(1)]
    return [g.H.on(0), g.X.on(1), g.H.on(1), gate.on(0, 1), *between, gate.on(0, 1), *after]


ZZ_FROM: dict[str, Callable[[Angle], Gates]] = {
    "rzz": lambda a: [g.Rzz(a).on(0, 1)],
    "rxx": lambda a: conjugated([g.H.on(0), g.H.on(1)], [g.Rxx(a).on(0, 1)]),
    "ryy": lambda a: conjugated([g.SX.on(0), g.SX.on(1)], [g.Ryy(a).on(0, 1)]),
    "rzx": lambda a: _from_cz(g.Rzx(a).on(0, 1)),
    "cp": lambda a: [g.CP(-2 * a).on(0, 1), g.Rz(a).on(0), g.Rz(a).on(1)],
    "cu1": lambda a: [g.CU1(-2 * a).on(0, 1), g.Rz(a).on(0), g.Rz(a).on(1)],
    "crz": lambda a: [g.CRz(-2 * a).on(0, 1), g.Rz(a).on(1)],
    "crx": lambda a: [*_from_cz(g.CRx(-2 * a).on(0, 1)), g.Rz(a).on(1)],
    "cry": lambda a: [*conjugated([g.SXdg.on(1)], [g.CRy(-2 * a).on(0, 1)]), g.Rz(a).on(1)],
}

CX_FROM: dict[str, Gates] = {
    "cx": [g.CX.on(0, 1)],
    "cz": _from_cz(g.CZ.on(0, 1)),
    "cy": conjugated([g.S.on(1)], [g.CY.on(0, 1)]),
    "ecr": [g.Sdg.on(0), g.SXdg.on(1), g.ECR.on(0, 1), g.X.on(0)],
    **{name: _from_cz(*turn(-pi / 2), g.S.on(0), g.S.on(1)) for name, turn in ZZ_FROM.items()},
    "cu": _from_cz(g.CU(0, 0, pi, 0).on(0, 1)),
    "cu3": _from_cz(g.CU3(0, 0, pi).on(0, 1)),
    "ch": _from_cz(*conjugated([g.Ry(pi / 4).on(1)], [g.CH.on(0, 1)])),
    "iswap": _from_iswap(g.ISWAP),
    "xx_plus_yy": _from_iswap(g.XXPlusYY(-pi, 0)),
    "cs": _from_cz(g.CS.on(0, 1), g.CS.on(0, 1)),
    "csdg": _from_cz(g.CSdg.on(0, 1), g.CSdg.on(0, 1)),
    "csx": [g.CSX.on(0, 1), g.CSX.on(0, 1)],
}

TOFFOLI_FROM: dict[Morphism, dict[str, Gates]] = {
    g.CCX: {"ccz": conjugated([g.H.on(2)], [g.CCZ.on(0, 1, 2)])},
    g.CCZ: {"ccx": conjugated([g.H.on(2)], [g.CCX.on(0, 1, 2)])},
}
