"""Exact crossing polynomials of lattices, and the connectivity of networks."""

from relcore.percolation._exact._brute_force import brute_force_counts
from relcore.percolation._exact._connectivity import (
    Connectivity,
    Part,
    connectivity,
    crossing_probability,
)
from relcore.percolation._exact._counts import crossing_counts
from relcore.percolation._exact._extrapolate import Extrapolation, extrapolate
from relcore.percolation._exact._polynomial import CrossingPolynomial, crossing_polynomial

__all__ = [
    "Connectivity",
    "CrossingPolynomial",
    "Extrapolation",
    "Part",
    "brute_force_counts",
    "connectivity",
    "crossing_counts",
    "crossing_polynomial",
    "crossing_probability",
    "extrapolate",
]
