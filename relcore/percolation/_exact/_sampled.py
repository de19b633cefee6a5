"""Connectivity and importance by sampling, for networks too wide to solve exactly.

The terminals' own chances are multiplied in exactly, and only the other elements are drawn. An
element is pivotal in a draw when it alone decides the outcome; its importance is the chance of
that. One depth-first search finds all the pivotal elements of a draw.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from relcore._estimate import Estimate, proportion
from relcore._jit import kernel
from relcore._sampling import sample
from relcore.percolation._exact._network import Network
from relcore.percolation._exact._weigh import Solution

_DRAWS_PER_BATCH = 1 << 18
_DRAWS_PER_CHUNK = 1 << 23


class _Job(NamedTuple):
    """The links at node v are places starts[v] to starts[v + 1] of `others` and `through`."""

    starts: np.ndarray
    others: np.ndarray
    through: np.ndarray
    terminals: np.ndarray
    chances: np.ndarray
    importance: bool


def default_samples(network: Network) -> int:
    """100,000, or fewer on a large network so that the run takes seconds."""
    return min(100_000, max(1_000, 200_000 // network.elements * 1_000))


def estimate(
    network: Network,
    chances: Sequence[float],
    *,
    importance: bool,
    samples: int,
    seed: int | None,
    workers: int | None,
    executor: Executor | None,
) -> Solution:
    """The outcome and the importances, as Estimates."""
    terminals = np.array(network.terminals)
    drawn = np.array(chances, float)
    own = drawn[terminals]
    drawn[terminals] = 1
    task = partial(_chunk, _Job(*_adjacency(network), terminals, drawn, importance))
    chunk = max(16, _DRAWS_PER_CHUNK // network.elements)
    joined, pivotal = 0, np.zeros(network.elements * importance, np.int64)
    for hits, pivots in sample(task, samples, chunk, seed=seed, workers=workers, executor=executor):
        joined += hits
        pivotal += pivots

    def share(hits: int, scale: float) -> Estimate:
        plain = proportion(hits, samples)
        return Estimate(scale * plain.value, scale * plain.stderr)

    before = np.cumprod([1, *own])
    all_work = float(before[-1])
    some_down = float(before[:-1] @ (1 - own))
    apart = share(samples - joined, all_work)
    fails = Estimate(min(1.0, some_down + apart.value), apart.stderr)
    shares = [share(hits, all_work) for hits in pivotal.tolist()]
    if importance:
        others_work = before[:-1] * np.cumprod([1, *own[:0:-1]])[::-1]
        for terminal, scale in zip(network.terminals, others_work.tolist(), strict=True):
            shares[terminal] = share(joined, scale)
    return Solution(share(joined, all_work), fails, shares)


def _adjacency(network: Network) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    ends = np.array(network.links, np.int32).reshape(-1)
    places = np.argsort(ends, kind="stable")
    starts = np.searchsorted(ends[places], np.arange(network.nodes + 1))
    return starts, ends[places ^ 1], (places // 2 + network.nodes).astype(np.int32)


def _chunk(job: _Job, seed: np.random.SeedSequence, size: int) -> tuple[int, np.ndarray]:
    """In how many draws the terminals are joined, and in how many each element is pivotal."""
    random = np.random.default_rng(seed)
    elements, nodes = len(job.chances), len(job.starts) - 1
    is_terminal = np.zeros(nodes, np.int64)
    is_terminal[job.terminals] = 1
    pivotal, work = np.zeros(elements * job.importance, np.int64), np.empty((9, nodes), np.int64)
    batch = max(1, _DRAWS_PER_BATCH // elements)
    joined = 0
    for done in range(0, size, batch):
        draws = random.random((min(batch, size - done), elements)) < job.chances
        joined += _judge(*job[:4], is_terminal, draws, pivotal, work)
    return joined, pivotal


@kernel
def _judge(
    starts: np.ndarray,
    others: np.ndarray,
    through: np.ndarray,
    terminals: np.ndarray,
    is_terminal: np.ndarray,
    draws: np.ndarray,
    pivotal: np.ndarray,
    work: np.ndarray,
) -> int:
    """Count the draws that join the terminals, and add to `pivotal` unless it is empty."""
    cluster, depth, low, held = work[0], work[1], work[2], work[3]
    path, entry, resume, counted, touched = work[4], work[5], work[6], work[7], work[8]
    nodes, joined = len(is_terminal), 0
    for up in draws:
        for node in range(nodes):
            cluster[node] = counted[node] = touched[node] = -1
        # Label the clusters that hold terminals, breadth first: it is the faster search.
        clusters = 0
        for root in terminals:
            if cluster[root] >= 0:
                continue
            clusters += 1
            if clusters > 1 and not len(pivotal):
                break
            cluster[root], path[0], head, tail = clusters - 1, root, 0, 1
            while head < tail:
                node = path[head]
                head += 1
                for place in range(starts[node], starts[node + 1]):
                    other = others[place]
                    if up[through[place]] & up[other] & (cluster[other] < 0):
                        cluster[other], path[tail] = clusters - 1, other
                        tail += 1
        joined += clusters == 1
        if not len(pivotal):
            continue

        if clusters > 1:  # pivotal: what is down and would by itself join all the clusters
            for node in range(nodes):
                near = 0
                for place in range(starts[node], starts[node + 1]):
                    far = cluster[others[place]]
                    if clusters == 2 and cluster[node] == 0 and far == 1:
                        pivotal[through[place]] += 1
                    if not up[node] and up[through[place]] and far >= 0 and touched[far] != node:
                        touched[far] = node
                        near += 1
                pivotal[node] += near == clusters
            continue

        # Pivotal: each bridge and cut node with a terminal behind it, seen from the first one.
        for node in range(nodes):
            depth[node], held[node], resume[node] = -1, is_terminal[node], starts[node]
        top = depth[terminals[0]] = low[terminals[0]] = 0
        path[0] = terminals[0]
        entry[terminals[0]] = -1
        while True:
            node = path[top]
            place = resume[node]
            if place < starts[node + 1]:
                resume[node] += 1
                other, link = others[place], through[place]
                if not (up[link] & up[other] & (link != entry[node])):
                    continue
                if depth[other] >= 0:
                    low[node] = min(low[node], depth[other])
                else:
                    top += 1
                    path[top], entry[other], depth[other], low[other] = other, link, top, top
            elif top == 0:
                break
            else:
                top -= 1
                above = path[top]
                low[above] = min(low[above], low[node])
                held[above] += held[node]
                if held[node] and low[node] >= top:
                    pivotal[entry[node]] += low[node] > top
                    pivotal[above] += counted[above] < 0
                    counted[above] = 1
    return joined
