"""How often does a threshold's 95% interval cover the published value?

    python benchmarks/coverage.py [LATTICE...] [--seeds N] [--stderr ERROR]

Each run's gap from the published value is counted in its own standard errors. Honest error bars
give gaps with mean near 0 and spread near 1, of which about 95% lie within 1.96.
"""

import argparse
import math
import sys
from itertools import product

import numpy as np
from scipy.stats import binom

from relcore import InputError
from relcore.percolation import LATTICES, PLANAR, threshold

STAR = 2 * math.sin(math.pi / 18)
# As quoted from Jacobsen (2014, 2015), Sykes and Essam (1964), and Xu, Wang, Lv and Deng (2014).
PUBLISHED = {
    "honeycomb": {"site": 0.69704023, "bond": 1 - STAR},
    "square": {"site": 0.59274605, "bond": 0.5},
    "triangular": {"site": 0.5, "bond": STAR},
    "king": {"site": 1 - 0.59274605, "bond": 0.250368},
    "diamond": {"site": 0.429987, "bond": 0.3895892},
    "cubic": {"site": 0.31160768, "bond": 0.24881185},
    "bcc": {"site": 0.2459615, "bond": 0.18028762},
    "fcc": {"site": 0.19923517, "bond": 0.12016377},
}
ALARM = 1e-3


def gaps(name: str, kind: str, stderr: float, seeds: range) -> np.ndarray:
    found = [threshold(name, kind, stderr=stderr, seed=seed) for seed in seeds]
    return np.array([(each.value - PUBLISHED[name][kind]) / each.stderr for each in found])


def report(label: str, seen: np.ndarray) -> bool:
    """Print a row. Returns whether its coverage is within chance of 95%, or above it."""
    covered = int((abs(seen) < 1.96).sum())
    share = covered / len(seen)
    print(f"{label:24}{len(seen):6}{share:9.1%}{seen.mean():+10.2f}{seen.std():8.2f}", flush=True)
    return bool(binom.cdf(covered, len(seen), 0.95) > ALARM)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lattices", nargs="*", default=LATTICES, metavar="LATTICE")
    parser.add_argument("--seeds", type=int, default=100, help="runs of each lattice and kind")
    parser.add_argument("--stderr", type=float, help="default: 3e-4 in the plane, 1e-3 in space")
    given = parser.parse_args()
    if given.seeds < 1:
        parser.error("--seeds must be 1 or more")

    print(f"{'threshold and error':24}{'runs':>6}{'covered':>9}{'mean gap':>10}{'spread':>8}")
    rows, passed = [], []
    for index, (name, kind) in enumerate(product(given.lattices, ("site", "bond"))):
        stderr = given.stderr or (3e-4 if name in PLANAR else 1e-3)
        seeds = range(index * given.seeds, (index + 1) * given.seeds)
        try:
            rows.append(gaps(name, kind, stderr, seeds))
        except InputError as error:
            parser.error(str(error))
        passed.append(report(f"{name} {kind} {stderr:g}", rows[-1]))
    passed.append(report("all", np.concatenate(rows)))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
