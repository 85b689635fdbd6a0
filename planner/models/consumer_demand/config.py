"""The keys of the consumer-demand model, and the checks that span them."""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from planner.errors import Fault, InputError
from planner.models.consumer_demand import questions
from planner.models.consumer_demand.catalogue import KINDS, SystemName
from planner.models.consumer_demand.estimators import Fixed
from planner.models.consumer_demand.parameters import Parameters, positive_faults
from planner.models.consumer_demand.paths import Path, Plan, Point, Purchases
from planner.models.consumer_demand.sample import Headings, Sample, goods_in, read_sample, unpriced_faults
from planner.models.fields import Data
from planner.models.frame import ModelConfig
from planner.models.matrices import name_faults, names_or_numbers, refuse

_BY_GOOD = ("elasticity_table", "frisch", "two_variable", "rotterdam_step")
_NEED_DATA = ("label", "columns", "compare")
_NEED_SYSTEM = ("system", "previous", "at", "forecast", "plan")


class ConsumerDemand(ModelConfig):
    """A demand system, fitted or given, and what is asked of it."""

    goods: tuple[str, ...] | None = None
    """Their names. The default is those with a column "GOOD price" in `data`, or else numbers."""
    system: SystemName = "linear-expenditure"
    """The system that is examined, forecast and planned with."""
    data: Data | None = None
    """A table with a row for each period, in time order: prices, and quantities for a consumer unit."""
    columns: Headings = Field(default_factory=Headings)
    """The columns of `data`, where they do not bear the usual names."""
    label: str | None = None
    """The column of `data` that names the periods."""
    compare: Literal["all"] | tuple[SystemName, ...] = ()
    """Other systems to fit and to rank beside it."""
    parameters: Parameters = Field(default_factory=Parameters)
    """In place of `data`: the system's parameters. Beside it: those that a fit holds fixed."""
    previous: Purchases | None = None
    """The period before `at`, `forecast` and `plan`. The default is the last observation."""
    at: Point | None = None
    """Where to give demand, elasticities and the restrictions. The default is the last observation."""
    forecast: Path | None = None
    """Demand along a path of income and prices."""
    plan: Plan | None = None
    """The final demand that a national plan must provide for."""
    elasticity_table: questions.ElasticityTable | None = None
    """The user's own elasticities, to be tried against the restrictions."""
    frisch: questions.Frisch | None = None
    """All price elasticities from one, under additive preferences."""
    two_variable: questions.TwoVariableTable | None = None
    """All price elasticities from one real-price elasticity."""
    rotterdam_step: questions.RotterdamStep | None = None
    """One step of the Rotterdam model in the article's form."""
    engel_curve: questions.Engel | None = None
    """One good's demand against income, and its mean over a lognormal income."""
    bias: questions.Bias | None = None
    """The elasticity that a cross-section measures, against that of time series."""

    @property
    def has_system(self) -> bool:
        return self.data is not None or bool(self.parameters.given)

    @property
    def _headed_goods(self) -> tuple[str, ...] | None:
        return self.columns.quantities or self.columns.spending or self.columns.prices

    @cached_property
    def names(self) -> tuple[str, ...]:
        if self.goods is not None:
            return self.goods
        if self.data is not None:
            return self._headed_goods or goods_in(self.data)
        lists = [value for value in self.parameters.given.values() if isinstance(value, np.ndarray)]
        lists += [section.income_elasticities for key in _BY_GOOD if (section := getattr(self, key))]
        return names_or_numbers(None, len(lists[0]) if lists else 0, "good")

    @cached_property
    def sample(self) -> Sample | None:
        return None if self.data is None else read_sample(self.data, self.columns, self.names, self.label)

    @property
    def compared(self) -> list[SystemName]:
        """The chosen system first. "all" leaves out those whose exponents the user has not set."""
        ready = [name for name, kind in KINDS.items() if set(kind.fixed) <= self.parameters.given.keys()]
        return list(dict.fromkeys([self.system, *(ready if self.compare == "all" else self.compare)]))

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse(self._purpose_faults())
        if self.has_system or any(getattr(self, key) for key in _BY_GOOD):
            refuse(self._goods_faults())
        refuse(self._system_faults(), self._situation_faults(), self._question_faults())
        return self

    def _purpose_faults(self) -> Iterator[Fault]:
        for key in self.model_fields_set.intersection(_NEED_DATA if self.data is None else ()):
            yield Fault(f"`{key}` needs `data`.", "Add the data, or remove it.", key=(key,))
        if not self.has_system:
            orphans = self.model_fields_set.intersection(_NEED_SYSTEM)
            for key in orphans:
                yield Fault(f"`{key}` needs a demand system.", "Add `data` or `parameters`.", key=(key,))
            if not orphans and not any(getattr(self, key) for key in (*_BY_GOOD, "engel_curve", "bias")):
                yield Fault("Nothing is asked.", "Add `data` to fit a system, or its `parameters`.")
        elif self.data is None and not (self.at or self.forecast or self.plan):
            remedy = "Add `at`, `forecast` or `plan`, with prices and income."
            yield Fault("Nothing is asked of these parameters.", remedy, key=("parameters",))

    def _goods_faults(self) -> Iterator[Fault]:
        if len(self.names) < 2:
            remedy = "List them under `goods`." if self.data is None else _HOW_TO_NAME_COLUMNS
            key = ("data",) if self.goods is None and self.data is not None else ("goods",)
            yield Fault(f"Demand needs at least 2 goods; found {len(self.names)}.", remedy, key=key)
        if self.data is not None and self.goods is None and self.names and not self._headed_goods:
            yield from unpriced_faults(self.data)
        yield from name_faults(self.names, len(self.names), ("goods",))
        for heading in ("prices", "quantities", "spending"):
            yield from name_faults(getattr(self.columns, heading), len(self.names), ("columns", heading))
        if self.columns.quantities and self.columns.spending:
            yield Fault("`columns` has both `quantities` and `spending`.", "Keep one.", key=("columns",))

    def _system_faults(self) -> Iterator[Fault]:
        given = self.parameters.given
        if self.data is None:
            yield from self.parameters.faults(self.system, self.names) if given else ()
            return
        estimated = [name for name in given if name not in Fixed._fields]
        if self.system == "independent-rotterdam" and "income_flexibility" in given:
            estimated.append("income_flexibility")
        for name in estimated:
            cause = f"`{name}` is estimated from `data`."
            yield Fault(cause, "Remove one of the two.", key=("parameters", name))
        for system in self.compared:
            for name in (name for name in KINDS[system].fixed if name not in given):
                cause = f'A fit of "{system}" needs `{name}`, which is not estimated.'
                key = "system" if system == self.system else "compare"
                yield Fault(cause, "Set it under `parameters`.", key=(key,))
        try:
            assert self.sample is not None
        except InputError as error:
            yield from error.faults

    def _situation_faults(self) -> Iterator[Fault]:
        if self.previous is not None:
            yield from self.previous.faults(self.names, ("previous",))
        if self.at is not None:
            yield from positive_faults(self.at.prices, self.names, ("at", "prices"))
        known_before = self.data is not None or self.previous is not None
        if KINDS[self.system].lags and not known_before:
            cause = f'The system "{self.system}" goes on from the previous period.'
            yield Fault(cause, "Add `previous`, with its `prices` and `quantities`.", key=("system",))
        for key, section in (("at", self.at), ("forecast", self.forecast), ("plan", self.plan)):
            if section is None:
                continue
            if isinstance(section, Path):
                yield from section.faults(self.names, (key,))
                if not section.has_prices and not known_before:
                    yield Fault(f"`{key}` lacks `prices`.", "Add them.", key=(key,))
            if self.system.endswith("rotterdam") and section.income_sd is not None:
                cause = "The Rotterdam model follows mean demand, and knows no single consumer's income."
                yield Fault(cause, "Remove `income_sd`, or choose another system.", key=(key, "income_sd"))
            if self.system == "permanent-income" and section.permanent_income is None and self.data is None:
                yield Fault(f"`{key}` lacks `permanent_income`.", "Add it.", key=(key,))

    def _question_faults(self) -> Iterator[Fault]:
        for key in _BY_GOOD:
            if (section := getattr(self, key)) is not None:
                yield from section.faults(self.names, (key,))
        if self.engel_curve is not None:
            yield from self.engel_curve.faults(("engel_curve",))


_HOW_TO_NAME_COLUMNS = (
    'Head each good\'s columns "GOOD price" and "GOOD quantity", or list your own headings under `columns`.'
)
