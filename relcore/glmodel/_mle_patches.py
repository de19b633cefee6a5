"""An MLE-model, patched to survive some larger sets of failures too.

All but one of the edges that a set drops gain the term "all other processors work". The terms of
one edge are factored, and then refitted if the minimal cuts are few enough to list.
"""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import chain

import numpy as np

from relcore._errors import InputError
from relcore.glmodel._function import Function, all_of, any_of, length
from relcore.glmodel._mle import mle_functions
from relcore.glmodel._refit import MOST_WORK, Refitter
from relcore.glmodel._specification import Specification
from relcore.glmodel._states import States, failures

MOST_CUTS = 250_000
# Literals times states: what one design may cost, and for each unit of effort, what all may.
_MOST_EVALUATED = 10**9
_SEARCH_EVALUATED = 5 * 10**7
_DESIGNS = 100


def patched(
    wanted: Specification, order: tuple[int, ...], effort: int, *, reorder: bool
) -> tuple[tuple[int, ...], list[Function]]:
    """The f-vector, which is `order` unless it may be improved on, and the functions."""
    n, m = len(order), wanted.failures
    basic = mle_functions(order, m)
    survived = States(failures(n, wanted.sets))
    best = _with_terms(order, basic, wanted.sets, survived)
    smallest_cuts = math.comb(n, m + 1)
    cost = (smallest_cuts + len(wanted.sets)) * _literals(best)
    if not (effort and wanted.sets and smallest_cuts <= MOST_CUTS and cost <= _MOST_EVALUATED):
        return order, best
    with suppress(InputError):  # the tolerated sets may leave more cuts than can be listed
        refitter = Refitter(n, wanted.sets, wanted.cuts(n), effort)

        def design(order: tuple[int, ...]) -> list[Function]:
            kept = mle_functions(order, m)
            long = dict(enumerate(_with_terms(order, kept, wanted.sets, survived)))
            return list(refitter.refitted(long, dict(enumerate(kept))).values())

        best = design(order)
        draw = random.Random(0).random  # the one method whose stream Python promises to keep
        for _ in range(reorder * effort * min(_DESIGNS, _SEARCH_EVALUATED // cost)):
            if refitter.fitter.work >= effort * MOST_WORK // 100:
                break
            tried, a, b = list(order), int(draw() * n), int(draw() * n)
            tried[a], tried[b] = tried[b], tried[a]
            if _literals(functions := design(tuple(tried))) <= _literals(best):
                order, best = tuple(tried), functions
    return order, best


def _literals(functions: list[Function]) -> int:
    return sum(map(length, functions))


def _with_terms(
    order: tuple[int, ...], basic: list[Function], sets: Sequence[frozenset[int]], states: States
) -> list[Function]:
    """Terms gather on the edges that most sets drop, where they share the most factors."""
    known: dict[int, int] = {}
    dropping = [np.flatnonzero(states.zeros(function, known)) for function in basic]
    spared = defaultdict(list)
    has_lost_one: set[int] = set()
    for edge in sorted(range(len(dropping)), key=lambda edge: len(dropping[edge])):
        rows = dropping[edge].tolist()
        spared[edge] = [sets[row] for row in rows if row in has_lost_one]
        has_lost_one.update(rows)
    return [any_of([function, _within(spared[edge], order)]) for edge, function in enumerate(basic)]


def _within(sets: Sequence[frozenset[int]], processors: Collection[int]) -> Function:
    """Those of the processors that are down all lie in one of the sets."""
    if not sets:
        return any_of([])
    counts = Counter(chain.from_iterable(sets))
    must_work = [j for j in processors if not counts[j]]
    open_ = [j for j in processors if 0 < counts[j] < len(sets)]
    if not open_:
        return all_of(must_work)
    # Halves keep the brackets shallow, and neighbours in this order share the most processors.
    half = len(sets) // 2
    return all_of([*must_work, any_of([_within(sets[:half], open_), _within(sets[half:], open_)])])
