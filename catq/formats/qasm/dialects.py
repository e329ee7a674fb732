"""The gates that other tools write without defining them. A file's version and includes say which it may use.

Each matrix is the one in that tool's own source: Braket's `gates.py`, BQSKit's `ir/gates`, and TKET's `hqslib1.inc`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms import gates as g
from catq.algebra.terms.angles import Angle, pi
from catq.algebra.terms.boxes import Barrier, Subroutine
from catq.algebra.terms.morphism import Morphism, Placed
from catq.formats.qasm.gates import KNOWN, Known

QUANTINUUM_INCLUDES = ("hqslib1.inc", "hqslib1_dev.inc")


@dataclass(frozen=True, eq=False)
class Dialect:
    """What each name means in a file that does not define it, and why some names are refused there."""

    gates: Mapping[str, Known]
    refused: Mapping[str, str]

    def undefined(self, name: str) -> str:
        return f"the gate {name!r} is not defined" + (f": {self.refused[name]}" if name in self.refused else "")


def dialect(version: int, includes: Collection[str]) -> Dialect:
    """Braket writes version 3 with no include, and BQSKit and PennyLane write version 2 with the usual one."""
    if any(name in includes for name in QUANTINUUM_INCLUDES):
        return _QUANTINUUM
    if version == 2:
        return _VERSION_2
    return _VERSION_3 if "stdgates.inc" in includes else _BRAKET


def _fixed(gate: Morphism) -> Known:
    return Known(lambda: gate, 0, len(gate.dom))


def _built(name: str, angles: int, qubits: int, steps: Callable[..., list[Placed]]) -> dict[str, Known]:
    """A gate that the table lacks is a subroutine of its name."""
    return {name: Known(lambda *values: Subroutine(name, Netlist(qubits, steps(*values))), angles, qubits)}


def _xy(theta: Angle) -> Morphism:
    return g.XXPlusYY(-theta, 0)


def _fsim(theta: Angle, phi: Angle) -> list[Placed]:
    return [_xy(-2 * theta).on(0, 1), g.CP(-phi).on(0, 1)]


def _molmer_sorensen(a: Angle, b: Angle, theta: Angle) -> list[Placed]:
    return [g.Rz(-a).on(0), g.Rz(-b).on(1), g.Rxx(theta).on(0, 1), g.Rz(a).on(0), g.Rz(b).on(1)]


def _phased_xz(*half_turns: Angle) -> list[Placed]:
    x, z, axis = (Angle.of(float(each) * float(pi)) for each in half_turns)
    return [g.R(x, axis).on(0), g.P(z).on(0), g.Phase(x / 2).on()]


def _phase_of_zero(angle: Angle) -> Morphism:
    return g.X >> g.P(angle) >> g.X


# fmt: off
_BRAKET_GATES = {
    "i": KNOWN["id"], "si": KNOWN["sdg"], "ti": KNOWN["tdg"], "v": KNOWN["sx"], "vi": KNOWN["sxdg"],
    "cnot": KNOWN["cx"], "ccnot": KNOWN["ccx"], "cv": KNOWN["csx"], "phaseshift": KNOWN["p"], "prx": KNOWN["r"],
    "cphaseshift": KNOWN["cp"], "xx": KNOWN["rxx"], "yy": KNOWN["ryy"], "zz": KNOWN["rzz"], "xy": Known(_xy, 1, 2),
    "cphaseshift01": Known(lambda a: g.P(a).controlled("0"), 1, 2), "gpi2": Known(lambda a: g.R(pi / 2, a), 1, 1),
    "gpi": Known(lambda a: g.U(pi, a, pi - a), 1, 1),
    **_built("cphaseshift00", 1, 2, lambda a: [_phase_of_zero(a).controlled("0").on(0, 1)]),
    **_built("cphaseshift10", 1, 2, lambda a: [g.P(a).controlled("0").on(1, 0)]),
    **_built("pswap", 1, 2, lambda a: [g.CX.on(0, 1), g.P(a).on(1), g.CX.on(1, 0), g.CX.on(0, 1)]),
    **_built("ms", 3, 2, _molmer_sorensen),
}
_BQSKIT_GATES = {
    "U1q": KNOWN["r"], "u1q": KNOWN["r"], "st": _fixed(g.P(pi / 8)), "ct": _fixed(g.T.controlled()),
    "sqisw": _fixed(_xy(pi / 2)), "ccp": Known(lambda a: g.P(a).controlled(2), 1, 3),
    "cu2": Known(lambda a, b: g.CU3(pi / 2, a, b), 2, 2),
    **_built("b", 0, 2, lambda: [g.Rxx(-pi / 2).on(0, 1), g.Ryy(-pi / 4).on(0, 1)]),
    **_built("iccx", 0, 3, lambda: [g.CCX.on(0, 1, 2), g.CS.on(0, 1)]),
    **_built("syc", 0, 2, lambda: _fsim(pi / 2, pi / 6)),
    **_built("fsim", 2, 2, _fsim),
    **_built("pxz", 3, 1, _phased_xz),
}
_QUANTINUUM_GATES = {
    "Rz": KNOWN["rz"], "U1q": KNOWN["r"], "RZZ": KNOWN["rzz"], "ZZ": _fixed(g.Rzz(pi / 2)),
    "c3sqrtx": _fixed(g.SXdg.controlled(3)),  # The other root of X than the one in qelib1.inc.
    "sleep": Known(lambda seconds: Barrier(1, f"sleep({float(seconds)})"), 1, 1),
    **{f"{word}{n}": _fixed(Barrier(n, f"{word}{n}")) for word in ("order", "group") for n in range(2, 21)},
    **_built("Rxxyyzz", 3, 2, lambda a, b, c: [g.Rxx(a).on(0, 1), g.Ryy(b).on(0, 1), g.Rzz(c).on(0, 1)]),
}
# fmt: on

_DEFINE = "define it in the file"
_ELSEWHERE = {
    **dict.fromkeys(_BQSKIT_GATES, "it is BQSKit's, and catq knows it in OpenQASM 2 with qelib1.inc"),
    **dict.fromkeys(_BRAKET_GATES, "it is Braket's, and catq knows it in OpenQASM 3 that includes nothing"),
    **dict.fromkeys(_QUANTINUUM_GATES, 'it is Quantinuum\'s, and needs `include "hqslib1.inc";`'),
    **dict.fromkeys(("v", "cv"), f"V is the root of X to Braket and BQSKit, and Rx(pi/2) to TKET; {_DEFINE}"),
    **dict.fromkeys(("mprz", "mpry", "diag"), "BQSKit writes it with no definition; decompose it there first"),
}
_TWO_CU3 = f"hqslib1.inc gives it another phase under the control than TKET and Qiskit do; write cu, or {_DEFINE}"

_VERSION_2 = Dialect(KNOWN | _BQSKIT_GATES, _ELSEWHERE)
_VERSION_3 = Dialect(KNOWN, _ELSEWHERE)
_BRAKET = Dialect(KNOWN | _BRAKET_GATES, _ELSEWHERE)
_QUANTINUUM = Dialect(
    {name: gate for name, gate in (KNOWN | _QUANTINUUM_GATES).items() if name != "cu3"}, _ELSEWHERE | {"cu3": _TWO_CU3}
)
