"""Growing networks, the bracket on survival for ever, and the critical rate."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import binom

from relcore import InputError
from relcore.corporate import (
    MODES,
    GrowingNetwork,
    Logarithmic,
    Network,
    critical_growth,
    critical_interval,
    down_probability,
)

CASES = [(0.2, 0.5, "DR"), (0.4, 0.5, "RD"), (0.6, 0.9, "simultaneous")]
LAWS = [Logarithmic(1.6, start=2), lambda t: t, lambda t: 2 + 5 * (t // 17), lambda t: 3]


def tick_by_tick(law, p, q, mode, horizon):
    """Failure by each tick, with the rounds played one after the other on the number down."""
    chances, lost = np.ones(1), [0.0]
    for tick in range(1, horizon + 1):
        size = law(tick)
        old, new = np.ogrid[: size + 1, : size + 1]
        damage, repair = binom.pmf(new - old, size - old, p), binom.pmf(old - new, old, q)
        chances = np.pad(chances, (0, size + 1 - len(chances)))
        chances = chances @ damage @ repair if mode == "DR" else chances @ repair @ damage
        lost.append(lost[-1] + chances[size])
        chances[size] = 0
    return lost


@pytest.mark.parametrize("mode", ["DR", "RD"])
@pytest.mark.parametrize("law", LAWS)
def test_stages_equal_single_ticks(law, mode):
    network, ticks = GrowingNetwork(law, fail=0.3, repair=0.4, mode=mode), range(121)
    failure = network.failure(ticks)
    assert failure == pytest.approx(tick_by_tick(law, 0.3, 0.4, mode, 120), rel=1e-12, abs=0)
    low, high = network.failure_bounds(ticks)
    assert (low <= failure * (1 + 1e-12)).all()
    assert (failure <= high * (1 + 1e-12)).all()


def test_a_late_jump_is_found_to_the_tick():
    jump = 123_456_789_012
    network = GrowingNetwork(lambda t: 1 if t <= jump else 10**6, fail=1e-12, repair=0.5, mode="RD")
    assert network.log_survival(1e12) == pytest.approx(jump * math.log1p(-1e-12), rel=1e-13)


def test_types_multiply_and_a_constant_law_is_a_fixed_network():
    laws, chances = [Logarithmic(0, start=20), lambda t: 18], {"fail": [0.2, 0.1], "repair": 0.5}
    expected = Network([20, 18], **chances).failure(1e12)
    assert GrowingNetwork(laws, **chances).failure(1e12) == pytest.approx(expected, rel=1e-12)
    one, two = (GrowingNetwork([LAWS[0]] * k, fail=0.2, repair=0.5) for k in (1, 2))
    assert two.survival(1e12) == pytest.approx(one.survival(1e12) ** 2)


@pytest.mark.parametrize(("p", "q", "mode"), CASES)
@pytest.mark.parametrize("ratio", [0.9, 1, 1.1])
def test_each_stage_takes_the_toll_that_the_theorem_gives(p, q, mode, ratio):
    rate, u = ratio * critical_growth(p, q, mode), down_probability(p, q, mode)
    ends = np.floor(np.exp((round(50 * rate) + np.arange(3)) / rate))
    network = GrowingNetwork(Logarithmic(rate), fail=p, repair=q, mode=mode)
    first, second = -np.diff(network.log_survival(ends))
    assert second / first == pytest.approx(u ** (1 - 1 / ratio), rel=1e-6)


@pytest.mark.parametrize(("p", "q", "mode"), CASES)
def test_brackets_hold_the_far_future_and_narrow(p, q, mode):
    law = Logarithmic(1.5 * critical_growth(p, q, mode), start=4)
    network = GrowingNetwork(law, fail=p, repair=q, mode=mode)
    far = network.survival(1e30)
    brackets = [network.survival_forever(horizon=horizon) for horizon in (1, 3, 100, 1e6, 1e12)]
    assert all(low <= far <= high for low, high in brackets)
    assert brackets[-1].high - brackets[-1].low < 1e-5 < brackets[-1].low


@pytest.mark.parametrize(("p", "q", "mode"), CASES)
def test_the_critical_rate_is_fatal(p, q, mode):
    law = Logarithmic(critical_growth(p, q, mode), start=50)
    assert GrowingNetwork(law, fail=p, repair=q, mode=mode).survival_forever() == (0, 0)


def test_any_law_needs_a_promise_for_a_lower_limit():
    network = GrowingNetwork(lambda t: 2**t, fail=0.2, repair=0.5)
    assert network.survival_forever().low == 0
    low, high = network.survival_forever(at_least=Logarithmic(5))
    assert high - 1e-9 < low < 1 - tick_by_tick(lambda t: 2**t, 0.2, 0.5, "DR", 7)[-1] < high
    with pytest.raises(InputError, match="at_least promises"):
        GrowingNetwork(lambda t: 9, fail=0.2, repair=0.5).survival_forever(at_least=Logarithmic(5))


def test_the_papers_interval_misses_only_in_mode_rd_with_frequent_damage():
    for p in np.linspace(0.03, 0.97, 12):
        for q in np.linspace(0.05, 0.95, 7):
            for mode, inside in [("DR", True), ("RD", p <= (1 - q) / (2 - q))]:
                low, high = critical_interval(p, q, mode)
                assert (low <= critical_growth(p, q, mode) <= high) == inside


@pytest.mark.parametrize("mode", MODES)
def test_certain_events(mode):
    def forever(p, q, rate):
        return GrowingNetwork(Logarithmic(rate), fail=p, repair=q, mode=mode).survival_forever()

    assert critical_growth(0, 0.5, mode) == critical_growth(0, 0, mode) == 0
    assert critical_growth(0.5, 0, mode) == math.inf
    assert forever(0, 0, 0) == (1, 1)
    assert forever(0.5, 0, 100) == (0, 0)
    assert forever(1, 1, 100) == ((1, 1) if mode == "DR" else (0, 0))
    assert critical_growth(1, 1, mode) == (0 if mode == "DR" else math.inf)


def test_the_critical_rate_keeps_its_digits_when_parts_are_nearly_always_down():
    assert critical_growth(0.5, 1e-20, "simultaneous") == pytest.approx(5e19)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (lambda t: 100 - t, "never shrink"),
        (lambda t: 3 if t == 700 else 4, "4 parts at tick 699 and 3 at tick 700"),
        (lambda t: t if t < 10**9 else 5, "never shrink"),
        (lambda t: 1 + math.log(t), "whole number"),
        (lambda t: 0, "whole number"),
        ([3, 4], "a law is a function"),
        ([], "empty"),
    ],
)
def test_bad_laws(law, message):
    with pytest.raises(InputError, match=message):
        GrowingNetwork(law, fail=0.2, repair=0.5).survival(1e12)


def test_refusals():
    with pytest.raises(InputError, match="rate"):
        Logarithmic(-1)
    with pytest.raises(InputError, match="unknown mode"):
        critical_growth(0.2, 0.5, "both")
    with pytest.raises(InputError, match="earlier tick"):
        GrowingNetwork(lambda t: t, fail=0.5, repair=1e-4).survival(1e12)


def test_a_law_written_with_numpy_is_followed_past_64_bits():
    by_numpy, plain = (
        GrowingNetwork(law, fail=0.2, repair=0.5).survival(1e25)
        for law in (lambda t: 3 + np.floor(0.6 * np.log(t)), Logarithmic(0.6, start=3))
    )
    assert by_numpy == pytest.approx(plain, rel=1e-9)


def test_the_critical_rate_of_fractions_too_small_for_a_float():
    tiny = Fraction(1, 10**400)
    assert critical_growth(tiny, Fraction(1, 2)) == pytest.approx(1 / math.log(10**400))
    assert critical_growth(Fraction(1, 2), tiny) == math.inf
