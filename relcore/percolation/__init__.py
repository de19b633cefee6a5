"""Percolation on lattices and networks, after Lakhodynova's paper on homogeneous structures."""

from relcore.percolation._lattice import LATTICES, PLANAR, Lattice, lattice

__all__ = ["LATTICES", "PLANAR", "Lattice", "lattice"]
