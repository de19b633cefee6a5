"""Measure relcore's speed and memory, and print Markdown tables.

Exit status: 0 done, though a target may be missed; 1 a wrong answer or a crash; 2 bad input.
"""

import argparse
import sys
import textwrap
from collections.abc import Sequence

from benchmarks.harness import markdown
from benchmarks.harness.contender import Skipped
from benchmarks.harness.measure import Failed, PastLimit, fill_kernel_cache
from benchmarks.harness.rows import Case, Row
from benchmarks.tables import cluster_traffic, large_problems, peers, reports, scaling
from relcore._errors import unknown

GROUPS = {
    "peers": peers.GROUP,
    "scale": scaling.GROUP,
    "jobs": large_problems.GROUP,
    "chunks": cluster_traffic.GROUP,
    "suite": reports.GROUP,
    "long": large_problems.LONG,
}
_INTERRUPTED = 130


def _options() -> argparse.Namespace:
    names = {name: [case.name for case in group.cases] for name, group in GROUPS.items()}
    lists = (f"{name}: {' '.join(cases)}" for name, cases in names.items())
    wrapper = textwrap.TextWrapper(95, "  ", "      ", break_on_hyphens=False)
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="groups and their cases:\n" + "\n".join(map(wrapper.fill, lists)),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add, add_mode = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    add("names", nargs="*", metavar="NAME", help="a group or a case; by default all but long")
    add_mode("--write", action="store_true", help="put the tables into docs/performance.md")
    add_mode("--quick", action="store_true", help="check the answers at tiny sizes; omits suite")
    options = parser.parse_intermixed_args()
    if sys.platform != "linux":
        parser.error("the benchmarks need Linux, to pin processes and to read their peak memory")
    left_out = ("long", "suite") if options.quick else ("long",)
    options.names = options.names or [name for name in GROUPS if name not in left_out]
    known = [*GROUPS, *(case for cases in names.values() for case in cases)]
    for name in options.names:
        if name not in known:
            parser.error(str(unknown("group or case", name, known)))
        if options.write and name not in GROUPS:
            parser.error(f"--write replaces whole tables, so it takes groups and not {name}")
        if options.write and not markdown.has_place(name):
            parser.error(f"{markdown.PAGE} has lost the marker comments of {name}")
    return options


def _rows(cases: Sequence[Case], width: int, quick: bool) -> tuple[list[Row], bool]:
    """The cases' rows, and whether none failed."""
    rows, sound = [], True
    for case in cases:
        try:
            rows += [[f"`{case.name}`", *row] for row in case.rows(quick)]
        except (Skipped, PastLimit, Failed) as reason:
            skipped = isinstance(reason, Skipped)
            cause = f"past {case.run.limit} s" if isinstance(reason, PastLimit) else reason
            note = " ".join(f"{'skipped' if skipped else '**failed**'}: {cause}".split())
            print(f"{case.name}: {note}", file=sys.stderr)
            rows.append([f"`{case.name}`", note, *[""] * (width - 1)])
            sound = sound and skipped
    return rows, sound


def main() -> int:
    options = _options()
    chosen = {
        name: [case for case in group.cases if {name, case.name} & set(options.names)]
        for name, group in GROUPS.items()
    }
    fill_kernel_cache(case.run for cases in chosen.values() for case in cases)
    status = 0
    for name, cases in chosen.items():
        if not cases:
            continue
        columns = GROUPS[name].columns
        rows, sound = _rows(cases, len(columns), options.quick)
        stamp = textwrap.fill(
            markdown.stamp(with_peers=name == "peers"), 100, break_on_hyphens=False
        )
        text = f"{markdown.table(['Case', *columns], rows)}\n\n{stamp}"
        print(f"\n## {name}\n\n{text}\n", flush=True)
        if not sound:
            status = 1
            print(f"a case of {name} failed{'; not written' * options.write}", file=sys.stderr)
        elif options.write:
            markdown.write(name, text)
    return status


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
