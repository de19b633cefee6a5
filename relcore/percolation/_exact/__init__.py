"""Exact crossing polynomials of lattices, and the connectivity of networks."""

from relcore.percolation._exact._brute_force import brute_force_counts
from relcore.percolation._exact._counts import crossing_counts
from relcore.percolation._exact._polynomial import CrossingPolynomial, crossing_polynomial

__all__ = ["CrossingPolynomial", "brute_force_counts", "crossing_counts", "crossing_polynomial"]
