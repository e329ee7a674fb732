"""Words of bits that are no register, which Qiskit holds as casts, shifts and `|`."""

import itertools
import random

import pytest

import catq
import catq.ibm
from catq.algebra.classical.expressions import Expression
from catq.algebra.classical.meaning import evaluated
from catq.formats.programs.conditions import as_pattern
from tests.ibm.devices import target

HEAD = 'OPENQASM 3; include "stdgates.inc"; qubit[3] q; bit[3] c; h q; c = measure q;'
INPUTS = list(itertools.product((0, 1), repeat=4))


@pytest.mark.parametrize(
    "program",
    [
        "switch (uint[2](c[{1, 0}])) { case 0 { y q[0]; } case 1, 2 { sdg q[0]; } }",
        "if (uint[2](c[{2, 0}]) < 2) { cx q[0], q[1]; }",
        "if (uint[2](c[{2, 0}]) != 2) { x q[0]; } else { h q[1]; }",
        "if (uint[3](c[{1, 2, 0}]) > 2) { h q[2]; }",
    ],
)
def test_the_proof_of_an_export_is_about_what_was_exported(program, tmp_path):
    source = catq.loads(HEAD + program)
    result = catq.ibm.export(source, target(), effort="fast")
    catq.dump(result.circuit, path := tmp_path / "out.qasm3")
    assert catq.check(result.proof, source, result.circuit)
    assert catq.check(result.proof, source, path)
    assert not catq.check(result.proof, catq.loads(HEAD + program.replace("0}]", "2}]")), result.circuit)


@pytest.mark.parametrize("seed", range(20))
def test_a_word_spelled_bit_by_bit_keeps_its_value_and_is_read_as_the_same_pattern(seed):
    rng = random.Random(seed)
    wires = rng.choices(range(4), k=rng.randint(1, 5))
    word, number = Expression.word(wires), rng.randrange(2 ** len(wires))
    found = as_pattern(word.binary("==", number).without_words())
    for bits in INPUTS:
        value = sum(bits[wire] << at for at, wire in enumerate(wires))
        assert evaluated(word.without_words(), bits) == value
        assert (all(bits[wire] == wanted for wire, wanted in found.values.items()) == found.holds) == (value == number)


def test_shifted_bits_are_a_pattern_only_where_that_is_their_value():
    patterns = 0
    for width, shift, low, number in itertools.product((2, 3, 4), range(4), ([0], [0, 1]), range(4)):
        high = Expression.word([2, 3]).cast(width).binary("<<", shift)
        test = Expression.word(low).cast(width).binary("|", high).binary("==", number)
        if (found := as_pattern(test)) is not None:
            patterns += 1
            for bits in INPUTS:
                holds = all(bits[wire] == wanted for wire, wanted in found.values.items()) == found.holds
                assert holds == evaluated(test, bits)
    assert patterns
