"""Parts that wear and are repaired: finite Markov chains, solved by uniformisation.

Jensen, "Markoff chains as an aid in the study of Markoff processes" (1953).
"""

import math
import sys
from collections.abc import Hashable, Mapping

import numpy as np

from relcore._checks import Number, nonnegative, one_of, whole
from relcore._errors import InputError, shown
from relcore._summary import Summarised, Summary
from relcore.algebra._levels import as_given, exact
from relcore.algebra._vectors import gather, measure, sum_tolerance, vector

MOST_STATES = 300
_EXTRA_TERMS = 18
_SQUARINGS_FOR_EVER = 1200  # 2 ** 1200 jumps outlast the slowest rate that a float can hold


class MarkovPart(Summarised):
    """A part whose state follows a Markov chain.

    Parameters
    ----------
    rates : mapping
        From (state, next state) to the rate of that move, per unit of time. The chain may be
        periodic, or not irreducible.
    start : state, or mapping
        The state at time 0, or {state: probability}.
    levels : mapping, optional
        Each state's level, so that several stages of wear can deliver the same. Without it a
        state is its own level.
    ticks : bool
        The rates are probabilities of moving in one tick, and times are whole numbers.

    Examples
    --------
    >>> import math
    >>> from relcore.algebra import MarkovPart
    >>> pump = MarkovPart({(40, 30): 0.1, (30, 0): 0.1, (0, 40): 2}, start=40)
    >>> round(pump.at(math.inf)[0], 4)
    0.0244

    References
    ----------
    Lisnianski and Levitin, *Multi-State System Reliability* (2003).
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
            self._moves[origin, end] = measure(f"the rate of {shown(move)}", rate)
        self._states = tuple(places)
        for state, leaving in zip(places, self._moves.sum(axis=1), strict=True):
            if ticks and leaving > 1 + sum_tolerance(list(rates.values())):
                raise InputError(
                    f"the moves out of state {shown(state)} sum to {leaving:.12g}, over 1"
                )

        chances = start if isinstance(start, Mapping) else {one_of("state", start, places): 1}
        shares = [nonnegative("a probability of start", each) for each in chances.values()]
        origins = [places[one_of("state", state, places)] for state in chances]
        shares = [each if isinstance(each, np.floating) else float(each) for each in shares]
        self._start = gather(np.array(origins), vector("start", shares), len(places))

        what = "without `levels`, a state" if levels is None else "a level"
        own = [exact(what, state if levels is None else levels[state]) for state in places]
        self._levels = tuple(sorted(set(own)))
        self._level_of = np.array([self._levels.index(level) for level in own])

    def at(self, time: float) -> dict[Number, float]:
        """The part's {level: probability}.

        Parameters
        ----------
        time : float
            In the unit of the rates. `math.inf` gives the share of time in the long run.

        Examples
        --------
        >>> from relcore.algebra import MarkovPart
        >>> MarkovPart({(1, 0): 0.5}, start=1, ticks=True).at(2)
        {0: 0.75, 1: 0.25}
        """
        return dict(zip(map(as_given, self._levels), self._vector(time).tolist(), strict=True))

    def __repr__(self) -> str:
        return f"<MarkovPart of {len(self._states)} states>"

    def _summary(self) -> Summary:
        levels = [as_given(self._levels[place]) for place in self._level_of]
        rows = [
            (self._states[i], levels[i], self._states[j], levels[j], float(self._moves[i, j]))
            for i, j in np.argwhere(self._moves)
        ]
        columns = "state", "level", "next state", "next level"
        last = "probability in a tick" if self._ticks else "rate"
        return Summary("Markov part", {"states": len(levels)}, (*columns, last), rows)

    def _flows(self, time: float) -> np.ndarray:
        """How often the part moves from each of its levels to each other, per unit of time."""
        between_states = (self._start @ self._transitions(time))[:, None] * self._moves
        member = self._level_of[:, None] == np.arange(len(self._levels))
        return member.T @ between_states @ member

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
        total = _exponential(jump * jumps)
        return _power(total / total.sum(axis=1, keepdims=True), 2**doublings)


def check_time(time: float) -> float:
    if isinstance(time, float | np.floating) and time == math.inf:
        return math.inf
    if int(nonnegative("time", time)) > sys.float_info.max:
        raise InputError("the time is too large for a float; math.inf is the long run")
    return time


def _exponential(matrix: np.ndarray) -> np.ndarray:
    """Taylor's series, long enough for a path through every state, in few products of matrices.

    Paterson and Stockmeyer, "On the number of nonscalar multiplications necessary to evaluate
    polynomials" (1973).
    """
    side = math.isqrt(len(matrix) + _EXTRA_TERMS) + 1
    powers = [np.eye(len(matrix)), matrix]
    while len(powers) <= side:
        powers.append(powers[-1] @ matrix)
    stride = powers.pop()
    weights = np.cumprod(1 / np.maximum(np.arange(side**2), 1)).reshape(side, side)
    total, *earlier = (weights[::-1] @ np.reshape(powers, (side, -1))).reshape(side, *matrix.shape)
    for block in earlier:
        total = block + total @ stride
    return total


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
