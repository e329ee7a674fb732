import math
import pickle
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from catq import Angle, CatqError, pi, symbol


@pytest.mark.parametrize(("numerator", "denominator"), [(1, 4), (-3, 8), (7, 10), (1, 3), (1, 2**17), (0, 1), (5, 1)])
def test_a_float_near_a_simple_multiple_of_pi_is_that_multiple(numerator, denominator):
    radians, exact = math.pi * numerator / denominator, pi * numerator / denominator
    assert Angle.of(radians + 5e-13) == exact
    assert Angle.of(radians + 1e-11) != exact


@given(st.floats(-100, 100), st.floats(-100, 100))
def test_arithmetic_never_rounds(x, y):
    a, b = Angle.of(x) + symbol("a"), Angle.of(y) + pi / 3
    assert (a + b) - b == a
    assert (a / 3) * 3 == a
    assert float(a.subs({"a": 1.5})) == pytest.approx(x + 1.5)
    assert pickle.loads(pickle.dumps(a)) == a


@given(st.floats(-100, 100), st.floats(-100, 100))
def test_repr_evaluates_back(x, y):
    angle = Angle.of(x) + y + pi / 3 + symbol("θ[0]") * 0.3 - symbol("a") / 2
    assert eval(repr(angle), {"pi": pi, "symbol": symbol, "a": symbol("a"), "Fraction": Fraction}) == angle


@pytest.mark.parametrize("value", [math.nan, math.inf, 10**400, 1j, None])
def test_what_is_no_angle_is_refused(value):
    with pytest.raises(CatqError, match="angle"):
        Angle.of(value)


def test_reduced_and_eighths_are_modulo_a_turn():
    assert (pi * 7 / 4).reduced() == -pi / 4
    assert (-pi).reduced() == pi
    assert [(pi * k / 4).eighths for k in (-1, 9)] == [7, 1]
    assert (pi / 8).eighths is None
