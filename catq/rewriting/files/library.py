"""The laws that catq ships. They are read on first use, and each is proved when a rewrite first needs it."""

from __future__ import annotations

import difflib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import MappingProxyType

from catq.rewriting.files.loading import equations, unproved
from catq.rewriting.laws.law import Law
from catq.support.errors import CatqError
from catq.support.files import read_text

_SHRINKING = (
    "inverse",
    "phase_merge",
    "rx_merge",
    "ry_merge",
    "rz_merge",
    "t_twice",
    "s_twice",
    "x_by_h",
    "z_by_h",
    "choice_identity",
    "choice_same",
    "control_conjugation",
    "either_control",
    "garbage_processing",
    "heap_preprocessing",
    "garbage_collection",
    "heap_control",
    "heap_returned",
    "measure_phase",
    "measure_discarded",
)
_FACTORING = ("choice_after", "choice_before", "choice_beside")


def files() -> list[Path]:
    """The .law files: inside the package once it is installed, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[2]
    folder = package / "laws" if (package / "laws").is_dir() else package.parent / "laws"
    if not (found := sorted(folder.glob("*.law"))):
        raise CatqError(f"catq's laws are missing from {package}; install it again")
    return found


@cache
def laws_of(path: Path) -> list[Law]:
    return [unproved(statement, meaning) for statement, meaning in equations(read_text(path), str(path)) if meaning]


@cache
def shipped_laws() -> Mapping[str, Law]:
    """Every law that catq ships, by name."""
    return MappingProxyType({each.name: each for path in files() for each in laws_of(path)})


def law(name: str) -> Law:
    """The shipped law with this name."""
    if name not in shipped_laws():
        close = difflib.get_close_matches(str(name), shipped_laws(), 1)
        hint = f"did you mean {close[0]!r}?" if close else "`catq laws list` shows them"
        raise CatqError(f"catq ships no law named {name!r}; {hint}")
    return shipped_laws()[name]


@cache
def simplifying() -> tuple[Law, ...]:
    """The laws that `rewrite` uses unless it is given others. Each takes away a gate, a control or a wire."""
    return (*map(law, _SHRINKING), *(law(name).reversed() for name in _FACTORING))
