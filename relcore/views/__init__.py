"""Pictures: a module of figures per paper, their common style, and the slider widget."""

from relcore.views._controls import Slider, Switches
from relcore.views._style import GREY, INK, PALETTE, new_figure, plain, view
from relcore.views._widget import Explorer

__all__ = [
    "GREY",
    "INK",
    "PALETTE",
    "Explorer",
    "Slider",
    "Switches",
    "new_figure",
    "plain",
    "view",
]
