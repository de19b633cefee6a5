"""Inverse problems against closed forms and the corners of the set of answers."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
import sympy

from relcore import InputError
from relcore.algebra import Algebra, System

SERIES = Algebra.named("max", 3)


def corners(matrix, system):
    """Every answer is a mixture of those that use independent rows only."""
    for count in range(1, len(matrix) + 1):
        for rows in map(list, itertools.combinations(range(len(matrix)), count)):
            shares, _, rank, _ = np.linalg.lstsq(matrix[rows].T, system)
            if rank == count and shares.min() > -1e-12:
                corner = np.bincount(rows, shares, len(matrix))
                if np.abs(corner @ matrix - system).max() < 1e-12:
                    yield corner


def sparse_vector(rng, size):
    weights = rng.integers(0, 3, size) + np.eye(size)[rng.integers(size)]
    return weights / weights.sum()


def test_ranges_match_the_corners():
    rng, seen = np.random.default_rng(1), set()
    for _ in range(150):
        size = rng.integers(2, 6)
        algebra = Algebra(
            np.eye(size, dtype=int)[rng.integers(0, rng.integers(size) + 1, [size] * 2)]
        )
        known, system = sparse_vector(rng, size), sparse_vector(rng, size)
        matrix = algebra.left_matrix(known)
        system = system @ matrix if rng.random() < 0.7 else system
        found = algebra.recover(system, first=known)
        seen.add(found.case)
        assert (found.case == "none") == (not list(corners(matrix, system)))
        ends = np.array(list(corners(matrix, found.vector @ matrix)))
        assert found.low == pytest.approx(ends.min(axis=0), abs=1e-8)
        assert found.high == pytest.approx(ends.max(axis=0), abs=1e-8)
        assert found.case == "none" or (found.case == "unique") == (np.ptp(ends, 0).max() < 1e-8)
        # At the nearest vector, no move toward any state brings the system closer.
        miss = found.vector @ matrix - system
        assert ((matrix - found.vector @ matrix) @ miss).min() > -1e-10
        assert found.residual == pytest.approx(np.linalg.norm(miss))
    assert seen == {"unique", "many", "none"}


@pytest.mark.parametrize("number", [Fraction, sympy.Rational])
def test_fractions_come_back_exactly(number):
    hidden, known = [number(1, 7), number(2, 7), number(4, 7)], [number(1, 3)] * 3
    found = SERIES.recover(SERIES.product(hidden, known), second=known)
    assert (found.case, list(found.vector), found.residual) == ("unique", hidden, 0)


def test_a_singular_matrix_can_still_leave_one_answer():
    found = SERIES.recover([0, 0, 1], first=[0, 0.5, 0.5])
    assert found.case == "unique" and found.vector == pytest.approx([0, 0, 1])


def test_a_rare_state_still_tells():
    hidden, known = [0.2, 0.3, 0.5], [1e-20, 0.5, 0.5]
    found = SERIES.recover(SERIES.product(hidden, known), second=known)
    assert found.case == "unique" and found.vector == pytest.approx(hidden)


def test_margin():
    series = Algebra.named("max", 2)
    found = series.recover([0.05, 0.95], first=[0.1, 0.9], margin=0.01)
    assert (found.case, found.low[0], found.high[0]) == pytest.approx(("many", 0.4, 0.6))
    assert series.recover([0.105, 0.895], first=[0.1, 0.9], margin=0.01).case == "many"
    assert series.recover([0.2, 0.8], first=[0.1, 0.9], margin=0.01).case == "none"


def test_a_shared_part_of_a_system():
    parts = {name: {0: 0.1, 0.1: 0.9} for name in "abcd"} | {"e": {0: 0.3, 0.1: 0.7}}
    text = "min(a+c, b+d, a+e+d, c+e+b)"
    observed = System(text, parts).distribution()
    guess = System(text, parts | {"e": {0: 1, 0.1: 0}})
    found = guess.recover("e", observed)
    assert (found.case, found.states) == ("unique", (0, 0.1))
    assert found.vector == pytest.approx([0.3, 0.7])
    assert guess.recover("e", {0: 0.5, 7: 0.5}).case == "none"


def test_bad_input():
    with pytest.raises(InputError, match="either first or second"):
        SERIES.recover([1, 0, 0])
    with pytest.raises(InputError, match="not symbols"):
        SERIES.recover([1, 0, 0], first=sympy.symbols("a b c"))
    with pytest.raises(InputError, match="margin"):
        SERIES.recover([1, 0, 0], first=[1, 0, 0], margin=-1)
    with pytest.raises(InputError, match="did you mean 'pump'"):
        System("pump", {"pump": {1: 1}}).recover("pomp", {1: 1})


def test_a_lower_bound_may_lie_at_a_corner_where_nothing_is_highest():
    rng, met = np.random.default_rng(1), 0
    for _ in range(40):
        table = np.zeros((7, 7, 7))
        table[..., :3] = rng.dirichlet(np.ones(3), 7)
        algebra, known = Algebra(table), np.full(7, 1 / 7)
        matrix = algebra.left_matrix(known)
        system = rng.dirichlet(np.full(7, 0.3)) @ matrix
        ends = np.array(list(corners(matrix, system)))
        found = algebra.recover(system, first=known)
        assert found.low == pytest.approx(ends.min(axis=0), abs=1e-8)
        assert found.high == pytest.approx(ends.max(axis=0), abs=1e-8)
        met += (ends[ends.argmax(axis=0)].min(axis=0) > ends.min(axis=0) + 1e-6).any()
    assert met
