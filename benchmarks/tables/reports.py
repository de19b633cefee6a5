"""The reports: the command's time from a cold start and again, and each page's size."""

import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter

from benchmarks.harness.contender import ROOT, Run, Work
from benchmarks.harness.rows import MB, Group, Row, duration, figure, take, verdict

_PAGE_MB = 5


def cold_and_warm(tree: Path, folder: Path, names: tuple[str, ...]) -> Iterator[float]:
    """The seconds that the command of a source tree takes in an empty folder, and then again."""
    caches = {name: str(folder / name) for name in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR")}
    environment = os.environ | caches | {"PYTHONPATH": str(tree)}
    command = [sys.executable, "-m", "relcore", "report", *names]
    for _ in "cold", "warm":
        began = perf_counter()
        subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, check=True)
        yield perf_counter() - began


def _report(names: tuple[str, ...]) -> Work:
    def work() -> tuple[list[float], dict[str, int]]:
        seconds = list(cold_and_warm(ROOT, Path.cwd(), names))
        pages = sorted(set(Path("reports").glob("*.html")) - {Path("reports/index.html")})
        return seconds, {page.stem: page.stat().st_size for page in pages}

    return work


@dataclass(frozen=True)
class _Report:
    name: str
    run: Run

    def rows(self, quick: bool) -> Iterator[Row]:
        seconds, sizes = take(self.name, self.run, quick).answer
        command = " ".join(["relcore report", *self.run.size])
        for state, time in zip(("cold", "warm"), seconds, strict=True):
            yield [f"`{command}`, {state}, two cores", duration(time), ""]
        for name, size in sizes.items():
            target = verdict(f"{_PAGE_MB} MB", size < _PAGE_MB * MB)
            yield [f"{name}: the page", f"{figure(size / MB)} MB", target]


GROUP = Group(
    ("What", "Measured", "Target"),
    [
        _Report("papers", Run(_report, (), None, cores=2, limit=1800)),
        _Report("own-data", Run(_report, ("network", "system"), None, cores=2, limit=1800)),
    ],
)
