"""Redundancy allocation: the smallest or cheapest network that meets a target over a mission.

The method is dynamic programming over undominated mixes (Kettelle, Least-cost allocations of
reliability investment, 1962).
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from relcore._checks import nonnegative, probability, whole
from relcore._errors import InputError
from relcore._progress import progress
from relcore.corporate._absorbing_chain import LEAST_HAZARD, MOST_PARTS
from relcore.corporate._arguments import listed, log_span, probabilities, tick_count
from relcore.corporate._lifetime import Lifetime
from relcore.corporate._network import Network
from relcore.corporate._part import Part

_TIE = 1e-12  # lets a target that is met exactly count as met, whatever the rounding
_MOST_TYPES = 100
_BLOCKS = 500


def fewest_parts(
    *,
    horizon: int,
    fail: Any,
    repair: Any,
    mode: str = "DR",
    types: int = 1,
    survival: float | None = None,
    failure: float | None = None,
) -> Network:
    """The network with the fewest parts in all that meets a target; of several, the safest.

    Parameters
    ----------
    horizon : int
        The length of the mission, in ticks.
    fail, repair, mode
        As in `Network`.
    survival, failure : float
        The target at the horizon: either the least survival, or the greatest chance of failure.
    types : int
        The number of types.

    Examples
    --------
    >>> from relcore import corporate
    >>> service = {"fail": [0.02, 0.01, 0.005], "repair": [0.05, 0.2, 0.1], "horizon": 17_520}
    >>> corporate.fewest_parts(types=3, survival=0.999, **service).sizes
    (13, 6, 6)

    References
    ----------
    A. V. Koganov and A. N. Sazonov, Corporate computer networks with destruction and restoration.
    Phase transition in growing networks (in Russian).
    J. D. Kettelle, Least-cost allocations of reliability investment, Operations Research, 1962.
    """
    costs = [1] * whole("types", types, 1, _MOST_TYPES)
    target = {"survival": survival, "failure": failure}
    return cheapest_mix(costs, horizon=horizon, fail=fail, repair=repair, mode=mode, **target)


def cheapest_mix(
    costs: Any,
    *,
    horizon: int,
    fail: Any,
    repair: Any,
    mode: str = "DR",
    survival: float | None = None,
    failure: float | None = None,
) -> Network:
    """The cheapest network that meets a target; of several, the safest. The optimum is exact.

    Parameters
    ----------
    costs : list of float
        The cost of one part of each type, in any one unit.
    horizon : int
        The length of the mission, in ticks.
    fail, repair, mode
        As in `Network`.
    survival, failure : float
        The target at the horizon: either the least survival, or the greatest chance of failure.

    Examples
    --------
    >>> from relcore import corporate
    >>> service = {"fail": [0.02, 0.01, 0.005], "repair": [0.05, 0.2, 0.1], "horizon": 17_520}
    >>> corporate.cheapest_mix([1, 20, 4], failure=0.001, **service).sizes
    (16, 5, 7)

    References
    ----------
    A. V. Koganov and A. N. Sazonov, Corporate computer networks with destruction and restoration.
    Phase transition in growing networks (in Russian).
    J. D. Kettelle, Least-cost allocations of reliability investment, Operations Research, 1962.
    """
    prices = [float(nonnegative("a cost", each)) for each in listed("costs", costs)]
    if 0 in prices:
        raise InputError("a cost must be above 0: of free parts there is no best number")
    types = whole("the number of types", len(prices), 1, _MOST_TYPES)
    fail, repair = probabilities("fail", fail, types), probabilities("repair", repair, types)
    horizon = tick_count("horizon", horizon, 1)
    parts = [Part.of(p, q, mode).rounded() for p, q in zip(fail, repair, strict=True)]
    allowed = _allowed_loss(survival, failure)

    @cache
    def loss(part: Part, size: int) -> float:
        """−ln survival, which adds up over types."""
        return -float(Lifetime([part], [size]).log_survival([horizon])[0])

    sizes = [1] * types
    if allowed < math.inf:
        sizes = _optimum(parts, prices, loss, allowed, horizon)
    return Network(sizes, fail=fail, repair=repair, mode=mode)


def _allowed_loss(survival: float | None, failure: float | None) -> float:
    if (survival is None) == (failure is None):
        raise InputError("give the target as either survival or failure")
    if failure is not None:
        risk = float(probability("failure", failure))
        if risk in (0, 1):
            return math.inf if risk else 0.0
        return -log_span(risk, complement=True)[0] * (1 + _TIE)
    chance = float(probability("survival", survival))
    if chance in (0, 1):
        return 0.0 if chance else math.inf
    return -log_span(chance)[0] * (1 + _TIE)


def _least_failure(part: Part, size: int, horizon: int) -> float:
    """A lower bound on the chance of failure that needs no matrix, and is close when it is small.

    With N the number of ticks on which all parts are down, the chance is E N / E[N | N > 0].
    Both means are sums of monotone bounds, taken in blocks of ticks.
    """
    edges = np.unique(np.geomspace(1, horizon + 1.0, _BLOCKS).round())
    log_memory = edges[:-1] * (math.log1p(-part.gap) if part.gap < 1 else -math.inf)
    first = (-part.down * np.expm1(log_memory)) ** size @ np.diff(edges)
    again = (part.down + (1 - part.down) * np.exp(log_memory)) ** size @ np.diff(edges)
    return max(part.breaks**size, first / (1 + again))


def _least_size(
    part: Part, loss: Callable[[Part, int], float], allowed: float, horizon: int
) -> int | None:
    """The fewest parts whose loss is allowed, or None past the limit. More parts never hurt."""
    if part.breaks == 0:
        return 1
    if part.holds == 0 or allowed == 0:
        raise InputError(
            "no number of parts meets the target: "
            + ("they all break on the first tick" if part.holds == 0 else "it allows no risk")
        )
    if allowed < horizon * LEAST_HAZARD:
        raise InputError(
            f"the target allows a risk below {LEAST_HAZARD:.0e} a tick, which is past the solver's "
            "range; lower it, or shorten the horizon"
        )
    risk = -math.expm1(-allowed) * (1 + 1e-9)
    high = bisect_left(
        range(MOST_PARTS + 1), True, 1, key=lambda size: _least_failure(part, size, horizon) <= risk
    )
    if high > MOST_PARTS:
        return None
    low = high - 1
    while loss(part, high) > allowed:
        if high == MOST_PARTS:
            return None
        low, high = high, min(high + 2 * (high - low), MOST_PARTS)
    return bisect_left(range(high), True, low + 1, key=lambda size: loss(part, size) <= allowed)


def _optimum(
    parts: list[Part],
    prices: list[float],
    loss: Callable[[Part, int], float],
    allowed: float,
    horizon: int,
) -> list[int]:
    """Add a type at a time, keeping the mixes that no other beats on both cost and loss."""
    beyond = InputError(f"the target needs more than {MOST_PARTS:,} parts of one type; lower it")
    least_size = partial(_least_size, loss=loss, horizon=horizon)
    least = []
    for part in progress("types", len(parts), parts):
        if (size := least_size(part, allowed=allowed)) is None:
            raise beyond
        least.append(size)
    # Equal shares of the risk meet the target, so the optimum spends no more than they do.
    ample = [least_size(part, allowed=allowed / len(parts)) or MOST_PARTS for part in parts]
    spare = float(np.dot(prices, np.subtract(ample, least))) * (1 + _TIE)
    spent, lost, steps = np.zeros(1), np.zeros(1), []
    for part, price, smallest in progress(
        "mixes", len(parts), zip(parts, prices, least, strict=True)
    ):
        losses = [loss(part, smallest)]
        while (
            len(losses) * price <= spare
            and losses[-1] > 1e-16 * allowed
            and smallest + len(losses) <= MOST_PARTS
        ):
            losses.append(loss(part, smallest + len(losses)))
        spent = np.add.outer(spent, price * np.arange(len(losses))).ravel()
        lost = np.add.outer(lost, losses).ravel()
        kept = _front(spent, lost, spare, allowed)
        if not len(kept):
            raise beyond
        spent, lost = spent[kept], lost[kept]
        steps.append((smallest, *np.divmod(kept, len(losses))))
    sizes, best = [], np.flatnonzero(spent <= spent[0] * (1 + _TIE))[-1]
    for smallest, parent, extra in reversed(steps):
        sizes.append(smallest + int(extra[best]))
        best = parent[best]
    return sizes[::-1]


def _front(spent: np.ndarray, lost: np.ndarray, spare: float, allowed: float) -> np.ndarray:
    """The places, cheapest first, of the admissible mixes that are safer than all cheaper ones."""
    order = np.lexsort((lost, spent))
    order = order[(spent[order] <= spare) & (lost[order] <= allowed)]
    return order[lost[order] < np.minimum.accumulate(np.r_[math.inf, lost[order]])[:-1]]
