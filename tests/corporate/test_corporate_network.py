"""Fixed networks against enumeration, high precision and closed forms."""

import math
from fractions import Fraction
from functools import reduce
from itertools import product

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from relcore import InputError
from relcore.corporate import MODES, Network, down_probability


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def tick_of(p, q, mode):
    """Definition 3 for one part; state 0 works and state 1 is down."""
    damage, repair = np.array([[1 - p, p], [0, 1]], object), np.array([[1, 0], [q, 1 - q]], object)
    both = np.array([[1 - p, p], [q, 1 - q]], object)
    return {"DR": damage @ repair, "RD": repair @ damage, "simultaneous": both}[mode]


def enumerated(sizes, fail, repair, mode, ticks):
    parts = [
        tick_of(p, q, mode) for m, p, q in zip(sizes, fail, repair, strict=True) for _ in range(m)
    ]
    cuts = np.cumsum(sizes)[:-1]
    alive = [not any(map(all, np.split(s, cuts))) for s in product((0, 1), repeat=len(parts))]
    move = reduce(np.kron, parts)[alive][:, alive]
    return np.linalg.matrix_power(move, ticks)[0].sum()


def precise(size, p, q, mode, ticks):
    """Failure, log survival and hazard, from plain matrix powers in 1200-bit ball arithmetic."""
    before, flint.ctx.prec = flint.ctx.prec, 1200
    try:
        tick = tick_of(Fraction(p), Fraction(q), mode)
        up, down = (
            flint.arb_poly([flint.fmpq(x.numerator, x.denominator) for x in row[::-1]])
            for row in tick
        )
        rows = (up**n * down ** (size - n) for n in range(1, size + 1))
        matrix = flint.arb_mat([[row[k] for k in range(1, size + 1)] for row in rows])
        earlier = matrix ** (ticks - 1)
        was, now = (sum(each.tolist()[-1]) for each in (earlier, earlier * matrix))
        balls = (1 - now, now.log(), 1 - now / was)
        assert all(ball.rel_accuracy_bits() > 60 for ball in balls)
        return [float(ball) for ball in balls]
    finally:
        flint.ctx.prec = before


def renewal_mean(size, p, q, mode):
    with mpmath.workdps(80):
        (_, a), (b, _) = tick_of(mpmath.mpf(p), mpmath.mpf(q), mode)
        terms = (
            math.comb(size, k) * ((b / a) ** k - (-1) ** k) / (1 - (1 - a - b) ** k)
            for k in range(1, size + 1)
        )
        return float(sum(terms))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("sizes", [[1], [4], [2, 3], [1, 2, 2]])
def test_survival_equals_enumeration_of_single_parts(sizes, mode):
    fail = [Fraction(3, 10), Fraction(4, 5), Fraction(1, 7)][: len(sizes)]
    repair = [Fraction(3, 5), Fraction(9, 10), Fraction(0)][: len(sizes)]
    exact = Network(sizes, fail=fail, repair=repair, mode=mode)
    floats = Network(sizes, fail=map(float, fail), repair=repair, mode=mode)
    for ticks in (0, 1, 2, 7):
        expected = enumerated(sizes, fail, repair, mode, ticks)
        assert exact.survival(ticks) == expected
        assert isinstance(exact.failure(ticks), Fraction)
        assert floats.survival(ticks) == close(float(expected), 1e-13)
        assert floats.failure(ticks) == close(float(1 - expected), 1e-13)
    assert floats.hazard(7) == close(float(exact.hazard(7)), 1e-13)
    assert floats.mean_lifetime() == close(float(exact.mean_lifetime()), 1e-12)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("size", "p", "q"),
    [
        (4, 1e-5, 0.0),
        (16, 0.2, 0.5),
        (24, 1e-5, 0.1),
        (20, 1e-12, 1e-11),
        (12, 1e-9, 1e-3),
        (9, 1 - 1e-7, 1 - 1e-9),
        (7, 0.3, 1 - 1e-12),
        (25, 0.9, 0.95),
    ],
)
def test_nine_digits_at_any_horizon(size, p, q, mode):
    network = Network([size], fail=p, repair=q, mode=mode)
    for ticks in (2, 77, 1_000_003, 10**12 - 1):
        ours = [network.failure(ticks), network.log_survival(ticks), network.hazard(ticks)]
        assert ours == close(precise(size, p, q, mode, ticks), 1e-11)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("size", "p", "q"),
    [
        (1, 0.3, 0.3),
        (100, 0.25, 0.5),
        (40, 1e-9, 1e-9),
        (30, 1e-7, 0.0),
        (30, 1e-4, 1e-5),
        (6, 0.9999, 0.99999),
    ],
)
def test_mean_lifetime_equals_the_renewal_sum(size, p, q, mode):
    network = Network([size], fail=p, repair=q, mode=mode)
    assert network.mean_lifetime() == close(renewal_mean(size, p, q, mode), 1e-11)


def test_mean_lifetime_of_types_on_different_time_scales():
    fail, repair = [Fraction(1, 10**8), Fraction(1, 1000)], [Fraction(1, 10**8), Fraction(1, 2)]
    floats = Network([5, 3], fail=map(float, fail), repair=repair)
    exact = Network([5, 3], fail=fail, repair=repair)
    assert floats.mean_lifetime() == close(float(exact.mean_lifetime()), 1e-11)


def test_mean_lifetime_of_many_types_is_the_sum_of_survival():
    network = Network([60] * 500, fail=1e-3, repair=0)
    terms = (1 - (-np.expm1(np.arange(60_000) * math.log1p(-1e-3))) ** 60) ** 500
    assert network.mean_lifetime() == close(terms.sum(), 1e-11)


def test_ten_large_types_reach_tiny_probabilities():
    network = Network(range(191, 201), fail=0.25, repair=0.5, mode="simultaneous")
    rate = sum(1 / renewal_mean(size, 0.25, 0.5, "simultaneous") for size in network.sizes)
    assert network.failure(1e12) == close(rate * 1e12)
    assert network.quantile(0.5) == close(math.log(2) / rate)


def test_four_of_four_rare_failures_are_not_zero():
    assert Network([4], fail=1e-5, repair=0.5, mode="RD").failure(1) == close(1e-20, 1e-14)


def test_symbols_give_the_formula():
    p, q = sp.symbols("p q")
    network = Network([2, 2], fail=p, repair=q, mode="RD")
    assert sp.expand(network.survival(2) - enumerated([2, 2], [p, p], [q, q], "RD", 2)) == 0
    assert sp.simplify(Network([1], fail=p, repair=0.5).mean_lifetime() - 2 / p) == 0
    numbers = Network([2, 2], fail=Fraction(1, 3), repair=Fraction(1, 4), mode="RD")
    at = {p: sp.Rational(1, 3), q: sp.Rational(1, 4)}
    assert network.mean_lifetime().subs(at) == numbers.mean_lifetime()
    assert network.hazard(3).subs(at) == numbers.hazard(3)
    assert [side.subs(at) for side in network.bounds(3)] == list(numbers.bounds(3))
    assert sp.simplify(down_probability(p, q, "DR") - p * (1 - q) / (p + q - p * q)) == 0


chances = st.one_of(st.sampled_from([0, 1, 1e-9]), st.integers(1, 99).map(lambda k: k / 100))


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.lists(st.integers(1, 6), min_size=1, max_size=3), chances, chances, st.sampled_from(MODES)
)
def test_the_answers_agree_with_each_other(sizes, p, q, mode):
    network, ticks = Network(sizes, fail=p, repair=q, mode=mode), np.arange(40)
    survival, failure = network.survival(ticks), network.failure(ticks)
    assert survival + failure == close(np.ones(40), 1e-14)
    assert np.cumsum(survival[:-1] * network.hazard(ticks[1:])) == close(failure[1:])
    for (low, high), value in [
        (network.bounds(ticks), survival),
        (network.failure_bounds(ticks), failure),
    ]:
        assert (low <= value * (1 + 1e-6)).all()
        assert (value <= high * (1 + 1e-6)).all()
    if (tick := network.quantile(0.37)) < 1e9:
        assert network.failure(tick - 1) < 0.37 <= network.failure(tick) + 1e-14


def test_the_printed_lower_bound_fails_in_mode_rd_only():
    rd, simultaneous = (Network([3], fail=0.3, repair=0.6, mode=mode) for mode in MODES[1:])
    assert rd.bounds(20, printed=True) == close(((1 - 0.3 * 0.4**2) ** 20, (1 - 0.3**3) ** 20))
    assert rd.bounds(20).low < rd.survival(20) < rd.bounds(20, printed=True).low
    assert rd.bounds(20, printed=True).low < simultaneous.survival(20)


@pytest.mark.parametrize("kind", [int, float, Fraction])
@pytest.mark.parametrize(("p", "q", "mode"), list(product((0, 1), (0, 1), MODES)))
def test_certain_events(p, q, mode, kind):
    network = Network([3, 2], fail=kind(p), repair=kind(q), mode=mode)
    never = p == 0 or (q == 1 and mode == "DR")
    assert network.survival([0, 1, 50]).tolist() == [1, never, never]
    assert network.failure(50) == network.hazard(50) == (not never)
    assert network.bounds(50) == (never, never) or (p, q, mode) == (1, 1, "simultaneous")
    assert network.mean_lifetime() == network.quantile(1) == (math.inf if never else 1)
    assert network.quantile(0) == 0


def test_a_quantile_that_is_met_exactly():
    assert Network([1], fail=0.5, repair=0).quantile(0.875) == 3
    assert Network([1], fail=0.5, repair=0).quantile(1) == math.inf


def test_a_type_too_safe_for_floats_costs_nothing():
    alone = Network([3], fail=0.2, repair=0.5)
    assert Network([3, 10**9], fail=0.2, repair=0.5).survival(100) == alone.survival(100)


def test_lists_of_ticks_keep_their_shape():
    network = Network(3, fail=0.2, repair=0.5)
    assert network.survival([[1, 2], [3, 1e6]]).shape == (2, 2)
    assert network.failure([]).shape == network.bounds([]).low.shape == (0,)
    assert type(network.survival(np.int64(3))) is float


def test_proportions():
    network = Network.from_proportions(30, [0.1, 1 / 3, Fraction(17, 30)], fail=0.1, repair=0.2)
    assert network == Network([3, 10, 17], fail=0.1, repair=0.2)
    with pytest.raises(InputError, match="whole sizes"):
        Network.from_proportions(7, [0.5, 0.5], fail=0.1, repair=0.2)
    with pytest.raises(InputError, match="add up to 1"):
        Network.from_proportions(10, [0.5, 0.4], fail=0.1, repair=0.2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sizes": []}, "empty"),
        ({"sizes": [2.5]}, "whole number"),
        ({"sizes": [0]}, "whole number"),
        ({"sizes": "34"}, "whole number"),
        ({"fail": 1.2}, "fail must be a probability"),
        ({"fail": "0.2"}, "fail must be a probability"),
        ({"repair": math.nan}, "repair must be a probability"),
        ({"repair": [0.1, 0.2, 0.3]}, "one per type"),
        ({"mode": "dr"}, "did you mean 'DR'"),
    ],
)
def test_bad_networks(change, message):
    with pytest.raises(InputError, match=message):
        Network(**{"sizes": [3, 4], "fail": 0.2, "repair": 0.5, **change})


@pytest.mark.parametrize("ticks", [-1, 2.5, math.inf, "3", None, [1, [2, 3]], 10**400])
def test_bad_ticks(ticks):
    with pytest.raises(InputError, match="ticks"):
        Network([3], fail=0.2, repair=0.5).survival(ticks)


def test_jobs_too_large_are_refused():
    with pytest.raises(InputError, match="at most 2,000 parts"):
        Network([5000], fail=0.9, repair=0.001).survival(10)
    with pytest.raises(InputError, match="one at a time"):
        Network(range(1900, 2000), fail=0.9, repair=0.001).survival(10)
    with pytest.raises(InputError, match="as floats"):
        Network([3], fail=Fraction(1, 5), repair=Fraction(1, 2)).survival(1e12)
    with pytest.raises(InputError, match="not unknowns"):
        Network([3], fail=sp.Symbol("p"), repair=0.5).quantile(0.5)
