"""Many states of the processors at once, with a bit for each state in one long integer."""

from collections.abc import Collection, Sequence
from itertools import chain

import numpy as np

from relcore.glmodel._function import Function


def failures(n: int, sets: Sequence[Collection[int]]) -> np.ndarray:
    """A row for each processor and a column for each set, true where the processor is down."""
    sizes = np.fromiter(map(len, sets), np.intp, len(sets))
    members = np.fromiter(chain.from_iterable(sets), np.intp)
    table = np.zeros((n, len(sets)), bool)
    table[members - 1, np.repeat(np.arange(len(sets)), sizes)] = True
    return table


def as_bits(flags: np.ndarray) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


class States:
    """The columns of a table of `failures`. `down[j - 1]` has those in which j is down."""

    def __init__(self, table: np.ndarray) -> None:
        self.count = table.shape[1]
        self.every = (1 << self.count) - 1
        self.down = list(map(as_bits, table))
        self.works = [self.every ^ each for each in self.down]

    def where(self, function: Function, known: dict[int, int] | None = None) -> int:
        """The states in which a monotone function is 1. `known` keeps parts that recur, by id."""
        if isinstance(function, int):
            return self.works[function - 1]
        if known and id(function) in known:
            return known[id(function)]
        conjunction, parts = function
        result = self.every if conjunction else 0
        for part in parts:
            own = self.works[part - 1] if isinstance(part, int) else self.where(part, known)
            result = result & own if conjunction else result | own
        if known is not None:
            known[id(function)] = result
        return result

    def zeros(self, function: Function, known: dict[int, int] | None = None) -> np.ndarray:
        """For each state, 1 if the function is 0 there."""
        packed = (self.every ^ self.where(function, known)).to_bytes(self.count // 8 + 1, "little")
        return np.unpackbits(np.frombuffer(packed, np.uint8), count=self.count, bitorder="little")
