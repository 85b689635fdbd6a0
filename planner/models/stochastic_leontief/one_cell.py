"""The exact law of a requirement when one coefficient alone deviates, by ξ (Theorem III)."""

from dataclasses import dataclass

import numpy as np

from planner.models.stochastic_leontief.laws import ContinuousLaw, KnownLaw
from sectors.lp import Floats

MODE_GRID = 2001
MODE_ZOOMS = 3
"""Each zoom narrows the mode to a thousandth; after three the density is flat to rounding."""


@dataclass(frozen=True)
class Response:
    """The requirement is planned + w ξ / (1 − r ξ), for every ξ below 1/r.

    For cell (i, j), the feedback r is q_ji. The sensitivity w is q_ki q_jl for the total requirement q_kl,
    and q_ki x_j for the gross output x_k.
    """

    planned: float
    sensitivity: float
    feedback: float

    def at(self, deviations: Floats) -> Floats:
        return self.planned + self.sensitivity * deviations / (1 - self.feedback * deviations)

    def distribution(self, law: KnownLaw, points: Floats) -> Floats:
        if self.sensitivity == 0:
            return (points >= self.planned).astype(float)
        deviations, slopes = self._invert(points)
        return np.where(slopes > 0, law.distribution(deviations), 0.0)

    def density(self, law: ContinuousLaw, points: Floats) -> Floats:
        deviations, slopes = self._invert(points)
        return law.density(deviations) * slopes

    def mode(self, law: ContinuousLaw) -> float:
        low, high = -law.reach.item(), law.reach.item()
        for _ in range(MODE_ZOOMS):
            grid = np.linspace(low, high, MODE_GRID)
            best = int(np.argmax(law.density(grid) * (1 - self.feedback * grid) ** 2))
            low, high = grid[max(best - 1, 0)], grid[min(best + 1, MODE_GRID - 1)]
        return float(self.at(grid)[best])

    def mean_gain(self, law: KnownLaw) -> float:
        """The mean less the planned value. Since ξ has mean 0, only positive terms need be summed."""
        r = self.feedback
        return self.sensitivity * r * law.expectation(lambda xi: xi**2 / (1 - r * xi))

    def sd(self, law: KnownLaw) -> float:
        r, w, gain = self.feedback, self.sensitivity, self.mean_gain(law)
        return float(np.sqrt(law.expectation(lambda xi: (w * xi / (1 - r * xi) - gain) ** 2)))

    def lower_gain(self, variance: float) -> float:
        """Theorem I."""
        return self.sensitivity * self.feedback * variance

    def sharp_gain(self, variance: float, half_width: float) -> float:
        """An upper bound for symmetric laws, which the two-point law attains."""
        return self.lower_gain(variance) / (1 - (self.feedback * half_width) ** 2)

    def remainder(self, variance: float, half_width: float, power: int = 3) -> float:
        """What Theorem IV adds to Theorem I for an upper bound. The article misprints the power as 4."""
        return self.sensitivity * self.feedback**power * variance / (1 - self.feedback * half_width) ** 5

    def _invert(self, points: Floats) -> tuple[Floats, Floats]:
        """The deviations that lead to the points, and their derivatives; 0 where none does."""
        gains = points - self.planned
        divisor = self.sensitivity + self.feedback * gains
        divisor = np.where(divisor > 0, divisor, np.inf)
        return gains / divisor, self.sensitivity / divisor**2
