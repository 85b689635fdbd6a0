"""The keys of a pension model."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from planner.errors import Fault, InputError
from planner.models.fields import Vector
from planner.models.frame import ModelConfig, Section
from planner.models.pension_financing.flows import Exponentials, Flow, Yearly
from planner.models.pension_financing.schemes import ROUNDING, Averaging

LONGEST_HORIZON = 1000
"""Years. Every year is a row of the results."""
LARGEST_EXPONENT = 200
"""Of growth or discounting over the horizon, so that their product stays within floating point."""

Scheme: TypeAlias = Literal[
    "pay-as-you-go", "terminal-funding", "level-premium", "reserve-used-up", "reserve-ratio", "balance-ratio"
]


class FlowSection(Section):
    """Money a year, as `terms` or as `yearly` values. A bare list is either; a number is a constant."""

    terms: list[tuple[float, float]] | None = Field(default=None, min_length=1, max_length=50)
    """Pairs [amount, growth]: the sum of amount·exp(growth·t), t years after the first boundary."""
    yearly: Vector | None = None
    """One value for each year from the first boundary on, constant within the year."""
    tail_growth: float | None = None
    """The continuous growth rate of the years after the last of `yearly`."""

    @model_validator(mode="before")
    @classmethod
    def _bare_list(cls, raw: Any) -> Any:
        if isinstance(raw, int | float) and not isinstance(raw, bool):
            return {"terms": [(raw, 0)]}
        if not isinstance(raw, list | tuple | str):
            return raw
        return {"terms" if raw and isinstance(raw[0], list | tuple) else "yearly": raw}

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.terms is None) == (self.yearly is None):
            raise ValueError("needs either `terms` or `yearly`. Give exactly one.")
        if self.terms is not None and self.tail_growth is not None:
            raise ValueError("has `tail_growth`, which only continues `yearly` values. Remove it.")
        return self

    @property
    def flow(self) -> Flow:
        if self.yearly is None:
            return Exponentials.of(self.terms or ())
        return Yearly(tuple(self.yearly.tolist()), self.tail_growth)

    @property
    def is_endless(self) -> bool:
        return self.yearly is None or self.tail_growth is not None


class PensionConfig(ModelConfig):
    contribution_base: FlowSection
    """The earnings on which contributions are levied; positive."""
    outlays: FlowSection
    """The pensions paid; not negative."""
    new_pensions_value: FlowSection | None = None
    """The capital value of the pensions newly granted, for terminal funding."""
    force_of_interest: float = Field(ge=0)
    """The continuous rate of interest: ln(1 + i) for a yearly rate i."""
    opening_reserve: float = 0.0
    """The reserve at the first boundary."""
    boundaries: tuple[float, ...] = Field(min_length=2)
    """The years at which cover periods begin and end, such as [2030, 2040, 2050]."""
    reserve_ratio: float | None = Field(default=None, ge=0)
    """The target at each period's end for reserve over outlays."""
    balance_ratio: float | None = None
    """The target at each period's end for outlays less contributions, over the interest earned."""
    yearly_rates: Averaging = "discounted"
    """Pay-as-you-go and terminal funding set a rate a year, by present values or plain sums, or vary it."""
    schemes: tuple[Scheme, ...] | None = Field(default=None, min_length=1)
    """The schemes to compare. The default is all that the other keys allow."""

    @property
    def horizon(self) -> float:
        return self.boundaries[-1] - self.boundaries[0]

    def size(self) -> str:
        return f"{self.horizon:g} years in {len(self.boundaries) - 1} cover period(s)"

    def obstacles(self, scheme: Scheme) -> Iterator[Fault]:
        """Why a scheme cannot be computed from these keys."""
        key = ("schemes",)
        if scheme == "terminal-funding" and self.new_pensions_value is None:
            yield Fault(
                "Terminal funding needs the value of new pensions.", "Add `new_pensions_value`.", key=key
            )
        if scheme == "reserve-ratio" and self.reserve_ratio is None:
            yield Fault("The reserve-ratio scheme needs a target.", "Add `reserve_ratio`.", key=key)
        if scheme == "balance-ratio" and self.balance_ratio is None:
            yield Fault("The balance-ratio scheme needs a target.", "Add `balance_ratio`.", key=key)
        if scheme == "level-premium":
            yield from self._endless_faults("contribution_base", self.contribution_base)
            yield from self._endless_faults("outlays", self.outlays)

    @model_validator(mode="after")
    def _check(self) -> Self:
        faults = list(self._time_faults())
        if not faults:
            for name in ("contribution_base", "outlays", "new_pensions_value"):
                if (section := getattr(self, name)) is not None:
                    faults += self._flow_faults(name, section)
        if self.balance_ratio is not None and self.force_of_interest == 0:
            cause = "A balance-ratio target needs a positive force of interest."
            faults.append(Fault(cause, "Remove the target.", key=("balance_ratio",)))
        faults += [fault for scheme in self.schemes or () for fault in self.obstacles(scheme)]
        if faults:
            raise InputError(*faults)
        return self

    def _time_faults(self) -> Iterator[Fault]:
        key = ("boundaries",)
        if any(later <= earlier for earlier, later in pairwise(self.boundaries)):
            yield Fault("Period boundaries must increase.", "Sort them and remove repeats.", key=key)
        elif self.horizon > LONGEST_HORIZON:
            yield Fault(
                f"The periods span {self.horizon:g} years.", f"Keep within {LONGEST_HORIZON}.", key=key
            )
        elif self.force_of_interest * self.horizon > LARGEST_EXPONENT:
            cause = f"A force of interest of {self.force_of_interest:g} is too large for this horizon."
            yield Fault(cause, "Write 5% as 0.05.", key=("force_of_interest",))

    def _endless_faults(self, name: str, section: FlowSection) -> Iterator[Fault]:
        growth, interest = section.flow.final_growth, self.force_of_interest
        if not section.is_endless:
            yield Fault(f"A level premium needs `{name}` for ever.", "Add `tail_growth`.", key=(name,))
        elif growth >= interest:
            yield Fault(
                f"Growth {growth:g} is not below the force of interest {interest:g}: "
                "the present value is infinite.",
                "A level premium needs slower growth or more interest.",
                key=(name,),
            )

    def _flow_faults(self, name: str, section: FlowSection) -> list[Fault]:
        flow, key = section.flow, (name,)
        rates = [growth for _, growth in section.terms or [(0, section.tail_growth or 0)]]
        if max(map(abs, rates)) * max(self.horizon, 1) > LARGEST_EXPONENT:
            return [Fault("A growth rate is too large for this horizon.", "Write 2% as 0.02.", key=key)]
        if isinstance(flow, Yearly):
            if len(flow.values) < self.horizon and not section.is_endless:
                cause = f"There are {len(flow.values)} yearly values for {self.horizon:g} years."
                return [Fault(cause, "Add values or `tail_growth`.", key=key)]
            levels = [(float(year), value, 0.0) for year, value in enumerate(flow.values)]
        else:
            times = flow.turning_points(0, self.horizon)
            levels = [(time, flow(time), ROUNDING * flow.magnitude(time)) for time in times]
        strict = name == "contribution_base"
        for time, level, rounding in levels:
            if level <= rounding if strict else level < -rounding:
                cause = f"`{name}` is {level:g} in year {self.boundaries[0] + time:g}."
                return [
                    Fault(cause, "It must be positive." if strict else "It must not be negative.", key=key)
                ]
        return []
