"""States on a small graph and their potentials, with the tests of the paper's second section."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import networkx as nx

from relcore._checks import Number, is_symbolic
from relcore._errors import InputError, shown
from relcore.gibbs._exact import alike, exp, log, same, tidy
from relcore.gibbs._space import Configuration, OnSpace, Space, Table

if TYPE_CHECKING:
    from relcore.gibbs._dynamics import Dynamics


class State(OnSpace):
    """A probability for every configuration, in proportion to its positive weight.

    `weights` maps each configuration, a tuple of letters in the graph's order, to its weight; or
    it is a function of the dictionary from node to letter. `probabilities` is keyed likewise.
    """

    def __init__(self, graph: nx.Graph, alphabet: Iterable[Hashable], weights: Table) -> None:
        self._fill(Space(graph, alphabet), weights)

    def _fill(self, space: Space, weights: Table) -> None:
        self._space, self._weights = space, space.tabulate(weights)
        for x, weight in self._weights.items():
            if weight.is_nonpositive if is_symbolic(weight) else weight <= 0:
                raise InputError(f"every weight must be positive, but {shown(x)} has {weight}")
        if isinstance(weight, float):  # so that the sum cannot overflow
            largest = max(self._weights.values())
            self._weights = {x: each / largest for x, each in self._weights.items()}
        self._total = sum(self._weights.values())
        self.probabilities = {x: each / self._total for x, each in self._weights.items()}

    def marginal(self, node: Hashable) -> dict[Any, Number]:
        """The probability of each letter at `node`."""
        site = self._space.graph.number(node)
        return {
            letter: tidy(
                sum(w for x, w in self._weights.items() if x[site] == letter) / self._total
            )
            for letter in self._space.alphabet
        }

    def is_markov(self) -> bool:
        """Whether each node's law, given all the others, is its law given just its neighbours."""
        space, weights = self._space, self._weights
        for site in space.sites:
            near: dict[Configuration, Number] = defaultdict(int)
            for x, weight in weights.items():
                near[space.local(x, site)] += weight
            for x, weight in weights.items():
                local = space.local(x, site)
                given_all = weight / (weight + sum(weights[y] for y in space.variants(x, site)))
                total = near[local] + sum(near[y] for y in space.variants(local, site))
                if not same(given_all, near[local] / total):
                    return False
        return True

    def is_nearest_neighbour(self) -> bool:
        """Whether a node's odds stay the same when all but its neighbours are reset."""
        space = self._space

        def odds(x: Configuration, site: int) -> Number:
            return self._weights[x] / sum(self._weights[y] for y in space.variants(x, site))

        return all(
            same(odds(x, site), odds(space.local(x, site), site))
            for site in space.sites
            for x in space.all
        )

    def potential(self) -> "Potential":
        """The one potential whose Gibbs state this is (Theorem 2)."""
        reference = self._weights[self._space.all[0]]
        return Potential._on(self._space, {x: log(w / reference) for x, w in self._weights.items()})

    def dynamics(self) -> "Dynamics":
        """Reversible rates that have this state as their equilibrium (Theorem 4).

        A change to an earlier letter of the alphabet has rate 1, and a change to a later one has
        the ratio of the two probabilities.
        """
        from relcore.gibbs._dynamics import Dynamics

        space, weights = self._space, self._weights
        rates = {
            (x, y): tidy(weights[y] / weights[x]) if space.index[y] > space.index[x] else 1
            for x in space.all
            for site in space.sites
            for y in space.variants(x, site)
        }
        return Dynamics._on(space, rates)

    def __repr__(self) -> str:
        return f"<State on {len(self._weights):,} configurations>"


class Potential(OnSpace):
    """A number V for every configuration, given as for a `State`.

    `values` holds it shifted to be 0 at the reference configuration, in which every node has the
    alphabet's first letter.
    """

    def __init__(self, graph: nx.Graph, alphabet: Iterable[Hashable], values: Table) -> None:
        self._fill(Space(graph, alphabet), values)

    def _fill(self, space: Space, values: Table) -> None:
        table = space.tabulate(values)
        self._space = space
        self.values = {x: value - table[space.all[0]] for x, value in table.items()}

    @classmethod
    def from_interactions(
        cls, graph: nx.Graph, alphabet: Iterable[Hashable], interactions: Table
    ) -> "Potential":
        """V(x) is the sum of J over x with any nodes reset (Lemma 3). A J left out is 0."""
        space = Space(graph, alphabet)
        return cls._on(space, _moebius(space, space.tabulate(interactions, default=0), 1))

    def interactions(self) -> dict[Configuration, Number]:
        """The interaction J of every configuration, by Möbius inversion."""
        return _moebius(self._space, self.values, -1)

    def is_nearest_neighbour(self) -> bool:
        """Whether J vanishes wherever the nodes that left the reference do not form a clique."""
        space = self._space
        # Rounding grows with the number of terms in J, and with their size.
        sizes = (abs(v) for v in self.values.values() if isinstance(v, float))
        scale = max(1.0, sum(sizes) * 1e-5)
        return all(
            same(value, 0, scale=scale)
            for x, value in self.interactions().items()
            if any(space.strangers(space.support(x)))
        )

    def state(self) -> State:
        """The Gibbs state, in which a configuration's weight is exp V."""
        values = alike(self.values.values())
        top = max(values) if isinstance(values[0], float) else 0
        weights = {x: exp(value - top) for x, value in zip(self.values, values, strict=True)}
        if 0 in weights.values():
            raise InputError("the potential spans more than floating point can hold; use Field")
        return State._on(self._space, weights)

    def __repr__(self) -> str:
        return f"<Potential on {len(self.values):,} configurations>"


def _moebius(
    space: Space, values: dict[Configuration, Number], sign: int
) -> dict[Configuration, Number]:
    """The signed sum over all ways of resetting nodes, taken one node at a time."""
    values = dict(values)
    for site in space.sites:
        for x in space.all:
            if x[site] != space.alphabet[0]:
                values[x] += sign * values[space.cleared(x, site)]
    return values
