"""Machines whose failures depend on their neighbours, and Gibbs fields on finite graphs.

After N. V. Lakhodynova, "A stochastic model of a homogeneous computing system that accounts for
links between machines" (1982).
"""

from relcore.gibbs._equilibrium import Equilibrium
from relcore.gibbs._formulas import band, closed_form
from relcore.gibbs._machines import Approximation, Machines
from relcore.gibbs._simulate import Simulation
from relcore.gibbs._transient import History

__all__ = [
    "Approximation",
    "Equilibrium",
    "History",
    "Machines",
    "Simulation",
    "band",
    "closed_form",
]
