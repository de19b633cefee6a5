"""Designs against a search of every mix."""

from itertools import product

import numpy as np
import pytest

from relcore import InputError
from relcore.corporate import MODES, Network, cheapest_mix, fewest_parts


@pytest.mark.parametrize("seed", range(12))
def test_no_mix_is_cheaper(seed):
    random = np.random.default_rng(seed)
    costs, mode = 10 ** random.uniform(0, 2, 3), MODES[seed % 3]
    fail, repair = random.uniform(0.05, 0.3, 3), random.uniform(0.4, 0.9, 3)
    best = cheapest_mix(costs, horizon=50, fail=fail, repair=repair, mode=mode, survival=0.9)
    alone = [
        {size: Network(size, fail=p, repair=q, mode=mode).survival(50) for size in range(1, 19)}
        for p, q in zip(fail, repair, strict=True)
    ]
    enough = [
        (i, j, k)
        for i, j, k in product(range(1, 19), repeat=3)
        if alone[0][i] * alone[1][j] * alone[2][k] >= 0.9
    ]
    assert best.sizes == min(enough, key=costs.dot)
    fewest = fewest_parts(types=3, horizon=50, fail=fail, repair=repair, mode=mode, survival=0.9)
    assert fewest.sizes in enough
    assert sum(fewest.sizes) == min(map(sum, enough))


def test_a_tiny_risk_over_a_long_mission():
    (size,) = fewest_parts(horizon=1e12, fail=0.2, repair=0.5, failure=1e-100).sizes
    fewer, enough = (Network(m, fail=0.2, repair=0.5).failure(1e12) for m in (size - 1, size))
    assert enough <= 1e-100 < fewer


def test_targets_at_the_edge():
    assert fewest_parts(horizon=1, fail=0.1, repair=0, survival=0.99).sizes == (2,)
    assert fewest_parts(horizon=9, fail=0, repair=0, survival=1, types=2).sizes == (1, 1)
    assert fewest_parts(horizon=9, fail=1, repair=0, survival=0).sizes == (1,)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"survival": None}, "either survival or failure"),
        ({"failure": 0.1}, "either survival or failure"),
        ({"survival": 1}, "allows no risk"),
        ({"survival": None, "failure": 1e-290}, "past the solver"),
        ({"fail": 1, "mode": "RD"}, "first tick"),
        ({"repair": 0}, "more than 2,000 parts"),
        ({"costs": [1, 0]}, "above 0"),
        ({"costs": []}, "empty"),
    ],
)
def test_refusals(change, message):
    job = {"costs": [1, 2], "horizon": 1000, "fail": 0.2, "repair": 0.5, "survival": 0.9}
    with pytest.raises(InputError, match=message):
        cheapest_mix(**job | change)
