"""The keys of the calculations that need no demand system."""

from collections.abc import Iterator, Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

from planner.errors import Fault, Key, suggestion
from planner.models.columns import Columns
from planner.models.consumer_demand.incomes import Form
from planner.models.consumer_demand.parameters import SUM_TOLERANCE, positive_faults, size_faults, sum_faults
from planner.models.consumer_demand.paths import Nonnegative, Positive, Purchases
from planner.models.fields import Data, Matrix, Vector
from planner.models.frame import Section
from planner.models.matrices import position_of
from sectors.lp import Floats

NOT_ADDITIVE = "These elasticities do not fit additive preferences."


class Budget(Section):
    """Budget shares and income elasticities, one for each good."""

    shares: Vector
    income_elasticities: Vector

    def faults(self, goods: Sequence[str], key: Key) -> Iterator[Fault]:
        yield from list(self._form_faults(goods, key)) or self._sense_faults(goods, key)

    def _form_faults(self, goods: Sequence[str], key: Key) -> Iterator[Fault]:
        yield from positive_faults(self.shares, goods, (*key, "shares"))
        yield from sum_faults(self.shares, 1, (*key, "shares"))
        yield from size_faults(self.income_elasticities, goods, (*key, "income_elasticities"))

    def _sense_faults(self, goods: Sequence[str], key: Key) -> Iterator[Fault]:
        """Asked only once the lists are well formed."""
        yield from ()


class ElasticityTable(Budget):
    """The user's own elasticities, to be tried against the restrictions."""

    price_elasticities: Matrix
    """Of the row's quantity to the column's price."""
    tolerance: Positive = 1e-4
    """The largest residual that passes. Widen it for a table that is rounded to few places."""
    price_changes: Vector | None = None
    """Relative changes of the prices, for a local forecast."""
    income_change: float | None = None
    """The relative change of income, for the same."""

    def _sense_faults(self, goods: Sequence[str], key: Key) -> Iterator[Fault]:
        yield from size_faults(self.price_elasticities, goods, (*key, "price_elasticities"))
        if self.price_changes is not None:
            yield from size_faults(self.price_changes, goods, (*key, "price_changes"))


class FromOneGood(Budget):
    """A table that follows from one good's price elasticity."""

    good: str | None = None
    """That good, by name or number. The default is the first."""
    rescale: bool = False
    """Whether to divide the income elasticities by their share-weighted sum, which must be 1."""

    @property
    def consistent_elasticities(self) -> Floats:
        return self.income_elasticities / float(self.shares @ self.income_elasticities)

    def index(self, goods: Sequence[str]) -> int:
        return position_of(self.good or "1", goods) or 0

    def _form_faults(self, goods: Sequence[str], key: Key) -> Iterator[Fault]:
        faults = list(super()._form_faults(goods, key))
        yield from faults
        if self.good is not None and position_of(self.good, goods) is None:
            yield Fault(f'"{self.good}" is not a good.', suggestion(self.good, goods), key=(*key, "good"))
        mean = 1.0 if faults else float(self.shares @ self.income_elasticities)
        if mean <= 0 or (abs(mean - 1) > SUM_TOLERANCE and not self.rescale):
            cause = f"Income elasticities, weighted by the shares, sum to {mean:.8g}; they must sum to 1."
            remedy = "Add `rescale: true` to divide them by that sum." if mean > 0 else ""
            yield Fault(cause, remedy, key=(*key, "income_elasticities"))


class Frisch(FromOneGood):
    """All price elasticities under additive preferences."""

    own_price_elasticity: float | None = None
    """Of `good`."""
    money_flexibility: float | None = Field(default=None, lt=0)
    """In its place: ω, the income elasticity of the marginal utility of money."""

    @model_validator(mode="after")
    def _require_one(self) -> Self:
        if (self.own_price_elasticity is None) == (self.money_flexibility is None):
            raise ValueError("needs exactly one of `own_price_elasticity` and `money_flexibility`.")
        return self

    def _sense_faults(self, goods: Sequence[str], key: Key) -> Iterator[Fault]:
        income, index = self.consistent_elasticities, self.index(goods)
        marginal = self.shares[index] * income[index]
        if income.min() <= 0:
            remedy = f'The income elasticity of "{goods[int(income.argmin())]}" must be above 0.'
            yield Fault(NOT_ADDITIVE, remedy, key=(*key, "income_elasticities"))
        elif self.own_price_elasticity is not None and self.own_price_elasticity + marginal >= 0:
            remedy = f'The own-price elasticity of "{goods[index]}" must be below {-marginal:.6g}.'
            yield Fault(NOT_ADDITIVE, remedy, key=(*key, "own_price_elasticity"))


class TwoVariableTable(FromOneGood):
    """All price elasticities, if each good's demand depends on real income and its own real price alone."""

    index_weights: Vector
    """The price index's elasticity to each price. They sum to 1."""
    real_price_elasticity: float
    """Of `good`, at a fixed real income."""

    def _sense_faults(self, goods: Sequence[str], key: Key) -> Iterator[Fault]:
        yield from positive_faults(self.index_weights, goods, (*key, "index_weights"))
        yield from sum_faults(self.index_weights, 1, (*key, "index_weights"))


class RotterdamStep(Section):
    """One step of the Rotterdam model in the article's form."""

    income_elasticities: Vector
    price_coefficients: Matrix
    """The specific substitution of the row's quantity for the column's price."""
    previous: Purchases
    """The starting point. With prices of 1, its quantities may be the budget shares."""
    prices: Vector
    """The new prices."""
    income: Positive
    """The new income."""

    def faults(self, goods: Sequence[str], key: Key) -> Iterator[Fault]:
        yield from size_faults(self.income_elasticities, goods, (*key, "income_elasticities"))
        yield from size_faults(self.price_coefficients, goods, (*key, "price_coefficients"))
        yield from self.previous.faults(goods, (*key, "previous"))
        yield from positive_faults(self.prices, goods, (*key, "prices"))


class Engel(Section):
    """One good's demand against income, fitted to households or given, and its mean over all incomes."""

    form: Form = "power"
    """q = a R^b, or q = a + b ln R."""
    data: Data | None = None
    """A table with a row for each household."""
    income: str = "income"
    """Its column of incomes."""
    consumption: str = "consumption"
    """Its column of the good's consumption."""
    constant: float | None = None
    """In place of `data`: a."""
    slope: float | None = None
    """In place of `data`: b."""
    of: Literal["individual", "aggregate"] = "individual"
    """Whether the given curve is a household's, or that of mean demand against mean income."""
    mean_income: Positive | None = None
    """The default is that of the lognormal law fitted to `data`."""
    income_sd: Nonnegative | None = None
    """The standard deviation of income."""
    log_income_sd: float | None = Field(default=None, ge=0, le=10)
    """In its place: that of log income. The default is that in `data`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if {self.constant is None, self.slope is None} != {self.data is not None}:
            raise ValueError("needs either `data`, or both `constant` and `slope`.")
        if self.data is not None and self.of == "aggregate":
            raise ValueError("fits a household's curve to `data`. Remove `of`.")
        spreads = (self.income_sd is not None) + (self.log_income_sd is not None)
        if spreads > 1 or (self.data is None and not spreads):
            raise ValueError("needs exactly one of `income_sd` and `log_income_sd`.")
        if self.data is None and self.income_sd is not None and self.mean_income is None:
            raise ValueError("lacks `mean_income`, which `income_sd` needs.")
        if self.form == "power" and self.constant is not None and self.constant <= 0:
            raise ValueError(
                f"has the `constant` {self.constant:g}. In the power form it must be above zero."
            )
        return self

    def faults(self, key: Key) -> Iterator[Fault]:
        if self.data is None:
            return
        columns = Columns(self.data, (*key, "data"))
        faults = columns.faults([self.income], (*key, "income"), "positive") + columns.faults(
            [self.consumption], (*key, "consumption"), "positive" if self.form == "power" else "nonnegative"
        )
        yield from faults
        if not faults:
            columns.require_rows(3, "An Engel curve needs")
            if len(set(self.data.columns[self.income])) == 1:
                yield columns.fault(
                    f'"{self.income}" is constant.', "An Engel curve needs different incomes."
                )


class Bias(Section):
    """How the transitory part of income bends the elasticity that a cross-section measures."""

    permanent_variance: Positive
    """Of the permanent part of log income."""
    transitory_variance: Nonnegative
    """Of its transitory part."""
    transitory_elasticity: float
    """The slope of transitory log consumption on transitory log income."""
    permanent_elasticity: float | None = None
    """The elasticity that time series measure."""
    cross_section_elasticity: float | None = None
    """In its place: the one that a cross-section measures."""

    @model_validator(mode="after")
    def _require_one(self) -> Self:
        if (self.permanent_elasticity is None) == (self.cross_section_elasticity is None):
            raise ValueError("needs exactly one of `permanent_elasticity` and `cross_section_elasticity`.")
        return self
