"""Checks of arguments. Each returns its value, so that exact numbers stay exact."""

import math
import sys
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any, TypeAlias, TypeVar

from relcore._errors import InputError, shown, unknown

T = TypeVar("T")
Number: TypeAlias = Any
"""A float, an integer, a `Fraction` or a sympy expression."""


def is_symbolic(value: object) -> bool:
    """Whether a value is a sympy expression; asking does not import sympy."""
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Expr)


def _within(name: str, value: Number, high: float, wanted: str, symbols: bool) -> Number:
    if is_symbolic(value):
        if value.free_symbols and symbols:
            return value
        is_real = not value.free_symbols and value.is_real
    else:
        is_real = isinstance(value, Real)
    if not (is_real and 0 <= value <= high and value != math.inf):
        raise InputError(f"{name} must be {wanted}, not {shown(value)}")
    return value


def probability(name: str, value: Number, *, symbols: bool = False) -> Number:
    """A number in [0, 1]; with `symbols`, an expression in unknowns passes too."""
    return _within(name, value, 1, "a probability from 0 to 1", symbols)


def nonnegative(name: str, value: Number, *, symbols: bool = False) -> Number:
    """A finite number that is 0 or more, such as a rate or a time."""
    return _within(name, value, math.inf, "a finite number, 0 or more", symbols)


def whole(name: str, value: Number, low: int = 0, high: int | None = None) -> int:
    """An integer from `low` to `high`. A float such as 1e6 counts when it has no fraction."""
    is_whole = isinstance(value, Integral) or (
        isinstance(value, Real) and math.isfinite(value) and value == math.floor(value)
    )
    if is_whole and not isinstance(value, bool):
        number = int(value)
        if low <= number and (high is None or number <= high):
            return number
    span = f", {low:,} or more" if high is None else f" from {low:,} to {high:,}"
    raise InputError(f"{name} must be a whole number{span}, not {shown(value)}")


def one_of(what: str, value: T, known: Collection[T]) -> T:
    """A member of `known`; anything else is refused with the nearest name."""
    try:
        if value in known:
            return value
    except TypeError:  # unhashable, so no member
        pass
    raise unknown(what, value, known)
