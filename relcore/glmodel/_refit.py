"""Each edge's function, fitted anew to what the other edges of its cycle leave it to do.

An edge decides a state only if just one other edge drops in it. All functions are monotone, so of
those states only the largest tolerated sets and the minimal cuts matter: the rest are don't-cares.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from relcore.glmodel._fit import Fitter
from relcore.glmodel._function import Function, any_of, length, nesting
from relcore.glmodel._parser import MOST_NESTING
from relcore.glmodel._states import States, as_bits, failures

# In the fitter's units, for each unit of effort: when to leave the remaining functions as they are.
MOST_WORK = 300_000


class _Stake(NamedTuple):
    """The states in which an edge can drop: their numbers, and those of them that are survived."""

    numbers: np.ndarray
    states: States
    survived: int


class Refitter:
    """Shortens the functions of any cycle that survives these sets, and not these cuts."""

    def __init__(
        self,
        n: int,
        survived: Sequence[Collection[int]],
        cuts: Sequence[Collection[int]],
        effort: int,
    ) -> None:
        self.fitter = Fitter(effort * MOST_WORK)
        self._table, self._survived = failures(n, [*survived, *cuts]), len(survived)
        self._states = States(self._table)
        self._stakes: dict[Function, _Stake] = {}

    def refitted(
        self, functions: Mapping[int, Function], kept: Mapping[int, Function]
    ) -> dict[int, Function]:
        """The functions, each shortened in turn, the longest first.

        Each is its part in `kept` or something more, and only that something is fitted.
        """
        functions = dict(functions)
        spare = {edge: length(functions[edge]) - length(kept[edge]) for edge in functions}
        self._stakes = {f: self._stakes.get(f) or self._stake(f) for f in kept.values()}
        stakes = {edge: self._stakes[part] for edge, part in kept.items()}
        drops = {edge: stakes[edge].states.zeros(f) for edge, f in functions.items()}
        total = np.zeros(self._states.count, np.int16)
        for edge, stake in stakes.items():
            total[stake.numbers] += drops[edge]
        for edge in sorted(filter(spare.get, functions), key=lambda edge: -spare[edge]):
            numbers, states, survived = stakes[edge]
            others = total[numbers] - drops[edge]
            decided = as_bits(others == 1)
            must_stay, must_drop = decided & survived, decided & ~survived
            found = self.fitter.fit(states, must_stay, must_drop, spare[edge] - 1)
            if found is not None and nesting(found) < MOST_NESTING:
                functions[edge] = any_of([kept[edge], found])
                total[numbers] = others + states.zeros(found)
        return functions

    def _stake(self, kept: Function) -> _Stake:
        numbers = np.flatnonzero(self._states.zeros(kept).view(bool))
        return _Stake(
            numbers, States(self._table.take(numbers, axis=1)), as_bits(numbers < self._survived)
        )
