"""The inverse problem: which probability vectors x give x M = s?

Non-negative least squares finds one (Lawson and Hanson, *Solving Least Squares Problems*, 1974),
and two linear programs the range of each entry.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from relcore._checks import probability
from relcore._errors import ConvergenceError, InputError
from relcore._summary import Summarised, Summary
from relcore.algebra._vectors import alike, has_symbols

MOST_STATES = 300
_ROUNDING = 1e-9
_ENTRIES_IN_A_CALL = 20_000
_AS_ZERO = 1e-15
_INFEASIBLE = 2  # linprog's status
_RANK_TOLERANCE = 1e-9  # a weaker direction would magnify rounding into the answer


@dataclass(frozen=True, eq=False)
class Recovery(Summarised):
    """What a system's distribution says about one of its parts.

    `case` is "unique", "many" or "none": how many probability vectors explain the data. `vector`
    is one that does, or else the nearest: the one whose system lies closest to the observed one.
    `residual` is that Euclidean distance. `low` and `high` bound each probability over all
    answers, or over all nearest vectors. The entries follow `states`. Each bound is reached, but
    not all at once.

    Examples
    --------
    >>> from relcore.algebra import Algebra
    >>> found = Algebra.named("max", 3).recover([0, 0.35, 0.65], first=[0, 0.5, 0.5])
    >>> found.case, found.low.round(6), found.high.round(6)
    ('many', array([0. , 0. , 0.3]), array([0.7, 0.7, 0.3]))
    """

    case: Literal["unique", "many", "none"]
    states: tuple[Any, ...]
    vector: np.ndarray
    low: np.ndarray
    high: np.ndarray
    residual: float

    def _summary(self) -> Summary:
        facts = {"answers": self.case, "residual": self.residual}
        numbers = (each.tolist() for each in (self.vector, self.low, self.high))
        rows = list(zip(self.states, *numbers, strict=True))
        return Summary("Hidden part", facts, ("state", "probability", "lowest", "highest"), rows)


def check_unknowns(count: int) -> None:
    if count > MOST_STATES:
        raise InputError(
            f"a part to recover may have {MOST_STATES} states, not {count:,}; merge some of them"
        )


def recover(
    matrix: np.ndarray, observed: np.ndarray, states: tuple[Any, ...], margin: float
) -> Recovery:
    """Row i of `matrix` is the system's distribution when the unknown part is in state i."""
    margin = float(probability("margin", margin))
    matrix, observed = alike([matrix, observed])
    if has_symbols(matrix) or has_symbols(observed):
        try:
            matrix, observed = _as_fractions(matrix), _as_fractions(observed)
        except TypeError:
            raise InputError("an inverse problem needs numbers, not symbols") from None
    if matrix.dtype == object and not margin:
        answer = _solve_exactly(matrix, observed)
        if answer is not None:
            return Recovery("unique", states, answer, answer, answer, 0.0)
    matrix, observed = matrix.astype(float), observed.astype(float)

    # Each level of the system counts alike here, or a rare one would say nothing.
    scale = np.maximum(matrix.max(axis=0), np.finfo(float).tiny)
    balanced = matrix / scale
    best = _nearest(balanced, np.minimum(observed, scale) / scale)
    if np.linalg.norm(best @ matrix - observed) > _ROUNDING:
        best = _nearest(matrix, observed)
    residual = float(np.linalg.norm(best @ matrix - observed))
    fits = residual <= _ROUNDING

    if margin > _ROUNDING and (within := _ranges_within(matrix, observed, margin)):
        low, high, inside = within
        if np.abs(best @ matrix - observed).max() > margin:
            best, residual = inside, float(np.linalg.norm(inside @ matrix - observed))
        fits = True
    else:
        low, high = _ranges(balanced, best)
    if (high - low).max() <= _ROUNDING:
        return Recovery("unique" if fits else "none", states, best, best, best, residual)
    low, high = np.clip(low, 0, best), np.clip(high, best, 1)
    return Recovery("many" if fits else "none", states, best, low, high, residual)


def _as_fractions(array: np.ndarray) -> np.ndarray:
    exact = [
        Fraction(float(each) if getattr(each, "is_Rational", True) is False else each)
        for each in array.flat
    ]
    return np.array(exact, dtype=object).reshape(array.shape)


def _solve_exactly(matrix: np.ndarray, observed: np.ndarray) -> np.ndarray | None:
    """The answer in fractions, if the equations fix it and it is a probability vector."""
    from flint import fmpq, fmpq_mat

    count = len(matrix)
    equations = np.vstack([matrix, observed]).T.tolist()
    reduced, rank = fmpq_mat(
        [[fmpq(each.numerator, each.denominator) for each in row] for row in equations]
    ).rref()
    if rank != count or reduced[count - 1, count - 1] != 1:
        return None
    answer = [Fraction(int(reduced[i, count].p), int(reduced[i, count].q)) for i in range(count)]
    return np.array(answer, dtype=object) if min(answer) >= 0 else None


def _nearest(matrix: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """Least squares over probability vectors.

    On them x M - s = x (M - 1 s), which is homogeneous in x. So a row that draws the sum of x
    toward 1 only rescales the non-negative solution (Lawson and Hanson's reduction).
    """
    from scipy.optimize import nnls

    design = np.vstack([(matrix - observed).T, np.ones(len(matrix))])
    target = np.zeros(len(design))
    target[-1] = 1
    weights = nnls(design, target, maxiter=50 * len(matrix))[0]
    return weights / weights.sum()


def _ranges(matrix: np.ndarray, answer: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far each probability can move along the directions that the matrix cannot see."""
    from scipy.linalg import null_space

    blind = null_space(np.linalg.qr(matrix.T, mode="r"), rcond=_RANK_TOLERANCE)
    low, high = answer.copy(), answer.copy()

    def corners(costs: np.ndarray) -> np.ndarray:
        if (moves := _minimise(costs, -blind, answer, bounds=(-2, 2))) is None:
            raise ConvergenceError("the linear program lost the answer it started from")
        return answer + moves @ blind.T

    if (free := np.abs(blind).max(axis=1, initial=0) > _ROUNDING).any():
        tops = corners(-blind[free])[:, free]
        low[free], high[free] = tops.min(axis=0), tops.diagonal()
        # Most probabilities are 0 at one of those corners, and can go no lower.
        if (unsettled := free & (low > _AS_ZERO)).any():
            low[unsettled] = corners(blind[unsettled])[:, unsettled].diagonal()
    return low, high


def _ranges_within(
    matrix: np.ndarray, observed: np.ndarray, margin: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """Bounds over the vectors that match each level within `margin`, and one such vector."""
    costs = np.vstack([np.eye(len(matrix)), -np.eye(len(matrix))])
    limits = np.vstack([matrix.T, -matrix.T]), np.concatenate([observed, -observed]) + margin
    if (corners := _minimise(costs, *limits, bounds=(0, None), sums_to_one=True)) is None:
        return None
    corners = np.maximum(corners, 0)
    return corners.min(axis=0), corners.max(axis=0), corners.mean(axis=0)


def _minimise(
    costs: np.ndarray,
    matrix: np.ndarray,
    most: np.ndarray,
    *,
    bounds: tuple[float, float | None],
    sums_to_one: bool = False,
) -> np.ndarray | None:
    """For each row of `costs`, the cheapest x with `matrix @ x <= most`; None if there is no x.

    A small program takes far less time than the call, so several go side by side in one.
    """
    from scipy.optimize import linprog

    # Presolve can mistake a feasible set of a single point for an empty one.
    options = {"presolve": False, "primal_feasibility_tolerance": _ROUNDING / 10}
    together = max(1, math.isqrt(_ENTRIES_IN_A_CALL // matrix.size))
    found = []
    for start in range(0, len(costs), together):
        batch = costs[start : start + together]
        copies = np.eye(len(batch))
        limits = [np.kron(copies, matrix), np.tile(most, len(batch))]
        if sums_to_one:
            limits += [np.repeat(copies, batch.shape[1], axis=1), np.ones(len(batch))]
        result = linprog(batch.ravel(), *limits, bounds=bounds, options=options)
        if result.status == _INFEASIBLE:
            return None
        if not result.success:
            raise ConvergenceError(f"a linear program failed: {result.message}")
        found.append(result.x.reshape(batch.shape))
    return np.vstack(found)
