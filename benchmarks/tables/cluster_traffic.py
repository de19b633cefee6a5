"""What a sampler would ask of a cluster: the length of its chunks, and the bytes that travel."""

import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from functools import partial
from statistics import mean
from typing import Any

from benchmarks.contenders import inputs, with_relcore
from benchmarks.harness.contender import Run, Work
from benchmarks.harness.rows import Group, Row, duration, figure, take

_SCHEDULER_SECONDS = 1e-3


class _Meter(Executor):
    """Runs each chunk on the spot, and notes its time and the sizes of its task and summary."""

    def __init__(self) -> None:
        self.chunks: list[tuple[float, int, int]] = []

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future:
        began = time.perf_counter()
        summary = task(*arguments, **options)
        seconds = time.perf_counter() - began
        self.chunks.append(
            (seconds, len(pickle.dumps((task, arguments))), len(pickle.dumps(summary)))
        )
        future: Future = Future()
        future.set_result(summary)
        return future


def _metered(prepare: Callable[..., Work], size: Any) -> Work:
    meter = _Meter()
    sampler = prepare(size, executor=meter)

    def work() -> list[float]:
        meter.chunks.clear()
        sampler()
        return [mean(column) for column in zip(*meter.chunks, strict=True)]

    return work


@dataclass(frozen=True)
class _Sampler:
    name: str
    work: str
    run: Run

    def rows(self, quick: bool) -> Iterator[Row]:
        seconds, sent, returned = take(self.name, self.run, quick).answer
        sizes = [figure(size / 1000) for size in (sent, returned)]
        yield [self.work, duration(seconds), *sizes, f"{seconds / _SCHEDULER_SECONDS:,.0f}"]


def _case(name: str, work: str, prepare: Callable[..., Work], size: Any, small: Any) -> _Sampler:
    return _Sampler(f"chunks-{name}", work, Run(partial(_metered, prepare), size, small))


GROUP = Group(
    ("Sampler", "A chunk", "Task, kB", "Summary, kB", "Cores fed at 1 ms a task"),
    [
        _case(
            "sweep",
            "Site sweep, L = 128",
            partial(with_relcore.sweep, "site"),
            (128, 24_000),
            (32, 99),
        ),
        _case(
            "threshold",
            "Square site threshold to 5e-5",
            partial(with_relcore.threshold, "square", "site"),
            5e-5,
            2e-3,
        ),
        _case(
            "connectivity",
            "Sampled connectivity, 30 × 30",
            partial(with_relcore.connectivity, True, method="sample", samples=50_000, seed=1),
            (30, 30),
            (5, 5),
        ),
        _case(
            "machines",
            "100,000 machines",
            partial(with_relcore.simulation, inputs.irregular, runs=4),
            100_000,
            100,
        ),
        _case(
            "coins",
            "Two types of 100 parts",
            partial(with_relcore.corporate_simulation, samples=10_000),
            100,
            5,
        ),
        _case("experiment", "GL-model K(2, 20)", with_relcore.experiment, (20, 10**8), (9, 1000)),
    ],
)
