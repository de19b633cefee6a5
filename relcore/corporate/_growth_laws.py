"""Laws of growth, and the stretches of constant size into which they cut time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple, TypeAlias

from relcore._checks import nonnegative, whole
from relcore._errors import InputError

Law: TypeAlias = Callable[[int], int]

_READ_ONE_BY_ONE = 1000
_VAST = 10**18


@dataclass(frozen=True)
class Logarithmic:
    """The law of growth m(t) = start + ⌊rate·ln t⌋, for a `GrowingNetwork`.

    Parameters
    ----------
    rate : float
        The parts added each time that the age grows by a factor of e; the paper's ξ.
    start : int
        The parts at tick 1.

    Examples
    --------
    >>> from relcore import corporate
    >>> law = corporate.Logarithmic(2, start=3)
    >>> law(1), law(100)
    (3, 12)

    References
    ----------
    A. V. Koganov and A. N. Sazonov, Corporate computer networks with destruction and restoration.
    Phase transition in growing networks (in Russian), (3.20).
    """

    rate: float
    _: KW_ONLY
    start: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "rate", float(nonnegative("rate", self.rate)))
        object.__setattr__(self, "start", whole("start", self.start, 1))

    def __call__(self, tick: int) -> int:
        growth = self.rate * math.log(max(tick, 1))
        return self.start + math.floor(min(growth, 1e300))


class Stage(NamedTuple):
    """The `length` ticks that follow tick `after`, all with `size` parts."""

    after: int
    length: int
    size: int


def size_at(law: Law, tick: int) -> int:
    try:
        size = law(tick)
    except TypeError:
        if tick < 2**64:
            raise
        size = law(float(tick))  # type: ignore[arg-type]  # numpy's functions stop at 64 bits
    if type(size) is int and size > 0:  # writing the name below costs more than most laws do
        return size
    return whole(f"the law's size at tick {tick:,}", size, 1)


def checkpoints(law: Law, horizon: int) -> Iterator[tuple[int, int]]:
    """Ticks up to the horizon with their sizes, checked not to fall: all at first, then sparse."""
    tick, size = 1, size_at(law, 1)
    yield tick, size
    # Stopping at a vast size spares a law such as 2**t from being asked about tick 1e12.
    while tick < horizon and size < _VAST:
        later = tick + 1 if tick < _READ_ONE_BY_ONE else min(tick + tick // 4, horizon)
        tick, size = later, _not_below(law, later, tick, size)
        yield tick, size


def stages(law: Law, horizon: int) -> Iterator[Stage]:
    """Cut ticks 1 … horizon where the size changes. Each change is found by exponential search."""
    marks = list(checkpoints(law, horizon))
    after, (tick, size), stride = 0, marks[0], 1
    for mark, mark_size in marks:
        while size < mark_size:
            high, high_size = mark, mark_size
            while high - tick > 1:
                middle, stride = min((tick + high) // 2, tick + stride), 2 * stride
                found = _not_below(law, middle, tick, size)
                if found > high_size:
                    raise _shrinks(middle, found, high, high_size)
                if found == size:
                    tick = middle
                else:
                    high, high_size = middle, found
            yield Stage(after, tick - after, size)
            after, tick, size, stride = tick, high, high_size, tick - after
        tick = mark
    # Past a vast size further growth is not followed: no solver takes so many parts.
    yield Stage(after, horizon - after, size)


def _not_below(law: Law, tick: int, earlier: int, earlier_size: int) -> int:
    size = size_at(law, tick)
    if size < earlier_size:
        raise _shrinks(earlier, earlier_size, tick, size)
    return size


def _shrinks(earlier: int, larger: int, later: int, smaller: int) -> InputError:
    return InputError(
        f"a law must never shrink, but it gives {larger:,} parts at tick {earlier:,} "
        f"and {smaller:,} at tick {later:,}"
    )
