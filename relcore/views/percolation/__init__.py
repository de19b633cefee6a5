"""Figures of percolation: lattices and their clusters, crossing curves, and phase diagrams."""

from relcore.views.percolation._curves import (
    band_widths,
    convergence,
    long_links,
    polynomials,
    sharpening,
)
from relcore.views.percolation._lattices import configuration, gallery, modelling_lattices
from relcore.views.percolation._phases import agreement_map, bands, phase_point

__all__ = [
    "agreement_map",
    "band_widths",
    "bands",
    "configuration",
    "convergence",
    "gallery",
    "long_links",
    "modelling_lattices",
    "phase_point",
    "polynomials",
    "sharpening",
]
