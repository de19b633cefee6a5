"""The order in which a block's nodes are taken.

The frontier is the nodes already taken that still have a neighbour to come. The number of states
grows exponentially with it, so several greedy orders are tried, and the cheapest is kept.
"""

import math
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from random import Random
from typing import NamedTuple

from relcore.percolation._exact._network import Block

WIDEST = 20
"""Nodes that a state can hold."""

# Logarithms of the factor by which a frontier node multiplies the states. A node that may be down
# costs more, until it has one neighbour left: alone in its cluster, it is then as good as down.
_WEIGHT, _WEIGHT_IF_DOWN = 1.1, 1.45
_STATES_PER_VISIT = 3000  # the search stops at a small share of the time it could save
_MOST_VISITS = 30_000
_FEWEST_TRIES = 4


class _Order(NamedTuple):
    nodes: list[int]
    cost: float
    """A rough guess at the number of states."""


def choose_order(block: Block) -> list[int] | None:
    """A cheap order, or None if every one that was tried is wider than `WIDEST`."""
    size = len(block.nodes)
    if size <= 5:
        return list(range(size))
    best, visits = None, 0
    for tries, (start, ranks, newest_first) in enumerate(_attempts(block), 1):
        bound = best.cost if best else math.inf
        order, taken = _greedy(block, start, ranks, newest_first, bound)
        best = order or best
        visits += taken + size // 50 + 10
        if best and best.cost < _STATES_PER_VISIT * visits:
            break
        if tries >= _FEWEST_TRIES and visits > _MOST_VISITS:
            break
    return best.nodes if best else None


def _attempts(block: Block) -> Iterator[tuple[int, list[int] | None, bool]]:
    """Starts and styles for `_greedy`, the likeliest first."""
    terminal = min(block.terminals, key=lambda node: (-len(block.links[node]), node))
    distances = _distances(block, terminal)
    far = min(range(len(distances)), key=lambda node: (-distances[node], len(block.links[node])))
    if len(block.terminals) == 2:
        yield terminal, distances, True
    yield far, None, False
    yield far, None, True
    yield far, _distances(block, far), True
    yield terminal, None, False
    yield terminal, None, True
    starts = list(range(len(distances)))
    Random(0).shuffle(starts)
    for start in starts:
        yield start, None, False
        yield start, None, True


def _distances(block: Block, start: int) -> list[int]:
    distances = [-1] * len(block.nodes)
    distances[start] = 0
    queue = [start]
    for node in queue:
        for other in block.links[node]:
            if distances[other] < 0:
                distances[other] = distances[node] + 1
                queue.append(other)
    return distances


def _greedy(
    block: Block, start: int, ranks: list[int] | None, newest_first: bool, bound: float
) -> tuple[_Order | None, int]:
    """Always take the node of lowest rank that widens the frontier least.

    Gives up once the order is too wide or costs `bound`. Also returns how many nodes it took.
    """
    links = block.links
    waiting = [len(around) for around in links]  # neighbours not yet taken
    frees = [0] * len(links)  # frontier nodes that wait for this one alone
    taken = [False] * len(links)
    clock = count(0, -1 if newest_first else 1)
    heap = [(0, 0, 0, 0, start)]
    order: list[int] = []
    weights: dict[int, float] = {}
    cost = 0.0

    def offer(node: int) -> None:
        growth = (waiting[node] > 0) - frees[node]
        if ranks:
            # Walk along a layer from its end, where a node has fewest neighbours.
            heappush(heap, (ranks[node], growth, waiting[node], next(clock), node))
        else:
            heappush(heap, (0, growth, waiting[node] - len(links[node]), next(clock), node))

    while heap:
        node = heappop(heap)[-1]
        if taken[node]:
            continue
        taken[node] = True
        order.append(node)
        cost += (1 + len(links[node]) - waiting[node]) * math.exp(sum(weights.values()))
        if len(weights) >= WIDEST or cost >= bound:
            return None, len(order)
        for other in links[node]:
            waiting[other] -= 1
        weights[node] = _WEIGHT if block.nodes[node] is None else _WEIGHT_IF_DOWN
        for other in (node, *links[node]):
            if not taken[other]:
                offer(other)
            elif waiting[other] == 0:
                del weights[other]
            elif waiting[other] == 1:
                weights[other] = _WEIGHT
                last = next(each for each in links[other] if not taken[each])
                frees[last] += 1
                offer(last)
    return _Order(order, cost), len(order)
