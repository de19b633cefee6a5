"""Parts that wear and are repaired."""

import math
from collections.abc import Hashable, Mapping

import numpy as np

from relcore._checks import Number, nonnegative, one_of, whole
from relcore._errors import InputError, shown
from relcore.algebra._levels import as_given, exact
from relcore.algebra._vectors import SUM_TOLERANCE, gather, vector

MOST_STATES = 300
_EXTRA_TERMS = 18
_SQUARINGS_FOR_EVER = 1200  # 2 ** 1200 jumps outlast the slowest rate that a float can hold


class MarkovPart:
    """A part whose state follows a Markov chain.

    `rates` maps (state, next state) to the rate of that move, or with `ticks` to its probability
    in one tick. `start` is a state, or {state: probability}. A state is its own level unless
    `levels` maps each state to one, so that several stages of wear can deliver the same.
    """

    def __init__(
        self,
        rates: Mapping[tuple[Hashable, Hashable], Number],
        start: Hashable | Mapping[Hashable, Number],
        *,
        levels: Mapping[Hashable, Number] | None = None,
        ticks: bool = False,
    ) -> None:
        if not (
            isinstance(rates, Mapping)
            and rates
            and all(isinstance(move, tuple) and len(move) == 2 for move in rates)
        ):
            raise InputError(f"rates must map (state, next state) to a rate, not {shown(rates)}")
        if not isinstance(levels, Mapping | None):
            raise InputError(f"levels must map each state to its level, not {shown(levels)}")
        named = (state for move in rates for state in move) if levels is None else levels
        places = {state: place for place, state in enumerate(dict.fromkeys(named))}
        if len(places) > MOST_STATES:
            raise InputError(f"a chain may have {MOST_STATES} states, not {len(places):,}")

        self._ticks = ticks
        self._moves = np.zeros((len(places), len(places)))
        for move, rate in rates.items():
            origin, end = (places[one_of("state", state, places)] for state in move)
            if origin == end:
                raise InputError(f"the move {shown(move)} goes nowhere; leave it out")
            self._moves[origin, end] = nonnegative(f"the rate of {shown(move)}", rate)
        for state, leaving in zip(places, self._moves.sum(axis=1), strict=True):
            if ticks and leaving > 1 + SUM_TOLERANCE:
                raise InputError(
                    f"the moves out of state {shown(state)} sum to {leaving:g}, over 1"
                )

        chances = start if isinstance(start, Mapping) else {one_of("state", start, places): 1}
        shares = [float(nonnegative("a probability of start", each)) for each in chances.values()]
        origins = [places[one_of("state", state, places)] for state in chances]
        self._start = gather(np.array(origins), vector("start", shares), len(places))

        own = [exact("a level", state if levels is None else levels[state]) for state in places]
        self._levels = tuple(sorted(set(own)))
        self._level_of = np.array([self._levels.index(level) for level in own])

    def at(self, time: float) -> dict[Number, float]:
        """{level: probability} at this time; `math.inf` gives the share of time in the long run."""
        return dict(zip(map(as_given, self._levels), self._vector(time).tolist(), strict=True))

    def _vector(self, time: float) -> np.ndarray:
        return gather(self._level_of, self._start @ self._transitions(time), len(self._levels))

    def _transitions(self, time: float) -> np.ndarray:
        """Only non-negative numbers are added and multiplied, so rare states stay accurate."""
        leaving = self._moves.sum(axis=1)
        if check_time(time) < math.inf and self._ticks:
            step = self._moves + np.diag(np.maximum(1 - leaving, 0))
            return _power(step, whole("the time in ticks", time))
        pace = 2 * float(leaving.max())
        if not (pace and time):
            return np.eye(len(leaving))
        jump = self._moves / pace + np.diag(1 - leaving / pace)
        if time == math.inf:
            return _power(jump, 2**_SQUARINGS_FOR_EVER)
        # Uniformisation over a span with under one jump, which is then doubled up to the time.
        doublings = max(0, math.frexp(pace)[1] + math.frexp(time)[1])
        jumps = pace * math.ldexp(time, -doublings)
        term = total = np.eye(len(jump))
        for count in range(1, len(jump) + _EXTRA_TERMS):
            term = term @ jump * (jumps / count)
            total = total + term
        return _power(total / total.sum(axis=1, keepdims=True), 2**doublings)


def check_time(time: float) -> float:
    return time if isinstance(time, float) and time == math.inf else nonnegative("time", time)


def _power(matrix: np.ndarray, exponent: int) -> np.ndarray:
    """By squaring. Rows are rescaled each time, or rounding would double with every square."""
    result = np.eye(len(matrix))
    while exponent > 1:
        if exponent & 1:
            result = result @ matrix
        square = matrix @ matrix
        square /= square.sum(axis=1, keepdims=True)
        if (np.abs(square - matrix) <= 1e-15 * matrix).all():
            break
        matrix, exponent = square, exponent >> 1
    return result @ matrix if exponent else result
