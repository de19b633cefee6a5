import itertools
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import sympy as sp
from scipy.linalg import null_space

from relcore import InputError, gibbs

PATH = nx.path_graph("abc")
LETTERS = ("idle", "busy", "down")


def agreeing(graph, weight):
    return lambda x: weight ** sum(x[i] == x[j] for i, j in graph.edges)


@pytest.mark.parametrize("weight", [2.5, Fraction(5, 2), 6, sp.Symbol("w", positive=True)])
@pytest.mark.parametrize(("links", "is_local"), [(PATH, True), (nx.cycle_graph("abc"), False)])
def test_all_the_tests_of_locality_agree(weight, links, is_local):
    state = gibbs.State(PATH, LETTERS, agreeing(links, weight))
    chain = state.dynamics()
    assert state.is_markov() is is_local
    assert state.is_nearest_neighbour() is is_local
    assert state.potential().is_nearest_neighbour() is is_local
    assert chain.is_nearest_neighbour() is is_local
    assert chain.reversibility().potential.is_nearest_neighbour() is is_local
    for back in (chain.equilibrium(), state.potential().state()):
        for x, probability in state.probabilities.items():
            assert abs(sp.cancel(back.probabilities[x] - probability)) < 1e-15


@pytest.mark.parametrize("seed", range(5))
def test_moebius_inversion(seed):
    random = np.random.default_rng(seed)
    given = {
        x: int(random.integers(-9, 9)) for x in itertools.product(range(3), repeat=3) if any(x)
    }
    potential = gibbs.Potential.from_interactions(PATH, range(3), given)
    assert potential.interactions() == {(0, 0, 0): 0, **given}
    assert potential.values[2, 0, 1] == given[2, 0, 1] + given[2, 0, 0] + given[0, 0, 1]


@pytest.mark.parametrize("seed", range(8))
def test_a_breaking_cycle_is_a_real_one(seed):
    """One rate of a reversible chain is doubled, anywhere."""
    random = np.random.default_rng(seed)
    sound = gibbs.State(PATH, range(3), lambda x: int(random.integers(1, 9))).dynamics()
    pairs = [p for p in itertools.permutations(sound.configurations, 2) if sound.rate(*p)]
    spoilt = pairs[random.integers(len(pairs))]

    def rate(node, new, x):
        move = tuple(x.values()), tuple((x | {node: new}).values())
        return sound.rate(*move) * (2 if move == spoilt else 1)

    chain = gibbs.Dynamics(PATH, range(3), rate)
    found = chain.reversibility()
    steps = list(itertools.pairwise((*found.cycle, found.cycle[0])))
    assert not found
    assert found.forward == math.prod(chain.rate(x, y) for x, y in steps)
    assert found.backward == math.prod(chain.rate(y, x) for x, y in steps)
    assert found.forward / found.backward in (2, Fraction(1, 2))
    law = sp.Matrix([list(chain.equilibrium().probabilities.values())])
    assert (law * chain.generator()).is_zero_matrix


def test_one_way_moves():
    chain = gibbs.Dynamics(
        nx.empty_graph(1), range(3), lambda _, new, x: new + 1 if new == (x[0] + 1) % 3 else 0
    )
    assert chain.reversibility().backward == 0
    assert chain.equilibrium().marginal(0) == {
        0: Fraction(3, 11),
        1: Fraction(2, 11),
        2: Fraction(6, 11),
    }


def test_a_long_float_chain_is_iterated():
    graph = nx.cycle_graph(7)

    def rate(node, new, x):
        """Wear, failure and repair go one way round, each node by itself at its own pace."""
        return 10.0**-node * (1 + new) if new == (x[node] + 1) % 3 else 0

    state = gibbs.Dynamics(graph, range(3), rate).equilibrium()
    own = (3 / 11, 2 / 11, 6 / 11)
    for x, probability in state.probabilities.items():
        assert probability == pytest.approx(math.prod(own[letter] for letter in x), rel=1e-8, abs=0)


def test_the_ring_of_four_in_symbols():
    names, values = ("fail", "repair", "fail_isolated", "repair_isolated"), (0.1, 1, 0.5, 0.3)
    symbols = dict(zip(names, sp.symbols(names, positive=True), strict=True))
    works = gibbs.Machines(nx.cycle_graph(4), **symbols).dynamics().equilibrium().marginal(0)[0]
    numeric = gibbs.Machines(nx.cycle_graph(4), **dict(zip(names, values, strict=True)))
    law = null_space(numeric.dynamics().generator().T)[:, 0]
    assert works.subs(zip(symbols.values(), values, strict=True)) == pytest.approx(
        law[:8].sum() / law.sum()
    )
    assert numeric.equilibrium().availability(0) == pytest.approx(law[:8].sum() / law.sum())


@pytest.mark.parametrize(
    ("graph", "letters", "count"),
    [
        (nx.cycle_graph(6), 2, 13),  # bracelets
        (nx.cycle_graph(5), 3, 39),
        (nx.complete_graph(12), 2, 13),
        (nx.hypercube_graph(3), 2, 22),  # Boolean functions, up to changes of variables
        (nx.petersen_graph(), 2, 34),  # graphs on five nodes
    ],
)
def test_factor_states_are_counted_right(graph, letters, count):
    classes = gibbs.factor_states(graph, range(letters))
    assert len(classes) == count
    assert sum(map(len, classes)) == letters ** len(graph)


def test_the_factor_chain_of_the_ring_of_three():
    machines = gibbs.Machines(
        nx.cycle_graph(3), fail=1, repair=10, fail_isolated=5, repair_isolated=7
    )
    expected = [[-3, 3, 0, 0], [10, -12, 2, 0], [0, 20, -25, 5], [0, 0, 21, -21]]
    assert machines.dynamics().factor_generator().tolist() == expected


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: gibbs.State(PATH, (0, 1), lambda x: x["a"]), "positive"),
        (lambda: gibbs.State(PATH, (0, 1), lambda x: math.nan), "finite"),
        (lambda: gibbs.State(PATH, (0, 1), {(0, 0, 0): 1}), "no value"),
        (lambda: gibbs.State(PATH, (0, 0), lambda x: 1), "alphabet"),
        (lambda: gibbs.State(nx.path_graph(17), (0, 1), lambda x: 1), "Field"),
        (lambda: gibbs.Dynamics(PATH, (0, 1), lambda node, new, x: new), "not irreducible"),
        (lambda: gibbs.Dynamics(PATH, (0, 1), lambda node, new, x: 0), "not irreducible"),
        (lambda: gibbs.Dynamics(PATH, (0, 1), lambda node, new, x: -1), "a rate"),
        (
            lambda: gibbs.Dynamics(PATH, (0, 1), lambda n, new, x: ord(n)).factor_generator(),
            "symmetry",
        ),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize("rate", [1e-200, 1e200])
def test_products_of_rates_past_a_floats_range_do_not_decide_reversibility(rate):
    chain = gibbs.Dynamics(nx.cycle_graph(3), (0, 1), lambda _, new, x: rate if new else 1 / rate)
    assert chain.reversibility().potential.values[1, 1, 1] == pytest.approx(6 * np.log(rate))
    assert not gibbs.Dynamics(
        nx.path_graph(2), (0, 1), lambda i, new, x: rate * (1 + i * x[0]) if new else 1 / rate
    ).reversibility()


def test_an_equilibrium_too_steep_for_floats_is_refused():
    with pytest.raises(InputError, match="too rare for floating point"):
        gibbs.Dynamics(nx.cycle_graph(3), (0, 1), lambda _, new, x: 1e-200**new).equilibrium()


def test_weights_may_be_far_apart():
    ring = nx.cycle_graph(3)
    assert gibbs.State(ring, (0, 1), lambda x: 10**400 * (1 + x[0])).marginal(0)[0] == Fraction(
        1, 3
    )
    assert gibbs.State(ring, (0, 1), lambda x: 1.7e308).marginal(0)[0] == pytest.approx(0.5)
    steep = gibbs.State(ring, (0, 1), lambda x: 1e300 if x[0] else 1e-300)
    assert steep.is_markov()
    assert steep.potential().values[1, 0, 0] == pytest.approx(600 * np.log(10))
