import random
import runpy
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from rich.cells import cell_len

import catq
from catq import (
    CCX,
    CX,
    SWAP,
    Barrier,
    Box,
    Discard,
    H,
    Heap,
    Id,
    If,
    Measure,
    Netlist,
    Repeat,
    Subroutine,
    T,
    Wires,
    X,
)
from catq.algebra.netlists.netlist import Frame
from catq.algebra.terms.boxes import Opaque
from catq.drawing.figure import Shape
from catq.drawing.rows import in_rows
from catq.drawing.tracing import trace
from tests.circuits import channels, random_netlist, terms

PICTURES = Path(__file__).resolve().parents[2] / "docs" / "pictures"


def svg_words(picture):
    return [node.text for node in ElementTree.fromstring(picture.svg).iter() if node.tag.endswith("}text")]


def read_back(elements, rows, controls=()):
    """The gates that a reader would take from the marks of a figure, each with all the controls around it."""
    for each in elements:
        taps = [*controls, *each.taps]
        if each.shape is Shape.FRAME:
            yield from read_back(each.children, rows, taps)
            continue
        body = {Shape.TARGET: X, Shape.SWAP: SWAP}.get(each.shape, each.content)
        if each.shape is Shape.CROSSING:
            body = Wires([each.tracks.index(target) for target in each.targets])
        wires = [tap.track for tap in taps] + list(each.tracks)[: len(body.dom)]
        yield body.controlled("".join(tap.role for tap in taps)).on(*map(rows.index, wires), width=len(rows))


@given(terms(4))
def test_a_figure_read_back_is_the_same_unitary(term):
    for circuit in (term, Id(4) >> catq.to_netlist(term)):
        figure, read = in_rows(trace(circuit, 10**4), 100), Id(4)
        for gate in read_back(figure.elements, sorted(figure.kinds)):
            read >>= gate
        assert np.allclose(catq.to_matrix(read), catq.to_matrix(term))


@given(channels(3), st.integers(60, 100), st.integers(1, 6))
def test_any_channel_fits_the_width_and_is_well_formed(channel, width, wires):
    picture = catq.draw(channel, width=width, wires=wires)
    assert all(cell_len(line) <= width for line in picture.text.split("\n") if not line.startswith("("))
    assert ("1" in svg_words(picture)) or any(word.endswith(" more") for word in svg_words(picture))


@pytest.mark.parametrize("count", [2, 3, 5, 8, 20])
def test_the_wires_of_a_crossing_can_be_followed(count):
    targets = random.Random(count).sample(range(count), count)
    lines = catq.draw(Wires(targets), width=200).text.split("\n")
    turns = {"╮": {(1, 0): (0, 1)}, "╯": {(1, 0): (0, -1)}, "╰": {(0, 1): (1, 0)}, "╭": {(0, -1): (1, 0)}}
    for source, target in enumerate(targets):
        x, y, way = lines[0].index("─"), 2 * source, (1, 0)
        while x < len(lines[y]):
            assert lines[y][x] in "╮╯╰╭┼" + ("─" if way[0] else "│")
            way = turns[lines[y][x]][way] if lines[y][x] in turns else way
            x, y = x + way[0], y + way[1]
        assert y == 2 * target


def test_heap_garbage_bits_and_feed_forward_have_their_own_marks():
    term = Heap(1) @ Id(1) >> Measure @ Id(1) >> If(X) >> Discard(catq.bit) @ Heap(1).dagger()
    assert catq.draw(term).text.split("\n") == [
        "    0├───┤M├═══●════┤▒",
        "               ║",
        "0 ────────────┤X├───┤0",
    ]


def test_each_branch_of_a_conditional_has_a_scope():
    assert catq.draw((H >> T) | Box("g", 1)).text.split("\n") == [
        "0 ────────●─────────────○──────",
        "    ╭┄┄┄┄┄┴┄┄┄┄┄┄╮  ╭┄┄┄┴┄┄┄╮",
        "1 ─────┤H├──┤T├────────┤g├─────",
        "    ╰┄┄┄┄┄┄┄┄┄┄┄┄╯  ╰┄┄┄┄┄┄┄╯",
    ]


def test_subroutines_open_level_by_level():
    term = Id(1) >> Subroutine("outer", Subroutine("inner", T) >> H).dagger()
    shown = [svg_words(catq.draw(term, unfold=levels))[1:] for levels in range(3)]
    assert shown == [["outer†"], ["outer†", "H", "inner†"], ["outer†", "inner†", "H", "T†"]]


def test_a_box_numbers_wires_that_are_out_of_order():
    lines = catq.draw(Box("f", 2).on(2, 0, width=3)).text.split("\n")
    assert [line[:6] for line in lines[1::2]] == ["0 ──┤1", "1 ──│ ", "2 ──┤0"]


def test_qiskit_circuits_and_files_keep_their_register_names(tmp_path):
    circuit = QuantumCircuit(QuantumRegister(2, "data"), QuantumRegister(1, "spare"), ClassicalRegister(1, "out"))
    circuit.rx(np.pi / 2, 0)
    circuit.measure(2, 0)
    catq.dump(circuit, tmp_path / "a.qasm")
    for source in (circuit, tmp_path / "a.qasm"):
        assert {"data[0]", "data[1]", "spare", "out", "Rx(π/2)"} <= set(svg_words(catq.draw(source)))


def test_wrapping_loses_no_gate():
    circuit = Repeat(random_netlist(20, 250, seed=1, gates=[T, CX]), 2)
    picture = catq.draw(circuit, width=50)
    assert picture.text.count("┤T├") == svg_words(picture).count("T") == catq.counts(circuit).t // 2
    assert picture.text.count("⊕") == catq.counts(circuit).cx // 2 and "cut short" not in picture.text


def test_a_million_gates_on_400_wires_are_cut_short():
    first = np.random.default_rng(0).integers(0, 399, 10**6)
    circuit = Netlist.from_arrays(Frame.plain(400), [CX], first * 0, np.stack([first, first + 1], 1).ravel())
    picture = catq.draw(circuit, width=100)
    assert "cut short: 1,000,000 gates in all" in picture.text and "368 wires" in picture.text
    assert len(picture.svg) < 200_000 and str(first[0]) in svg_words(picture)


def test_folded_and_deep_terms_are_not_unfolded():
    assert svg_words(catq.draw(Repeat(T, 10**9))) == ["0", "× 1,000,000,000", "T"]
    doubled = nested = T
    for _ in range(2000):
        doubled, nested = Subroutine("s", doubled >> doubled), nested @ Id(0) >> H
    assert "about 2^2000 gates" in catq.draw(doubled, unfold=5000, gates=5).text
    assert "┤…├" in catq.draw(nested).text


@pytest.mark.parametrize(
    "name", ["<script>a</script>", '"/>&amp;]]>', "\x1b[2J\x07\0\n\u202e", "\ud800\uffff", "量子e\u0301"]
)
def test_names_stay_text(name):
    named = [Box(name, 1), Subroutine(name, H), Opaque(name, 1), Barrier(1, name), catq.Rz(catq.symbol(name))]
    spelled = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in name)
    circuit = Netlist(2, [op.on(0) for op in named], registers=[(name, 2)])
    for unfold in (0, 1):
        picture = catq.draw(circuit, unfold=unfold, width=400)
        assert picture.text.replace("\n", "").isprintable() and picture.text.count(spelled) >= 5
        assert len({cell_len(line) for line in picture.text.split("\n") if line.endswith("─")}) == 1
        assert svg_words(picture).count(spelled) == 4
    zx = catq.draw(Netlist(1, [named[-1].on(0)], registers=[(name, 1)]), "zx")
    assert zx.text.replace("\n", "").isprintable() and len(svg_words(zx)) == 2


@pytest.mark.parametrize("view", ["zx", "zx-reduced"])
def test_the_zx_view_is_pyzx_s_graph(view):
    import pyzx

    circuit = random_netlist(4, 20, seed=2)
    graph = catq.to_pyzx(circuit).to_graph()
    if view == "zx-reduced":
        pyzx.full_reduce(graph)
    nodes = list(ElementTree.fromstring(catq.draw(circuit, view, width=10**4).svg).iter())
    places = {(node.get("cx"), node.get("cy")) for node in nodes if node.tag.endswith("circle")}
    dashed = [bool(node.get("stroke-dasharray")) for node in nodes if node.tag.endswith("path")]
    assert (len(places), len(dashed)) == (graph.num_vertices(), graph.num_edges())
    assert sum(dashed) == sum(graph.edge_type(edge) == pyzx.EdgeType.HADAMARD for edge in graph.edges())


def test_the_zx_view_leaves_out_final_measurements():
    text = "qreg q[2]; creg c[2]; h q[0]; cx q[0],q[1];"
    measured, plain = (catq.draw(catq.loads(each), "zx").text for each in (text + "measure q -> c;", text))
    assert measured.startswith(plain.rstrip()) and "final measurements" in measured
    with pytest.raises(catq.CatqError, match="unitary"):
        catq.draw(catq.loads(text + "measure q -> c; h q[0];"), "zx")


def test_the_zx_view_follows_the_order_of_a_netlist_s_inputs():
    crossed = Netlist(2, [T.on(0)], inputs=[1, 0], outputs=[1, 0])
    assert catq.draw(crossed, "zx").text == catq.draw(Id(1) @ T, "zx").text != catq.draw(T @ Id(1), "zx").text


def test_a_long_circuit_is_cut_short_in_the_zx_view_and_is_not_reduced():
    assert "cut short: 1,000 gates on 3 wires" in catq.draw(Repeat(CCX, 1000), "zx", gates=2).text
    with pytest.raises(catq.CatqError, match="only a whole circuit"):
        catq.draw(Repeat(CCX, 1000), "zx-reduced")


@pytest.mark.parametrize(
    ("circuit", "options", "message"),
    [
        ("a.qasm", {}, "a.qasm: cannot read it"),
        (H, {"view": "3d"}, "the view is one of"),
        (H, {"gates": 0}, "gates is a whole number"),
        (H, {"width": 1.5}, "width is a whole number"),
        (Measure, {"view": "zx"}, "only a unitary circuit"),
        (Repeat(H, 10**9), {"view": "zx"}, "too many gates"),
    ],
)
def test_bad_requests_are_refused(circuit, options, message):
    with pytest.raises(catq.CatqError, match=message):
        catq.draw(circuit, **options)


def test_the_pictures_of_the_manual_are_current():
    for name, make in runpy.run_path(str(PICTURES / "make.py"))["PICTURES"].items():
        assert (PICTURES / name).read_text(encoding="utf-8") == make() + "\n", "run docs/pictures/make.py"
