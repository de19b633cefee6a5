"""How fast a type must grow, as ξ·ln t, to have a chance of never failing."""

import math

from relcore._checks import Number, is_symbolic
from relcore.corporate._bounds import Bracket
from relcore.corporate._part import Part, checked_part


def critical_growth(fail: Number, repair: Number, mode: str = "DR") -> Number:
    """The growth rate −1/ln u, with u the long-run probability that a part is down.

    A type of ξ·ln t parts may survive for ever when ξ is above it, and surely fails otherwise.
    It is 0 when parts never go down, and infinite when no rate is enough.

    Parameters
    ----------
    fail, repair : float, Fraction or sympy expression
        The probabilities, per tick, that a working part breaks and that one that is down is mended.
    mode : str
        The order of the two within a tick, as in `Network`.

    Examples
    --------
    >>> from relcore import corporate
    >>> corporate.critical_growth(fail=0.2, repair=0.5)
    0.558110...

    References
    ----------
    A. V. Koganov and A. N. Sazonov, Corporate computer networks with destruction and restoration.
    Phase transition in growing networks (in Russian), Theorem 3.2. The paper bounds the rate; the
    notebook `corporate` proves this value.
    """
    return critical_rate(checked_part(fail, repair, mode))


def critical_interval(fail: Number, repair: Number, mode: str = "DR") -> Bracket:
    """The paper's interval for the critical growth rate.

    In mode RD it misses `critical_growth` when fail > (1 − repair)/(2 − repair).

    Parameters
    ----------
    fail, repair, mode
        As in `critical_growth`: one part's probabilities per tick, and their order.

    Examples
    --------
    >>> from relcore import corporate
    >>> corporate.critical_interval(fail=0.2, repair=0.5)
    Bracket(low=0.434294..., high=1.442695...)

    References
    ----------
    A. V. Koganov and A. N. Sazonov, Corporate computer networks with destruction and restoration.
    Phase transition in growing networks (in Russian), (3.21).
    """
    part = checked_part(fail, repair, mode)
    plain = checked_part(fail, repair, "simultaneous")
    return Bracket(_rate(part.breaks, part.holds), _rate(plain.stays, plain.mends))


def critical_rate(part: Part) -> Number:
    if part.holds == 0:  # every part breaks on the first tick
        return math.inf
    return _rate(part.breaks, part.mends)


def _rate(down: Number, up: Number) -> Number:
    """−1/ln(down/(down + up))."""
    if down == 0 or up == 0:
        return 0.0 if down == 0 else math.inf
    if is_symbolic(down + up):
        import sympy

        return -1 / sympy.log(down / (down + up))
    if up < down:
        decay = math.log1p(up / down)
        return 1 / decay if decay else math.inf
    return 1 / (_log(down + up) - _log(down))


def _log(value: Number) -> float:
    """A fraction may be too small for a float."""
    if float(value) > 0:
        return math.log(value)
    return math.log(value.numerator) - math.log(value.denominator)
