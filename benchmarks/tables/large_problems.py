"""Large single jobs, each checked against an answer that comes by another way."""

import math
from collections.abc import Callable
from functools import partial
from itertools import product

import networkx as nx
import numpy as np

import relcore
from benchmarks.contenders import inputs, with_relcore
from benchmarks.harness.contender import Run
from benchmarks.harness.rows import Group, Job

_IN_SPACE = "diamond", "cubic", "bcc", "fcc"  # their site thresholds are the slowest
_LATTICES = "honeycomb", "square", "triangular", "king", *_IN_SPACE


def _scattered_ring(machines: int) -> nx.Graph:
    """A ring has a known answer; the shuffle takes away its easy pattern of memory access."""
    graph = nx.empty_graph(machines)
    nx.add_cycle(graph, np.random.default_rng(1).permutation(machines).tolist())
    return graph


def _short_ring(_machines: int) -> float:
    """Correlations die within a few machines, so a short ring stands for any longer one."""
    return relcore.gibbs.Machines(nx.cycle_graph(16), **inputs.RATES).equilibrium().unavailability()


def _simulated(machines: int) -> relcore.Estimate:
    system = relcore.gibbs.Machines(inputs.irregular(machines), **inputs.RATES)
    return system.simulate(seed=1).unavailability(0)


def _published(name: str, kind: str, _stderr: float) -> float:
    from benchmarks.coverage import PUBLISHED

    return PUBLISHED[name][kind]


def _swept(side: int) -> relcore.Estimate:
    return with_relcore.sweep("site", (side, 500_000))()


def _sampled(shape: tuple[int, int]) -> relcore.Estimate:
    return with_relcore.connectivity(True, shape, method="sample", seed=1)()


def _from_hazard(size: tuple[int, int]) -> float:
    """The hazard settles in a vanishing share of so long a life, which is then geometric."""
    return 1 / with_relcore.corporate_network(size).hazard(1e6)


def _three_down(processors: int) -> float:
    q = 1e-9
    terms = range(3, processors + 1)
    return sum(math.comb(processors, k) * q**k * (1 - q) ** (processors - k) for k in terms)


def _enumerated(stage: Callable[..., np.ndarray], parts_each: int, size: int) -> np.ndarray:
    """The law of stages in series, from every state of each stage's five parts."""
    groups, parts = inputs.stages(size * parts_each)
    states = np.indices((inputs.LEVELS,) * 5).reshape(5, -1)
    levels, law = stage(*states), np.eye(inputs.TOP + 1)[-1]
    lower = np.minimum.outer(*[np.arange(inputs.TOP + 1)] * 2).ravel()
    for group in groups:
        laws = np.array([list(parts[name].values()) for name in group])
        own = np.bincount(levels, np.take_along_axis(laws, states, 1).prod(0), inputs.TOP + 1)
        law = np.bincount(lower, np.outer(law, own).ravel())
    return law


def _bridge(
    a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray, e: np.ndarray
) -> np.ndarray:
    return np.min([a + c, b + d, a + e + d, c + e + b], axis=0)


def _threshold(name: str, kind: str, digits: int, seconds: int, prefix: str = "") -> Job:
    return Job(
        f"{prefix}{name}-{kind}",
        f"Threshold to 1e-{digits}: {name}, {kind}",
        Run(partial(with_relcore.threshold, name, kind), 10.0**-digits, 2e-3, cores=2, limit=600),
        partial(_published, name, kind),
        seconds,
    )


GROUP = Group(
    Job.COLUMNS,
    [
        Job(
            "equilibrium-24",
            "Equilibrium of 24 irregular machines",
            Run(with_relcore.equilibrium, 24, 13, cores=2, limit=600),
            _simulated,
            seconds=120,
            gigabytes=1,
        ),
        Job(
            "simulation",
            "Simulation of 100,000 machines in a shuffled ring",
            Run(partial(with_relcore.simulation, _scattered_ring), 100_000, 100, cores=2),
            _short_ring,
        ),
        _threshold("square", "site", 5, 60),
        *(_threshold(name, "site", 4, 30) for name in _IN_SPACE),
        Job(
            "polynomial-13",
            "Crossing polynomial, L = 13",
            Run(with_relcore.crossing_polynomial, 13, 8, limit=600),
            _swept,
            seconds=60,
        ),
        Job(
            "connectivity",
            "Connectivity of a 10 × 10 grid, two terminals",
            Run(partial(with_relcore.connectivity, True), (10, 10), (5, 5)),
            _sampled,
            seconds=2,
        ),
        Job(
            "lifetime",
            "Ten types of 200 parts: failure, hazard, median and mean lifetime",
            Run(with_relcore.lifetime, (10, 200), (1, 180)),
            _from_hazard,
            seconds=1,
        ),
        Job(
            "synthesis",
            "Synthesis, n = 64 with 200 triples",
            Run(with_relcore.synthesis, (64, 200), (9, 3)),
            lambda size: inputs.triples(*size),
            seconds=10,
        ),
        Job(
            "reliability",
            "Reliability of K(2, 100) at q = 1e-9",
            Run(with_relcore.unreliability, 100, 9),
            _three_down,
            seconds=2,
        ),
        Job(
            "bridges",
            "A chain of 100 bridges of five-state parts",
            Run(partial(with_relcore.distribution, inputs.bridges), 100, 2),
            partial(_enumerated, _bridge, 5),
            seconds=5,
        ),
        Job(
            "parts-10000",
            "A series-parallel system of 10,000 five-state parts",
            Run(partial(with_relcore.distribution, inputs.series_parallel), 10_000, 20),
            partial(_enumerated, lambda *levels: sum(levels), 1),
            seconds=5,
        ),
    ],
)

LONG = Group(
    Job.COLUMNS,
    [
        Job(
            "polynomial-15",
            "Crossing polynomial, L = 15",
            Run(with_relcore.crossing_polynomial, 15, 8, limit=3600),
            _swept,
            gigabytes=8,
        ),
        *(_threshold(*pair, 4, 30, "all-") for pair in product(_LATTICES, ("site", "bond"))),
    ],
)
