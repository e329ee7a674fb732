"""All that these tests take from catq besides its public names. It only helps to make honest data, and judges nothing.

It finds them in release 1 too, so that the forger can show its teeth there.
"""

import pkgutil
from types import SimpleNamespace
from unittest import mock

from catq.checker import steps
from catq.checker.core import Rejected
from catq.checker.proof import Step
from catq.checker.steps import cases
from catq.checker.steps.branches import branch
from catq.checker.steps.definitions import with_definitions
from catq.checker.steps.scratch import spliced
from catq.checker.steps.teleport import pattern
from catq.checker.steps.temporary_and import MEASURED_CCZ

try:
    from catq.algebra.netlists.lowering import lower
    from catq.algebra.terms.boxes import Opaque
    from catq.checker.diagrams.axioms import AXIOMS, substitute
    from catq.checker.matrices.runs import runs
except ImportError:  # Release 1 has them elsewhere.
    from catq.algebra.boxes import Opaque
    from catq.algebra.lowering import lower
    from catq.checker.axioms import AXIOMS, substitute

    from catq.checker.matrices import runs

__all__ = [
    "AXIOMS",
    "MEASURED_CCZ",
    "Opaque",
    "Rejected",
    "Step",
    "branch",
    "pattern",
    "spliced",
    "substitute",
    "with_definitions",
]


def kinds_of_step():
    return sorted(module.name for module in pkgutil.iter_modules(steps.__path__))


def small_budget():
    """A context in which a `cases` step gives up early. A few of them would otherwise take most of the time."""
    return mock.patch.object(cases, "MOST_WORK", 20_000)


def lowered_runs(circuit, unrouting):
    """The lines on which the lowered circuit starts and ends, and its runs, as a `windows` step numbers them."""
    netlist = lower(circuit)
    frame, names = netlist.frame, range(netlist.width)
    found = runs(netlist, SimpleNamespace(keep_time=lambda: None))
    if unrouting:
        from catq.checker.matrices.zipper import unrouted

        found, names, _ = unrouted(found, netlist.width)
    return [*frame.inputs, *frame.heap], [names[line] for line in (*frame.outputs, *sorted(frame.zeros))], found


def with_each_block(circuit, at):
    from catq.checker.steps import flow

    return list(flow.with_each_block(circuit, at))


def left_by(wires, before, after):
    from catq.checker.senses import Claim
    from catq.checker.steps import bits

    return bits.left_by(wires, before, after, Claim())
