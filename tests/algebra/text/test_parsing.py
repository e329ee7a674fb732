from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from catq.algebra.netlists.conversion import to_netlist
from catq.algebra.netlists.netlist import Netlist
from catq.algebra.terms.angles import Angle, pi, symbol
from catq.algebra.terms.boxes import Barrier, Box, Opaque, Repeat, Subroutine
from catq.algebra.terms.effects import Discard, Heap, If, Measure, MeasureInto, Reset
from catq.algebra.terms.gate import TABLE
from catq.algebra.terms.gates import CCX, CX, H, Phase, Rz, S, T, X
from catq.algebra.terms.morphism import Id, Wires
from catq.algebra.terms.objects import bit, qubit
from catq.algebra.text.circuits import circuit_text, parse_circuit
from catq.support.errors import InputError, LimitError
from catq.support.limits import MAX_NESTING

a = symbol("a")
ODD_NAME = 'it\'s "é", ), >> \\ \n\t\x00 # \U0001f600\u2028'
TERMS = [
    *(row(*[a / 3 - 0.25 + pi * k for k in range(row.angles)]) for row in TABLE.values()),
    Id(0),
    Id(qubit**2 @ bit**3 @ qubit),
    Wires([1, 0], qubit @ bit),
    Heap(2) >> CX >> Heap(1).dagger() @ Discard(1),
    Heap(bit) @ Measure @ Reset @ MeasureInto,
    (H >> S | T) | CX,
    (H @ X).controlled("010"),
    CX.on(2, 0, width=3) >> (H >> T).on(1) >> Phase(1e-5).on() >> Measure.on(0),
    Box("f", 2).dagger() >> Subroutine(ODD_NAME, CX).dagger() >> Repeat(CX, 10**30),
    Barrier(2, "stop") >> Opaque("delay", 2, "10 ns"),
    If(X) @ If(X, H, "10") @ If(X @ Id(bit), pattern="0"),
    If(Id(bit) @ X, inclusive=True),
    Netlist(3, [CCX.on(2, 0, 1)], inputs=[1], outputs=[2], zeros=[0], phase=a, registers=[("q", 3)]),
    Rz(symbol("θ[0]") * 0.1 + symbol("pi") - symbol("symbol") + symbol("version") + Angle(radians=Fraction(-1, 3))),
    Subroutine("a", Rz(a)) >> Subroutine("H", H) >> Subroutine("H", X) >> Subroutine("", T) >> Subroutine("2", T),
]


@pytest.mark.parametrize("term", TERMS, ids=lambda term: repr(term)[:30].encode("ascii", "replace").decode())
def test_what_is_printed_reads_back(term):
    assert parse_circuit(str(term)) == term
    assert parse_circuit(circuit_text(term)) == term
    assert parse_circuit(circuit_text(to_netlist(term))) == to_netlist(term)


@given(st.floats(-1e300, 1e300), st.fractions(), st.floats(-1e6, 1e6), st.text())
def test_any_angle_reads_back(radians, half_turns, coefficient, name):
    gate = Rz(pi * half_turns + radians + symbol(name) * coefficient)
    assert parse_circuit(str(gate)) == gate


def test_precedence_is_pythons():
    assert parse_circuit("H @ X >> CX | CX >> X @ H") == (H @ X >> CX | CX >> X @ H)
    assert parse_circuit("Rz(-2**2*π/2**3 - pi - -pi/4)") == Rz(-(2**2) * pi / 2**3 - pi - -pi / 4)
    assert parse_circuit("H.on(0) >> CX.on(0, 1) >> Id(2)") == (H.on(0) >> (CX.on(0, 1) >> Id(2)))


def test_definitions_comments_and_continued_lines():
    text = "\ufeffversion 1\r\nturn = pi/4 # an angle\nS = H\n  >> Rz(turn)\n(S >>\n S.dagger())\n"
    assert parse_circuit(text) == H >> Rz(pi / 4) >> Rz(-pi / 4) >> H


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1:1: expected the circuit's term"),
        ("H >>\n", "1:5: expected a circuit"),
        ("H\n  >> CX", "2:3: cannot compose"),
        ("H >> (X\n", "1:6: this `\\(` is never closed"),
        ("H X", "1:3: expected an operator"),
        ("H; X", "1:2: unexpected ';'"),
        ("H >> cx", "1:6: nothing is named 'cx'; did you mean 'CX'"),
        ("Rz(ð/4)", "1:4: nothing is named 'ð'; .* UTF-8"),
        ("Rz", "1:1: Rz needs its arguments"),
        ("Rz(H)", "1:4: expected an angle, not a circuit"),
        ("Rz(1, 2)", "1:7: this argument does not fit"),
        ("Rz(1/0)", "1:5: cannot divide by zero"),
        ("Rz(a*a)", "1:5: angles are linear"),
        ("Id(2) >> CX.on(0, 2)", "1:10: cannot put CX on wires"),
        ("CX.on(0, 0)", "1:1: cannot put CX on wires .0, 0.: a wire is named twice"),
        ("H | CX", "1:3: cannot choose"),
        ("f = H\nf = X\nf", "2:1: 'f' is defined twice"),
        ("Box('f, 1)", "1:5: this string has no closing quote"),
        ("__import__('os').system('true')", "1:1: nothing is named"),
        ("H.__class__()", "1:3: a circuit has the methods"),
        ("version 3\nH", "1:9: .*upgrade catq"),
    ],
)
def test_errors_name_their_place(text, message):
    with pytest.raises(InputError, match=f"^c.catq:{message}"):
        parse_circuit(text, "c.catq")


def _doubling(first, step):
    return f"f0 = {first}\n" + "".join(f"f{k + 1} = {step.replace('f', f'f{k}')}\n" for k in range(60)) + "f60"


@pytest.mark.parametrize(
    "text",
    [
        "(" * 10**6 + "H" + ")" * 10**6,
        "Id(" * 10**4,
        "H" + ".dagger()" * 1000,
        _doubling("H", "f >> f"),
        _doubling("H", "f @ f"),
        _doubling("Id(1)", "f @ Id(0) >> f.on(0)"),
        _doubling("3", "f * f"),
        "Id(10000000000)",
        "H.controlled(999999)",
        "Rz(9**9**9)",
        "Rz(1e999)",
        "Rz(10**400)",
        "Rz(pi * 10**400)",
        f"Id({'9' * 5000})",
    ],
    ids=range(14),
)
def test_limits(text):
    with pytest.raises(LimitError) as caught:
        parse_circuit(text)
    assert caught.value.line and caught.value.column


@given(
    st.lists(
        st.sampled_from(
            [
                *"()[],|@*/-+=\n",
                *["H", "CX", "Id", "Rz", "Wires", "If", ">>", "**", ".on", ".dagger", "0", "2", ".5", "a", "bit", "''"],
            ]
        )
    )
)
def test_any_text_is_a_circuit_or_an_input_error(words):
    try:
        circuit = parse_circuit(" ".join(words))
    except InputError as error:
        assert error.line >= 1
    else:
        assert parse_circuit(str(circuit)) == circuit


def test_long_chains_and_the_deepest_brackets():
    assert parse_circuit(" >> ".join(["H"] * 100_001)).size == 100_001
    assert parse_circuit("(H >> " * MAX_NESTING + "H" + ")" * MAX_NESTING).size == MAX_NESTING + 1


def test_shared_and_deep_parts_are_written_once():
    named = plain = deep = H
    for _ in range(60):
        named, plain = Subroutine("twice", named >> named), Repeat(plain >> plain, 1)
    for _ in range(500):
        deep = Repeat(deep >> T, 1)
    for circuit in (named, plain, deep):
        text = circuit_text(circuit)
        assert len(text) < 20_000 and parse_circuit(text) == circuit
