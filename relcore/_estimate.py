"""A sampled number and its standard error."""

import math
from dataclasses import dataclass
from statistics import NormalDist

from relcore._errors import InputError, shown


@dataclass(frozen=True)
class Estimate:
    """A random result: its `value` and the standard error `stderr` of that value."""

    value: float
    stderr: float

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The normal confidence interval at this level."""
        if not (isinstance(level, int | float) and 0 < level < 1):
            raise InputError(f"level must lie strictly between 0 and 1, not {shown(level)}")
        reach = NormalDist().inv_cdf((1 + level) / 2) * self.stderr
        return self.value - reach, self.value + reach

    def distance(self, reference: float) -> float:
        """How many standard errors lie between the value and `reference`."""
        gap = abs(self.value - float(reference))
        if self.stderr == 0:
            return math.inf if gap else 0.0
        return gap / self.stderr

    def __float__(self) -> float:
        return float(self.value)

    def __str__(self) -> str:
        """The error to two digits, and the value to the same place."""
        if not (0 < self.stderr < math.inf and math.isfinite(self.value)):
            return f"{self.value:g} ± {self.stderr:g}"
        size = max(abs(self.value), self.stderr)
        power = math.floor(math.log10(size)) if size < 1e-4 else 0
        value, stderr = self.value / 10.0**power, self.stderr / 10.0**power
        places = max(0, 1 - math.floor(math.log10(float(f"{stderr:.1e}"))))
        text = f"{value:.{places}f} ± {stderr:.{places}f}"
        return f"({text})e{power}" if power else text


def proportion(hits: int, trials: int) -> Estimate:
    """The share of independent trials that hit.

    The error is taken at (hits + 1) / (trials + 2), so that seeing no hit never claims certainty.
    """
    smoothed = (hits + 1) / (trials + 2)
    return Estimate(hits / trials, math.sqrt(smoothed * (1 - smoothed) / trials))
