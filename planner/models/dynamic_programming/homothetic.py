"""Four ways to the policy u = K·x^α and the value θ·x^σ/σ (for σ = 0, c + θ·log x).

α is below 1 only with σ = 0. A policy is held as the log-odds z of the share BK/A that it uses, so that
neither K nor A − BK loses digits when the other takes nearly all.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_expit

from planner.models.dynamic_programming.stock import Stock

TOLERANCE = 1e-12
"""Of θ, relative. K is 1/|σ − 1| times as sensitive."""


class Iterate(NamedTuple):
    coefficient: float
    use_rate: float


class Answer(NamedTuple):
    coefficient: float
    use_rate: float
    iterations: int | None = None
    iterates: tuple[Iterate, ...] = ()
    converged: bool = True


@dataclass(frozen=True)
class Homothetic:
    stock: Stock

    @property
    def renewal(self) -> float:
        """A."""
        return self.stock.carry_over + self.stock.productivity

    def use_rate(self, odds: float) -> float:
        """K."""
        return math.exp(self._log_used(odds))

    def kept(self, odds: float) -> float:
        """A − BK."""
        return math.exp(self._log_kept(odds))

    def odds_of(self, use_rate: float) -> float:
        used = self.stock.depletion * use_rate
        return math.log(used / (self.renewal - used))

    def _log_used(self, odds: float) -> float:
        return math.log(self.renewal / self.stock.depletion) + float(log_expit(odds))

    def _log_kept(self, odds: float) -> float:
        return math.log(self.renewal) + float(log_expit(-odds))

    def _log_persistence(self, odds: float) -> float:
        """Of αβ(A − BK)^σ, the weight of the next period's θ in this one's."""
        stock = self.stock
        return math.log(stock.elasticity * stock.discount) + stock.exponent * self._log_kept(odds)

    def _earnings(self, odds: float) -> float:
        """F + αGK^σ."""
        stock = self.stock
        used = math.exp(stock.exponent * self._log_used(odds)) if stock.exponent else 1.0
        return stock.stock_weight + stock.elasticity * stock.use_weight * used

    def best_reply(self, coefficient: float) -> float:
        """K(θ), as log-odds."""
        stock = self.stock
        if coefficient == 0:
            return stock.sense * math.inf
        worth = stock.discount * stock.depletion * coefficient / stock.use_weight
        return math.log(stock.depletion) + math.log(worth) / (stock.exponent - 1)

    def bellman(self, coefficient: float) -> float:
        """R(θ)."""
        odds = self.best_reply(coefficient)
        return self._earnings(odds) + (coefficient and coefficient * math.exp(self._log_persistence(odds)))

    def has_finite_value(self, odds: float) -> bool:
        return self._log_persistence(odds) < 0

    def worth_for_ever(self, odds: float) -> float:
        """Θ(K), for a policy of finite value."""
        return self._earnings(odds) / -math.expm1(self._log_persistence(odds))

    def constant(self, coefficient: float) -> float:
        """The c of a logarithmic reward."""
        stock, odds = self.stock, self.best_reply(coefficient)
        future = stock.discount * coefficient * self._log_kept(odds)
        return (stock.use_weight * self._log_used(odds) + future) / (1 - stock.discount)

    def _iterate(self, coefficient: float) -> Iterate:
        return Iterate(coefficient, self.use_rate(self.best_reply(coefficient)))

    def guess_and_verify(self) -> Answer:
        """The positive root of θ = R(θ), which is at least R(0)."""
        first = self.bellman(0)
        step, count = _root(lambda step: step - math.log(self.bellman(first * math.exp(step)) / first))
        return Answer(*self._iterate(first * math.exp(step)), count)

    def direct(self) -> Answer:
        """The root of GK^(σ−1) = β(A − BK)^(σ−1)·(αAGK^(σ−1) + BF), which makes Θ(K) stationary."""
        stock, power = self.stock, 1 - self.stock.exponent
        holding = stock.depletion * stock.stock_weight / stock.use_weight

        def excess_use(odds: float) -> float:
            gain = math.log(stock.elasticity * self.renewal)
            if holding:
                gain = float(np.logaddexp(gain, math.log(holding) + power * self._log_used(odds)))
            return stock.sense * (math.log(stock.discount) - power * self._log_kept(odds) + gain)

        odds, count = _root(excess_use)
        return Answer(self.worth_for_ever(odds), self.use_rate(odds), count)

    def value_iteration(self, most: int) -> Answer:
        """From θ = 0. Each iterate is the value, and the first use, of a horizon of so many periods."""
        iterates: list[Iterate] = []
        coefficient, converged = 0.0, False
        while len(iterates) < most and not converged:
            odds = self.best_reply(coefficient)
            previous, coefficient = coefficient, self.bellman(coefficient)
            iterates.append(Iterate(coefficient, self.use_rate(odds)))
            # Steps shrink by the slope of R, so a small step may still be far from the root.
            contraction = -math.expm1(self._log_persistence(odds)) if previous else 0.0
            converged = coefficient - previous <= TOLERANCE * contraction * coefficient
        return Answer(*self._iterate(coefficient), len(iterates), tuple(iterates), converged)

    def howard(self, most: int, first_use_rate: float | None = None) -> Answer:
        """K ← K(Θ(K)), from using half of what is available unless that has no finite value."""
        exponent = self.stock.exponent
        odds = 0.0 if first_use_rate is None else self.odds_of(first_use_rate)
        while not self.has_finite_value(odds):
            odds += math.copysign(1 + abs(odds), exponent)
        iterates = [Iterate(self.worth_for_ever(odds), self.use_rate(odds))]
        improvement, converged = 1 if 0 < exponent < 1 else -1, False
        while len(iterates) <= most and not converged:
            previous = iterates[-1].coefficient
            odds = self.best_reply(previous)
            iterates.append(Iterate(self.worth_for_ever(odds), self.use_rate(odds)))
            converged = improvement * (iterates[-1].coefficient - previous) <= TOLERANCE * previous
        return Answer(*self._iterate(iterates[-1].coefficient), len(iterates) - 1, tuple(iterates), converged)

    def closed_form(self) -> Answer | None:
        """For a logarithmic or quadratic reward, or one for use alone."""
        stock = self.stock
        a, b, f, g = self.renewal, stock.depletion, stock.stock_weight, stock.use_weight
        alpha, beta, sigma = stock.elasticity, stock.discount, stock.exponent
        if sigma == 0:
            coefficient = (f + alpha * g) / (1 - alpha * beta)
            return Answer(coefficient, a / b * g / (g + beta * coefficient))
        if sigma == 2:
            # The positive root of βABG·K² + (G − βA²G + βB²F)·K − βABF, in the form that does not cancel.
            middle, factor = g - beta * a * a * g + beta * b * b * f, beta * a * b
            root = math.sqrt(middle**2 + 4 * factor**2 * f * g)
            rate = 2 * factor * f / (middle + root) if middle > 0 else (root - middle) / (2 * factor * g)
            return Answer(f + g * rate * a / b, rate)
        if f == 0:
            rate = -a / b * math.expm1((math.log(beta) + sigma * math.log(a)) / (1 - sigma))
            return Answer(g * rate ** (sigma - 1) * a / b, rate)
        return None


def _root(rising: Callable[[float], float]) -> tuple[float, int]:
    """The root of a function that is negative below it and positive above, and the steps taken."""
    near, far, steps = 0.0, 1.0 if rising(0.0) < 0 else -1.0, 1
    while rising(far) * far < 0:
        near, far, steps = far, 2 * far, steps + 1
    root, report = brentq(rising, near, far, xtol=1e-15, maxiter=1000, full_output=True)
    return root, steps + report.iterations
