"""The peers' side of each race, in the fastest form of their public calls that we found."""

import ctypes
import math
import shutil
import subprocess
from importlib import import_module
from importlib.util import find_spec
from itertools import compress
from pathlib import Path
from types import ModuleType

import networkx as nx
import numpy as np

import relcore
from benchmarks.contenders import inputs
from benchmarks.harness.contender import Skipped, Work
from relcore._estimate import proportion


def _peer(name: str) -> ModuleType:
    if find_spec(name.partition(".")[0]) is None:
        raise Skipped("not installed")
    try:
        return import_module(name)
    except ImportError as error:
        raise Skipped("cannot be imported") from error


def _crossing(firsts: np.ndarray, side: int, kind: str) -> relcore.Estimate:
    """The crossing probability at the probe, from the count at which each run first crossed."""
    from scipy.special import betainc

    elements = side**2 if kind == "site" else 2 * side * (side - 1)
    scores = betainc(firsts, elements - firsts + 1, inputs.PROBE[kind])
    return relcore.Estimate(scores.mean(), scores.std(ddof=1) / math.sqrt(len(scores)))


def c_sweep(kind: str, size: tuple[int, int]) -> Work:
    side, runs = size
    if not (compiler := shutil.which("cc")):
        raise Skipped("no C compiler")
    source, built = Path(__file__).with_name("sweep.c"), Path(f"sweep-{side}-{runs}.so").resolve()
    if not built.exists():
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run([compiler, *flags, source, "-o", built], check=True)
    library = ctypes.CDLL(str(built))

    def work() -> relcore.Estimate:
        firsts = np.empty(runs, np.int32)
        if not library.sweep(side, kind == "site", runs, 1, ctypes.c_void_p(firsts.ctypes.data)):
            raise MemoryError
        return _crossing(firsts, side, kind)

    return work


def cpyrcolate_sweep(size: tuple[int, int]) -> Work:
    side, runs = size
    single = _peer("cpyrcolate").compute_percolation_single
    edges = np.array(inputs.grid(side, side).edges, np.int32, order="F")
    points = np.array(np.divmod(np.arange(side**2), side)).T

    def work() -> relcore.Estimate:
        np.random.seed(1)
        spans = (single(edges, True, points, margin=0)["spanning_cluster"] for _ in range(runs))
        return _crossing(np.array([np.argmax(each) for each in spans]), side, "bond")

    return work


def graphillion_counts(side: int) -> Work:
    peer, sites = _peer("graphillion"), side**2
    left, right = sites, sites + 1
    edges = [
        *((left, site) for site in range(side)),
        *sorted(inputs.grid(side, side).edges),
        *((site, right) for site in range(sites - side, sites)),
    ]

    def work() -> list[int]:
        peer.Universe.set_universe(edges, traversal="as-is")
        paths = peer.GraphSet.paths(left, right).to_vertexsetset().minimal()
        crossing = peer.VertexSetSet({}).supergraphs(paths)
        return [crossing.graph_size(working + 2).len() for working in range(sites + 1)]

    return work


def graphillion_reliability(corners: bool, shape: tuple[int, int]) -> Work:
    peer, graph = _peer("graphillion"), inputs.grid(*shape)
    edges, terminals = sorted(graph.edges), [0, len(graph) - 1] if corners else list(graph)

    def work() -> float:
        peer.Universe.set_universe(edges, traversal="bfs")
        return peer.GraphSet.reliability(dict.fromkeys(edges, inputs.LINK), terminals)

    return work


def repyability_reliability(shape: tuple[int, int]) -> Work:
    peer, graph = _peer("repyability"), inputs.grid(*shape)
    links = {f"{a}-{b}": (a, b, 1 - inputs.LINK) for a, b in graph.edges}
    return lambda: float(peer.Network(links, 0, len(graph) - 1).sf())


def storm_equilibrium(machines: int) -> Work:
    storm, graph = _peer("stormpy"), inputs.irregular(machines)
    lines = ["ctmc", "module machines", *(f"d{node}: bool init false;" for node in graph)]
    for node in graph:
        isolated = " & ".join(f"d{other}" for other in graph[node])
        fail, repair = (
            f"({isolated} ? {inputs.RATES[f'{rate}_isolated']} : {inputs.RATES[rate]})"
            for rate in ("fail", "repair")
        )
        lines.append(f"[] !d{node} -> {fail} : (d{node}' = true);")
        lines.append(f"[] d{node} -> {repair} : (d{node}' = false);")
    (path := Path("machines.sm")).write_text("\n".join([*lines, "endmodule", 'label "down" = d0;']))

    def work() -> float:
        program = storm.parse_prism_program(str(path), prism_compatibility=True)
        (question,) = storm.parse_properties('S=? ["down"]', program)
        model = storm.build_model(program, [question])
        # A bare environment drops the default's guaranteed bounds, and is faster for it.
        result = storm.model_checking(
            model, question, only_initial_states=True, environment=storm.Environment()
        )
        return result.get_value(model.initial_states[0])

    return work


def pgmpy_marginal(side: int) -> Work:
    models, inference = _peer("pgmpy.models"), _peer("pgmpy.inference")
    factor, graph = _peer("pgmpy.factors.discrete").DiscreteFactor, inputs.grid(side, side)
    factors = inputs.factors(graph)

    def work() -> float:
        field = models.DiscreteMarkovNetwork(graph.edges)
        field.add_factors(*(factor(list(scope), table.shape, table) for scope, table in factors))
        solver = inference.VariableElimination(field)
        weights = solver.query([inputs.middle(side)], show_progress=False).values
        return weights[1] / weights.sum()

    return work


def relibmss_distribution(count: int) -> Work:
    peer, (groups, parts) = _peer("relibmss"), inputs.stages(count)
    laws = {name: list(law.values()) for name, law in parts.items()}

    def work() -> list[float]:
        system = peer.MSS()
        levels = {name: system.defvar(name, inputs.LEVELS) for name in parts}
        sums = [sum((levels[name] for name in rest), levels[first]) for first, *rest in groups]
        diagram = system.getmdd(system.Min(sums))
        return [diagram.prob(laws, [level]) for level in range(inputs.TOP + 1)]

    return work


def repyability_distribution(count: int) -> Work:
    peer, (groups, parts) = _peer("repyability"), inputs.stages(count)
    edges = [
        edge
        for stage, group in enumerate(groups)
        for name in group
        for edge in ((f"j{stage}", name), (name, f"j{stage + 1}"))
    ]
    works = {name: 1 - law[0] for name, law in parts.items()}
    capacity = {
        name: {level: p / works[name] for level, p in law.items() if level}
        for name, law in parts.items()
    }
    works |= {f"j{stage}": 1.0 for stage in range(len(groups) + 1)}

    def work() -> list[float]:
        found = peer.RBD(edges, capacity=capacity).system_capacity(works)
        law = dict(zip(found.levels.tolist(), np.ravel(found.probabilities), strict=True))
        return [law.get(level, 0.0) for level in range(inputs.TOP + 1)]

    return work


def networkx_experiment(size: tuple[int, int]) -> Work:
    """numpy evaluates the edge functions for all trials at once; only the test is per trial."""
    import sympy

    processors, trials = size
    model = relcore.glmodel.basic(processors)
    ends, vertices = [edge[:2] for edge in model.edges], list(model.to_networkx())
    symbols = sympy.symbols(f"x1:{processors + 1}")
    functions = sympy.lambdify(symbols, list(model.to_sympy().values()), "numpy")

    def connected(present: np.ndarray) -> bool:
        graph = nx.Graph()
        graph.add_nodes_from(vertices)
        graph.add_edges_from(compress(ends, present.tolist()))
        return nx.is_connected(graph)

    def work() -> relcore.Estimate:
        works = np.random.default_rng(1).random((processors, trials)) >= inputs.PROCESSOR_DOWN
        return proportion(trials - sum(map(connected, np.transpose(functions(*works)))), trials)

    return work
