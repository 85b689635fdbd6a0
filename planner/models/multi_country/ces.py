"""A sector's supply Q from several sources, with a constant elasticity of substitution σ.

Q(s) = Q0 [Σ θ_p (s_p/s0_p)^(1−1/σ)]^(σ/(σ−1)), where Q0 = Σ m_p s0_p and θ_p = m_p s0_p / Q0. It equals Q0
at the base-year quantities s0, where its gradient is the rates m. Powers are taken in logarithms, for any σ.
"""

from dataclasses import dataclass

import numpy as np

from sectors.lp import Floats

LARGEST_LOG = 700.0
"""The exponential of more would overflow."""


@dataclass(frozen=True)
class Ces:
    base: Floats
    rates: Floats
    elasticity: float

    @property
    def base_supply(self) -> float:
        return float(self.rates @ self.base)

    @property
    def shares(self) -> Floats:
        return self.rates * self.base / self.base_supply

    @property
    def coefficients(self) -> Floats:
        """The α of the usual form (Σ α s^−β)^(−1/β)."""
        return self.rates * _exp(np.log(self.base / self.base_supply) / self.elasticity)

    def supply(self, sources: Floats) -> float:
        return float(self.base_supply * _exp(self._log_growth(_log(sources / self.base))))

    def gradient(self, sources: Floats) -> Floats:
        """For positive sources."""
        logs = np.log(sources / self.base)
        return self.rates * _exp((self._log_growth(logs) - logs) / self.elasticity)

    def unit_cost(self, prices: Floats) -> float:
        """The least cost of a unit of supply. A source that cannot be had has an infinite price."""
        return float(_exp(_log_mean(self.shares, _log(prices / self.rates), 1 - self.elasticity)))

    def cheapest_mix(self, prices: Floats) -> Floats:
        """The sources that give a unit of supply at the least cost, for positive prices."""
        logs = np.log(prices / self.rates)
        log_cost = _log_mean(self.shares, logs, 1 - self.elasticity)
        return self.base / self.base_supply * _exp(self.elasticity * (log_cost - logs))

    def _log_growth(self, logs: Floats) -> float:
        return _log_mean(self.shares, logs, 1 - 1 / self.elasticity)


def _log_mean(shares: Floats, logs: Floats, power: float) -> float:
    """The logarithm of a weighted power mean, from the logarithms. It keeps its digits near the power 0."""
    if power == 0:
        return float(shares @ logs)
    leading = float(logs.max() if power > 0 else logs.min())
    if np.isinf(leading):
        return leading
    powers = power * (logs - leading)
    short = float(shares @ np.expm1(powers))
    return leading + float(np.log1p(short) if short > -0.5 else np.log(shares @ np.exp(powers))) / power


def _log(numbers: Floats) -> Floats:
    return np.asarray(np.log(numbers, out=np.full(len(numbers), -np.inf), where=numbers > 0))


def _exp(logs: Floats | float) -> Floats:
    return np.asarray(np.exp(np.minimum(logs, LARGEST_LOG)))
