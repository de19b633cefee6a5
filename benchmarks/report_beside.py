"""Time `relcore report` in turns with another commit's: python -m benchmarks.report_beside main"""

import argparse
import subprocess
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.harness.measure import ROOT
from benchmarks.tables.reports import cold_and_warm


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="the commit to compare the working tree with")
    parser.add_argument("--rounds", type=int, default=3, help="runs of each, cold and warm")
    options = parser.parse_args()
    with TemporaryDirectory(prefix="relcore-bench-") as other:
        archive = ["git", "archive", "--end-of-options", options.commit]
        packed = subprocess.run(archive, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
        subprocess.run(["tar", "-x", "-C", other], input=packed, check=True)
        rounds = []
        for _ in range(options.rounds):
            rounds.append([_times(tree) for tree in (Path(other), ROOT)])
            print(f"{options.commit}, then this tree; cold and warm, s: {rounds[-1]}", flush=True)
    for index, state in enumerate(("cold", "warm")):
        ratios = [ours[index] / theirs[index] for theirs, ours in rounds]
        print(f"{state}: {median(ratios):.2f} of the time ({min(ratios):.2f} to {max(ratios):.2f})")


def _times(tree: Path) -> list[float]:
    with TemporaryDirectory(prefix="relcore-bench-") as folder:
        return [round(each, 1) for each in cold_and_warm(tree, Path(folder))]


if __name__ == "__main__":
    main()
