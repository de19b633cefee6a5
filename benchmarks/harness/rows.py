"""The kinds of benchmark, and the rows that each gives to its table."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from benchmarks.harness.contender import Run, Skipped
from benchmarks.harness.measure import Failed, Measured, Outcome, PastLimit, measure, required
from relcore import Estimate

Row: TypeAlias = list[str]
MB = 10**6

_ROUNDS, _MOST_SECONDS = 30, 10
_LONE_ROUNDS = 10
_STANDARD_ERRORS = 4
_LEAST_SHARE_OF_CORE = 0.9
_LEAST_FOR_RATIO = 2 * MB  # less than this can hide in Python's spare blocks


class Case(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def run(self) -> Run:
        """relcore's run, or the first of them."""

    def rows(self, quick: bool) -> Iterator[Row]:
        """Measure, at the warm-up's size if `quick`. A row leaves out the case's name."""


class Group(NamedTuple):
    columns: Sequence[str]
    cases: Sequence[Case]


def require_agreement(ours: Any, theirs: Any, tolerance: float) -> None:
    """Sampled answers must agree within their errors, and others to a relative `tolerance`."""
    if errors := [each.stderr for each in (ours, theirs) if isinstance(each, Estimate)]:
        agree = abs(float(ours) - float(theirs)) <= _STANDARD_ERRORS * math.hypot(*errors)
        agree = agree and (tolerance > 0 or ours == theirs)
    elif tolerance == 0:
        agree = ours == theirs
    else:
        agree = np.shape(ours) == np.shape(theirs) and np.allclose(ours, theirs, tolerance, 1e-290)
    if not agree:
        raise Failed(f"the answers disagree: {ours!s:.200} and {theirs!s:.200}")


def figure(value: float) -> str:
    """Three significant digits, with no exponent."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:#.3g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 0.9995 else f"{figure(seconds * 1000)} ms"


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else '**missed**'}"


def take_turns(runs: dict[str, Run], quick: bool, rounds: int = _ROUNDS) -> list[Outcome]:
    """Measure the runs side by side, and log each time under its label."""
    chosen = [run.shrunk() if quick else run for run in runs.values()]
    outcomes = measure(chosen, 2 if quick else rounds, _MOST_SECONDS)
    for label, found in zip(runs, outcomes, strict=True):
        if isinstance(found, Measured):
            times = f"{duration(found.seconds)}, CPU {duration(found.cpu_seconds)}"
            print(f"{label}: {times}", file=sys.stderr)
    return outcomes


def take(label: str, run: Run, quick: bool) -> Measured:
    return required(*take_turns({label: run}, quick, _LONE_ROUNDS))


def _time(found: Measured) -> str:
    disturbed = found.cpu_seconds < _LEAST_SHARE_OF_CORE * found.seconds
    return duration(found.seconds) + " †" * disturbed


def _megabytes(size: int) -> str:
    return f"{size / MB:,.0f}" if size >= MB else "< 1"


def _memory(found: Measured) -> str:
    return f"{_megabytes(found.peak)} ({_megabytes(found.added)})"


class Peer(NamedTuple):
    """`prepare` takes the size of relcore's run. The targets are ratios of time and of memory."""

    label: str
    prepare: Callable[[Any], Any]
    target: float | None = None
    memory_target: float | None = None
    cores: int | None = None
    once: bool = False


@dataclass(frozen=True)
class Race:
    """relcore beside its peers."""

    COLUMNS = ("Work", "Against", "relcore", "Peer", "Ratio", "Target", "relcore, MB", "Peer, MB")

    name: str
    work: str
    run: Run
    peers: Sequence[Peer]
    tolerance: float = 1e-9

    def rows(self, quick: bool) -> Iterator[Row]:
        runs = {f"{self.name}, relcore": self.run}
        for peer in self.peers:
            cores = peer.cores or self.run.cores
            run = replace(self.run, prepare=peer.prepare, cores=cores, once=peer.once)
            runs[f"{self.name}, {peer.label}"] = run
        first, *others = take_turns(runs, quick)
        ours = required(first)
        for peer, theirs in zip(self.peers, others, strict=True):
            time, ratio, target, memory = self._beside(ours, peer, theirs)
            yield [self.work, peer.label, _time(ours), time, ratio, target, _memory(ours), memory]

    def _beside(self, ours: Measured, peer: Peer, theirs: Outcome) -> Row:
        goal = f"{peer.target:,g}×" if peer.target else ""
        if isinstance(theirs, Skipped):
            return [f"skipped: {theirs}", "", goal, ""]
        if isinstance(theirs, PastLimit):
            least = f"> {figure(self.run.limit / ours.seconds)}×, answer unchecked"
            return [f"> {self.run.limit} s", least, goal, ""]
        require_agreement(ours.answer, theirs.answer, self.tolerance)
        ratio = theirs.seconds / ours.seconds
        target = verdict(goal, ratio >= peer.target) if peer.target else ""
        if peer.memory_target:
            for what, share in (
                ("added", ours.added / max(theirs.added, 1)),
                ("peak", ours.peak / theirs.peak),
            ):
                goal = f"1/{peer.memory_target:g} of the {what} memory"
                target += "; " + verdict(goal, share * peer.memory_target <= 1)
        return [_time(theirs), f"{figure(ratio)}×", target, _memory(theirs)]


@dataclass(frozen=True)
class Growth:
    """One solver at its usual size and at a `larger` one. `needed` is the method's own growth."""

    COLUMNS = ("Work", "Usual", "Larger", "Ratio", "Method needs", "Added MB", "Ratio")

    name: str
    work: str
    run: Run
    larger: Any
    needed: float = 10

    def rows(self, quick: bool) -> Iterator[Row]:
        runs = {
            f"{self.name}, usual": self.run,
            f"{self.name}, larger": replace(self.run, size=self.larger),
        }
        usual, large = map(required, take_turns(runs, quick, _LONE_ROUNDS))
        yield [
            self.work,
            _time(usual),
            _time(large),
            f"{figure(large.seconds / usual.seconds)}×",
            f"{self.needed:,g}×",
            f"{_megabytes(usual.added)} → {_megabytes(large.added)}",
            f"{large.added / usual.added:.1f}×" if usual.added >= _LEAST_FOR_RATIO else "",
        ]


@dataclass(frozen=True)
class Job:
    """One timed job. `reference(size)` gets its answer in some other way."""

    COLUMNS = ("Work", "Cores", "Time", "MB", "Target")

    name: str
    work: str
    run: Run
    reference: Callable[[Any], Any]
    seconds: float | None = None
    gigabytes: float | None = None

    def rows(self, quick: bool) -> Iterator[Row]:
        found = take(self.name, self.run, quick)
        size = self.run.small if quick else self.run.size
        require_agreement(found.answer, self.reference(size), 1e-9)
        targets = [
            verdict(f"{most:g} {unit}", value <= most)
            for most, unit, value in (
                (self.seconds, "s", found.seconds),
                (self.gigabytes, "GB", found.peak / 1e9),
            )
            if most
        ]
        yield [self.work, str(self.run.cores), _time(found), _memory(found), "; ".join(targets)]
