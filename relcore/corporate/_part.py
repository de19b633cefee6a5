"""What one tick does to one part, and so to a type's number of working parts."""

import math
from typing import Any, NamedTuple

import numpy as np

from relcore._checks import Number, one_of
from relcore.corporate._arguments import widened

MODES = ("DR", "RD", "simultaneous")

# Floats are lifted by LIFT before they are multiplied, and dropped below FLOOR. No product is then
# subnormal, which would slow the processor many times over.
LIFT = 2.0**500
FLOOR = 2.0**-1000


class Part(NamedTuple):
    """The four moves of a whole tick. None is found by subtracting another from 1."""

    breaks: Number  # works, then is down
    holds: Number  # works, then works
    mends: Number  # is down, then works
    stays: Number  # is down, then is down

    @classmethod
    def of(cls, fail: Number, repair: Number, mode: str) -> "Part":
        if one_of("mode", mode, MODES) == "DR":
            return cls(fail * (1 - repair), 1 - fail + fail * repair, repair, 1 - repair)
        if mode == "RD":
            return cls(fail, 1 - fail, repair * (1 - fail), 1 - repair + fail * repair)
        return cls(fail, 1 - fail, repair, 1 - repair)

    def rounded(self) -> "Part":
        return Part(*map(float, self))

    @property
    def down(self) -> Number:
        """The long-run probability of being down, for a part that starts out working."""
        return self.breaks if self.breaks == 0 else self.breaks / (self.breaks + self.mends)

    @property
    def gap(self) -> float:
        """1 − |λ|, where λ is the share of its past that the part remembers after a tick."""
        return min(self.breaks + self.mends, self.holds + self.stays, 1.0)

    def log_hazard_bound(self, size: int) -> float:
        """The logarithm of a bound on the hazard of `size` parts, at any tick.

        If λ < 0 the worst state is "all work". Otherwise the chain is monotone, so by Harris's
        inequality having survived makes "all down" no likelier than its plain probability.
        """
        worst = max(self.breaks, self.down)
        return min(size, 10**300) * math.log(worst) if worst else -math.inf


def checked_part(fail: Number, repair: Number, mode: str) -> Part:
    fail = widened("fail", fail, symbols=True)
    return Part.of(fail, widened("repair", repair, symbols=True), mode)


def down_probability(fail: Number, repair: Number, mode: str = "DR") -> Number:
    """The long-run probability that one part is down at the end of a tick.

    Parameters
    ----------
    fail, repair, mode
        As in `critical_growth`: one part's probabilities per tick, and their order.

    Examples
    --------
    >>> from fractions import Fraction
    >>> from relcore import corporate
    >>> corporate.down_probability(Fraction(1, 5), Fraction(1, 2), "DR")
    Fraction(1, 6)

    References
    ----------
    A. V. Koganov and A. N. Sazonov, Corporate computer networks with destruction and restoration.
    Phase transition in growing networks (in Russian), Definition 3.
    """
    return checked_part(fail, repair, mode).down


def binomial_laws(part: Part, most: int) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """How many of 0, 1, … `most` working parts keep working, and how many idle ones come back."""
    floats = isinstance(part.breaks, float)
    kept = _binomials(part.breaks, part.holds, most, floats)
    return kept, _binomials(part.stays, part.mends, most, floats)


def transitions(part: Part, size: int, binomials: Any = None) -> np.ndarray:
    """Entry [n − 1, k] is the probability that n working parts become k, for n ≥ 1 and k ≥ 0.

    The sizes of a growing type can share the `binomial_laws` of the largest.
    """
    floats = isinstance(part.breaks, float)
    kept, mended = binomials or binomial_laws(part, size)
    rows = np.array([np.convolve(kept[n], mended[size - n]) for n in range(1, size + 1)])
    return np.where(rows < FLOOR * LIFT**2, 0, rows) / LIFT**2 if floats else rows


def _binomials(miss: Number, hit: Number, most: int, floats: bool) -> list[np.ndarray]:
    """The laws of the number of hits in 0, 1, … `most` trials; lifted, if they are floats."""
    kind: Any = float if floats else object
    laws, trial = [np.array([LIFT if floats else 1], kind)], np.fromiter([miss, hit], kind)
    for _ in range(most):
        law = np.convolve(laws[-1], trial)
        if floats:
            law[law < FLOOR * LIFT] = 0
        laws.append(law)
    return laws
