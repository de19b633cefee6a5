"""The basic models K(m, n) on a cycle, and how many triples a removal from K(2, n) blocks."""

from collections.abc import Iterable, Mapping, Sequence

from relcore._checks import Number, is_symbolic, whole
from relcore._errors import InputError, shown
from relcore.glmodel._function import Function, Gate
from relcore.glmodel._inputs import is_collection, permutation, size_and_tolerance
from relcore.glmodel._mle import mle_functions
from relcore.glmodel._model import Model
from relcore.glmodel._specification import Specification


def basic(n: int, *, f_vector: Sequence[int] | None = None, tolerates: int | None = None) -> Model:
    """K(m, n): the model of n processors that works just when at most m of them are down.

    Parameters
    ----------
    n : int
        The number of processors, up to 1,000.
    f_vector : sequence of int, optional
        The order of the processors round the cycle; 1 … n by default.
    tolerates : int, optional
        The number m of failures survived, from 1 to n − 1. It gives an MLE-model, a cycle of
        n − m + 1 edges, which is proved on all 2^n states. Without it the model is the paper's
        K(2, n): edge i has the function x_i ∨ T_i, where T_i is the product of the ⌊(n − 1)/2⌋
        variables that follow i in the f-vector. `tolerates=2` behaves the same, and is shorter.

    Examples
    --------
    >>> from relcore import glmodel
    >>> glmodel.basic(7).function(5)
    'x5 | x6 & x7 & x1'
    >>> glmodel.basic(11).literals, glmodel.basic(11, tolerates=2).literals
    (66, 39)
    >>> model = glmodel.basic(20, tolerates=4)
    >>> model.works({1, 2, 3, 4}), model.works({1, 2, 3, 4, 20})
    (True, False)

    References
    ----------
    Romankevich and Kononova, "On a method of transforming GL-models …" (2007), for K(2, n).
    Romankevich, Morozov and others, "On the modification of GL-models by adding edges to a cyclic
    graph" (2024), for the term MLE-model.
    """
    n, m = size_and_tolerance(n, tolerates)
    order = tuple(range(1, n + 1)) if f_vector is None else permutation(f_vector, n)
    if m is None:
        return on_cycle(order, basic_functions(order))
    return Specification(m).proved(in_turn(order, mle_functions(order, m)))


def basic_functions(order: tuple[int, ...]) -> dict[int, Function]:
    h, twice = (len(order) - 1) // 2, order * 2
    watched = (twice[k + 1 : k + 1 + h] for k in range(len(order)))
    products = (Gate(True, each) if h > 1 else each[0] for each in watched)
    return {i: Gate(False, (i, product)) for i, product in zip(order, products, strict=True)}


def on_cycle(order: tuple[int, ...], functions: Mapping[int, Function]) -> Model:
    """The cycle on vertices 0 … n − 1 whose edges come round in this order."""
    n = len(order)
    place = {processor: k for k, processor in enumerate(order)}
    edges = [(place[i], (place[i] + 1) % n, functions[i]) for i in range(1, n + 1)]
    return Model._of(edges, n, order)


def in_turn(order: tuple[int, ...], functions: Sequence[Function]) -> Model:
    """The cycle of these functions, for a model whose edges belong to no one processor."""
    edges = [(k, (k + 1) % len(functions), function) for k, function in enumerate(functions)]
    return Model._of(edges, len(order), order)


def blocked_count(n: Number, distances: Iterable[Number]) -> Number:
    """Q_g: how many triples are blocked when the variables at these distances leave one T_i.

    Parameters
    ----------
    n : int or sympy expression
        The number of processors of the paper's K(2, n).
    distances : collection of int or of sympy expressions
        How far each removed variable follows x_i in the f-vector, from 1 to ⌊(n − 1)/2⌋.

    Examples
    --------
    >>> from relcore import glmodel
    >>> glmodel.blocked_count(11, [1, 2, 3, 4])
    16

    References
    ----------
    Romankevich and Kononova (2007), Statements 1 and 3.
    """
    n = n if is_symbolic(n) else whole("n", n, 3)
    if not is_collection(distances):
        raise InputError(f"distances must be a collection, not {shown(distances)}")
    h = (n - 1) // 2
    farthest = None if is_symbolic(h) else h
    removed = {t if is_symbolic(t) else whole("a distance", t, 1, farthest) for t in distances}
    g = len(removed)
    return sum(h - t + 2 * (1 - n % 2) for t in removed) + g * (g - 1) // 2
