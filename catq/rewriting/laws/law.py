"""A law: a proved equation with a name, read in one direction."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral, Number
from typing import Any, Protocol

from catq.algebra.terms.angles import Angle
from catq.algebra.terms.boxes import Box
from catq.algebra.terms.bundles import is_bundle, widened
from catq.algebra.terms.morphism import Morphism, walk
from catq.algebra.terms.objects import Ty
from catq.checker.core import check_proof
from catq.checker.diagrams.axioms import Sides, substitute
from catq.checker.proof import Proof
from catq.formats import as_morphism
from catq.rewriting.laws.equation import Equation
from catq.rewriting.laws.pattern import Pattern
from catq.rewriting.laws.refuting import Counterexample
from catq.rewriting.readable import brief
from catq.support.arguments import whole
from catq.support.errors import CatqError, InputError
from catq.support.hooks import Displayed


class LawError(InputError):
    """A law that is refused: false if there is a `counterexample`, and else neither proved nor refuted."""

    counterexample: Counterexample | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return *super().__reduce__(), {"counterexample": self.counterexample}


Numbers = Mapping[str, int]


class Schema(Protocol):
    """An equation for each value of its `numbers`: the counts of repetitions, and the sizes of families."""

    @property
    def numbers(self) -> Sequence[str]: ...

    def at(self, numbers: Numbers) -> Equation:
        """The equation for these values. A number that is not given has a small one."""

    def guesses(self, backward: bool, fixed: Numbers, counts: Collection[int], gates: int) -> Iterable[Numbers]:
        """The values with which a side may stand among so many gates, near repetitions that run `counts` times."""

    def undetermined(self, backward: bool, fixed: Numbers) -> list[str]:
        """The numbers that cannot be guessed."""

    def pictured(self) -> tuple[Sides, Mapping[str, str]]:
        """The sides for all numbers, to be drawn, and a name for each bundle."""


@dataclass(frozen=True, eq=False, repr=False)
class Law(Displayed):
    """A proved equation, used from left to right. Get one from `load_laws`, `law` or `Law.from_proof`."""

    name: str
    _equation: Equation
    _text: str
    description: str = ""
    _backward: bool = False
    _values: Mapping[str, Any] = field(default_factory=dict)
    _widths: Mapping[str, int] = field(default_factory=dict)
    _schema: Schema | None = None
    """What it is made from, for as long as a number is open. `_equation` is then only a sample."""
    _numbers: Numbers = field(default_factory=dict)

    @staticmethod
    def from_proof(proof: Proof, name: str) -> Law:
        """A proved equation as a law, whose variables are its boxes and symbols.

        If the proof does not cover the global phase and that cannot be shown, the law stays out of controls.
        """
        result = check_proof(replace(proof, classical=False))
        if not result and proof.classical:
            raise CatqError("an equation that holds only between functions on bits is not a law of quantum circuits")
        if not result.exact:
            raise CatqError(f"a law needs an exact proof, and this one is {result}")
        equation = Equation(proof.left, proof.right, steps=proof.steps)
        _require_distinct_names(equation)
        if equation.keeps_phase and not check_proof(replace(proof, exact_phase=True, classical=False)).exact:
            anew = Equation(proof.left, proof.right)
            equation = anew if anew.proof else replace(equation, up_to_phase=True)
        variables = [f"{box}: {wires}" for box, wires in equation.boxes.items()]
        head = ", ".join(variables + [f"{angle}: angle" for angle in equation.angles])
        names: dict[Morphism, str] = {Box(box, wires): box for box, wires in equation.boxes.items()}
        left, right = (brief(side, names) for side in (proof.left, proof.right))
        return Law(
            name,
            equation,
            f"law {name}{f'({head})' * bool(head)}{' up to phase' * equation.up_to_phase}:\n    {left} = {right}",
        )

    @property
    def is_axiom(self) -> bool:
        return self._text.startswith("axiom")

    def reversed(self) -> Law:
        """The same law from right to left."""
        return replace(self, _backward=not self._backward)

    def where(self, /, **values: Any) -> Law:
        """The law with some variables fixed: circuits, angles, widths or counts."""
        if self._schema and (given := [name for name in self._schema.numbers if name in values]):
            numbers = {**self._numbers, **{n: whole(values.pop(n), f"{n} of the law {self.name}") for n in given}}
            schema = self._schema if len(numbers) < len(self._schema.numbers) else None
            sized = replace(self, _equation=self._schema.at(numbers), _schema=schema, _numbers=numbers, _values={})
            return sized.where(**{**self._values, **values})
        equation, fixed, widths = self._equation, dict(self._values), dict(self._widths)
        for name, value in values.items():
            if name in equation.boxes:
                fixed[name] = self._unitary(name, value)
            elif name in equation.angles:
                fixed[name] = Angle.of(value)
            elif name in equation.bundles:
                if not isinstance(value, Integral):
                    raise CatqError(f"{name} of the law {self.name} is a number of wires, not {value!r}")
                widths[equation.bundles[name]] = len(Ty.of(int(value)))
            else:
                known = ", ".join([*equation.boxes, *equation.angles, *equation.bundles, *self._open]) or "none"
                raise CatqError(f"the law {self.name} has no variable {name!r}; it has {known}")
        for name in sorted(fixed.keys() & equation.boxes.keys(), key=lambda name: len(equation.boxes[name])):
            widths |= self._fitted(name, len(fixed[name].dom), widths)
        return replace(self, _values=fixed, _widths=widths)

    def _unitary(self, name: str, value: object) -> Morphism:
        if isinstance(value, Number | Angle) or not (circuit := as_morphism(value)).is_unitary:
            raise CatqError(f"{name} of the law {self.name} is a unitary circuit, not {value!r}")
        return circuit

    def _fitted(self, name: str, width: int, widths: Mapping[str, int]) -> dict[str, int]:
        """The width of the one bundle of a variable that is still unknown, if it has one."""
        row = widened(self._equation.boxes[name], widths)
        unknown, spare = Counter(filter(is_bundle, row.kinds)), width - row.qubits
        if len(unknown) > 1:
            raise CatqError(f"give the widths in {name} of the law {self.name} as well, as in `where(n=2, ...)`")
        if spare < 0 or (spare % unknown.total() if unknown else spare):
            beside = " beside the other values" * bool(widths)
            raise CatqError(f"{name} of the law {self.name} cannot have {Ty.of(width).describe()}{beside}")
        return {kind: spare // count for kind, count in unknown.items()}

    def sides(self) -> Sides:
        """The two sides, first the one that is matched. Widths must be fixed; other variables stay unknowns."""
        if missing := self._open or [n for n, kind in self._equation.bundles.items() if kind not in self._widths]:
            raise CatqError(f"fix the width {missing[0]} of the law {self.name} first, with `where({missing[0]}=...)`")
        left, right = (substitute(side, self._values) for side in self._equation.sides(self._widths))
        return (right, left) if self._backward else (left, right)

    @property
    def _open(self) -> list[str]:
        return [name for name in self._schema.numbers if name not in self._numbers] if self._schema else []

    @cached_property
    def _free(self) -> list[str]:
        """The variables that a match says nothing about."""
        return (self._schema.undetermined(self._backward, self._numbers) if self._schema else []) + self._pattern.free

    @cached_property
    def _pattern(self) -> Pattern:
        return Pattern(self._equation, self._backward, self._values, self._widths)

    @property
    def _title(self) -> str:
        return f"{self.name}, right to left" if self._backward else self.name

    def __repr__(self) -> str:
        return f"<Law {self._title}>"

    def __str__(self) -> str:
        return self._text


def _require_distinct_names(equation: Equation) -> None:
    for side in (equation.left, equation.right):
        for node in walk(side):
            if isinstance(node, Box) and (node.dom != equation.boxes[node.name] or node.name in equation.angles):
                raise CatqError(f"the equation has two different unknowns named {node.name!r}")
