"""The crossing probability as a polynomial, and the estimates of the threshold that it gives."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import numpy as np

from relcore._checks import Number, is_symbolic, probability, whole
from relcore._errors import InputError, shown
from relcore.percolation._exact._counts import crossing_counts
from relcore.percolation._lattice import Lattice

_MOST_DIGITS = 1_000


@dataclass(frozen=True, init=False, repr=False)
class CrossingPolynomial:
    """P(p) = Σ C_i p^i (1 − p)^(N − i), from the counts C_0 … C_N.

    Call it with a float, an array of floats, a `Fraction` or a sympy expression; the result is of
    the same kind.
    """

    counts: tuple[int, ...]

    def __init__(self, counts: Iterable[int]) -> None:
        given = list(counts) if isinstance(counts, Iterable) else []
        if not given:
            raise InputError(f"counts must be a list of whole numbers, not {shown(counts)}")
        most = _binomials(len(given) - 1)
        checked = (whole(f"counts[{i}]", count, 0, most[i]) for i, count in enumerate(given))
        object.__setattr__(self, "counts", tuple(checked))

    def __repr__(self) -> str:
        return f"<CrossingPolynomial of {len(self.counts) - 1:,} elements>"

    def __call__(self, p: Number) -> Number:
        """The probability of a crossing when each element works with probability p."""
        return _evaluate(self.counts, p, most=1)

    def fails(self, p: Number) -> Number:
        """The probability of no crossing, accurate however small it is."""
        return _evaluate(self._blocked, p, most=1)

    def derivative(self, p: Number, order: int = 1) -> Number:
        """The derivative of P of this order, at p."""
        terms: Sequence[int] = self.counts
        for _ in range(min(whole("order", order), len(terms))):
            terms = _differentiate(terms)
        return _evaluate(terms, p)

    def median(self, *, digits: int | None = None) -> Number:
        """The p at which P is 1/2: a float, or a sympy Float with this many correct `digits`."""
        if self.counts[0] or not self.counts[-1]:
            raise InputError("the polynomial has no median: it does not rise from 0 to 1")
        excess = [a - b for a, b in zip(self.counts, self._blocked, strict=True)]
        return _root(excess, Fraction(0), Fraction(1), digits)

    def inflection(self, *, digits: int | None = None) -> Number:
        """The p at which P″ is 0 and P is steepest: a float, or a sympy Float of `digits`."""
        slope = _differentiate(self.counts)
        concavity = [-term for term in _differentiate(slope)]
        cells = 4 * len(self.counts)
        # Floats find the cells where the slope peaks; whole numbers then confirm and refine.
        signs = np.sign(_evaluate(concavity, np.arange(cells + 1) / cells))
        marks = np.flatnonzero(signs).tolist()
        peaks = [(a, b) for a, b in pairwise(marks) if signs[a] < 0 < signs[b]]
        for a, b in sorted(peaks, key=lambda peak: -_evaluate(slope, sum(peak) / (2 * cells))):
            for margin in (0, 1):  # a float may misjudge the sign right next to the root
                low, high = Fraction(max(a - margin, 0), cells), Fraction(b + margin, cells)
                if _scaled(concavity, low) < 0 < _scaled(concavity, high):
                    return _root(concavity, low, high, digits)
        raise InputError("the polynomial has no inflection point between 0 and 1")

    @cached_property
    def _blocked(self) -> list[int]:
        every = _binomials(len(self.counts) - 1)
        return [total - count for total, count in zip(every, self.counts, strict=True)]


def crossing_polynomial(grid: Lattice, kind: str = "site") -> CrossingPolynomial:
    """The exact probability that working sites, or bonds, join the left side to the right."""
    return CrossingPolynomial(crossing_counts(grid, kind))


def _binomials(degree: int) -> list[int]:
    row = [1]
    for i in range(degree):
        row.append(row[-1] * (degree - i) // (i + 1))
    return row


def _differentiate(terms: Sequence[int]) -> list[int]:
    degree = len(terms) - 1
    return [(i + 1) * b - (degree - i) * a for i, (a, b) in enumerate(pairwise(terms))] or [0]


def _scaled(terms: Sequence[int], p: Fraction) -> int:
    """The polynomial at p, times the denominator of p to the degree."""
    up, down = p.numerator, p.denominator - p.numerator
    total, power = 0, 1
    for term in terms:
        total = total * down + term * power
        power *= up
    return total


def _evaluate(terms: Sequence[int], p: Number, most: float = math.inf) -> Number:
    """Σ terms_i p^i (1 − p)^(degree − i). Rounding never carries a float past `most`."""
    degree = len(terms) - 1
    if isinstance(p, list | tuple | np.ndarray):
        return np.minimum(_evaluate_floats(terms, _probabilities(p)), most)
    probability("p", p, symbols=True)
    if is_symbolic(p):
        import sympy

        return sympy.Add(*(c * p**i * (1 - p) ** (degree - i) for i, c in enumerate(terms) if c))
    if isinstance(p, Fraction):
        return Fraction(_scaled(terms, p), p.denominator**degree)
    return float(np.minimum(_evaluate_floats(terms, np.array(float(p))), most))


def _probabilities(values: Number) -> np.ndarray:
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufO":
            raise TypeError
        array = array.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"p must hold probabilities from 0 to 1, not {shown(values)}") from None
    for value in array[~((array >= 0) & (array <= 1))][:1].tolist():
        probability("p", value)
    return array


def _evaluate_floats(terms: Sequence[int], p: np.ndarray) -> np.ndarray:
    """Sum in logarithms, because a count may be past the range of a float."""
    degree = len(terms) - 1
    with np.errstate(divide="ignore"):
        log_up, log_down = np.log(p), np.log1p(-p)
    total = np.zeros(p.shape)
    for i, term in enumerate(terms):
        if term:
            exponent = (i * log_up if i else 0) + ((degree - i) * log_down if i < degree else 0)
            total += np.exp(math.log(abs(term)) + exponent) * (1 if term > 0 else -1)
    return total


def _root(terms: Sequence[int], low: Fraction, high: Fraction, digits: int | None) -> Number:
    """Bisect, with exact signs, a polynomial that is negative at `low` and positive at `high`."""
    from flint import fmpq, fmpz_poly

    places = 17 if digits is None else whole("digits", digits, 1, _MOST_DIGITS)
    in_odds = fmpz_poly(list(terms))
    while (high - low) * 10 ** (places + 3) > low:
        middle = (low + high) / 2
        value = in_odds(fmpq(middle.numerator, middle.denominator - middle.numerator))
        low, high = middle if value <= 0 else low, middle if value >= 0 else high
    if digits is None:
        return float(low)
    import sympy

    return sympy.Rational(low).evalf(places)
