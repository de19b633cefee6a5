"""Figures and live pictures of a user's own system of parts, and its first screen."""

from relcore.views.system._figures import levels, ranking, shortfall
from relcore.views.system._panels import demand_stops, gains_panel, what_if_panel
from relcore.views.system._words import first_screen

__all__ = [
    "demand_stops",
    "first_screen",
    "gains_panel",
    "levels",
    "ranking",
    "shortfall",
    "what_if_panel",
]
