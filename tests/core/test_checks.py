import math
from fractions import Fraction

import numpy as np
import pytest
import sympy

from relcore import Estimate, InputError
from relcore._checks import nonnegative, one_of, probability, whole
from relcore._estimate import proportion


@pytest.mark.parametrize("value", [0, 1, 0.5, Fraction(1, 3), np.float32(1), sympy.Rational(1, 3)])
def test_a_probability_comes_back_unchanged(value):
    assert probability("p", value) is value


@pytest.mark.parametrize("value", [-1e-300, 1.1, math.nan, "0.5", None, 1j, sympy.I, sympy.nan])
def test_anything_else_is_refused_by_name(value):
    with pytest.raises(InputError, match="fail must be a probability"):
        probability("fail", value)


def test_symbols_pass_only_when_asked_for():
    p = sympy.Symbol("p")
    assert probability("p", p, symbols=True) is p
    with pytest.raises(InputError):
        probability("p", p)


@pytest.mark.parametrize("value", [math.inf, sympy.oo, -1])
def test_a_rate_is_finite_and_not_negative(value):
    with pytest.raises(InputError, match="rate"):
        nonnegative("rate", value)


def test_whole_numbers():
    assert [whole("n", each) for each in (3, 1e12, np.int8(4), 10**400)] == [3, 10**12, 4, 10**400]
    for bad in (2.5, True, "3", math.inf, 0, 11):
        with pytest.raises(InputError, match="n must be a whole number from 1 to 10"):
            whole("n", bad, 1, 10)


def test_an_unknown_name_gets_the_nearest_or_the_list():
    with pytest.raises(InputError, match="unknown mode 'dr'; did you mean 'DR'"):
        one_of("mode", "dr", {"DR", "RD"})
    with pytest.raises(InputError, match="choose from 'DR', 'RD'"):
        one_of("mode", [], {"DR": 1, "RD": 2})


def test_an_interval_is_the_normal_one():
    assert Estimate(1.0, 0.1).interval(0.95) == pytest.approx((0.8040036, 1.1959964))
    assert Estimate(1.0, 0.1).distance(1.5) == pytest.approx(5)
    with pytest.raises(InputError, match="level"):
        Estimate(1.0, 0.1).interval(95)


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        (Estimate(0.5927461, 1.23e-5), "0.592746 ± 0.000012"),
        (Estimate(3.21e-9, 4e-10), "(3.21 ± 0.40)e-9"),
        (Estimate(0.347471, 9.99e-5), "0.34747 ± 0.00010"),
        (Estimate(1.0, 0.0), "1 ± 0"),
    ],
)
def test_an_estimate_prints_to_its_precision(estimate, text):
    assert str(estimate) == text


def test_no_hit_is_not_certainty():
    assert proportion(0, 1000).stderr == pytest.approx(1e-3, rel=0.01)
    assert proportion(500, 1000).stderr == pytest.approx(math.sqrt(0.25 / 1000))
