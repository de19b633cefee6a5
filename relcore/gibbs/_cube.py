"""The chain of two-state machines, never stored: bit i of a state says that machine i is down."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from relcore._errors import InputError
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
_HEADS = 1 << 14
_MOST_FLOWS = 1 << 27
_STIFF = 50
_QUICK = 10
"""Families pay once both isolated rates are this many times both usual ones."""
_CROWDED = 30
"""Past this ratio of isolated repair to isolated failure, a family has basins of its own."""
_TURNS, _GAIN = 64, 0.01
"""A family is swept this many times at most, until its moves shrink to this share of the first."""
_HALF = 13  # of the most machines that the solver takes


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


@kernel(error_model="numpy", fastmath={"contract"})
def _sweep_families(
    weights: np.ndarray,
    reach: np.ndarray,
    rates: np.ndarray,
    first: int,
    last: int,
    room: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> None:
    """Balance each family whose head lies from `first` to `last`, as a whole and state by state.

    A family is the states that isolated machines can reach by themselves. In its head they are
    all down. `reach[half, machines]` holds the neighbours of a set from one half of the machines.
    Families are listed afresh on each visit, so nothing is stored between sweeps.
    """
    members, inflows, outs = room
    everyone = len(weights) - 1

    def isolated(state: int) -> int:
        working = everyone ^ state
        low, high = np.uint64(working & (1 << _HALF) - 1), np.uint64(working >> _HALF)
        return everyone & ~(reach[0, low] | reach[1, high])

    def flows(state: int, machines: int, alone: int) -> tuple[float, float]:
        """The inflow and the rate of leaving that are due to `machines`."""
        inflow = out = 0.0
        while machines:
            bit = machines & -machines
            machines ^= bit
            down = np.uint64(state & bit != 0)
            inflow += rates[alone, down ^ np.uint64(1)] * weights[np.uint64(state ^ bit)]
            out += rates[alone, down]
        return inflow, out

    for head in range(first, last):
        free = isolated(head)
        if free & ~head:
            continue
        members[0], size = head, 1
        while free:
            bit = free & -free
            free ^= bit
            for place in range(size):
                if isolated(members[place]) & bit:
                    members[size] = members[place] ^ bit
                    size += 1
        entering = leaving = 0.0
        for place in range(size):
            state = members[place]
            inflows[place], outs[place] = flows(state, everyone ^ isolated(state), 0)
            entering += inflows[place]
            leaving += weights[np.uint64(state)] * outs[place]
        turns, enough = min(size, _TURNS, 1 + 2 * _SLICE // size), 0.0
        while True:
            scale, leaving, moved = entering / leaving, 0.0, 0.0
            for state in members[:size]:
                weights[np.uint64(state)] *= scale
            if size == 1 or turns <= 0:
                break
            for place in range(size):
                state = members[place]
                inflow, out = flows(state, isolated(state), 1)
                weight = (inflow + inflows[place]) / (out + outs[place])
                moved = max(moved, abs(weights[np.uint64(state)] / weight - 1.0))
                weights[np.uint64(state)] = weight
                leaving += weight * outs[place]
            enough = enough or _GAIN * moved + 1e-15
            turns = turns - 1 if moved > enough else 0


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
    """Add the flows into `states`, which are sorted by label, to a matrix of `count` entries.

    A matrix with no room is only counted.
    """
    flows, sources, starts = matrix
    for state in states:
        row = labels[state]
        for bit in range(len(masks)):
            source = state ^ (1 << bit)
            column = labels[source]
            if column != row:
                if slots[column] < starts[row]:
                    if len(flows):
                        sources[count], flows[count] = column, 0.0
                    slots[column] = count
                    count += 1
                if len(flows):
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
        stiff = self.rates.max() > _STIFF * self.rates.min()
        usual, isolated = self.rates
        if stiff and isolated.min() >= _QUICK * usual.max() and not self._has_hubs():
            # Quick repair packs a family with lone working machines, which block one another.
            jammed = isolated[1] > _CROWDED * isolated[0]
            families = _FamilyCube(tuple(self.masks.tolist()), self.rates)
            settle(families, weights, stiff=jammed, sweeps=1)
        else:
            settle(self, weights, stiff=stiff)
        return weights

    def _has_hubs(self) -> bool:
        """Whether most machines can be isolated at once, which makes a few families huge."""
        apart = 0
        for machine in np.argsort(np.bitwise_count(self.masks), kind="stable").tolist():
            if not self.masks[machine] & apart:
                apart |= 1 << machine
        return 3 * apart.bit_count() > 2 * len(self.masks)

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
        starts = np.zeros(size + 1, np.int32)

        def fill(weights: np.ndarray, matrix: tuple[np.ndarray, np.ndarray, np.ndarray]) -> int:
            slots, count = np.full(size, -1, np.int32), 0
            for first in range(0, self.size, _SLICE):
                own = states[first : first + _SLICE]
                count = _lump(weights, self.masks, self.rates, labels, own, slots, matrix, count)
                if count > _MOST_FLOWS:
                    raise InputError(
                        f"these rates trap the chain in {size:,} basins, and the exact solver "
                        f"takes {_MOST_FLOWS:,} flows between basins; bring the rates closer, "
                        "or use simulate()"
                    )
            return count

        room = min(size * size, self.size * len(self.masks))
        if room > _MOST_FLOWS:  # count first, so as to refuse before the memory is taken
            room = fill(np.empty(0), (np.empty(0), np.empty(0, np.int32), starts))
        matrix = np.empty(room), np.empty(room, np.int32), starts

        def lumped(weights: np.ndarray) -> SparseChain:
            count = fill(weights, matrix)
            into = csr_array((size, size))
            # Assigned, since the constructor would copy views of larger arrays.
            into.data, into.indices, into.indptr = matrix[0][:count], matrix[1][:count], matrix[2]
            return SparseChain(into)

        return lumped


class _FamilyCube(Cube):
    """A cube whose isolated machines are so quick that plain sweeps never leave a family."""

    def __init__(self, masks: tuple[int, ...], rates: np.ndarray) -> None:
        super().__init__(masks, rates)
        self._reach = np.zeros((2, 1 << _HALF), np.int64)
        for machine, mask in enumerate(masks):
            half, bit = divmod(machine, _HALF)
            self._reach[half, 1 << bit : 2 << bit] = self._reach[half, : 1 << bit] | mask

    def sweep(self, weights: np.ndarray, times: int) -> None:
        # Only as much of this is touched as the largest family needs.
        room = np.empty(self.size, np.int32), np.empty(self.size), np.empty(self.size)
        for _ in range(times):
            for first in range(0, self.size, _HEADS):
                last = min(first + _HEADS, self.size)
                _sweep_families(weights, self._reach, self.rates, first, last, room)


def marginals(weights: np.ndarray) -> np.ndarray:
    """`[..., i, 0]` is the weight of machine i working and `[..., i, 1]` of its being down."""
    sums = []
    while weights.shape[-1] > 1:
        halves = weights.reshape(*weights.shape[:-1], 2, -1)
        sums.append(halves.sum(-1))
        weights = halves.sum(-2)
    return np.stack(sums[::-1], -2)
