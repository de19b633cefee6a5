"""relcore beside the other ways to get the same numbers."""

from functools import partial

from benchmarks.contenders import inputs, with_peers, with_relcore
from benchmarks.harness.contender import Run
from benchmarks.harness.rows import Group, Peer, Race

_SMALL_SWEEP = 32, 500


def _sweep(kind: str, side: int, runs: int, *others: Peer) -> Race:
    return Race(
        f"{kind}-sweep-{side}",
        f"{kind.title()} sweep, L = {side}, {runs:,} runs",
        Run(partial(with_relcore.sweep, kind), (side, runs), _SMALL_SWEEP),
        [Peer("plain C", partial(with_peers.c_sweep, kind), 1), *others],
    )


def _threads(side: int, runs: int) -> Race:
    sweep = partial(with_relcore.sweep, "bond")
    return Race(
        f"threads-{side}",
        f"Bond sweep, L = {side}, {runs:,} runs, two cores",
        Run(sweep, (side, runs), _SMALL_SWEEP, cores=2),
        [Peer("one thread", sweep, 1.7, cores=1)],
        tolerance=0,
    )


def _equilibrium(machines: int) -> Race:
    return Race(
        f"equilibrium-{machines}",
        f"Equilibrium of {machines} irregular machines, two cores",
        Run(with_relcore.equilibrium, machines, 13, cores=2),
        [Peer("stormpy", with_peers.storm_equilibrium, 10, memory_target=5)],
        tolerance=1e-5,  # Storm stops at a precision of 1e-6
    )


GROUP = Group(
    Race.COLUMNS,
    [
        _sweep("site", 128, 3000),
        _sweep("bond", 128, 3000, Peer("cpyrcolate", with_peers.cpyrcolate_sweep, 3)),
        _sweep("site", 1024, 100),
        _sweep("bond", 1024, 100),
        _threads(128, 10_000),
        _threads(1024, 200),
        Race(
            "polynomial-7",
            "Crossing polynomial, L = 7",
            Run(with_relcore.crossing_counts, 7, 4),
            [Peer("graphillion", with_peers.graphillion_counts, 100, once=True)],
            tolerance=0,
        ),
        Race(
            "grid-corners",
            "10 × 10 grid, two terminals",
            Run(partial(with_relcore.connectivity, True), (10, 10), (5, 5)),
            [
                Peer("graphillion", partial(with_peers.graphillion_reliability, True), 2),
                Peer("repyability", with_peers.repyability_reliability, 2),
            ],
        ),
        Race(
            "grid-all",
            "10 × 10 grid, all terminals",
            Run(partial(with_relcore.connectivity, False), (10, 10), (5, 5)),
            [Peer("graphillion", partial(with_peers.graphillion_reliability, False), 2)],
        ),
        _equilibrium(18),
        _equilibrium(20),
        Race(
            "marginal",
            "Marginal of a 16 × 16 field",
            Run(with_relcore.marginal, 16, 8),
            [Peer("pgmpy", with_peers.pgmpy_marginal, 2)],
        ),
        Race(
            "parts-1000",
            "1,000 five-state parts",
            Run(partial(with_relcore.distribution, inputs.series_parallel), 1000, 20),
            [
                Peer("relibmss", with_peers.relibmss_distribution, 10),
                Peer("repyability", with_peers.repyability_distribution),
            ],
        ),
        Race(
            "experiment",
            "500,000 trials of the GL-model K(2, 11)",
            Run(with_relcore.experiment, (11, 500_000), (11, 5000)),
            [Peer("networkx", with_peers.networkx_experiment, 1000)],
        ),
    ],
)
