"""The clusters of one given configuration."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relcore._errors import InputError
from relcore.percolation._lattice import Lattice, as_lattice


class Clusters(NamedTuple):
    """Which sites hang together."""

    labels: np.ndarray
    """Per site, the number of its cluster, or −1 if it is down."""
    crossing: np.ndarray
    """Per site, whether its cluster joins the sides or, if periodic, wraps left to right."""


def clusters(
    grid: Lattice, *, sites: ArrayLike | None = None, bonds: ArrayLike | None = None
) -> Clusters:
    """Label a configuration, given as a truth value per site and per bond. None: all work."""
    grid = as_lattice(grid)
    works = _mask("sites", sites, grid.sites)
    live = _mask("bonds", bonds, grid.bonds) & works[grid.edges].all(axis=1)
    labels = _components(grid, live)
    if grid.periodic:
        crossing = labels[_wrapping_sites(grid, live)]
    else:
        crossing = np.intersect1d(labels[grid.left], labels[grid.right])
    numbered = np.full(grid.sites, -1)
    numbered[works] = np.unique(labels[works], return_inverse=True)[1]
    return Clusters(numbered, np.isin(labels, crossing) & works)


def _mask(name: str, values: ArrayLike | None, size: int) -> np.ndarray:
    try:
        mask = np.ones(size, bool) if values is None else np.ravel(values)
    except ValueError:  # ragged
        mask = np.array([None])
    if mask.size != size or mask.dtype.kind not in "biuf" or not np.isin(mask, (0, 1)).all():
        raise InputError(f"{name} must be {size:,} truth values, one for each")
    return mask.astype(bool)


def _components(grid: Lattice, live: np.ndarray) -> np.ndarray:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(live.sum()), tuple(grid.edges[live].T)), (grid.sites, grid.sites))
    return connected_components(links, directed=False)[1]


def _wrapping_sites(grid: Lattice, live: np.ndarray) -> list[int]:
    """Cut the torus open, then unroll its pieces: a piece met on two laps has wrapped."""
    turns = grid.windings[:, 0]
    piece, seam = _components(grid, live & (turns == 0)), live & (turns != 0)
    across = defaultdict(list)
    for (a, b), turn in zip(grid.edges[seam].tolist(), turns[seam].tolist(), strict=True):
        across[piece[a]].append((b, turn))
        across[piece[b]].append((a, -turn))
    lap: dict[int, int] = {}
    wrapping = []
    for start in across:
        stack = [] if start in lap else [start]
        lap.setdefault(start, 0)
        while stack:
            here = stack.pop()
            for site, turn in across[here]:
                if piece[site] not in lap:
                    lap[piece[site]] = lap[here] + turn
                    stack.append(piece[site])
                elif lap[piece[site]] != lap[here] + turn:
                    wrapping.append(site)
    return wrapping
