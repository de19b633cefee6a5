"""Outages against the chain of all parts together, and the other answers of the report."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import null_space

from relcore import InputError
from relcore.algebra import Algebra, MarkovPart, System

TWO = {0: 0.5, 2: 0.5}
STRUCTURES = {
    "min(a + b, max(a, c) + w)": lambda a, b, c, w: min(a + b, max(a, c) + w),
    "a * b + w - c": lambda a, b, c, w: a * b + w - c,
    "kofn(2, a, b, w) * (3 - c)": lambda a, b, c, w: sorted([a, b, w])[1] * (3 - c),
}


@pytest.mark.parametrize("text", STRUCTURES)
@pytest.mark.parametrize("demand", [1, 2, 3])
def test_outages_match_the_joint_chain(text, demand):
    rng = random.Random(demand)
    mtbf, mttr = ({x: rng.uniform(1, top) for x in "abc"} for top in (90, 9))
    wear = {(2, 1): 0.1, (1, 0): 0.3, (2, 0): 0.01, (0, 2): 2}
    moves = [*({(2, 0): 1 / mtbf[x], (0, 2): 1 / mttr[x]} for x in "abc"), wear]
    states = list(itertools.product([0, 2], [0, 2], [0, 2], [0, 1, 2]))
    rates = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        for i, part in enumerate(moves):
            for (origin, end), rate in part.items():
                if state[i] == origin:
                    rates[row, states.index((*state[:i], end, *state[i + 1 :]))] = rate
    law = null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
    law /= law.sum()
    down = np.array([STRUCTURES[text](*state) < demand for state in states])
    frequency = law[~down] @ rates[~down][:, down].sum(axis=1)
    system = System(text, dict.fromkeys("abc", TWO) | {"w": MarkovPart(wear, 2)})
    found = system.outages(demand, mtbf=mtbf, mttr=mttr)
    assert (found.unavailability, found.frequency) == pytest.approx((law[down].sum(), frequency))
    assert found.mean_duration == pytest.approx(law[down].sum() / frequency)


def test_rare_outages_keep_their_digits():
    times = {"mtbf": dict.fromkeys("abc", 1e9 - 1), "mttr": dict.fromkeys("abc", 1)}
    found = System("a + b + c", dict.fromkeys("abc", TWO)).outages(1, **times)
    assert (found.unavailability, found.mean_duration) == pytest.approx((1e-27, 1 / 3), 1e-12, 0)


@pytest.mark.parametrize(
    ("text", "mtbf", "mttr", "message"),
    [
        ("a", {"a": -1}, {"a": 1}, "MTBF of part 'a'"),
        ("a", {"a": 0}, {"a": 1}, "MTBF of part 'a'"),
        ("a", {"a": math.inf}, {"a": 1}, "MTBF of part 'a'"),
        ("a", {"a": 1}, {"a": math.nan}, "MTTR of part 'a'"),
        ("a", {"a": 1}, {}, "part 'a' needs both"),
        ("a", {}, {}, "need mtbf and mttr"),
        ("w", {"w": 1}, {"w": 1}, "'w' has 3"),
        ("max(a - w, w - a)", {"a": 1}, {"a": 1}, "cannot be shown for 'a'"),
        ("a * (w - 1)", {"a": 1}, {"a": 1}, "cannot be shown for 'a'"),
    ],
)
def test_bad_outages(text, mtbf, mttr, message):
    system = System(text, {"a": TWO, "w": {0: 0.2, 1: 0.3, 2: 0.5}})
    with pytest.raises(InputError, match=message):
        system.outages(1, mtbf=mtbf, mttr=mttr)


def test_single_points_depend_on_the_demand():
    pump = {0: 1e-20, 30: 0.1, 40: 0.9}
    parts = {"power": {0: 0.1, 1: 0.9}, "a": pump, "b": pump, "pipe": {0: 0, 90: 1}}
    system = System("min(power * a + power * b, pipe)", parts)
    assert system.single_points(40) == {"power": (0,)}
    assert system.single_points(80) == {"power": (0,), "a": (0, 30), "b": (0, 30)}
    assert system.single_points(0) == system.single_points(81) == {}


def test_tails_mean_and_firm_level():
    part = {0: Fraction(1, 10), 2.5: Fraction(1, 5), 4: Fraction(7, 10)}
    system = System("a + b", {"a": part, "b": part})
    assert system.demands() == {level: system.demand(level) for level in system.distribution()}
    assert system.mean() == Fraction(33, 5)
    assert [system.firm_level(c) for c in (1, 0.99, 0.95, 0.49, 0)] == [0, 2.5, 4, 8, 8]
    assert System("a", {"a": {0: 0.1, 1: 0.9}}).firm_level(0.9) == 1
    with pytest.raises(InputError, match="unknown level 3"):
        system.holding("a", 3)


def test_displays_keep_names_as_text():
    name = "<b>$x$"
    chain = MarkovPart({(name, "down"): 1}, name, levels={name: 1, "down": 0})
    system = System(f"'{name}'", {name: chain})
    for shown in chain, system, system.at(1).importance(1):
        assert "&lt;b&gt;" in shown._repr_html_()
        assert name in shown.to_pandas().to_numpy()
    later = system.at(math.log(4))
    assert later.to_pandas().to_numpy() == pytest.approx(
        np.array([[0, 0.75, 1, 0], [1, 0.25, 0.25, 0.75]])
    )
    series = Algebra.named("max", 2)
    assert series.to_pandas()["system"].tolist() == [1, 2, 2, 2]
    assert Algebra([[[0.25, 0.75]] * 2] * 2).to_pandas().iloc[1].tolist() == [1, 2, 0.25, 0.75]
    assert "10 of 10,000,000,000 rows" in Algebra.named("sum", 100_000)._repr_html_()
    assert "(2, 2, 3)" in Algebra.named("difference", 3).associative()._repr_html_()
    assert "many" in series.recover([0, 1], first=[0, 1])._repr_html_()
    tiny = Fraction(1, 10**5000)
    assert "missed" in System("a", {"a": {0: tiny, 1: 1 - tiny}}).demand(1)._repr_html_()


def test_a_held_part_stays_held_in_outages():
    pair = System("a + b", {key: {0: 0.1, 1: 0.9} for key in "ab"})
    times = {"mtbf": dict.fromkeys("ab", 90), "mttr": dict.fromkeys("ab", 10)}
    alone = pair.holding("a", 0).outages(1, **times)
    assert (alone.unavailability, alone.frequency) == pytest.approx((0.1, 0.01))
    assert pair.holding("a", 1).outages(1, **times).frequency == 0


def test_times_for_a_misspelt_part_are_refused():
    system = System("pump + fan", {key: {0: 0.1, 1: 0.9} for key in ["pump", "fan", "idle"]})
    assert system.outages(2, mtbf={"fan": 9, "idle": 9}, mttr={"fan": 1, "idle": 1}).frequency
    with pytest.raises(InputError, match="did you mean 'pump'"):
        system.outages(2, mtbf={"fan": 9, "pmup": 9}, mttr={"fan": 1, "pmup": 1})
