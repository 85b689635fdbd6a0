"""The keys of a dynamic programme."""

import math
from collections.abc import Iterator
from typing import Self

from pydantic import Field, field_validator, model_validator

from planner.errors import Fault, InputError
from planner.models.dynamic_programming.homothetic import Homothetic
from planner.models.dynamic_programming.stock import Stock
from planner.models.frame import ModelConfig, Section

OUT_OF_RANGE = Fault(
    "The values of this problem are too large or too small to compute.",
    "Measure the stock in other units, or bring the exponent nearer to 0.",
    key=("exponent",),
)


class Grid(Section):
    """Stocks at equal steps of their logarithm. An end that is left out is chosen by the program."""

    lowest: float | None = Field(default=None, gt=0)
    highest: float | None = Field(default=None, gt=0)
    points: int = Field(default=400, ge=10, le=2000)


class StockConfig(ModelConfig):
    exponent: float = Field(ge=-100, le=100)
    """Of stock and use in a period's reward. 0 means logarithms; above 1 the reward is a cost."""
    discount_factor: float
    """The weight of the next period against this one."""
    stock_weight: float = Field(default=0.0, ge=0)
    """Of the stock in the reward."""
    use_weight: float = Field(default=1.0, gt=0)
    """Of its use."""
    carry_over: float = Field(default=0.0, ge=0)
    """What a unit of stock becomes in a period."""
    productivity: float = Field(default=0.0, ge=0)
    """The next stock also gains productivity · stock^elasticity."""
    elasticity: float = Field(default=1.0, gt=0, le=1)
    depletion: float = Field(default=1.0, gt=0)
    """What a unit of use takes from the next stock."""
    initial_stock: float = 1.0
    periods: int = Field(default=30, ge=1, le=1000)
    """The length of the path that is shown. The horizon has no end."""
    first_use_rate: float | None = Field(default=None, gt=0)
    """The policy from which Howard's method starts, where use is a fixed share."""
    max_iterations: int = Field(default=100_000, ge=1, le=1_000_000)
    grid: Grid | None = None
    """For a law with an elasticity below 1. With it, a closed form is also solved on the grid."""

    @property
    def stock(self) -> Stock:
        law = (self.carry_over, self.productivity, self.elasticity)
        if self.elasticity == 1:
            law = (self.carry_over + self.productivity, 0.0, 1.0)
        weights = (self.stock_weight, self.use_weight)
        return Stock(self.exponent, self.discount_factor, *weights, *law, self.depletion)

    def size(self) -> str:
        return (
            f"a {'linear' if self.elasticity == 1 else 'nonlinear'} law, a path of {self.periods} period(s)"
        )

    @field_validator("exponent")
    @classmethod
    def _not_linear(cls, exponent: float) -> float:
        if exponent == 1:
            raise ValueError(
                "is 1, which has no interior optimum. Go below 1 for a reward, above for a cost."
            )
        return exponent

    @field_validator("discount_factor")
    @classmethod
    def _discounts(cls, factor: float) -> float:
        if not 0 < factor < 1:
            raise ValueError(f"is {factor:g}. It must lie between 0 and 1, such as 0.95.")
        return factor

    @model_validator(mode="after")
    def _check(self) -> Self:
        if faults := list(self._law_faults()) or [*self._start_faults(), *self._grid_faults()]:
            raise InputError(*faults)
        return self

    def _law_faults(self) -> Iterator[Fault]:
        stock = self.stock
        if self.elasticity < 1 and self.productivity == 0:
            yield Fault("An elasticity applies to production.", "Add `productivity`.", key=("elasticity",))
        elif stock.carry_over == 0 and stock.is_linear:
            remedy = "Give `carry_over` or `productivity` a positive value."
            yield Fault("Nothing of the stock reaches the next period.", remedy, key=("carry_over",))
        # Diminishing returns help a small stock, so with them only a growing reward can be infinite.
        elif stock.carry_over and stock.exponent < 1 and (stock.is_linear or stock.exponent > 0):
            log_weight = math.log(stock.discount) + stock.exponent * math.log(stock.carry_over)
            if log_weight >= 0:
                weight = f"{stock.discount:g} × {stock.carry_over:g}^{stock.exponent:g}"
                yield Fault(
                    f"{weight} = {math.exp(min(log_weight, 700)):.4g} is not below 1: the value is infinite.",
                    "Lower `discount_factor`, or bring `carry_over` nearer to 1.",
                    key=("discount_factor",),
                )

    def _start_faults(self) -> Iterator[Fault]:
        stock, key = self.stock, ("first_use_rate",)
        if self.initial_stock <= 0 and not (stock.exponent == 2 and stock.is_linear):
            cause = f"The initial stock is {self.initial_stock:g}."
            remedy = "It must be positive, unless the exponent is 2 and the law is linear."
            yield Fault(cause, remedy, key=("initial_stock",))
        if self.first_use_rate is None:
            return
        problem = Homothetic(stock)
        if not stock.is_homothetic:
            yield Fault("No fixed rate of use is best under this law.", "Remove `first_use_rate`.", key=key)
        elif self.first_use_rate * stock.depletion >= problem.renewal:
            remedy = f"Keep below {problem.renewal / stock.depletion:g}."
            yield Fault(f"A use rate of {self.first_use_rate:g} leaves no stock.", remedy, key=key)
        elif not problem.has_finite_value(problem.odds_of(self.first_use_rate)):
            remedy = f"Start from a {'higher' if stock.exponent > 0 else 'lower'} one."
            yield Fault(f"A use rate of {self.first_use_rate:g} has no finite value.", remedy, key=key)

    def _grid_faults(self) -> Iterator[Fault]:
        stock, key = self.stock, ("grid",)
        if self.grid is None or stock.is_linear:
            return
        lowest, highest = self.grid.lowest or 0.0, self.grid.highest or math.inf
        try:
            steady = stock.steady_state() if stock.exponent < 1 else None
        except OverflowError:
            yield OUT_OF_RANGE
            return
        if lowest >= highest:
            yield Fault("The grid's `lowest` is not below its `highest`.", "Correct one of them.", key=key)
        elif not lowest <= self.initial_stock <= highest:
            yield Fault(f"The initial stock {self.initial_stock:g} is off the grid.", "Widen it.", key=key)
        elif steady is not None and not lowest < steady < highest:
            remedy = f"Widen it to hold the steady state, {steady:.6g}."
            yield Fault("The policy reaches the edge of the grid.", remedy, key=key)
