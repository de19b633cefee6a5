"""Markdown tables, and their places in docs/performance.md."""

import datetime
import os
import platform
import re
import shutil
import subprocess
import tomllib
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

from benchmarks.harness.contender import ROOT

PAGE = ROOT / "docs" / "performance.md"


def row(cells: Sequence[str]) -> str:
    escaped = (cell.replace("|", r"\|") for cell in cells)
    return f"| {' | '.join(escaped)} |"


def table(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(map(row, [columns, ["---"] * len(columns), *rows]))


def stamp(with_peers: bool) -> str:
    """When, on what and with which versions a table was measured."""
    models = re.findall(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    names = ["numpy", "numba"] + (["networkx", *_peers()] if with_peers else [])
    versions = [f"Python {platform.python_version()}"]
    for name in names:
        versions += [f"{name} {found.version}" for found in metadata.distributions(name=name)][:1]
    if with_peers and (compiler := shutil.which("cc")):
        banner = subprocess.run([compiler, "--version"], capture_output=True, text=True).stdout
        versions += banner.splitlines()[:1]
    return (
        f"Measured on {datetime.date.today()}: {models[0] if models else platform.machine()}, "
        f"{len(os.sched_getaffinity(0))} cores, {memory:.0f} GiB; {', '.join(versions)}."
    )


def _peers() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return [re.split(r"[^\w-]", each)[0] for each in project["optional-dependencies"]["bench"]]


def _marks(group: str) -> tuple[str, str]:
    return f"<!-- begin {group} -->", f"<!-- end {group} -->"


def has_place(group: str) -> bool:
    return re.search(".*".join(_marks(group)), PAGE.read_text("utf-8"), re.DOTALL) is not None


def write(group: str, text: str) -> None:
    begin, end = _marks(group)
    before, _, rest = PAGE.read_text("utf-8").partition(begin)
    PAGE.write_text(f"{before}{begin}\n\n{text}\n\n{rest[rest.index(end) :]}", "utf-8")
