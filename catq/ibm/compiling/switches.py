"""A `switch` as nested `if`s, for a device that has only those."""

from __future__ import annotations

from functools import reduce

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.lowering import lower
from catq.algebra.netlists.netlist import Frame, Netlist
from catq.algebra.terms.effects import Flow
from catq.algebra.terms.flow import Switch
from catq.algebra.terms.morphism import Morphism, walk
from catq.checker.diagrams.shapes import Diagram
from catq.checker.proof import Step
from catq.checker.senses import Claim
from catq.checker.steps.bits import left_by
from catq.checker.steps.flow import MOST_BITS, plain_gates
from catq.ibm.device import Device
from catq.optimizer.parts import in_blocks, with_chains


def fitting_flow(circuit: Morphism, device: Device) -> list[Step]:
    """Steps to the circuit in the control flow that the device has, as far as that can be done."""
    if "switch_case" in device.target or not any(isinstance(node, Switch) and not node.is_if for node in walk(circuit)):
        return []
    lowered = lower(circuit)
    return [Step("structure", lowered, {"open": "lowered"}), *_as_ifs(lowered)]


def _as_ifs(netlist: Netlist) -> list[Step]:
    """The step to the netlist with no `switch`, but for those that test more bits than the checker goes through."""
    chains = []
    for op in netlist.ops:
        steps = in_blocks(op, _as_ifs) if isinstance(op, Flow) else []
        chains.append(steps + _nested(steps[-1].to if steps else op))
    return [with_chains(netlist, chains, "a switch is nested ifs")] if any(chains) else []


def _nested(op: Morphism) -> list[Step]:
    if not isinstance(op, Switch) or op.is_if or op.tested > MOST_BITS:
        return []
    if not all(to_netlist(block).frame.is_plain for block in op.blocks):
        return []
    frame, lines = Frame.plain(op.dom), tuple(range(len(op.dom)))
    *blocks, rest = (Diagram(frame, plain_gates(block, op.inner(lines))).netlist() for block in op.blocks)
    result: Morphism = op
    for case, block in zip(op.cases[::-1], blocks[::-1], strict=True):
        test = reduce(lambda a, b: a.binary("|", b), (op.test.binary("==", value) for value in case))
        result = Switch(test, [block, rest], inclusive=True)
        rest = Diagram(frame, [(result, lines)]).netlist()
    bits = list(range(op.tested))
    return [Step("bits", result, {"bits": bits, "chains": [[] for _ in left_by(bits, op, result, Claim())]})]
