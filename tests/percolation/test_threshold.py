import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from relcore import InputError
from relcore.percolation import LATTICES, threshold

STAR = 2 * math.sin(math.pi / 18)
# As quoted from Jacobsen (2014, 2015), Sykes and Essam (1964), and Xu, Wang, Lv and Deng (2014).
PUBLISHED = {
    "honeycomb": (0.69704023, 1 - STAR),
    "square": (0.59274605, 0.5),
    "triangular": (0.5, STAR),
    "king": (1 - 0.59274605, 0.250368),
    "diamond": (0.429987, 0.3895892),
    "cubic": (0.31160768, 0.24881185),
    "bcc": (0.2459615, 0.18028762),
    "fcc": (0.19923517, 0.12016377),
}


@pytest.mark.parametrize("kind", ["site", "bond"])
@pytest.mark.parametrize("name", LATTICES)
def test_all_sixteen_thresholds(name, kind):
    found = threshold(name, kind, stderr=1e-3, seed=1)
    assert 0 < found.stderr <= 1e-3
    assert found.distance(PUBLISHED[name][kind == "bond"]) < 4


def test_the_interval_covers_about_95_percent():
    """The quick form of benchmarks/coverage.py."""
    found = [threshold("square", stderr=2e-3, seed=seed) for seed in range(150)]
    gaps = np.array([each.distance(PUBLISHED["square"][0]) for each in found])
    assert np.mean(gaps < 1.96) > 0.89
    assert 0.75 < np.sqrt(np.mean(gaps**2)) < 1.2  # neither too narrow nor padded


def test_the_mixed_problem_matches_tarasevich_and_van_der_marck():
    by_site = threshold("square", "site", bond=0.7, stderr=5e-4, seed=1)
    by_bond = threshold("square", "bond", site=0.6396, stderr=5e-4, seed=2)
    assert abs(by_site.value - 0.7709) < 4 * math.hypot(5e-4, 4e-4)
    assert abs(by_bond.value - 0.9) < 4 * math.hypot(5e-4, 8e-4)  # the curve's slope is near 2


def test_the_seed_alone_decides():
    def find(**options):
        return threshold("king", "bond", stderr=3e-4, seed=4, **options)

    with ThreadPoolExecutor(3) as pool:
        assert find(workers=1) == find(workers=2) == find(executor=pool)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"name": "hex"}, "unknown lattice 'hex'"),
        ({"name": "square", "kind": "mixed"}, "unknown kind"),
        ({"name": "square", "stderr": 0}, "stderr must be 1e-06 or more"),
        ({"name": "fcc", "stderr": 1e-6}, "stderr must be 2e-05 or more"),
        ({"name": "square", "bond": -0.1}, "bond must be a probability"),
        ({"name": "square", "bond": 0.4}, "bond 0.4 is too low"),
        ({"name": "bcc", "kind": "bond", "site": 0.1}, "site 0.1 is too low"),
        ({"name": "square", "reach": 4}, "reach 4"),
    ],
)
def test_bad_input_is_named(options, named):
    with pytest.raises(InputError, match=named):
        threshold(**options, seed=1)
