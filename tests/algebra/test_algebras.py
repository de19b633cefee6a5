"""Algebras against their defining sums."""

import itertools
import pickle
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
import sympy

from relcore import InputError
from relcore.algebra import Algebra

RULES = {
    "max": lambda i, j, n: max(i, j),
    "min": lambda i, j, n: min(i, j),
    "sum": lambda i, j, n: min(i + j - 1, n),
    "difference": lambda i, j, n: abs(i - j) + 1,
}


def fractions(rng, *shape):
    weights = rng.integers(1, 9, shape).astype(object) * Fraction(1)
    return weights / weights.sum(axis=-1, keepdims=True)


@pytest.mark.parametrize("size", [1, 2, 5])
@pytest.mark.parametrize("name", RULES)
def test_three_ways_to_make_one_algebra(name, size):
    p, q = fractions(np.random.default_rng(size), 2, size)
    expected = [0] * size
    for i, j in itertools.product(range(size), repeat=2):
        expected[RULES[name](i + 1, j + 1, size) - 1] += p[i] * q[j]
    named = Algebra.named(name, size)
    by_function = Algebra.from_function(lambda i, j: RULES[name](i, j, size), size)
    for algebra in named, by_function, Algebra(named.coefficients()):
        algebra = algebra if algebra is named else pickle.loads(pickle.dumps(algebra))
        assert list(algebra.product(p, q)) == expected
        assert list(q @ algebra.left_matrix(p)) == list(p @ algebra.right_matrix(q)) == expected
        assert algebra.product(p.astype(float), q) == pytest.approx(expected, rel=1e-14)


def test_random_algebra_of_three_parts():
    rng = np.random.default_rng(1)
    tensor, (p, q, r) = fractions(rng, 3, 3, 3, 3), fractions(rng, 3, 3)
    cases = itertools.product(range(3), repeat=3)
    expected = list(sum(tensor[i, j, m] * p[i] * q[j] * r[m] for i, j, m in cases))
    algebra = Algebra(tensor)
    assert list(algebra.product(p, q, r)) == expected
    assert list(r @ algebra.left_matrix(p, q)) == list(p @ algebra.right_matrix(q, r)) == expected
    assert not algebra.commutative()
    assert Algebra.from_function(max, 3, arity=3).commutative()
    assert not Algebra.from_function(lambda i, j, m: min(i, j), 3, arity=3).commutative()


def test_symbols():
    p, q = sympy.symbols("p q")
    assert list(Algebra.named("min", 2).product([1 - p, p], [1 - q, q])) == [1 - p * q, p * q]
    leaky = Algebra.from_function(lambda i, j: {1: p, 2: 1 - p}, 2)
    assert leaky.associative() and leaky.commutative()
    assert list(leaky.zero()) == [p, 1 - p]


@pytest.mark.parametrize("name", RULES)
def test_named_operations_build_no_table(name):
    uniform = np.full(5000, 1 / 5000)
    tracemalloc.start()
    total = Algebra.named(name, 5000).product(uniform, uniform).sum()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total == pytest.approx(1) and peak < 5_000_000


def test_rare_states_keep_their_accuracy():
    rare = [0.5, 1e-40, 0.5]
    assert Algebra.named("max", 3).product(rare, rare)[1] == pytest.approx(1e-40, rel=1e-14, abs=0)
    four = [[1 - 1e-5, 1e-5]] * 4
    assert Algebra.named("min", 2).product(*four)[1] == pytest.approx(1e-20, rel=1e-14, abs=0)


@pytest.mark.parametrize("as_floats", [False, True], ids=["table", "tensor"])
def test_laws_units_and_zeros_of_random_tables(as_floats):
    rng = np.random.default_rng(1)
    tables = [np.reshape(each, (2, 2)) for each in itertools.product(range(2), repeat=4)]
    for table in [*tables, *rng.integers(0, 3, (60, 3, 3))]:
        each, basis = range(len(table)), np.eye(len(table), dtype=float if as_floats else int)
        algebra = Algebra(basis[table])
        broken = {
            (i + 1, j + 1, k + 1)
            for i, j, k in itertools.product(each, repeat=3)
            if table[table[i, j], k] != table[i, table[j, k]]
        }
        law = algebra.associative()
        assert law.counterexample in broken if broken else law.holds
        assert law.holds or not np.array_equal(law.left, law.right)
        assert algebra.commutative().holds == (table == table.T).all()
        units = [e for e in each if list(table[e]) == list(table[:, e]) == list(each)]
        assert np.array_equal(algebra.unit(), basis[units[0]] if units else None)
        zeros = [z for z in each if {*table[z], *table[:, z]} == {z}]
        if zeros:
            assert algebra.zero() == pytest.approx(basis[zeros[0]])


def test_a_zero_can_be_a_mixture():
    assert Algebra.from_function(lambda i, j: (i + j) % 3, range(3)).zero() == pytest.approx(1 / 3)
    assert Algebra.named("difference", 3).zero() is None
    assert Algebra.from_function(lambda i, j: j, 3).zero() is None


def test_a_random_algebra_gives_its_counterexample():
    standby = Algebra.from_function(lambda i, j: {j: 0.9, i: 0.1} if j < i else i, 2)
    law = standby.commutative()
    assert (law.counterexample, list(law.left), list(law.right)) == ((1, 2), [1, 0], [0.9, 0.1])


def test_estimates_from_observations():
    records = [(1, 1, 1)] * 3 + [(1, 1, 2), (1, 2, 2), (2, 1, 2)]
    with pytest.raises(InputError, match=r"states \(2, 2\); add some, or set prior"):
        Algebra.from_observations(records, 2)
    assert list(Algebra.from_observations(records, 2, prior=1).coefficients()[1, 1]) == [0.5, 0.5]
    learned = Algebra.from_observations([*records, (2, 2, 2)] * 100, 2)
    assert list(learned.coefficients()[0, 0]) == [0.75, 0.25]
    assert learned.stderr[0, 0, 0] == pytest.approx((0.75 * 0.25 / 400) ** 0.5, rel=0.01)
    assert learned.stderr.min() > 0


MAX = Algebra.named("max", 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MAX.product([0.5, 0.4], [1, 0]), "vector 1 sum to 0.9,"),
        (lambda: MAX.product([1, 0], [1.5, -0.5]), "vector 2 .* not -0.5"),
        (lambda: MAX.product([1, 0], [1, 0, 0]), "3 probabilities, but there are 2 states"),
        (lambda: MAX.product([1, 0], {0: 0.5, 1: 0.5}), "must be a list"),
        (lambda: MAX.product([1, 0]), "must be 2, not 1"),
        (lambda: Algebra.named("maks", 2), "did you mean 'max'"),
        (lambda: Algebra.named("max", 0), "number of states"),
        (lambda: Algebra.named("max", 1000).coefficients(), "limit"),
        (lambda: Algebra.named("max", 5000).associative(), "limit"),
        (lambda: Algebra(np.ones((2, 2, 3))), "shape"),
        (lambda: Algebra([[[1, 0], [1]], [[1, 0], [1, 0]]]), "shape"),
        (lambda: Algebra(np.ones((2, 2, 2))), r"states \(1, 1\) sum to 2,"),
        (lambda: Algebra.from_function(lambda i, j: abs(i - j), 3), r"\(1, 1\) is 0, not one"),
        (lambda: Algebra.from_function(max, [1, 1.0]), "different numbers"),
        (lambda: Algebra.from_function(max, 2, arity=3).unit(), "2 parts, not 3"),
        (lambda: Algebra.from_observations([(1, 1, 3)], 2), "record 1 is 3"),
        (lambda: Algebra.from_observations([], 2), "records"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
