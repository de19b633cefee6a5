"""The four rates, and the cheap formulas for a machine's availability."""

import math
from typing import NamedTuple

import numpy as np

from relcore._checks import Number, is_symbolic, nonnegative, whole
from relcore._errors import InputError
from relcore.gibbs._exact import alike

_ROOT_SCAN = 400
_SMALLEST_RATE, _LARGEST_RATE = 1e-75, 1e75


class Rates(NamedTuple):
    """The rates of a machine that has a working neighbour, and of one that has none."""

    fail: Number
    repair: Number
    fail_isolated: Number
    repair_isolated: Number

    @classmethod
    def checked(cls, *values: Number) -> "Rates":
        for name, value in zip(cls._fields, values, strict=True):
            if nonnegative(name, value, symbols=True) == 0:
                raise InputError(
                    f"{name} is 0, so some configurations can never be reached again: the chain "
                    "is not irreducible; give every rate a positive value, however small"
                )
            if not (is_symbolic(value) or _SMALLEST_RATE <= value <= _LARGEST_RATE):
                raise InputError(f"{name} must lie from {_SMALLEST_RATE} to {_LARGEST_RATE}")
        return cls(*alike(values))

    @property
    def a(self) -> Number:
        return self.fail / self.repair

    @property
    def b(self) -> Number:
        return self.fail_isolated / self.repair_isolated

    def floats(self) -> np.ndarray:
        """Indexed by whether the machine is isolated, then by whether it is down."""
        if any(is_symbolic(each) and each.free_symbols for each in self):
            raise InputError(
                "this solver needs numbers for rates; with symbols use dynamics() on a small graph"
            )
        return np.array([float(each) for each in self]).reshape(2, 2)


def _degree(degree: Number) -> Number:
    return degree if is_symbolic(degree) and degree.free_symbols else whole("degree", degree)


def _ratio(name: str, value: Number) -> Number:
    return value if isinstance(value, np.ndarray) else nonnegative(name, value, symbols=True)


def closed_form_odds(a: Number, b: Number, degree: Number) -> Number:
    """Unavailability over availability: the mean of a and b, by the chance of isolation."""
    isolated = (a / (1 + a)) ** degree
    if isinstance(a, float) and a > 1:  # 1 - isolated would lose its digits
        return -a * math.expm1(-degree * math.log1p(1 / a)) + b * isolated
    return a * (1 - isolated) + b * isolated


def closed_form(a: Number, b: Number, degree: Number) -> Number:
    """Lakhodynova's availability of a machine with `degree` neighbours.

    `a` is the failure rate over the repair rate, and `b` is the same for an isolated machine.
    The value is (a + 1)^n / ((a + 1)^(n + 1) - a^n (a - b)), arranged so as not to overflow.
    """
    return 1 / (1 + closed_form_odds(_ratio("a", a), _ratio("b", b), _degree(degree)))


def band(a: Number, degree: Number, error: Number) -> tuple[Number, Number]:
    """The ends of the range of b that moves `closed_form` by a share `error` at most.

    The lower end is negative when every b below a is in the range.
    """
    a, error = _ratio("a", a), nonnegative("error", error, symbols=True)
    if np.any(a == 0):
        raise InputError("a must be more than 0")
    try:
        reach = a * (1 + 1 / a) ** (_degree(degree) + 1) * error
    except OverflowError:
        reach = math.inf if error else 0.0
    return a - reach, a + reach


def pair_odds(rates: Rates, degree: int) -> float:
    """Unavailability over availability, by the pair approximation on a regular graph."""
    from scipy.optimize import brentq

    (fail, repair), (fail_isolated, repair_isolated) = rates.floats().tolist()
    if degree == 0:
        return fail_isolated / repair_isolated
    a = fail / repair

    def blend(usual: float, isolated: float, odds: Number) -> Number:
        """A rate beside one failed neighbour, when each other is down at these odds."""
        exponent = -(degree - 1) * np.log1p(1 / odds)
        return -usual * np.expm1(exponent) + isolated * np.exp(exponent)

    failing = blend(fail, fail_isolated, a)

    def excess(log_r: Number) -> Number:
        return log_r + np.log(blend(repair, repair_isolated, np.exp(log_r)) / failing)

    # There can be three roots. The smallest is the one reached from a working system.
    low, high = sorted(math.log(failing / rate) for rate in (repair, repair_isolated))
    scan = np.linspace(low - 1, high + 1, _ROOT_SCAN)
    after = int(np.argmax(excess(scan) > 0))
    r = math.exp(brentq(excess, scan[after - 1], scan[after], xtol=1e-14))
    return a * (1 + r) / (1 + a)
