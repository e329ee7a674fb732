import catq
from catq import H, Measure, MeasureInto, X
from catq.checker.diagrams.shapes import Diagram
from catq.rewriting.readable import laid_out


def test_a_measured_bit_that_is_overwritten_keeps_both_measurements():
    circuit = H @ X >> Measure @ catq.Id(1) >> MeasureInto.on(1, 0)
    assert catq.prove(laid_out(Diagram.of(circuit)), circuit)
