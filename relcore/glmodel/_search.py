"""The local search for an f-vector that gives the paper's cycle short edge functions.

An edge that must not drop under a tolerated set gains a term, "all other processors work". That
is already correct, but long, so the functions are then refitted.
"""

import math
import random
from collections import Counter
from itertools import chain, combinations
from typing import NamedTuple

from relcore.glmodel._basic import basic_functions
from relcore.glmodel._f_vectors import Layout, gaps, layouts, removal_costs
from relcore.glmodel._function import Function, all_of, any_of, join, length
from relcore.glmodel._refit import Refitter

# In the fitter's units, for each unit of effort: when to stop exchanging positions.
_SEARCH_WORK = 3000


def with_terms(
    order: tuple[int, ...], sets: list[frozenset[int]], busiest_first: bool
) -> dict[int, Function]:
    """The basic functions, with a term for each set on all but one of the edges that it drops.

    The one left to drop is the costliest to change, or else that of the least busy processor.
    """
    n, price, load = len(order), removal_costs(len(order)), Counter(chain(*sets))
    position = {processor: k for k, processor in enumerate(order)}
    terms = {i: [function] for i, function in basic_functions(order).items()}
    for each in sets:
        positions = sorted(position[i] for i in each)
        ranked = sorted(
            (-load[order[k]] * busiest_first, price[gap], -load[order[k]], order[k])
            for k, gap in zip(positions, gaps(n, positions), strict=True)
            if price[gap]
        )
        others_work = all_of(j for j in order if j not in each)
        for *_, i in ranked[:-1]:
            terms[i].append(others_work)
    return {i: any_of(own) for i, own in terms.items()}


class _Design(NamedTuple):
    literals: int
    layout: Layout
    functions: dict[int, Function]


class Search:
    """Work is counted and never timed, so the result is the same on every machine."""

    def __init__(
        self, n: int, sets: list[frozenset[int]], cuts: list[tuple[int, ...]], effort: int
    ) -> None:
        self._n, self._sets, self._effort = n, sets, effort
        self._refitter = Refitter(n, [*sets, *combinations(range(1, n + 1), 2)], cuts, effort)
        self._fitter = self._refitter.fitter

    def run(self, fixed: tuple[int, ...] | None) -> tuple[tuple[int, ...], dict[int, Function]]:
        """The best f-vector found, or the fixed one, and its functions."""
        if fixed or not self._sets:
            order = fixed or tuple(range(1, self._n + 1))
            best = self._best_of([Layout(order, False), Layout(order, True)])
        else:
            best = self._exchanged(self._best_of(layouts(self._n, self._sets)))
            first = best.layout.order.index(1)
            order = best.layout.order[first:] + best.layout.order[:first]
        return order, {
            i: _arranged(best.functions[i], {j: t for t, j in enumerate(order[k:] + order[:k])})
            for k, i in enumerate(order)
        }

    def _best_of(self, starts: list[Layout]) -> _Design:
        affordable = (each for each in dict.fromkeys(starts) if not self._fitter.exhausted)
        return min(map(self._design, affordable), key=lambda design: design.literals)

    def _exchanged(self, best: _Design) -> _Design:
        """Exchange two positions at random, and keep the change unless it lengthens the model."""
        draw = random.Random(0).random  # the one method whose stream Python promises to keep
        for _ in range(self._effort * math.comb(self._n, 2) * 2):
            if self._fitter.work >= self._effort * _SEARCH_WORK:
                break
            order, a, b = list(best.layout.order), int(draw() * self._n), int(draw() * self._n)
            order[a], order[b] = order[b], order[a]
            # When one position is drawn twice, the other choice of edges gets the turn.
            design = self._design(Layout(tuple(order), best.layout.busiest_first != (a == b)))
            best = design if design.literals <= best.literals else best
        return best

    def _design(self, layout: Layout) -> _Design:
        """Edge i never drops unless i is down, so x_i stays in its function."""
        long = with_terms(layout.order, self._sets, layout.busiest_first)
        functions = self._refitter.refitted(long, {i: i for i in long})
        return _Design(sum(map(length, functions.values())), layout, functions)


def _arranged(function: Function, distance: dict[int, int]) -> Function:
    """Each gate's variables first, in the order of their distance, as the paper writes them."""
    if isinstance(function, int):
        return function
    variables = sorted((p for p in function.parts if isinstance(p, int)), key=distance.__getitem__)
    gates = [_arranged(part, distance) for part in function.parts if not isinstance(part, int)]
    return join(function.conjunction, [*variables, *gates])
