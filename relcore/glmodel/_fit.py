"""A short monotone formula that is 1 in some states and 0 in others, by greedy factoring.

No state in which the formula must be 0 may have its failures inside those of one in which it must
be 1. A set of states is an integer, as in `States`.
"""

from relcore.glmodel._function import Function, join
from relcore.glmodel._states import States

_LOOKAHEAD = 2


class Fitter:
    """Fits formulas, and counts its `work` so that a search can stop at a repeatable point."""

    def __init__(self, most_work: int) -> None:
        self.work, self._most_work = 0, most_work

    @property
    def exhausted(self) -> bool:
        return self.work >= self._most_work

    def fit(self, states: States, ones: int, zeros: int, most: int) -> Function | None:
        """A formula of at most `most` literals, or None if none is found."""
        self._states = states
        # A variable vouches for a state that needs 1 by working, and for one that needs 0 by not.
        self._vouches = states.works, states.down
        found = self._fit(ones, zeros, False, most, _LOOKAHEAD)
        return None if found is None else found[0]

    def _fit(
        self, keep: int, stop: int, dual: bool, most: int, lookahead: int
    ) -> tuple[Function, int] | None:
        """A formula that is 1 in `keep` and 0 in `stop`, and its length.

        With `dual` the two values, and so "and" and "or", are exchanged.
        """
        sizes = keep.bit_count(), stop.bit_count()
        self.work += 1 + sum(sizes) * len(self._states.down) // 20_000
        if not stop or not keep:
            return join((not stop) != dual, []), 0
        if self.exhausted:
            return None
        sides = [(keep, stop, dual), (stop, keep, not dual)]
        for mine, theirs, turned in sides:
            # A variable that vouches for every state on one side can be taken out as a factor.
            against = enumerate(self._vouches[not turned], 1)
            hits = {j: hit for j, bits in against if not bits & mine and (hit := bits & theirs)}
            factors, settled = _hitting_set(hits)
            if len(factors) > most:
                return None
            if factors:
                rest = self._fit(mine, theirs ^ settled, turned, most - len(factors), lookahead)
                if rest is None:
                    return None
                return join(not turned, [*factors, rest[0]]), len(factors) + rest[1]
        best = None
        if sizes[0] > sizes[1]:
            sides.reverse()
        for side in sides[: 2 if lookahead else 1]:
            if (found := self._split(*side, most, max(0, lookahead - 1))) is not None:
                best, most = found, found[1] - 1
        return best

    def _split(
        self, keep: int, stop: int, dual: bool, most: int, lookahead: int
    ) -> tuple[Function, int] | None:
        """A sum of formulas, each for the states that one variable vouches for."""
        both = zip(self._vouches[dual], self._vouches[not dual], strict=True)
        useful = [own for own, against in both if against & stop]
        terms, spent = [], 0
        while keep:
            served = max((keep & own for own in useful), key=int.bit_count)
            found = self._fit(served, stop, dual, most - spent, lookahead)
            if found is None:
                return None
            terms.append(found[0])
            spent += found[1]
            ones = self._states.where(found[0])
            keep &= ones if dual else ~ones
        return join(dual, terms), spent


def _hitting_set(hits: dict[int, int]) -> tuple[list[int], int]:
    """A few variables that between them hit as many states as all do, and those states."""
    once = twice = 0
    for hit in hits.values():
        once, twice = once | hit, twice | once & hit
    alone, left = once ^ twice, twice
    chosen = [j for j, hit in hits.items() if hit & alone]
    for j in chosen:
        left &= ~hits[j]
    while left:
        chosen.append(max(hits, key=lambda j: (hits[j] & left).bit_count()))
        left &= ~hits[chosen[-1]]
    return sorted(chosen), once
