"""Chains in which one node changes at a time, with the tests of the paper's third section."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from relcore._checks import Number, is_symbolic, nonnegative
from relcore._errors import InputError, shown
from relcore.gibbs._exact import alike, log, same, tidy
from relcore.gibbs._space import Configuration, OnSpace, Space
from relcore.gibbs._states import Potential, State
from relcore.gibbs._stationary import SparseChain, eliminate, settle

_MOST_DENSE = 1 << 12
_MOST_ELIMINATED = 1 << 10
_MOST_FRACTIONS = 512
_MOST_SYMBOLIC = 10

Rate: TypeAlias = Callable[[Any, Any, Any], Number]
"""From a node, its new letter and the present dictionary of letters, to the rate of that change."""
Moves: TypeAlias = dict[tuple[Configuration, Configuration], Number]


@dataclass(frozen=True)
class Reversibility:
    """The outcome of Theorem 5's test; it is true when the chain is reversible.

    Then `potential` is that of the equilibrium. Otherwise `cycle` lists three or four
    configurations, round which the rates multiply to `forward` one way and `backward` the other.
    A move that cannot be undone is given as a cycle of its two ends, with its two rates.
    """

    potential: Potential | None = None
    cycle: tuple[Configuration, ...] | None = None
    forward: Number = None
    backward: Number = None

    def __bool__(self) -> bool:
        return self.cycle is None


class Dynamics(OnSpace):
    """A chain in which `node` takes the letter `new` at `rate(node, new, x)`.

    `x` is the present configuration, as a dictionary from node to letter. Rates may be floats,
    fractions or sympy expressions, and 0 as long as the chain stays irreducible.
    """

    def __init__(self, graph: nx.Graph, alphabet: Iterable[Hashable], rate: Rate) -> None:
        space = Space(graph, alphabet)
        if not callable(rate):
            raise InputError(f"rate must be a function of (node, new, x), not {shown(rate)}")
        moves = {
            (x, y): nonnegative("a rate", rate(node, y[site], space.named(x)), symbols=True)
            for x in space.all
            for site, node in enumerate(space.graph.nodes)
            for y in space.variants(x, site)
        }
        self._fill(space, moves)

    def _fill(self, space: Space, moves: Moves) -> None:
        self._space = space
        self._moves = dict(zip(moves, alike(moves.values()), strict=True))
        self._kind = next(iter(self._moves.values()))
        count, labels = connected_components(self._into(lambda _: 1.0), connection="strong")
        if count > 1:
            other = space.all[int(np.argmax(labels != labels[0]))]
            raise InputError(
                f"the chain is not irreducible: it cannot go from {shown(space.all[0])} to "
                f"{shown(other)} and back, so it has no positive equilibrium"
            )

    def _into(self, convert: Callable[[Number], float]) -> csr_array:
        index = self._space.index
        moves = [(convert(r), index[y], index[x]) for (x, y), r in self._moves.items() if r != 0]
        rates, *ends = np.array(moves).reshape(-1, 3).T
        return csr_array((rates, np.array(ends, np.int32)), (len(index),) * 2)

    @property
    def configurations(self) -> list[Configuration]:
        """The configurations, in the order of the generator's rows."""
        return list(self._space.all)

    def rate(self, source: Configuration, target: Configuration) -> Number:
        """The rate from one configuration to another; 0 unless they differ at exactly one node."""
        for x in (source, target):
            if not isinstance(x, tuple) or x not in self._space.index:
                raise InputError(f"{shown(x)} is not a tuple of one letter for each node")
        return self._moves.get((source, target), 0)

    def generator(self) -> Any:
        """The matrix G, from row to column: a numpy array for floats, else a sympy matrix."""
        return self._matrix(self._rows([[x] for x in self._space.all]))

    def factor_generator(self) -> Any:
        """The generator of the chain of `factor_states`, if the rates share their symmetry."""
        rows = self._rows(self._space.orbits)
        if rows is None:
            raise InputError("the rates do not have the graph's symmetry, so classes form no chain")
        return self._matrix(rows)

    def _rows(self, classes: list[list[Configuration]]) -> list[dict[int, Number]] | None:
        """The rates between classes, or None if two members of a class differ in them."""
        home = {x: number for number, members in enumerate(classes) for x in members}
        rows: dict[Configuration, dict[int, Number]] = {x: {} for x in home}
        for (x, y), rate in self._moves.items():
            rows[x][home[y]] = rows[x].get(home[y], 0) + rate
        for first, *others in classes:
            if not all(same(r, rows[x][k]) for x in others for k, r in rows[first].items()):
                return None
        return [rows[members[0]] for members in classes]

    def _matrix(self, rows: Any) -> Any:
        if len(rows) > _MOST_DENSE:
            raise InputError(f"a matrix has at most {_MOST_DENSE:,} rows, not {len(rows):,}")
        if isinstance(self._kind, float):
            matrix = np.zeros((len(rows),) * 2)
        else:
            import sympy

            matrix = sympy.zeros(len(rows))
        for source, row in enumerate(rows):
            for target, rate in {**row, source: -sum(row.values())}.items():
                matrix[source, target] = rate
        return matrix

    def is_nearest_neighbour(self) -> bool:
        """Whether each rate depends only on the changing node and its neighbours."""
        space, moves = self._space, self._moves
        return all(
            same(moves[x, y], moves[space.local(x, site), space.local(y, site)])
            for x in space.all
            for site in space.sites
            for y in space.variants(x, site)
        )

    def _cycles(self) -> Iterator[tuple[Configuration, ...]]:
        """Triangles and squares with a corner at the reference letter; they generate all others."""
        space = self._space
        for x in space.all:
            support = space.support(x)
            for site in support:
                base = space.cleared(x, site)
                for y in space.variants(x, site):
                    if space.index[y] > space.index[x]:
                        yield base, x, y
                for other in support:
                    if other > site:
                        yield space.cleared(base, other), base, x, space.cleared(x, other)

    @cached_property
    def _breach(self) -> Reversibility | None:
        moves = self._moves
        for (x, y), rate in moves.items():
            if rate != 0 and moves[y, x] == 0:
                return Reversibility(cycle=(x, y), forward=rate, backward=moves[y, x])
        if any(rate == 0 for rate in moves.values()):
            raise InputError("Theorem 5 tests chains whose rates are all positive; some here are 0")
        for cycle in self._cycles():
            steps = list(zip(cycle, (*cycle[1:], cycle[0]), strict=True))
            if not same(math.prod(moves[x, y] / moves[y, x] for x, y in steps), 1):
                forward = math.prod(moves[x, y] for x, y in steps)
                backward = math.prod(moves[y, x] for x, y in steps)
                return Reversibility(cycle=cycle, forward=forward, backward=backward)
        return None

    def _along_paths(self, start: Number, step: Callable[[Number, Number], Number]) -> Any:
        """Theorem 5's recurrence, by which each configuration follows from a simpler one."""
        space = self._space
        values = {space.all[0]: start}
        for y in space.all[1:]:
            x = space.cleared(y, space.support(y)[-1])
            values[y] = step(values[x], self._moves[x, y] / self._moves[y, x])
        return values

    def reversibility(self) -> Reversibility:
        """Theorem 5's test: the potential, or else a cycle that breaks detailed balance."""
        if self._breach is not None:
            return self._breach
        values = self._along_paths(0, lambda value, ratio: value + log(ratio))
        return Reversibility(Potential._on(self._space, values))

    def equilibrium(self) -> State:
        """The stationary state, in the arithmetic of the rates."""
        space = self._space
        if isinstance(self._kind, float):
            return State._on(space, dict(zip(space.all, self._float_law(), strict=True)))
        if 0 not in self._moves.values() and self._breach is None:
            return State._on(space, self._along_paths(1, lambda weight, ratio: weight * ratio))
        classes = space.orbits
        if (rows := self._rows(classes)) is None or not self._is_balanced_within(classes):
            classes = [[x] for x in space.all]
            rows = self._rows(classes)
        law = zip(classes, self._exact_law(rows), strict=True)
        return State._on(space, {x: w / len(members) for members, w in law for x in members})

    def _is_balanced_within(self, classes: list[list[Configuration]]) -> bool:
        """Whether the members of a class also have the same inflow, and so the same weight."""
        backwards = {(y, x): rate for (x, y), rate in self._moves.items()}
        return Dynamics._on(self._space, backwards)._rows(classes) is not None

    def _float_law(self) -> list[float]:
        into = self._into(float)
        if into.shape[0] <= _MOST_ELIMINATED:
            return eliminate(into.T.toarray(order="C")).tolist()
        weights = np.ones(into.shape[0])
        settle(SparseChain(into), weights, stiff=True)
        return weights.tolist()

    def _exact_law(self, rows: Any) -> list[Number]:
        symbolic = is_symbolic(self._kind) and not all(r.is_Rational for r in self._moves.values())
        if len(rows) > (most := _MOST_SYMBOLIC if symbolic else _MOST_FRACTIONS):
            raise InputError(
                f"a chain that is not reversible is solved exactly up to {most} factor-states with "
                f"rates like these, not {len(rows):,}; give the rates as floats"
            )
        balance = self._matrix(rows).T
        if symbolic:
            return [tidy(each) for each in balance.to_DM().nullspace().to_Matrix()]
        from flint import fmpq, fmpq_mat

        balance[0, :] = [[1] * len(rows)]  # one equation is spare, so it makes the sum 1
        system = fmpq_mat(len(rows), len(rows), [fmpq(each.p, each.q) for each in balance])
        law = system.solve(fmpq_mat(len(rows), 1, [1] + [0] * (len(rows) - 1)))
        return [Fraction(int(each.p), int(each.q)) for each in law.entries()]

    def __repr__(self) -> str:
        return f"<Dynamics on {len(self._space.all):,} configurations>"
