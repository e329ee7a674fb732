"""The words in a picture. Names come from files, so every one of them passes through `shown`."""

from __future__ import annotations

from fractions import Fraction

from catq.algebra.netlists.netlist import Netlist
from catq.algebra.netlists.rotations import PauliRotation
from catq.algebra.terms.angles import Angle
from catq.algebra.terms.gate import Gate
from catq.formats.writing import groups

_LONGEST_NAME = 28
_LARGEST_FRACTION = 10**5


def shown(name: str, longest: int = _LONGEST_NAME) -> str:
    """One short line, with whatever could drive a terminal or break XML spelled out."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in name[: longest + 1])
    return text if len(text) <= longest else text[: longest - 1] + "…"


def number(count: int) -> str:
    return f"{count:,}" if count < 10**18 else f"about 2^{count.bit_length() - 1}"


def counted(count: int, noun: str) -> str:
    return f"{number(count)} {noun}{'s' * (count != 1)}"


def gate_label(gate: Gate) -> str:
    name = gate.row.name.removesuffix("dg") + "†" * gate.row.name.endswith("dg")
    if isinstance(gate, PauliRotation):
        name = f"R{shown(gate.paulis.lower(), 24)}"
    return shown(f"{name}({', '.join(map(angle_label, gate.angles))})", 44) if gate.angles else name


def angle_label(angle: Angle) -> str:
    """Simple multiples of π exactly, and other numbers to four digits.

    >>> from catq import pi, symbol
    >>> angle_label(symbol("θ") / 2 - 3 * pi / 4), angle_label(Angle.of(0.123456))
    ('θ/2-3π/4', '0.1235')
    """
    parts = [_multiple(coefficient, shown(name)) for name, coefficient in angle.terms]
    parts += [_multiple(angle.half_turns, "π")] if angle.half_turns else []
    parts += [_decimal(angle.radians)] if angle.radians else []
    return "+".join(parts).replace("+-", "-") or "0"


def _multiple(coefficient: Fraction, unit: str) -> str:
    top, bottom = coefficient.as_integer_ratio()
    if max(abs(top), bottom) > _LARGEST_FRACTION:
        return _decimal(coefficient) + unit
    return {1: "", -1: "-"}.get(top, str(top)) + unit + f"/{bottom}" * (bottom > 1)


def _decimal(value: Fraction) -> str:
    return f"{float(value):.4g}" if abs(value) < 10**300 else "-" * (value < 0) + "huge"


def line_names(netlist: Netlist) -> list[str]:
    """A name for each line: its place in its register, or else its number."""
    names = [str(line) for line in range(netlist.width)]
    for register, lines in groups(netlist):
        if name := shown(register.identifier, 12):
            for index, line in enumerate(lines):
                names[line] = name if register.size == 1 else f"{name}[{index}]"
    return names
