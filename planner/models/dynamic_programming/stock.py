"""The problem: a stock that renews itself, and a reward for holding and for using it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq


@dataclass(frozen=True)
class Stock:
    """Optimise Σ β^t (F x^σ + G u^σ)/σ with x' = A₁x + A₂x^α − Bu.

    The sum is maximised for σ < 1 and minimised for σ > 1. For σ = 0 the reward is F log x + G log u.
    A linear law has A₂ = 0 and α = 1. Methods take numbers or arrays.
    """

    exponent: float
    discount: float
    stock_weight: float
    use_weight: float
    carry_over: float
    productivity: float
    elasticity: float
    depletion: float

    @property
    def sense(self) -> float:
        return 1.0 if self.exponent < 1 else -1.0

    @property
    def is_linear(self) -> bool:
        return self.productivity == 0

    @property
    def is_homothetic(self) -> bool:
        """Whether the best policy uses a fixed share of what is available."""
        return self.is_linear or (self.carry_over == 0 and self.exponent == 0)

    @property
    def is_idle(self) -> bool:
        """Whether use is the only cost, so that none is best."""
        return self.exponent > 1 and self.stock_weight == 0

    def available(self, stock: Any) -> Any:
        """The next stock if nothing is used."""
        if self.is_linear:
            return self.carry_over * stock
        return self.carry_over * stock + self.productivity * np.power(stock, self.elasticity)

    def utility(self, amount: Any) -> Any:
        return np.power(amount, self.exponent) / self.exponent if self.exponent else np.log(amount)

    def reward(self, stock: Any, use: Any) -> Any:
        held = self.stock_weight * self.utility(stock) if self.stock_weight else 0.0
        return held + self.use_weight * self.utility(use)

    def steady_state(self) -> float | None:
        """The stock that is worth keeping, for α < 1 and σ < 1. None if it pays to grow for ever.

        With y = A₂x^(α−1), Euler's equation is 1 − β(A₁ + αy) = (βFB/G)·((A₁ + y − 1)/B)^(1−σ).
        """
        holding = self.discount * self.stock_weight * self.depletion / self.use_weight

        def impatience(average_product: float) -> float:
            use_rate = max(self.carry_over + average_product - 1, 0) / self.depletion
            marginal_product = self.carry_over + self.elasticity * average_product
            return float(1 - self.discount * marginal_product - holding * use_rate ** (1 - self.exponent))

        least = max(1 - self.carry_over, 0)
        if impatience(least) <= 0:
            return None
        root = brentq(impatience, least, 2 / (self.discount * self.elasticity), xtol=1e-300, maxiter=1000)
        return math.exp(math.log(root / self.productivity) / (self.elasticity - 1))
