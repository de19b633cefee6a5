"""Variable elimination on the logarithms of the factors, so that nothing overflows."""

import heapq
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import TypeAlias

import networkx as nx
import numpy as np

from relcore._errors import InputError

MOST_ENTRIES = 1 << 27
_CHEAP = 1 << 25
_MOST_NEIGHBOURS = 30

Scope: TypeAlias = tuple[int, ...]
Factor: TypeAlias = tuple[Scope, np.ndarray]


def _join(links: dict[int, set[int]], variable: int) -> set[int]:
    """Remove a variable and link its neighbours to each other."""
    near = links.pop(variable)
    for other in near:
        links[other] |= near
        links[other] -= {other, variable}
    return near


def _tables(graph: nx.Graph, sizes: Sequence[int], order: Iterable[int]) -> float:
    """The entries in all the tables of an order; infinite if one is past the limit."""
    links, total = {v: set(graph[v]) for v in graph}, 0
    for variable in order:
        if len(links[variable]) > _MOST_NEIGHBOURS:
            return math.inf
        entries = sizes[variable] * math.prod(sizes[other] for other in links[variable])
        if entries > MOST_ENTRIES:
            return math.inf
        _join(links, variable)
        total += entries
    return total


def _least_fill(graph: nx.Graph, kept: Scope) -> list[int]:
    """Take next the variable whose removal adds the fewest links."""
    links = {v: set(graph[v]) for v in graph}

    def fill(variable: int) -> float:
        near = links[variable]
        if len(near) > _MOST_NEIGHBOURS:
            return math.inf
        return sum(len(near) - 1 - len(near & links[other]) for other in near)

    scores = {variable: fill(variable) for variable in links if variable not in kept}
    heap = sorted((score, variable) for variable, score in scores.items())
    order: list[int] = []
    while scores:
        score, variable = heapq.heappop(heap)
        if scores.get(variable) == score:
            if score == math.inf:
                return order + list(scores)
            del scores[variable]
            order.append(variable)
            for other in _join(links, variable) & scores.keys():
                scores[other] = fill(other)
                heapq.heappush(heap, (scores[other], other))
    return order


def _order(sizes: Sequence[int], scopes: Iterable[Scope], kept: Scope) -> tuple[list[int], float]:
    """The cheaper of a sweep, which suits lattices, and least fill, which suits the rest."""
    graph = nx.empty_graph(len(sizes))
    graph.add_edges_from(pair for scope in scopes for pair in itertools.combinations(scope, 2))
    order = [*(v for v in nx.utils.reverse_cuthill_mckee_ordering(graph) if v not in kept), *kept]
    cost = _tables(graph, sizes, order)
    if cost > _CHEAP:
        other = [*_least_fill(graph, kept), *kept]
        cost, order = min((cost, order), (_tables(graph, sizes, other), other))
    if cost == math.inf:
        raise InputError(
            f"the field is too wide to solve exactly: it needs a table of more than "
            f"{MOST_ENTRIES:,} entries; fix some nodes with given="
        )
    return order, cost


def _spread(factor: Factor, scope: Scope) -> np.ndarray:
    """A factor's table with an axis for each variable of a wider scope in the same order."""
    lengths = dict(zip(factor[0], factor[1].shape, strict=True))
    return factor[1].reshape([lengths.get(variable, 1) for variable in scope])


def _slices(factors: list[Factor], scope: Scope, size: int) -> list[np.ndarray]:
    """The sum of the factors, for each value of the scope's last variable."""
    tables = sorted((_spread(factor, scope) for factor in factors), key=np.size)
    return [sum((table[..., value] for table in tables), np.zeros(())) for value in range(size)]


def _log_sum(slices: list[np.ndarray]) -> np.ndarray:
    top = np.maximum(slices[0], -1e300)  # finite even where every weight is 0
    for each in slices[1:]:
        top = np.maximum(top, each)
    with np.errstate(divide="ignore"):
        return np.log(sum(np.exp(each - top) for each in slices)) + top


class Plan:
    """The factors sorted into a bucket per variable, with the `kept` variables last.

    Variables are renumbered by their turn, and scopes run from the latest to the earliest.
    """

    def __init__(self, sizes: Sequence[int], factors: list[Factor], kept: Scope = ()) -> None:
        self._order, self._cost = _order(sizes, (scope for scope, _ in factors), kept)
        self._sizes = [sizes[variable] for variable in self._order]
        self._kept = len(kept)
        turn = {variable: place for place, variable in enumerate(self._order)}
        self._buckets: list[list[Factor]] = [
            [((t,), np.zeros(n))] for t, n in enumerate(self._sizes)
        ]
        self._constants: list[float] = []
        for scope, table in factors:
            axes = sorted(range(len(scope)), key=lambda axis: -turn[scope[axis]])
            self._put((tuple(turn[scope[axis]] for axis in axes), table.transpose(axes)))

    def _put(self, factor: Factor) -> None:
        if factor[0]:
            self._buckets[factor[0][-1]].append(factor)
        else:
            self._constants.append(float(factor[1]))

    def _scope(self, turn: int) -> Scope:
        return tuple(sorted({v for scope, _ in self._buckets[turn] for v in scope}, reverse=True))

    def _eliminate(self, *, keep: bool) -> None:
        for turn in range(len(self._order) - self._kept):
            scope = self._scope(turn)
            message = _log_sum(_slices(self._buckets[turn], scope, self._sizes[turn]))
            # Taking out the largest value keeps the digits of the rest on a long chain.
            self._constants.append(top := float(message.max()))
            self._put((scope[:-1], message - top if top > -math.inf else message))
            if not keep:
                self._buckets[turn].clear()

    def log_weights(self) -> tuple[float, np.ndarray]:
        """A constant, and a table over the kept variables: they add up to the log of the weight."""
        self._eliminate(keep=False)
        turns = range(len(self._order) - self._kept, len(self._order))
        tables = (_spread(f, tuple(reversed(turns))) for turn in turns for f in self._buckets[turn])
        return math.fsum(self._constants), sum(tables, np.zeros(())).T

    def marginals(self) -> list[np.ndarray] | None:
        """Every variable's law, by one pass each way; None if the total weight is 0."""
        if self._cost > 4 * MOST_ENTRIES:
            raise InputError("the field is too large for all marginals at once; use marginal()")
        self._eliminate(keep=True)
        if -math.inf in self._constants:
            return None
        scopes = [self._scope(turn) for turn in range(len(self._order))]
        children: list[list[int]] = [[] for _ in scopes]
        for turn, scope in enumerate(scopes):
            if len(scope) > 1:
                children[scope[-2]].append(turn)
        laws, above = {}, {}
        for turn, scope in reversed(list(enumerate(scopes))):
            slices = _slices(self._buckets.pop(), scope, self._sizes[turn])
            total, outer = np.maximum(_log_sum(slices), -1e300), above.pop(turn, 1.0)
            joint = np.stack([np.exp(each - total) * outer for each in slices])
            laws[self._order[turn]] = joint.reshape(len(joint), -1).sum(1)
            joint = np.moveaxis(joint, 0, -1)
            for child in children[turn]:
                axes = tuple(axis for axis, v in enumerate(scope) if v not in scopes[child])
                above[child] = joint.sum(axes)
        return [laws[variable] / laws[variable].sum() for variable in range(len(scopes))]
