"""Markov parts against closed forms and matrix exponentials."""

import math

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import poisson

from relcore import InputError
from relcore.algebra import MarkovPart, System, evaluate


def test_random_chains_match_the_matrix_exponential():
    rng = np.random.default_rng(1)
    for size in 2, 3, 8:
        rates = rng.random((size, size)) * (1 - np.eye(size))
        part = MarkovPart({m: r for m, r in np.ndenumerate(rates) if r}, {0: 0.25, 1: 0.75})
        for time in 0, 0.01, 1, 30:
            expected = [0.25, 0.75] @ expm((rates - np.diag(rates.sum(axis=1))) * time)[:2]
            assert list(part.at(time).values()) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("time", [1e-9, 1, 1e9, 1e300, math.inf])
def test_a_stiff_chain_keeps_its_rare_level(time):
    down = MarkovPart({(1, 0): 1e-15, (0, 1): 100}, 1).at(time)[0]
    assert down == pytest.approx(1e-17 * -math.expm1(-100 * time), rel=1e-12, abs=0)


def test_many_stages_of_wear():
    part = MarkovPart({(i, i + 1): 1 for i in range(40)}, 0)
    assert part.at(0.01)[39] == pytest.approx(poisson.pmf(39, 0.01), rel=1e-11, abs=0)
    assert part.at(300)[0] == pytest.approx(math.exp(-300), rel=1e-11, abs=0)


def test_chains_that_are_not_irreducible():
    forked = MarkovPart({(2, 1): 1, (2, 0): 3}, 2)
    assert forked.at(math.inf) == pytest.approx({0: 0.75, 1: 0.25, 2: 0})
    assert MarkovPart({(1, 0): 0}, 1).at(math.inf) == {0: 0, 1: 1}


def test_ticks_and_named_states():
    levels = {"new": 5, "aged": 5, "down": 0}
    part = MarkovPart(
        {("new", "aged"): 0.5, ("aged", "down"): 0.5}, "new", levels=levels, ticks=True
    )
    assert [part.at(tick)[0] for tick in range(4)] == [0, 0, 0.25, 0.5]
    flipping = MarkovPart({(0, 1): 1, (1, 0): 1}, 0, ticks=True)
    assert [flipping.at(t)[1] for t in (10**9, 10**9 + 1, math.inf)] == [0, 1, 0.5]


def test_a_system_over_time():
    wearing = MarkovPart({(1, 0): 0.5}, 1)
    parts = {"a": wearing, "b": wearing, "c": {0: 0.1, 1: 0.9}}
    system, times = System("min(a, c) + min(b, c)", parts), np.array([0, 1, 4])
    assert system.over_time(times)[2] == pytest.approx(0.9 * np.exp(-times))
    assert system.at(2).importance(2)["c"].birnbaum == pytest.approx(math.exp(-2))
    assert evaluate("a", parts, time=2)[1] == pytest.approx(math.exp(-1))
    with pytest.raises(InputError, match="'a' changes in time"):
        system.distribution()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MarkovPart({(1, 0): -1}, 1), "rate of"),
        (lambda: MarkovPart({(1, 1): 1}, 1), "goes nowhere"),
        (lambda: MarkovPart({(1, 0): 1}, 2), "unknown state 2"),
        (lambda: MarkovPart({(1, 0): 1}, {1: 0.5}), "sum to 0.5"),
        (lambda: MarkovPart([[0, 1], [1, 0]], 1), "rates must map"),
        (lambda: MarkovPart({("up", "down"): 1}, "up"), "level"),
        (lambda: MarkovPart({(1, 0): 2}, 1, ticks=True), "sum to 2"),
        (lambda: MarkovPart({(1, 0): 1}, 1, ticks=True).at(0.5), "whole number"),
        (lambda: MarkovPart({(1, 0): 1}, 1).at(-1), "time"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_numbers_at_the_edge_of_a_float():
    assert MarkovPart({(1, 0): 1e300, (1, 2): 1e300}, 1).at(1) == {0: 0.5, 1: 0, 2: 0.5}
    with pytest.raises(InputError, match="another unit"):
        MarkovPart({(1, 0): 1e308}, 1)
    part = MarkovPart({(1, 0): 1, (0, 1): 3}, 1)
    assert part.at(np.float32("inf")) == part.at(math.inf) == pytest.approx(part.at(1e308))
    with pytest.raises(InputError, match="long run"):
        part.at(10**400)
    with pytest.raises(InputError, match="another unit"):
        System("a", {"a": {0: 0.5, 1: 0.5}}).outages(1, mtbf={"a": 1e308}, mttr={"a": 1e308})


def test_named_states_need_levels():
    with pytest.raises(InputError, match="without `levels`"):
        MarkovPart({("up", "down"): 1}, "up")
