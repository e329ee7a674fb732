"""Combinators for reversible computing: compute and uncompute, Bennett's trick, and phase kickback."""

from __future__ import annotations

from typing import Any

from catq.algebra.netlists.conversion import Builder
from catq.algebra.netlists.netlist import Frame
from catq.algebra.netlists.normal_form import dilate
from catq.algebra.terms.gates import CX, H, X
from catq.algebra.terms.morphism import Id, Morphism
from catq.formats import as_morphism
from catq.support.errors import CatqError
from catq.synthesis.workspace import Routine, Workspace


def within(compute: Any, apply: Any) -> Any:
    """`compute >> apply >> compute.dagger()`. Under a control, the optimizer keeps the control on `apply` alone.

    Both are circuits, or both are unitaries of QIO.

    >>> from catq import S, Z
    >>> within(S >> H, Z)
    S >> H >> Z >> H >> Sdg
    """
    compute, apply = _composable(compute), _composable(apply)
    return compute >> apply >> compute.dagger()


def _composable(part: Any) -> Any:
    return part if hasattr(part, "dagger") else as_morphism(part)


def bennett(circuit: Any) -> Morphism:
    """(x, y) ↦ (x, y ⊕ f(x)) with no garbage, for a classical circuit f: compute, copy, uncompute.

    Bits become qubits. Where f asserts that wires are 0, so does the result.
    """
    circuit = as_morphism(circuit)
    if not circuit.is_classical:
        raise CatqError("Bennett's trick takes a classical circuit, whose only rotation is X")
    return copied_out(circuit, keep=True)


def copied_out(circuit: Morphism, keep: bool) -> Morphism:
    """Run a circuit, copy what it asserts and, with `keep`, its outputs, and run it backwards."""
    netlist = dilate(circuit)
    frame = netlist.frame
    inputs, kept = len(frame.inputs), frame.outputs if keep else ()
    builder = Builder(inputs + len(kept))
    place = dict(zip(frame.inputs + frame.heap, [*range(inputs), *builder.heap(len(frame.heap))], strict=True))
    core, lines = netlist.but(frame=Frame.plain(frame.lines)), [place[line] for line in range(netlist.width)]
    copies = [*range(inputs, inputs + len(kept)), *builder.heap(len(frame.zeros))]
    builder.add(core, lines)
    for line, copy in zip(kept + frame.zeros, copies, strict=True):
        builder.gate(CX, [place[line], copy])
    builder.add(core.dagger(), lines)
    builder.assert_zero([*(place[line] for line in frame.heap), *copies[len(kept) :]])
    return builder.finish()


def to_phase_oracle(marking_oracle: Any) -> Morphism:
    """|x⟩ ↦ (-1)^f(x) |x⟩, from (x, y) ↦ (x, y ⊕ f(x)): the last wire is borrowed, in the state |−⟩."""
    routine = Routine.of(as_morphism(marking_oracle))
    if not routine.width:
        raise CatqError("a marking oracle has a target wire, and this circuit has no wires")
    space = Workspace(routine.width - 1)
    with space.borrow(1) as target, space.within(X >> H, *target):
        space.add(routine, *range(routine.width))
    return space.finish().circuit


def to_marking_oracle(phase_oracle: Any) -> Morphism:
    """(x, y) ↦ (x, y ⊕ f(x)), from |x⟩ ↦ (-1)^f(x) |x⟩ with its exact phase: the target controls it between two H."""
    core, ancillas = routine = Routine.of(as_morphism(phase_oracle))
    space = Workspace(routine.width + 1)
    with space.within(H, routine.width):
        space.add(Routine(core | Id(core.dom), ancillas), routine.width, *range(routine.width))
    return space.finish().circuit
