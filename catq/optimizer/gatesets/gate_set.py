"""A set of gates, by the names that Qiskit gives them, and what can be built from it."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from functools import cached_property

from catq.algebra.terms.gate import TABLE, named
from catq.algebra.terms.gates import SWAP, SX, H, SXdg, X
from catq.algebra.terms.morphism import Morphism, as_controlled
from catq.optimizer.gatesets.entanglers import CX_FROM
from catq.optimizer.one_qubit.words import Speller, Word
from catq.support.errors import CatqError

CLIFFORD_T = frozenset({"h", "s", "sdg", "t", "tdg", "x", "y", "z", "cx"})
_GROUPS = {"clifford+t": CLIFFORD_T, "reversible": {"x", "cx", "ccx", "mcx", "swap", "cswap", "sx", "sxdg", "csx"}}
_REVERSIBLE = (X, SWAP, SX, SXdg)
"""The group "reversible" has these under any controls, open or closed, as RevLib does."""
_ALWAYS_KEPT = {"measure", "reset", "barrier", "delay", "if_else", "for_loop", "while_loop", "switch_case"}
"""A backend lists these among its gates."""
_CLIFFORDS = 24


class Inexpressible(CatqError):
    """catq has no way to write a circuit in a set of gates."""


class GateSet:
    """From names, in a list or with commas between them. "clifford+t" and "reversible" stand for their gates."""

    def __init__(self, gates: str | Iterable[str]) -> None:
        listed = gates.split(",") if isinstance(gates, str) else list(gates) if isinstance(gates, Iterable) else [gates]
        if wrong := [name for name in listed if not isinstance(name, str)]:
            raise CatqError(f'gates are given by name, as in ["rz", "sx", "cz"] or "clifford+t", not as {wrong[0]!r}')
        given = [name.strip().lower() for name in listed if name.strip()]
        known = {row.qiskit for row in TABLE.values() if row.qiskit} | {"mcx", *_GROUPS, *_ALWAYS_KEPT}
        for name in given:
            if name not in known:
                close = difflib.get_close_matches(name, known, 1)
                advice = f"did you mean {close[0]!r}?" if close else "use Qiskit's names, such as rz, sx and cz"
                raise CatqError(f"there is no gate named {name!r}; {advice}")
        if not given:
            raise CatqError('the list of gates is empty; name some, as in ["rz", "sx", "cz"] or "clifford+t"')
        self._text = ", ".join(dict.fromkeys(given))
        self.names = frozenset(each for name in given for each in _GROUPS.get(name, [name]))
        self.has_open_controls = "reversible" in given

    def __reduce__(self) -> tuple[type[GateSet], tuple[str]]:
        return GateSet, (self._text,)

    def __str__(self) -> str:
        return self._text

    def __contains__(self, op: Morphism) -> bool:
        pattern, body = as_controlled(op)
        if self.has_open_controls and body in _REVERSIBLE:
            return True
        if len(pattern) > 2 and body == X and "0" not in pattern:
            return "mcx" in self.names
        return bool((found := named(op)) and found[0].qiskit in self.names)

    @cached_property
    def speller(self) -> Speller:
        return Speller(self.names)

    @property
    def has_toffoli(self) -> bool:
        return not self.names.isdisjoint(("ccx", "ccz", "mcx"))

    @property
    def has_hadamard(self) -> bool:
        return self.speller.spell(Word.of([H])) is not None

    @property
    def is_universal(self) -> bool:
        return len(self.speller.cliffords) == _CLIFFORDS and self.speller.turns and not self.names.isdisjoint(CX_FROM)

    @property
    def approximates(self) -> bool:
        """Must a general rotation be approximated?"""
        return self.speller.turns and not self.speller.turns_freely
