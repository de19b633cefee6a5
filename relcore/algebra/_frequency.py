"""The frequency and duration of outages, from the moves of single parts.

Singh and Billinton, *System Reliability Modelling and Evaluation* (1977). A part's flows say how
often it moves from each of its levels to each other.
"""

import math
from collections.abc import Collection, Hashable, Mapping
from typing import Any

import numpy as np

from relcore._checks import one_of
from relcore._errors import InputError, shown
from relcore.algebra._markov import MarkovPart
from relcore.algebra._scaled import Exact
from relcore.algebra._vectors import measure


def outages_begun(flows: np.ndarray, missed: np.ndarray) -> float:
    """How often one part starts an outage, given the chance of missing the demand at each level.

    A move starts one with the probability that it adds, if the structure is monotone in the part.
    """
    return float((flows * np.maximum(missed - missed[:, None], 0)).sum())


def mean_times(
    parts: Collection[Hashable], mtbf: Mapping[Any, float] | None, mttr: Mapping[Any, float] | None
) -> dict[Hashable, tuple[float, float]]:
    """Each part's MTBF and MTTR, checked."""
    mtbf, mttr = {} if mtbf is None else mtbf, {} if mttr is None else mttr
    if not (isinstance(mtbf, Mapping) and isinstance(mttr, Mapping)):
        raise InputError("mtbf and mttr must each map parts to times")
    known, times = dict.fromkeys(parts), {}
    for name in {**mtbf, **mttr}:
        if name not in mtbf or name not in mttr:
            raise InputError(f"part {shown(name)} needs both an MTBF and an MTTR")
        up = measure(f"the MTBF of part {shown(name)}", mtbf[name])
        down = measure(f"the MTTR of part {shown(name)}", mttr[name])
        if not up:
            raise InputError(f"the MTBF of part {shown(name)} must be more than 0")
        times[one_of("part", name, known)] = up, down
    return times


def moves(
    levels: Mapping[Hashable, tuple[Exact, ...]],
    times: Mapping[Hashable, tuple[float, float]],
    chains: Mapping[Hashable, MarkovPart],
) -> tuple[dict[Hashable, np.ndarray], dict[Hashable, np.ndarray]]:
    """The flows of each part in `levels` that moves, and the vector of each that has times."""
    flows, vectors = {}, {}
    for name, (up, down) in times.items():
        if name not in levels:  # a table may list parts that the structure leaves out
            continue
        if len(levels[name]) != 2:
            raise InputError(
                f"an MTBF suits a part of two levels, and {shown(name)} has {len(levels[name])}; "
                "make it a MarkovPart"
            )
        flows[name] = (1 - np.eye(2)) / (up + down)
        vectors[name] = np.array([down, up]) / (up + down)
    for name, chain in chains.items():
        if name in flows:
            continue
        if chain._ticks:
            raise InputError(f"outages need rates, and part {shown(name)} moves in ticks")
        flows[name] = chain._flows(math.inf)
    if not flows:
        raise InputError("outages need mtbf and mttr for some part, or a MarkovPart")
    return flows, vectors
