"""The whole crossing curve of a lattice from one set of random runs."""

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np
from scipy.special import betaln, xlog1py, xlogy

from relcore._checks import Number, one_of, probability, whole
from relcore._errors import InputError, shown
from relcore._estimate import Estimate
from relcore.percolation._lattice import Lattice, as_lattice
from relcore.percolation._runs import Problem, Sampling, reached, run

MOST_SAMPLES = 10**12
_RESAMPLES = 100


@dataclass(frozen=True, eq=False)
class Sweep:
    """What `sweep` found. Below, p is the probability that one of the swept elements works."""

    elements: int
    """The number of sites or bonds that were swept."""
    samples: int
    _firsts: np.ndarray = field(repr=False)
    _hits: np.ndarray = field(repr=False)
    _mixed: bool = field(repr=False)

    @property
    def shares(self) -> np.ndarray:
        """For n = 0 … `elements`, the share of runs that cross when exactly n elements work."""
        return np.bincount(self._firsts, self._hits, self.elements + 2)[:-1].cumsum() / self.samples

    def crossing(self, p: float) -> Estimate:
        """The probability that working elements join the sides, or wrap if periodic."""
        p = float(probability("p", p))
        scores = reached(self._firsts, self.elements, p)
        value = float((scores * self._hits).sum() / self.samples)
        variance = float(((scores - value) ** 2 * self._hits).sum() / self.samples)
        # Far in a tail no run has looked, so allow for one that would have scored otherwise.
        unseen = 0 if p == 0 or (p == 1 and not self._mixed) else 1 / self.samples
        return Estimate(value, math.sqrt((variance + unseen) / self.samples))

    def curve(self, ps: Iterable[float]) -> tuple[np.ndarray, np.ndarray]:
        """`crossing` at each probability, as an array of values and one of standard errors."""
        if not isinstance(ps, Iterable):
            raise InputError(f"ps must be a list of probabilities, not {shown(ps)}")
        points = [self.crossing(p) for p in ps]
        return np.array([e.value for e in points]), np.array([e.stderr for e in points])

    def quantile(self, level: float = 0.5) -> Estimate:
        """The p at which the crossing probability reaches `level`."""
        from scipy.optimize import brentq

        low, high = self.crossing(0).value, self.crossing(1).value
        if not low < probability("level", level) < high:
            raise InputError(
                f"level must lie strictly between {low:g} and {high:g}, the crossing "
                f"probabilities at p = 0 and 1, not {shown(level)}"
            )
        p = brentq(lambda x: self.crossing(x).value - level, 0, 1)
        slope = (self._slopes(np.array([p])) @ self._hits)[0] / self.samples
        return Estimate(p, self.crossing(p).stderr / float(slope) if slope else math.inf)

    def inflection(self) -> Estimate:
        """The p at which the curve is steepest, with a bootstrap error."""
        seen = self._firsts[(self._firsts > 0) & (self._firsts <= self.elements)]
        if not len(seen):
            raise InputError("this curve is flat, so it has no inflection point")
        ps = np.linspace((seen[0] - 1) / self.elements, seen[-1] / self.elements, 401)
        again = np.random.default_rng(0).multinomial(
            self.samples, self._hits / self.samples, _RESAMPLES
        )
        slopes = np.vstack([self._hits, again]) @ self._slopes(ps).T
        top = slopes.argmax(axis=1).clip(1, len(ps) - 2)
        before, at, after = (slopes[np.arange(len(top)), top + step] for step in (-1, 0, 1))
        bend = np.minimum(before - 2 * at + after, -1e-300)
        peaks = ps[top] + (ps[1] - ps[0]) * np.clip((before - after) / 2, bend, -bend) / bend
        return Estimate(float(peaks[0]), float(peaks[1:].std(ddof=1)))

    def band(self) -> tuple[float, float]:
        """The least and greatest share of working elements at which a run first crossed.

        A run that never crossed counts as infinity.
        """
        low, high = (
            math.inf if first > self.elements else first / max(self.elements, 1)
            for first in self._firsts[[0, -1]].tolist()
        )
        return low, high

    def _slopes(self, ps: np.ndarray) -> np.ndarray:
        """The derivative of `reached`: a row per p and a column per first crossing."""
        n, p = np.clip(self._firsts, 1, self.elements), ps[:, None]
        rest = self.elements - n
        density = np.exp(xlogy(n - 1, p) + xlog1py(rest, -p) - betaln(n, rest + 1))
        return density * (n == self._firsts)


def sweep(
    grid: Lattice,
    kind: str = "site",
    *,
    site: float = 1,
    bond: float = 1,
    agreement: bool = False,
    samples: int = 1000,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Sweep:
    """Estimate the crossing probability for every probability of a site, or of a bond, at once.

    For the mixed problem, fix `bond` in a sweep of sites, or `site` in a sweep of bonds. A path
    then runs through pairs that agree: both sites work, and so does their link. With `agreement`,
    a path may instead pass between any two neighbours that each agree with some neighbour.
    """
    grid = as_lattice(grid)
    problem = Problem.checked(kind, site, bond)
    problem = problem._replace(agreement=bool(one_of("agreement", agreement, (False, True))))
    samples = whole("samples", samples, 1, MOST_SAMPLES)
    tally = run(grid, problem, samples, Sampling(seed, workers, executor))
    return Sweep(problem.elements(grid), samples, *tally.arrays(), 0 < problem.other < 1)


def agreement_probability(site: Number, bond: Number, degree: int) -> Number:
    """The probability that a site agrees with one of its `degree` neighbours or more.

    This is p(1 − (1 − pr)^k), formula (4) of the paper, summed so that a small value stays exact.
    """
    p, r = probability("site", site, symbols=True), probability("bond", bond, symbols=True)
    missed = 1 - p * r
    return p * p * r * sum(missed**j for j in range(whole("degree", degree, 0, 10_000)))
