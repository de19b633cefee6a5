"""The process of one contender: it warms up, and then works whenever it is given the turn."""

import ctypes
import gc
import re
import signal
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

ROOT = Path(__file__).resolve().parents[2]

Work: TypeAlias = Callable[[], Any]
"""What is timed. It returns an answer that pickles, and keeps nothing from one call to the next."""

_TURN_SECONDS = 0.05


class Skipped(Exception):
    """The contender cannot run here."""


@dataclass(frozen=True)
class Run:
    """`prepare(size)` makes the inputs, untimed and in an empty folder, and returns the work.

    The work at size `small` is the warm-up. With None, the run is cold and is not repeated.
    `once` is for work that would answer a repeat from its own cache. relcore comes from `tree`.
    """

    prepare: Callable[[Any], Work]
    size: Any
    small: Any
    cores: int = 1
    limit: int = 120
    once: bool = False
    tree: Path = ROOT

    def shrunk(self) -> "Run":
        return self if self.small is None else replace(self, size=self.small)


class Timing(NamedTuple):
    seconds: float
    cpu_seconds: float


def serve(descriptor: int) -> None:
    """Send the first call's answer, timing and memory. Then send a turn's timings on request."""
    parent = Connection(descriptor)
    run = parent.recv()
    try:
        work = _warmed(run)
        before = _reset_peak()
        answer, first = _timed(work, run.limit)
    except Skipped as reason:
        parent.send(reason)
        return
    peak = _memory("VmHWM")
    parent.send((answer, first, peak, max(peak - before, 0)))
    while True:
        parent.recv()
        timings: list[Timing] = []
        while sum(each.seconds for each in timings) < _TURN_SECONDS:
            timings.append(_timed(work, run.limit)[1])
        parent.send(timings)


def _warmed(run: Run) -> Work:
    signal.alarm(run.limit)  # its default action ends the process, even inside compiled code
    if run.small is not None:
        run.prepare(run.small)()
    return run.prepare(run.size)


def _timed(work: Work, limit: int) -> tuple[Any, Timing]:
    signal.alarm(limit)
    wall, cpu = time.perf_counter(), time.process_time()
    answer = work()
    timing = Timing(time.perf_counter() - wall, time.process_time() - cpu)
    signal.alarm(0)
    return answer, timing


def _reset_peak() -> int:
    """Hand back freed memory, which the work could reuse unseen, and forget the peak so far."""
    gc.collect()
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    return _memory("VmRSS")


def _memory(field: str) -> int:
    (kilobytes,) = re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())
    return 1024 * int(kilobytes)
