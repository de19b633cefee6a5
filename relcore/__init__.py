"""Solvers for five papers on the reliability of computing systems."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from relcore._errors import ConvergenceError, InputError
from relcore._estimate import Estimate

if TYPE_CHECKING:
    from relcore import algebra, corporate, gibbs, glmodel, percolation

__version__ = "0.1.0"
__all__ = [
    "ConvergenceError",
    "Estimate",
    "InputError",
    "algebra",
    "corporate",
    "gibbs",
    "glmodel",
    "percolation",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that one paper's user never waits for another's libraries.
    if name in __all__:
        return import_module(f"relcore.{name}")
    raise AttributeError(f"module 'relcore' has no attribute {name!r}")
