"""The keys of a one-sector Leontief model."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self, TypeAlias, get_args

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from planner.errors import Fault, InputError, Key, suggestion
from planner.models.fields import PublishedTable, Vector
from planner.models.frame import ModelConfig, Section
from planner.models.one_sector_leontief.paths import (
    METHODS,
    Exponential,
    Linear,
    Projection,
    Technique,
    Trend,
    Yearly,
)

BASE = "base"
"""The name of the parameter set that the config's own keys make."""
LARGEST_OUTPUT = 1e300

Choice: TypeAlias = Literal["method", "trend", "parameter_set"]
TrendName: TypeAlias = Literal["constant", "linear", "exponential", "yearly"]

_TRENDS = (
    "The trends are `constant` (with `initial`), `linear` (with `initial` and `increment`) and `exponential` "
    "(with `initial` and `growth`); `yearly` takes a list."
)


def _form(raw: Any) -> str:
    is_path = isinstance(raw, str) and re.search(r"\.[A-Za-z]", raw)
    return "(list)" if is_path or isinstance(raw, list | tuple | np.ndarray | Mapping) else "(number)"


ByYear = Annotated[Annotated[float, Tag("(number)")] | Annotated[Vector, Tag("(list)")], Discriminator(_form)]


class ConstantUse(Section):
    initial: float = Field(ge=0)
    """Final use in the base year."""


class LinearUse(ConstantUse):
    increment: float
    """Its rise in each year."""


class ExponentialUse(ConstantUse):
    growth: float = Field(ge=-10, le=10)
    """Its continuous rate of growth, as a fraction."""


class FinalUse(Section):
    """One or several courses of final use, which are projected side by side."""

    constant: ConstantUse | None = None
    linear: LinearUse | None = None
    exponential: ExponentialUse | None = None
    yearly: Vector | None = None

    @model_validator(mode="before")
    @classmethod
    def _known_trends(cls, raw: Any) -> Any:
        if not isinstance(raw, Mapping) or all(trend is None for trend in raw.values()):
            raise ValueError(f"names no trend. {_TRENDS}")
        if unknown := [name for name in raw if name not in cls.model_fields]:
            raise ValueError(f'has the unknown trend "{unknown[0]}". {_TRENDS}')
        for name, needed in (("linear", "increment"), ("exponential", "growth")):
            if raw.get(name) is not None and (_is_bare(raw[name]) or needed not in raw[name]):
                raise ValueError(f"lacks `{needed}` in its {name} trend. {_TRENDS}")
        return {**raw, "constant": {"initial": raw["constant"]}} if _is_bare(raw.get("constant")) else raw

    @property
    def courses(self) -> dict[str, Trend | Yearly]:
        courses: dict[str, Trend | Yearly] = {}
        if self.constant:
            courses["constant"] = Linear(self.constant.initial)
        if self.linear:
            courses["linear"] = Linear(self.linear.initial, self.linear.increment)
        if growing := self.exponential:
            courses["exponential"] = (
                Exponential(growing.initial, growing.growth) if growing.initial else Linear(0)
            )
        if self.yearly is not None:
            courses["yearly"] = Yearly(tuple(self.yearly.tolist()))
        return courses


def _is_bare(raw: Any) -> bool:
    return raw is not None and not isinstance(raw, Mapping)


class Parameters(Section):
    """In a parameter set, what is left out is as in the base set."""

    input_coefficient: ByYear | None = None
    """Current inputs for each unit of output: one number, or one for each year."""
    capital_coefficient: ByYear | None = None
    """Capital for each unit of extra output: one number, or one for each year."""
    initial_output: float | None = Field(default=None, gt=0)
    """Gross output in the base year."""
    final_use: FinalUse | None = None

    def faults(self, years: int, key: Key) -> Iterator[Fault]:
        yearly = self.final_use.yearly if self.final_use else None
        rules = (
            (("input_coefficient",), self.input_coefficient, 0, 1, "lie strictly between 0 and 1"),
            (("capital_coefficient",), self.capital_coefficient, 0, np.inf, "be positive"),
            (("final_use", "yearly"), yearly, np.nextafter(0, -1), np.inf, "not be negative"),
        )
        for path, given, above, below, rule in rules:
            if given is None:
                continue
            values, name, place = np.atleast_1d(given), ".".join(path), (*key, *path)
            if np.ndim(given) and len(values) != years:
                cause = f"`{name}` has {len(values)} yearly value(s), and {years} are expected."
                yield Fault(
                    cause, "Give one for each year, from the base year to the last but one.", key=place
                )
            if len(wrong := values[(values <= above) | (values >= below)]):
                yield Fault(f"`{name}` must {rule}; got {wrong[0]:g}.", "Correct it.", key=place)


class Attribution(Section):
    """The run in which the steps end. What is left out is chosen to come closest to the benchmark."""

    trend: TrendName | None = None
    parameter_set: str | None = None
    order: tuple[Choice, ...] = get_args(Choice)
    """The order in which the choices are changed."""


class LeontiefConfig(Parameters, ModelConfig):
    capital_coefficient: ByYear
    final_use: FinalUse
    table: PublishedTable | None = None
    """A published input-output table, whose totals give the input coefficient and the initial output."""
    years: int = Field(ge=1, le=2000)
    """The horizon. Results run from the base year to so many years after it."""
    base_year: int = Field(default=0, ge=-10_000, le=10_000)
    error_threshold: float = Field(default=0.05, ge=0)
    """The relative distance between the two methods that is worth reporting."""
    benchmark: dict[int, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    """Observed or trend output, by year."""
    comparison_year: int | None = None
    """For the sweep and the attribution. The default is the last with a benchmark, or else the last."""
    parameter_sets: dict[str, Parameters] = Field(default_factory=dict, max_length=1000)
    """Other sets of parameters to compare, by name."""
    attribution: Attribution | None = None

    @property
    def calendar(self) -> range:
        return range(self.base_year, self.base_year + self.years + 1)

    @property
    def compared(self) -> int:
        if self.comparison_year is not None:
            return self.comparison_year
        return max((year for year in self.benchmark if year in self.calendar), default=self.calendar[-1])

    def projections(self, name: str = BASE) -> dict[str, Projection]:
        """Those of one parameter set, by trend."""
        values: dict[str, Any] = {}
        if self.table:
            total = self.table.output.sum()
            values = {"input_coefficient": self.table.flows.sum() / total, "initial_output": total}
        courses: dict[str, Trend | Yearly] = {}
        for source in (self, self.parameter_sets.get(name, self)):
            values |= {key: value for key, value in source if value is not None}
            courses |= source.final_use.courses if source.final_use else {}
        inputs, capital = (
            np.broadcast_to(values[key], self.years).tolist()
            for key in ("input_coefficient", "capital_coefficient")
        )
        techniques = tuple(Technique(1 - used, needed) for used, needed in zip(inputs, capital, strict=True))
        return {
            trend: Projection(techniques, values["initial_output"], use) for trend, use in courses.items()
        }

    def size(self) -> str:
        trends, sets = len(self.final_use.courses), 1 + len(self.parameter_sets)
        return f"{self.years} year(s), {trends} trend(s), {sets} parameter set(s)"

    @model_validator(mode="after")
    def _check(self) -> Self:
        faults = [*self._parameter_faults(), *self._comparison_faults()]
        if faults := faults or list(self._overflows()):
            raise InputError(*faults)
        return self

    def _parameter_faults(self) -> Iterator[Fault]:
        for key in ("input_coefficient", "initial_output"):
            if getattr(self, key) is None and self.table is None:
                yield Fault(f"`{key}` is missing.", "Add it, or a published `table`.", key=(key,))
        if self.table and not 0 < self.table.flows.sum() < self.table.output.sum():
            cause = "The table's flows do not lie strictly between 0 and its output."
            yield Fault(cause, "Check how it is read with `planner from-table`.", key=("table",))
        yield from self.faults(self.years, ())
        for name, parameters in self.parameter_sets.items():
            place = ("parameter_sets", name)
            yield from parameters.faults(self.years, place)
            if name == BASE:
                yield Fault(f'"{BASE}" is the set of the top-level keys.', "Choose another name.", key=place)
            for trend in parameters.final_use.courses if parameters.final_use else ():
                if trend not in self.final_use.courses:
                    cause = f'Set "{name}" has a {trend} trend, and the base set has none.'
                    yield Fault(
                        cause, "Add it to the top-level `final_use`.", key=(*place, "final_use", trend)
                    )

    def _comparison_faults(self) -> Iterator[Fault]:
        span = f"The years run from {self.calendar[0]} to {self.calendar[-1]}; see `base_year` and `years`."
        if self.compared not in self.calendar:
            yield Fault(f"There is no year {self.compared}.", span, key=("comparison_year",))
        if self.benchmark and not any(year in self.calendar for year in self.benchmark):
            yield Fault("No year of the benchmark is within the horizon.", span, key=("benchmark",))
        if not (wanted := self.attribution):
            return
        if self.compared not in self.benchmark:
            cause = f"Attribution needs a benchmark for {self.compared}."
            yield Fault(cause, "Add it to `benchmark`.", key=("attribution",))
        if sorted(wanted.order) != sorted(get_args(Choice)):
            cause = "The order must name `method`, `trend` and `parameter_set` once each."
            yield Fault(cause, "Correct it.", key=("attribution", "order"))
        choices = {"trend": [*self.final_use.courses], "parameter_set": [BASE, *self.parameter_sets]}
        for key, known in choices.items():
            if (name := getattr(wanted, key)) is not None and name not in known:
                cause = f'There is no {key.replace("_", " ")} "{name}".'
                yield Fault(cause, suggestion(name, known), key=("attribution", key))

    def _overflows(self) -> Iterator[Fault]:
        paths = [
            projection.output(method) for projection in self.projections().values() for method in METHODS
        ]
        if len(beyond := np.flatnonzero(~(np.abs(paths) < LARGEST_OUTPUT).all(axis=0))):
            cause = f"Output overflows after year {self.calendar[max(beyond[0] - 1, 0)]}."
            yield Fault(cause, "Shorten the horizon.", key=("years",))
