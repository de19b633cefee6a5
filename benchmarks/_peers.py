"""relcore beside the other ways to get the same numbers."""

from functools import partial

from benchmarks import _inputs as inputs
from benchmarks import _ours as ours
from benchmarks import _rivals as rivals
from benchmarks._cases import Group, Race, Rival
from benchmarks._measure import Run

_SMALL_SWEEP = 32, 500


def _sweep(kind: str, side: int, runs: int, *others: Rival) -> Race:
    return Race(
        f"{kind}-sweep-{side}",
        f"{kind.title()} sweep, L = {side}, {runs:,} runs",
        Run(partial(ours.sweep, kind), (side, runs), _SMALL_SWEEP),
        [Rival("plain C", partial(rivals.c_sweep, kind), 1), *others],
    )


def _threads(side: int, runs: int) -> Race:
    sweep = partial(ours.sweep, "bond")
    return Race(
        f"threads-{side}",
        f"Bond sweep, L = {side}, {runs:,} runs, two cores",
        Run(sweep, (side, runs), _SMALL_SWEEP, cores=2),
        [Rival("one thread", sweep, 1.7, cores=1)],
        tolerance=0,
    )


def _equilibrium(machines: int) -> Race:
    return Race(
        f"equilibrium-{machines}",
        f"Equilibrium of {machines} irregular machines, two cores",
        Run(ours.equilibrium, machines, 13, cores=2),
        [Rival("stormpy", rivals.storm_equilibrium, 10, memory_target=5)],
        tolerance=1e-5,  # Storm stops at a precision of 1e-6
    )


GROUP = Group(
    Race.COLUMNS,
    [
        _sweep("site", 128, 3000),
        _sweep("bond", 128, 3000, Rival("cpyrcolate", rivals.cpyrcolate_sweep, 3)),
        _sweep("site", 1024, 100),
        _sweep("bond", 1024, 100),
        _threads(128, 10_000),
        _threads(1024, 200),
        Race(
            "polynomial-7",
            "Crossing polynomial, L = 7",
            Run(ours.crossing_counts, 7, 4),
            [Rival("graphillion", rivals.graphillion_counts, 100, once=True)],
            tolerance=0,
        ),
        Race(
            "grid-corners",
            "10 × 10 grid, two terminals",
            Run(partial(ours.connectivity, True), (10, 10), (5, 5)),
            [
                Rival("graphillion", partial(rivals.graphillion_reliability, True), 2),
                Rival("repyability", rivals.repyability_reliability, 2),
            ],
        ),
        Race(
            "grid-all",
            "10 × 10 grid, all terminals",
            Run(partial(ours.connectivity, False), (10, 10), (5, 5)),
            [Rival("graphillion", partial(rivals.graphillion_reliability, False), 2)],
        ),
        _equilibrium(18),
        _equilibrium(20),
        Race(
            "marginal",
            "Marginal of a 16 × 16 field",
            Run(ours.marginal, 16, 8),
            [Rival("pgmpy", rivals.pgmpy_marginal, 2)],
        ),
        Race(
            "parts-1000",
            "1,000 five-state parts",
            Run(partial(ours.distribution, inputs.series_parallel), 1000, 20),
            [
                Rival("relibmss", rivals.relibmss_distribution, 10),
                Rival("repyability", rivals.repyability_distribution),
            ],
        ),
        Race(
            "experiment",
            "500,000 trials of the GL-model K(2, 11)",
            Run(ours.experiment, (11, 500_000), (11, 5000)),
            [Rival("networkx", rivals.networkx_experiment, 1000)],
        ),
    ],
)
