"""Draw the pictures of the manual: `python docs/pictures/make.py`. A test fails when one is out of date."""

from pathlib import Path

import catq
from catq import CCX, CX, SWAP, Barrier, Box, Discard, H, Heap, Id, If, Measure, Repeat, Reset, Subroutine, T, X, Z
from catq.drawing.canvas import caption, document, stacked
from catq.drawing.reports.changes import compared
from catq.drawing.rows import in_rows
from catq.drawing.svg import equation
from catq.drawing.tracing import trace
from catq.rewriting import apply


def readme():
    """A law at work: what is computed and then uncomputed needs no control."""
    compute = Id(3) >> H.on(0) >> CX.on(0, 1) >> CCX
    term = (compute >> T.on(2) >> compute.dagger()).controlled()
    lifted = Id(1) @ compute >> T.controlled().on(0, 3) >> Id(1) @ compute.dagger()
    assert catq.prove(term, lifted, exact_phase=True)
    before, after = catq.counts(term).cx, catq.counts(lifted).cx
    sides = equation([in_rows(trace(side, 20), 4) for side in (term, lifted)], 120)
    words = f"Computing and uncomputing need no control: {before} CX gates become {after}, with a checked proof."
    return document(stacked([sides, caption(words)], 14), words)


def teleportation():
    share = Id(1) @ Heap(2) >> H.on(1) >> CX.on(1, 2)
    send = share >> CX.on(0, 1) >> H.on(0) >> Measure @ Measure @ Id(1)
    term = send >> If(X).on(1, 2) >> If(Z).on(0, 2) >> Discard(catq.bit**2) @ Id(1)
    assert catq.prove(term, Id(1))
    return catq.draw(term).svg


def terms():
    f, g = Box("f", 2), Box("g", 2)
    majority = Subroutine("maj", Id(3) >> CX.on(2, 1) >> CX.on(2, 0) >> CCX)
    borrow = Id(2) @ Heap(1) >> CCX >> T.on(2) >> CCX >> Id(2) @ Heap(1).dagger()
    term = (f | g) >> Repeat(majority >> SWAP.on(0, 1), 10**9) >> catq.Wires([2, 0, 1]) >> Barrier(3)
    return catq.draw(term >> Reset.on(0) >> Id(1) @ borrow).svg


def step():
    u = Box("u", 2)
    before = H @ Id(2) >> (u >> Z @ Id(1) >> u.dagger()).controlled() >> CX.on(0, 1)
    sides = compared(before, apply(before, "control_conjugation").circuit, 20)
    return document(equation([in_rows(side, 3) for side in sides], 120), "One step of a proof")


def zx():
    return catq.draw(H @ Id(2) >> CCX, "zx").svg


PICTURES = {f"{make.__name__}.svg": make for make in (readme, teleportation, terms, step, zx)}

if __name__ == "__main__":
    for name, make in PICTURES.items():
        (Path(__file__).parent / name).write_text(make() + "\n", encoding="utf-8")
