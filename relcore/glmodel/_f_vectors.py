"""Promising f-vectors for a family of tolerated failure sets."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import combinations, pairwise
from typing import NamedTuple

from relcore._errors import InputError
from relcore.glmodel._rebuild import rebuild

_MOST_SETS_SCORED = 200_000


class Layout(NamedTuple):
    """An f-vector, and whether changes go first to the edges of the busiest processors."""

    order: tuple[int, ...]
    busiest_first: bool


def layouts(n: int, sets: Sequence[frozenset[int]]) -> list[Layout]:
    """The paper's, if its algorithm applies; two from local search; one that imitates the paper."""
    found = []
    with suppress(InputError):
        found.append(Layout(rebuild(n, sets, amended=True).f_vector, True))
    guess = _round_the_busiest(n, sets)
    found += [Layout(_improved(order, sets), False) for order in (tuple(range(1, n + 1)), guess)]
    return [*found, Layout(guess, True)]


def gaps(n: int, positions: Sequence[int]) -> list[int]:
    """The distance from each of these sorted positions to the next, round the cycle."""
    return [b - a for a, b in pairwise([*positions, positions[0] + n])]


def removal_costs(n: int) -> list[int]:
    """For each distance, about how many literals make an edge overlook a failure there."""
    h = (n - 1) // 2
    return [0 if gap > h else h - gap + 3 - 2 * (n % 2) for gap in range(n + 1)]


def _round_the_busiest(n: int, sets: Sequence[frozenset[int]]) -> tuple[int, ...]:
    """Place the partners of the busiest processor as the paper would, were their triples complete.

    A few cover all its sets and end its T; the rest come behind it, the commonest nearest.
    """
    pivot = Counter(j for each in sets for j in sorted(each)).most_common(1)[0][0]
    uncovered = own = [sorted(each - {pivot}) for each in sets if pivot in each]
    h, removed = (n - 1) // 2, list[int]()
    while uncovered and len(removed) < h:
        removed.append(Counter(j for each in uncovered for j in each).most_common(1)[0][0])
        uncovered = [each for each in uncovered if removed[-1] not in each]
    counts = Counter(j for each in own for j in each if j not in removed)
    behind = [j for j, _ in counts.most_common(n - 1 - h)]
    spare = sorted(set(range(1, n + 1)) - {pivot, *removed, *behind})
    opposite = behind[: 1 - n % 2]
    behind = behind[len(opposite) :][::-1]
    first = min(h - len(removed), max(0, n - 2 - h - len(behind)))
    watched = [*spare[:first], *removed, *spare[first : h - len(removed)]]
    return (pivot, *watched, *opposite, *spare[h - len(removed) :], *behind)


def _improved(order: tuple[int, ...], sets: Sequence[frozenset[int]]) -> tuple[int, ...]:
    """Exchange positions while that lowers the cost of saving all edges but one for each set."""
    n = len(order)
    position = {processor: k for k, processor in enumerate(order)}
    touching = {i: [each for each in sets if i in each] for i in order}
    price = removal_costs(n)

    @cache
    def cost_at(*positions: int) -> int:
        prices = [price[gap] for gap in gaps(n, positions)]
        return sum(prices) - max(prices)

    def cost(members: frozenset[int]) -> int:
        return cost_at(*sorted(map(position.__getitem__, members)))

    costs = {each: cost(each) for each in sets}
    budget, improving = _MOST_SETS_SCORED, True
    while improving:
        improving = False
        for i, j in combinations(order, 2):
            affected = {*touching[i], *touching[j]}
            if (budget := budget - 1 - sum(map(len, affected)) // 3) <= 0:
                return tuple(sorted(order, key=position.__getitem__))
            position[i], position[j] = position[j], position[i]
            changed = {each: cost(each) for each in affected}
            if sum(changed.values()) < sum(costs[each] for each in affected):
                costs.update(changed)
                improving = True
            else:
                position[i], position[j] = position[j], position[i]
    return tuple(sorted(order, key=position.__getitem__))
