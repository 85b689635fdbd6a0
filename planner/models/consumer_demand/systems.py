"""Demand systems: what a consumer unit buys at given prices and income. Goods run along the last axis."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy import special

from planner.models.consumer_demand.elasticities import Elasticities, two_variable
from sectors.lp import Floats

Amount: TypeAlias = float | Floats
"""A number, or a column of them for several situations at once."""


@dataclass(frozen=True)
class Situation:
    """Income is total spending on consumption. Only some systems look at the fields after it."""

    prices: Floats
    income: Amount
    time: Amount = 0.0
    permanent_income: Amount | None = None
    previous_prices: Floats | None = None
    previous_quantities: Floats | None = None

    def shares(self, quantities: Floats) -> Floats:
        return self.prices * quantities / self.income


def total(amounts: Floats) -> Floats:
    """The sum over goods, as a column."""
    return np.asarray(amounts.sum(axis=-1, keepdims=True))


class System(ABC):
    """A system's fields are its parameters, under the names that configs and results use."""

    @abstractmethod
    def quantities(self, at: Situation) -> Floats: ...

    @abstractmethod
    def elasticities(self, at: Situation) -> Elasticities:
        """In one situation."""

    def irregularities(self, goods: Sequence[str]) -> Iterator[str]:
        """Sentences on parameters that no consumer's preferences would give."""
        yield from ()


@dataclass(frozen=True)
class LinearExpenditure(System):
    """P q = a P + b (R − Σ a P), with `subsistence` a and `marginal_shares` b."""

    subsistence: Floats
    marginal_shares: Floats

    def static(self, at: Situation) -> "LinearExpenditure":
        """The plain system that holds in this situation."""
        return self

    def subsistence_cost(self, at: Situation) -> float:
        return float(self.static(at).subsistence @ at.prices)

    def quantities(self, at: Situation) -> Floats:
        now = self.static(at)
        spare = at.income - total(now.subsistence * at.prices)
        return now.subsistence + now.marginal_shares * spare / at.prices

    def elasticities(self, at: Situation) -> Elasticities:
        now, quantities = self.static(at), self.quantities(at)
        shares = at.shares(quantities)
        income = now.marginal_shares / shares
        price = np.diag(now.subsistence / quantities - 1) - np.outer(income, at.shares(now.subsistence))
        return Elasticities(shares, income, price)

    def irregularities(self, goods: Sequence[str]) -> Iterator[str]:
        for good, share in zip(goods, self.marginal_shares, strict=True):
            if share < 0:
                yield f'The marginal share of "{good}" is {share:.6g}; a regular system has none below 0.'


@dataclass(frozen=True)
class Trend(LinearExpenditure):
    subsistence_trend: Floats
    marginal_share_trend: Floats

    def static(self, at: Situation) -> LinearExpenditure:
        return LinearExpenditure(
            self.subsistence + self.subsistence_trend * at.time,
            self.marginal_shares + self.marginal_share_trend * at.time,
        )

    def irregularities(self, goods: Sequence[str]) -> Iterator[str]:
        """None here: the marginal shares are judged at each time, through `static`."""
        yield from ()


@dataclass(frozen=True)
class Habit(LinearExpenditure):
    """Both sets of parameters rise with the previous quantities, and the shares are then rescaled."""

    subsistence_habit: Floats
    marginal_share_habit: Floats

    def static(self, at: Situation) -> LinearExpenditure:
        assert at.previous_quantities is not None
        shares = self.marginal_shares + self.marginal_share_habit * at.previous_quantities
        subsistence = self.subsistence + self.subsistence_habit * at.previous_quantities
        return LinearExpenditure(subsistence, shares / total(shares))

    def steady_state(self) -> LinearExpenditure | None:
        """The system that holds once habits have caught up, where there is a formula for it."""
        if self.marginal_share_habit.any() or np.abs(self.subsistence_habit).max() >= 1:
            return None
        shares = self.marginal_shares / (1 - self.subsistence_habit)
        return LinearExpenditure(self.subsistence / (1 - self.subsistence_habit), shares / shares.sum())

    def irregularities(self, goods: Sequence[str]) -> Iterator[str]:
        for good, habit in zip(goods, self.subsistence_habit, strict=True):
            if abs(habit) >= 1:
                yield f'The habit in "{good}" is {habit:.6g}; to settle, its size must be below 1.'


@dataclass(frozen=True)
class PermanentIncome(System):
    """Permanent income buys a fixed `basket`, and the rest is split in `marginal_shares`."""

    basket: Floats
    marginal_shares: Floats

    def _parts(self, at: Situation) -> tuple[Floats, Floats]:
        assert at.permanent_income is not None
        lasting = self.basket * at.permanent_income / total(self.basket * at.prices)
        return lasting, self.marginal_shares * (at.income - at.permanent_income) / at.prices

    def quantities(self, at: Situation) -> Floats:
        lasting, passing = self._parts(at)
        return lasting + passing

    def elasticities(self, at: Situation) -> Elasticities:
        assert at.permanent_income is not None
        lasting, passing = self._parts(at)
        quantities, cost = lasting + passing, self.basket * at.prices
        shares = at.shares(quantities)
        price = -np.diag(passing / quantities) - np.outer(lasting / quantities, cost / cost.sum())
        permanent = (lasting - self.marginal_shares / at.prices * at.permanent_income) / quantities
        return Elasticities(shares, self.marginal_shares / shares, price, permanent)


@dataclass(frozen=True)
class Houthakker(System):
    """Shares in proportion to a (R / P)^b, with `weights` a and `exponents` b."""

    weights: Floats
    exponents: Floats

    def quantities(self, at: Situation) -> Floats:
        shares = special.softmax(np.log(self.weights) + self.exponents * np.log(at.income / at.prices), -1)
        return np.asarray(shares * at.income / at.prices)

    def elasticities(self, at: Situation) -> Elasticities:
        shares, exponents = at.shares(self.quantities(at)), self.exponents
        price = exponents * shares - np.diag(1 + exponents)
        return Elasticities(shares, 1 + exponents - exponents @ shares, price)

    def irregularities(self, goods: Sequence[str]) -> Iterator[str]:
        for good, exponent in zip(goods, self.exponents, strict=True):
            if exponent <= -1:
                yield f'The exponent of "{good}" is {exponent:.6g}; a regular system has all above -1.'


@dataclass(frozen=True)
class DoubleLog(System):
    """Constant elasticities. Its spending does not add up to income."""

    scales: Floats
    income_elasticities: Floats
    price_elasticities: Floats

    def quantities(self, at: Situation) -> Floats:
        logs = self.income_elasticities * np.log(at.income) + np.log(at.prices) @ self.price_elasticities.T
        return np.asarray(np.exp(np.log(self.scales) + logs))

    def elasticities(self, at: Situation) -> Elasticities:
        return Elasticities(at.shares(self.quantities(at)), self.income_elasticities, self.price_elasticities)


@dataclass(frozen=True)
class TwoVariable(System):
    """Fourgeaud and Nataf's form in real income r and real prices p: p q = K(r) A(p) + m r.

    K(r) is `scale` times r to the `income_exponent`, and `weights` are those of the price index.
    """

    weights: Floats
    scale: float
    income_exponent: float

    @abstractmethod
    def price_index(self, prices: Floats) -> Floats: ...

    @abstractmethod
    def index_weights(self, real_prices: Floats) -> Floats:
        """The price index's elasticity to each price."""

    @abstractmethod
    def _terms(self, real_prices: Floats) -> tuple[Floats, Floats, float]:
        """A(p), m, and the factor by which p A'(p) exceeds the index's elasticity."""

    def deflated(self, at: Situation) -> Situation:
        index = self.price_index(at.prices)
        return replace(at, prices=at.prices / index, income=at.income / index)

    def _intensity(self, real: Situation) -> Floats:
        """K(r) / r"""
        return np.asarray(self.scale * real.income ** (self.income_exponent - 1))

    def quantities(self, at: Situation) -> Floats:
        real = self.deflated(at)
        by_price, by_income, _ = self._terms(real.prices)
        return (self._intensity(real) * by_price + by_income) * real.income / real.prices

    def constant(self, at: Situation) -> float:
        """(1 + η) w / s, which is the same for all goods."""
        real = self.deflated(at)
        return float(self._terms(real.prices)[2] * self._intensity(real).item())

    def elasticities(self, at: Situation) -> Elasticities:
        real, shares = self.deflated(at), at.shares(self.quantities(at))
        by_price, by_income, _ = self._terms(real.prices)
        income = (self.income_exponent * self._intensity(real) * by_price + by_income) / shares
        return two_variable(shares, self.index_weights(real.prices), income, self.constant(at))


@dataclass(frozen=True)
class CES(TwoVariable):
    marginal_shares: Floats
    price_exponent: float

    def price_index(self, prices: Floats) -> Floats:
        return np.asarray(total(self.weights * prices**self.price_exponent) ** (1 / self.price_exponent))

    def index_weights(self, real_prices: Floats) -> Floats:
        return self.weights * real_prices**self.price_exponent

    def _terms(self, real_prices: Floats) -> tuple[Floats, Floats, float]:
        shares = self.marginal_shares
        return self.index_weights(real_prices) - shares, shares, self.price_exponent


@dataclass(frozen=True)
class Geometric(TwoVariable):
    shifts: Floats

    def price_index(self, prices: Floats) -> Floats:
        return np.asarray(np.exp(total(self.weights * np.log(prices))))

    def index_weights(self, real_prices: Floats) -> Floats:
        return self.weights

    def _terms(self, real_prices: Floats) -> tuple[Floats, Floats, float]:
        return self.weights * np.log(real_prices) + self.shifts, self.weights, 1.0
