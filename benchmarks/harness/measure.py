"""Time and memory of contenders that take turns, so that a machine's slow spells fall on all."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from multiprocessing import Pipe
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

from benchmarks.harness import contender
from benchmarks.harness.contender import ROOT, Run, Skipped, Timing, Work


class Failed(Exception):
    """A contender crashed, or its answer is wrong."""


class PastLimit(Exception):
    """The contender ran out of time."""


@dataclass(frozen=True)
class Measured:
    answer: Any
    turns: list[Timing]
    """The best call of each turn. The first turn is one call."""
    peak: int
    """The most bytes that the process held during the first call."""
    added: int
    """How far that is above what it held just before."""

    @property
    def seconds(self) -> float:
        return min(self.turns).seconds

    @property
    def cpu_seconds(self) -> float:
        return min(self.turns).cpu_seconds


Outcome: TypeAlias = Measured | Skipped | PastLimit


class _Process:
    """A contender's process, pinned to its cores, in an empty folder."""

    def __init__(self, run: Run, cleanups: ExitStack) -> None:
        allowed = sorted(os.sched_getaffinity(0))
        if len(allowed) < run.cores:
            raise Skipped(f"needs {run.cores} cores")
        folder = Path(cleanups.enter_context(TemporaryDirectory(prefix="relcore-bench-")))
        self._log = folder / "output.log"
        self._pipe, theirs = Pipe()
        path = os.pathsep.join(map(str, (run.tree, ROOT)))
        code = f"import {contender.__name__} as m; m.serve({theirs.fileno()})"
        with theirs, self._log.open("wb") as log:
            self._child = subprocess.Popen(
                [sys.executable, "-c", code],
                cwd=folder,
                env=os.environ | {"PYTHONPATH": path, "PYTHONHASHSEED": "0"},
                # Pinned before any library loads, so that each sizes its thread pool to match.
                preexec_fn=lambda: os.sched_setaffinity(0, allowed[-run.cores :]),
                pass_fds=[theirs.fileno()],
                stdout=log,
                stderr=log,
            )
        cleanups.callback(self._end)

    def ask(self, request: Any) -> Any:
        try:
            self._pipe.send(request)
            reply = self._pipe.recv()
        except (EOFError, ConnectionError):
            if (status := self._child.wait()) == -signal.SIGALRM:
                raise PastLimit from None
            print(self._log.read_text(errors="replace")[-4000:], file=sys.stderr)
            raise Failed(f"the process ended with status {status}") from None
        if isinstance(reply, Skipped):
            raise reply
        return reply

    def _end(self) -> None:
        self._child.kill()
        self._child.wait()
        self._pipe.close()


def measure(runs: Sequence[Run], rounds: int, seconds: float) -> list[Outcome]:
    """Give each run `rounds` turns, or fewer once its best calls add up to `seconds`."""
    outcomes: list[Outcome] = []
    repeated = []
    with ExitStack() as cleanups:
        for run in runs:
            try:
                process = _Process(run, cleanups)
                answer, first, peak, added = process.ask(run)
            except (Skipped, PastLimit) as reason:
                outcomes.append(reason)
                continue
            turns = [first]
            outcomes.append(Measured(answer, turns, peak, added))
            if run.small is not None and not run.once:
                repeated.append((process, turns))
        for _ in range(rounds - 1):
            for process, turns in repeated:
                if sum(turn.seconds for turn in turns) < seconds:
                    turns.append(min(process.ask("a turn")))
    return outcomes


def required(outcome: Outcome) -> Measured:
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def fill_kernel_cache(runs: Iterable[Run], tree: Path = ROOT) -> None:
    """Compile in a process of its own: the compiler's memory would stay in a measured one."""
    if warm := [run for run in runs if run.small is not None]:
        required(*measure([Run(_warm_ups, warm, None, limit=1200, tree=tree)], 1, 0))


def _warm_ups(runs: list[Run]) -> Work:
    def work() -> None:
        for run in runs:
            # A contender that breaks is reported when its own turn comes.
            with suppress(Exception):
                run.prepare(run.small)()

    return work
