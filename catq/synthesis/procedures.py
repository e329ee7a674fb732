"""Subroutines with named control, input and output wires, and their transforms (Giles, chapter 5).

>>> from catq import CX
>>> Procedure("add", CX, controls="x", inputs="sum").fold(3, {"sum": "sum"})
<Procedure add×3: controls x_1 x_2 x_3; inputs sum_1; outputs sum_3>
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from catq.algebra.netlists.conversion import Builder, to_netlist
from catq.algebra.terms.boxes import Barrier, Repeat, Subroutine
from catq.algebra.terms.effects import If
from catq.algebra.terms.gates import CX, X
from catq.algebra.terms.morphism import Choice, Id, Morphism, Trait, Wires, as_controlled, compose, rewiring
from catq.algebra.terms.objects import BIT
from catq.formats import as_morphism
from catq.support.arguments import whole
from catq.support.errors import CatqError
from catq.support.limits import MAX_WIRES, require

Names = str | Sequence[str]
"""Names in a list, or in one string with spaces between them."""
_SECONDS_TO_REFUTE = 5


class Procedure:
    """A subroutine with named wires: `circuit` goes from `controls` and then `inputs`, to `controls` and `outputs`.

    A control is a wire whose value the body only reads. By default the outputs have the names of the inputs.
    """

    name: str
    circuit: Subroutine
    controls: tuple[str, ...]
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]

    def __init__(self, name: str, body: Any, controls: Names = (), inputs: Names = (), outputs: Names | None = None):
        body, controls, inputs = as_morphism(body), _names(controls), _names(inputs)
        self._fill(Subroutine(name, body), controls, inputs, inputs if outputs is None else _names(outputs))
        for wire, control in enumerate(controls):
            if body.dom[wire] != body.cod[wire] or _changes(body, wire):
                raise CatqError(f"{name} changes its wire {control}, so that is an input and an output, not a control")

    def _fill(
        self, circuit: Subroutine, controls: Sequence[str], inputs: Sequence[str], outputs: Sequence[str]
    ) -> None:
        self.circuit, self.name = circuit, circuit.name
        self.controls, self.inputs, self.outputs = tuple(controls), tuple(inputs), tuple(outputs)
        for verb, wires, names in (("takes", circuit.dom, self._entries), ("gives", circuit.cod, self._exits)):
            if len(set(names)) != len(names) or len(names) != len(wires):
                raise CatqError(
                    f"{self.name} {verb} {wires.describe()}; each needs a name of its own, not {list(names)}"
                )

    @staticmethod
    def _derived(circuit: Subroutine, *names: Sequence[str]) -> Procedure:
        """One whose controls are right by construction."""
        result = Procedure.__new__(Procedure)
        result._fill(circuit, *names)
        return result

    @property
    def _entries(self) -> tuple[str, ...]:
        return self.controls + self.inputs

    @property
    def _exits(self) -> tuple[str, ...]:
        return self.controls + self.outputs

    @property
    def is_reversible(self) -> bool:
        """True unless it discards, measures, resets or has an opaque instruction."""
        return not self.circuit.traits & (Trait.GARBAGE | Trait.FOREIGN)

    @property
    def controllable(self) -> tuple[str, ...]:
        """The kinds of wire that may control it: "bit" if it keeps its wires, and "qubit" if it is reversible too."""
        if self.circuit.dom != self.circuit.cod:
            return ()
        return ("bit", "qubit") if self.is_reversible and not self.circuit.dom.bits else ("bit",)

    def dagger(self) -> Procedure:
        """The inverse, whose inputs are these outputs."""
        inverse = Subroutine(self.name, self.circuit.body.dagger(), not self.circuit.inverted)
        return self._derived(inverse, self.controls, self.outputs, self.inputs)

    def controlled(self, control: str, kind: str = "qubit") -> Procedure:
        """The same with one more control on top, a "qubit" or a "bit", which runs it when it is 1."""
        if kind not in self.controllable:
            raise CatqError(
                f"{self.name} can be controlled by {' or '.join(self.controllable) or 'no wire'}, not {kind}"
            )
        body = self.circuit.controlled() if kind == "qubit" else If(self.circuit)
        controls = (*_names([control]), *self.controls)
        return self._derived(Subroutine(f"{self.name} if {control}", body), controls, self.inputs, self.outputs)

    def iterate(self, times: int, links: Mapping[str, str] | None = None) -> Procedure:
        """Run it that many times, kept folded. `links` says which wire of the next round each wire goes into.

        Controls go to controls, and end where they began. Outputs go to inputs. By default each keeps its place.
        """
        times, count = whole(times, "the number of iterations", 1), len(self.controls)
        if len(self.inputs) != len(self.outputs):
            raise CatqError(f"to be iterated, {self.name} needs as many outputs as inputs; see `fold`")
        targets = dict(enumerate(range(len(self._exits)))) | self._places(links or {})
        if len(set(targets.values())) < len(targets) or any((a < count) != (b < count) for a, b in targets.items()):
            raise CatqError("an iteration links each control to a control and each output to an input, one to one")
        self._require_kinds(targets)
        ends = [_followed(targets, wire, times - 1) for wire in range(count)]
        body = self._rounds(times, targets, [*ends, *range(count, len(targets))])
        return self._derived(body, self.controls, self.inputs, self.outputs)

    def fold(self, times: int, links: Mapping[str, str]) -> Procedure:
        """Run it that many times. Wires that `links` does not name come in, or go out, anew in each round.

        `links` takes controls and outputs to the controls and inputs of the next round. The wire w of round k is
        named w_k. A wire stays a control if it is one in every round that it passes.
        """
        times, targets = whole(times, "the number of iterations", 1), self._places(links)
        self._require_kinds(targets)
        if len(targets) == len(self._entries) == len(self._exits):
            return self._closed_fold(times, targets)
        require(times * (len(self._entries) + len(self._exits) - 2 * len(targets)), MAX_WIRES, "wires")
        return self._open_fold(times, targets)

    def _open_fold(self, times: int, targets: Mapping[int, int]) -> Procedure:
        """Follow the lines through the rounds. `origin` says where each that was always a control began."""
        builder, count, places = Builder(), len(self.controls), range(len(self._entries))
        carried, origin, entered, left = dict[int, int](), dict[int, int](), dict[int, str](), dict[int, str]()
        for number in range(1, times + 1):
            for place in sorted(set(places) - set(carried)):
                (line,) = builder.heap(self.circuit.dom[place])
                carried[place] = origin[line] = line
                entered[line] = f"{self._entries[place]}_{number}"
            began = [origin.pop(carried[place], None) for place in places]
            after = builder.add(self.circuit, [carried[place] for place in places])
            origin.update((line, first) for line, first in zip(after, began[:count], strict=False) if first is not None)
            onward = targets if number < times else {}
            carried = {target: after[place] for place, target in onward.items()}
            left.update((line, f"{self._exits[at]}_{number}") for at, line in enumerate(after) if at not in onward)
        kept = dict(sorted((first, line) for line, first in origin.items()))
        inputs, outputs = [line for line in entered if line not in kept], [line for line in left if line not in origin]
        netlist = builder.finish([*kept.values(), *outputs])
        body = netlist.but(frame=replace(netlist.frame, inputs=(*kept, *inputs)))
        names = [entered[line] for line in kept], [entered[line] for line in inputs], [left[line] for line in outputs]
        return self._derived(Subroutine(f"{self.name}×{times}", body), *names)

    def _closed_fold(self, times: int, targets: Mapping[int, int]) -> Procedure:
        """Every wire is linked, so it is a repetition."""
        count, wires = len(self.controls), range(len(targets))
        kept = [w for w in range(count) if all(_followed(targets, w, k) < count for k in range(min(times, count + 1)))]
        ends = [_followed(targets, wire, times - 1) for wire in kept]
        inputs, outputs = ([wire for wire in wires if wire not in taken] for taken in (kept, ends))
        rounds = self._rounds(times, targets, ends + outputs)
        body = Wires(kept + inputs, self.circuit.dom.pick(kept + inputs)) >> rounds.body
        names = ([f"{self._entries[wire]}_1" for wire in group] for group in (kept, inputs))
        return self._derived(Subroutine(rounds.name, body), *names, [f"{self._exits[w]}_{times}" for w in outputs])

    def _rounds(self, times: int, targets: Mapping[int, int], order: Sequence[int]) -> Subroutine:
        """The rounds with the links between them, and then the wires of the last in this `order`."""
        wires, cod = list(range(len(targets))), self.circuit.cod
        link = [targets[wire] for wire in wires]
        if link == wires:
            parts: list[Morphism] = [Repeat(self.circuit, times)]
        else:
            parts = [Repeat(self.circuit >> Wires(link, cod), times - 1), self.circuit]
        return Subroutine(f"{self.name}×{times}", compose(*parts, *[rewiring(order, cod)] * (list(order) != wires)))

    def _places(self, links: Mapping[str, str]) -> dict[int, int]:
        if not isinstance(links, Mapping):
            raise CatqError(f"links are a mapping from names of wires to names of wires, not {links!r}")
        for names, known, what in ((links, self._exits, "output"), (links.values(), self._entries, "input")):
            if unknown := [name for name in names if name not in known]:
                raise CatqError(f"{self.name} has no control or {what} {unknown[0]!r}; it has {', '.join(known)}")
        if len(set(links.values())) < len(links):
            raise CatqError("two wires cannot be linked into one")
        return {self._exits.index(source): self._entries.index(target) for source, target in links.items()}

    def _require_kinds(self, targets: Mapping[int, int]) -> None:
        for source, target in targets.items():
            if self.circuit.cod[source] != self.circuit.dom[target]:
                raise CatqError(f"cannot link {self._exits[source]} to {self._entries[target]}: only one is a bit")

    def __repr__(self) -> str:
        groups = {"controls": self.controls, "inputs": self.inputs, "outputs": self.outputs}
        wires = "; ".join(f"{title} {' '.join(names)}" for title, names in groups.items() if names)
        return f"<Procedure {self.name}{'†' * self.circuit.inverted}: {wires}>"


def _names(names: Names) -> tuple[str, ...]:
    if isinstance(names, str):
        return tuple(names.replace(",", " ").split())
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise CatqError(f"wires are named as in 'a b' or ['a', 'b'], not {names!r}")
    return tuple(names)


def _followed(targets: Mapping[int, int], wire: int, links: int) -> int:
    """Where a wire is after that many links of a permutation."""
    cycle = [wire]
    while targets[cycle[-1]] != wire:
        cycle.append(targets[cycle[-1]])
    return cycle[links % len(cycle)]


def _changes(body: Morphism, wire: int) -> bool:
    """Is it shown that copying the wire before the body differs from copying it after? An unknown body is trusted."""
    if body.traits & (Trait.UNKNOWN | Trait.FOREIGN) or _only_reads(body, wire):
        return False
    from catq.prover import prove

    copy, wide = If(X) if body.dom.kinds[wire] == BIT else CX, body @ Id(1)
    early, late = copy.on(wire, len(body.dom)) >> wide, wide >> copy.on(wire, len(body.cod))
    return bool(prove(early, late, seconds=_SECONDS_TO_REFUTE).status == "different")


def _only_reads(body: Morphism, wire: int) -> bool:
    """Does the wire stay in its place, and meet gates only as their control?"""
    pending, seen = [(body, wire)], set()
    while pending:
        node, place = item = pending.pop()
        if item in seen:
            continue
        seen.add(item)
        netlist = to_netlist(node)
        if netlist.frame.outputs[place : place + 1] != (line := netlist.frame.inputs[place],):
            return False
        for op, lines in netlist.gates():
            if line not in lines or isinstance(op, Barrier) or (at := lines.index(line)) < len(as_controlled(op)[0]):
                continue
            if not isinstance(op, Subroutine | Repeat | Choice | If):
                return False
            above = len(op.dom) - len(op.children[0].dom)
            pending += [(child, at - above) for child in op.children if at >= above]
    return True
