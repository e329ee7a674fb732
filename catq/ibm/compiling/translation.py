"""The last step for a target with unusual gates: `rz`, `sx` and `cz` become what its recipes make them from."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import total
from catq.algebra.terms.gate import named
from catq.algebra.terms.morphism import Morphism, Placed
from catq.checker.proof import Step
from catq.ibm.compiling.candidates import in_branches
from catq.ibm.device import Device
from catq.ibm.recipes import ANGLE


def translated(native: Netlist, qubits: Sequence[int], device: Device) -> list[Step]:
    """The steps to the target's own gates, for a netlist that `to_native` wrote with line i on `qubits[i]`."""
    if not device.has_recipes:
        return []
    gates: list[Placed] = []
    phases = [(native.phase, 1)]

    @cache
    def body(op: Morphism, places: tuple[int, ...]) -> Netlist | None:
        found = named(op)
        recipe = device.recipe(found[0].qiskit, *places) if found and found[0].qiskit else None
        return (
            to_netlist(recipe.subs({ANGLE: found[1][0]})) if found and recipe is not None and recipe.symbols else recipe
        )

    def write(op: Morphism, lines: Sequence[int]) -> None:
        recipe = None if op.dom.bits else body(op, tuple(qubits[line] for line in lines))
        if recipe is None:
            gates.append(op.on(*lines))
            return
        phases.append((recipe.phase, 1))
        for inner, own in recipe.gates():
            if len(own) < len(lines):
                write(inner, [lines[own[0]]])
            else:
                gates.append(inner.on(*lines))

    for op, lines in native.gates():
        write(op, lines)
    wires = [line for gate in gates for line in gate.wires]
    result = native.but(ops=[gate.body for gate in gates], op=range(len(gates)), wires=wires, phase=total(phases))

    def in_branch(branch: Netlist, lines: Sequence[int]) -> list[Step]:
        return translated(branch, [qubits[line] if line < len(qubits) else -1 for line in lines], device)

    return [Step("pauli", result, note="the target's own gates"), *in_branches(result, in_branch, "in branches")]
