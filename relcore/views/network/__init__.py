"""A user's own network: its figures, its live pictures, and its answers in words."""

from relcore.views.network._drawing import Drawing
from relcore.views.network._figures import downtime, gains, topology, weak_spots
from relcore.views.network._panels import cut_map, isolation, what_if
from relcore.views.network._words import first_screen

__all__ = [
    "Drawing",
    "cut_map",
    "downtime",
    "first_screen",
    "gains",
    "isolation",
    "topology",
    "weak_spots",
    "what_if",
]
