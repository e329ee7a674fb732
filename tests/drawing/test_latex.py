"""Circuits, laws and calculations as LaTeX."""

import shutil
import subprocess

import pytest

import catq
from catq import CX, SWAP, Box, Discard, H, Heap, Id, If, Measure, Repeat, Rz, X, bit
from catq.rewriting import Calculation, law

CIRCUIT = Id(1) @ Heap(1) >> Repeat(CX >> SWAP, 3) >> Box("f_1 & $%", 2).on(1, 0) >> Measure @ Rz("θ")
THINGS = {
    "circuit": CIRCUIT >> If(X) >> Discard(bit) @ Id(1),
    "law": law("control_conjugation"),
    "calculation": Calculation(H >> X >> H).by("x_by_h"),
}


def test_each_gate_stands_in_the_row_of_its_wire():
    rows = catq.draw(H @ Id(2) >> CX.on(2, 0)).latex.split("{quantikz}\n")[2].splitlines()
    assert rows[0] == r"\lstick{0} & \gate[wires=1]{\text{H}} & \targ{} & \qw \\"
    assert rows[2] == r"\lstick{2} & \qw & \ctrl{-2} & \qw"


def test_names_are_escaped_and_an_equation_has_each_side():
    assert r"f\_1 \symbol{38} \$\%" in catq.draw(CIRCUIT).latex
    assert [catq.draw(thing).latex.count(r"\begin{quantikz}") for thing in THINGS.values()] == [1, 2, 2]
    assert "= x_by_h" in catq.draw(THINGS["calculation"]).text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX with quantikz")
@pytest.mark.parametrize("name", THINGS)
def test_it_compiles(name, tmp_path):
    if subprocess.run(["kpsewhich", "tikzlibraryquantikz.code.tex"], capture_output=True).returncode:
        pytest.skip("needs quantikz")
    catq.draw(THINGS[name]).save(tmp_path / "a.tex")
    ran = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    assert ran.returncode == 0, ran.stdout[-800:]
