"""The chain of two-state machines, never stored: bit i of a state says that machine i is down."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from relcore._errors import ConvergenceError
from relcore._jit import kernel
from relcore.gibbs._stationary import (
    DIRECT_STATES,
    STRONG,
    SparseChain,
    eliminate,
    peaks,
    rank_keys,
    settle,
)

_LOW = 6
_BLOCK = 1 << _LOW
_SWEEP, _ADVANCE, _INFLOW, _MEASURE = range(4)
_SLICE = 1 << 20
_MOST_FLOWS = 1 << 27
_STIFF = 50


@kernel(error_model="numpy", fastmath={"contract"})
def _visit(
    weights: np.ndarray,
    masks: np.ndarray,
    entering: np.ndarray,
    leaving: np.ndarray,
    job: int,
    result: np.ndarray,
    pace: float,
) -> float:
    """Find every state's inflow and its rate of leaving, and do the `job` with them.

    States come in blocks that differ in the low bits only. A high bit joins a block to one other
    block, place by place, so its flows are vector operations on rates from a small table.
    """
    inflow, out, near = np.empty(_BLOCK), np.empty(_BLOCK), np.empty((_LOW, _BLOCK))
    worst = 0.0
    for base in range(0, len(weights), _BLOCK):
        for place in range(_BLOCK):
            inflow[place] = out[place] = 0.0
        for bit in range(len(masks)):
            case = 2 * ((masks[bit] & ~base) < _BLOCK) + (base >> bit & 1)
            enter, leave = entering[bit, case], leaving[bit, case]
            if bit < _LOW:
                for place in range(_BLOCK):
                    near[bit, place] = enter[place]
                    out[place] += leave[place]
            else:
                other = weights[base ^ (1 << bit) :]
                for place in range(_BLOCK):
                    inflow[place] += enter[place] * other[place]
                    out[place] += leave[place]
        own = weights[base:]
        if job == _SWEEP:
            for place in range(_BLOCK):
                out[place] = 1.0 / out[place]
        for place in range(_BLOCK):
            total = inflow[place]
            for bit in range(_LOW - 1, -1, -1):  # the newest value is needed last
                total += near[bit, place] * own[np.uint64(place ^ (1 << bit))]
            if job == _SWEEP:
                own[place] = total * out[place]
            elif job == _ADVANCE:
                result[base + place] = (total + (pace - out[place]) * own[place]) / pace
            elif job == _INFLOW:
                result[base + place] = total
            else:
                worst = max(worst, abs(total / (out[place] * own[place]) - 1.0))
    return worst


@kernel
def _climb(
    weights: np.ndarray,
    masks: np.ndarray,
    rates: np.ndarray,
    keys: np.ndarray,
    first: int,
    parents: np.ndarray,
) -> None:
    """For the states from `first` on: the largest key's state, among itself and strong sources."""
    flows = np.empty(len(masks))
    for place in range(len(parents)):
        best = state = first + place
        largest = 0.0
        for bit in range(len(masks)):
            source = state ^ (1 << bit)
            flows[bit] = weights[source] * rates[int(masks[bit] & ~state == 0), source >> bit & 1]
            largest = max(largest, flows[bit])
        for bit in range(len(masks)):
            if flows[bit] >= STRONG * largest and keys[state ^ (1 << bit)] > keys[best]:
                best = state ^ (1 << bit)
        parents[place] = best


@kernel
def _lump(
    weights: np.ndarray,
    masks: np.ndarray,
    rates: np.ndarray,
    labels: np.ndarray,
    states: np.ndarray,
    slots: np.ndarray,
    matrix: tuple[np.ndarray, np.ndarray, np.ndarray],
    count: int,
) -> int:
    """Add the flows into `states`, which are sorted by label, to a matrix of `count` entries."""
    flows, sources, starts = matrix
    for state in states:
        if count + len(masks) > len(flows):
            return -1
        row = labels[state]
        for bit in range(len(masks)):
            source = state ^ (1 << bit)
            column = labels[source]
            if column != row:
                if slots[column] < starts[row]:
                    slots[column], sources[count], flows[count] = count, column, 0.0
                    count += 1
                rate = rates[int(masks[bit] & ~state == 0), source >> bit & 1]
                flows[slots[column]] += weights[source] * rate
        starts[row + 1] = count
    return count


class Cube:
    """`masks[i]` holds machine i's neighbours; `rates[isolated, down]` is its rate of change."""

    def __init__(self, masks: tuple[int, ...], rates: np.ndarray) -> None:
        self.masks = np.array(masks, np.int64)
        self.rates = rates
        self.size = 1 << len(masks)
        self.pace = 1.02 * len(masks) * float(rates.max())  # above every state's rate of leaving
        # Axes: machine; its high neighbours are all down; it is down; place in the block.
        bit, high, down, place = np.ix_(range(len(masks)), (0, 1), (0, 1), range(_BLOCK))
        isolated = high & (self.masks[bit] & ~place & (_BLOCK - 1) == 0)
        down = np.where(bit < _LOW, place >> bit & 1, down)
        self._tables = [rates[isolated, own].reshape(-1, 4, _BLOCK) for own in (1 - down, down)]

    def dense(self) -> np.ndarray:
        """The rates as a matrix, from row to column, with zeros on the diagonal."""
        state, bit = np.ix_(range(self.size), range(len(self.masks)))
        isolated = (self.masks[bit] & ~state == 0).astype(int)
        matrix = np.zeros((self.size, self.size))
        matrix[state, state ^ (1 << bit)] = self.rates[isolated, state >> bit & 1]
        return matrix

    def equilibrium(self) -> np.ndarray:
        if self.size <= DIRECT_STATES:
            return eliminate(self.dense())
        weights = self._guess()
        settle(self, weights, stiff=self.rates.max() > _STIFF * self.rates.min())
        return weights

    def _guess(self) -> np.ndarray:
        """Theorem 5's recurrence along one path to each state: exact if the chain is reversible."""
        weights = np.ones(self.size)
        usual, isolated = self.rates[:, 0] / self.rates[:, 1]
        for bit, mask in enumerate(self.masks.tolist()):
            alone = np.arange(1 << bit, dtype=np.int32) & mask == mask
            weights[1 << bit : 2 << bit] = weights[: 1 << bit] * np.where(alone, isolated, usual)
        return weights

    def residual(self, weights: np.ndarray) -> float:
        """The largest relative gap between a state's inflow and its outflow."""
        if self.size < _BLOCK:
            matrix = self.dense()
            return float(np.abs(weights @ matrix / (weights * matrix.sum(1)) - 1).max())
        return _visit(weights, self.masks, *self._tables, _MEASURE, weights, 0.0)

    def advance(self, weights: np.ndarray, result: np.ndarray) -> None:
        """One step of the chain that is watched at the ticks of a Poisson clock of rate `pace`."""
        _visit(weights, self.masks, *self._tables, _ADVANCE, result, self.pace)

    def sweep(self, weights: np.ndarray, times: int) -> None:
        for _ in range(times):
            _visit(weights, self.masks, *self._tables, _SWEEP, weights, 0.0)

    def basins(self, weights: np.ndarray) -> np.ndarray:
        inflows, parents = np.empty(self.size), np.empty(self.size, np.int32)
        _visit(weights, self.masks, *self._tables, _INFLOW, inflows, 0.0)
        keys = rank_keys(inflows)
        for first in range(0, self.size, _SLICE):
            _climb(weights, self.masks, self.rates, keys, first, parents[first : first + _SLICE])
        del inflows, keys
        return peaks(parents)

    def lumper(self, labels: np.ndarray) -> Callable[[np.ndarray], SparseChain]:
        states = np.argsort(labels, kind="stable").astype(np.int32)
        size = int(labels.max()) + 1
        room = min(size * size, self.size * len(self.masks), _MOST_FLOWS) + len(self.masks)
        matrix = np.empty(room), np.empty(room, np.int32), np.zeros(size + 1, np.int32)

        def lumped(weights: np.ndarray) -> SparseChain:
            slots, count = np.full(size, -1, np.int32), 0
            for first in range(0, self.size, _SLICE):
                own = states[first : first + _SLICE]
                count = _lump(weights, self.masks, self.rates, labels, own, slots, matrix, count)
                if count < 0:
                    raise ConvergenceError(
                        f"these rates trap the chain in {size:,} basins, too many to balance; "
                        "bring the rates closer, or simulate"
                    )
            into = csr_array((size, size))
            # Assigned, since the constructor would copy views of larger arrays.
            into.data, into.indices, into.indptr = matrix[0][:count], matrix[1][:count], matrix[2]
            return SparseChain(into)

        return lumped


def marginals(weights: np.ndarray) -> np.ndarray:
    """`[..., i, 0]` is the weight of machine i working and `[..., i, 1]` of its being down."""
    sums = []
    while weights.shape[-1] > 1:
        halves = weights.reshape(*weights.shape[:-1], 2, -1)
        sums.append(halves.sum(-1))
        weights = halves.sum(-2)
    return np.stack(sums[::-1], -2)
