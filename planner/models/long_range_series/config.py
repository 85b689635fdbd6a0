"""The long-range series' config as a whole, and the checks that span its sections."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from planner.errors import Fault
from planner.models.closing import OpenTable
from planner.models.fields import PublishedTable
from planner.models.frame import ModelConfig
from planner.models.long_range_series.closed import ClosedModel
from planner.models.long_range_series.entries import (
    Entries,
    Entry,
    array_faults,
    coefficient_faults,
    entries_of,
    scrapping_faults,
    share_faults,
    structure_of,
)
from planner.models.long_range_series.keys import Actual, ClosedCoefficients, GivenYears, Plan, Strategy
from planner.models.long_range_series.strategies import Draft
from planner.models.long_range_series.structure import ACTIVITIES, Activity, Levels, Names, Structure
from planner.models.matrices import name_faults, names_or_numbers, negative_faults, refuse, shape_faults

CALIBRATED, PLAN = "calibrated", "plan"
DEFAULT_TOTAL_OUTPUT = 100.0
REQUIRED = (
    "current_inputs",
    "fixed_capital",
    "construction_shares",
    "consumption_content",
    "labour_inputs",
    "earned_consumption",
)
TRADE = ("import_content", "export_content", "exports_per_import")
MEMBERS: Mapping[Activity, tuple[str, str, str, int]] = {
    "output": ("sectors", "sector", "current_inputs", 0),
    "imports": ("import_kinds", "kind", "import_content", 1),
    "exports": ("export_kinds", "kind", "export_content", 1),
    "labour": ("labour_kinds", "kind", "labour_inputs", 0),
    "consumption": ("consumer_groups", "group", "consumption_content", 1),
}
"""The key that names an activity's members, their default name, and the matrix and axis that count them."""


class LongRangeSeries(ModelConfig):
    """One structure, as a closed model and as linear programmes."""

    structure: ClosedCoefficients
    table: PublishedTable | None = None
    """A published table, for the sectors, current inputs, consumption content, labour inputs and output."""
    alternative: ClosedCoefficients | None = None
    """What differs in a second structure, with which the first is compared."""
    sectors: tuple[str, ...] | None = None
    import_kinds: tuple[str, ...] | None = None
    export_kinds: tuple[str, ...] | None = None
    labour_kinds: tuple[str, ...] | None = None
    consumer_groups: tuple[str, ...] | None = None
    actual: Actual | None = None
    """Observed levels, to set against the balanced path."""
    forward: GivenYears | None = None
    """A path from its first years."""
    backward: GivenYears | None = None
    """A path from its last years."""
    plan: Plan | None = None
    """The linear programme."""
    strategies: dict[str, Strategy] = Field(default_factory=dict)
    """Further programmes by name, each with what differs from `plan`."""

    @cached_property
    def entries(self) -> Entries:
        published = {}
        if self.table is not None:
            table = OpenTable.of(self.table)
            published = {
                "current_inputs": Entry(table.coefficients, ("table",)),
                "consumption_content": Entry(table.final_pattern[:, None], ("table",)),
                "labour_inputs": Entry(table.primary_inputs[None], ("table",)),
            }
        return published | entries_of(self.structure, ("structure",))

    @cached_property
    def alternative_entries(self) -> Entries | None:
        return (
            None
            if self.alternative is None
            else self.entries | entries_of(self.alternative, ("alternative",))
        )

    @cached_property
    def names(self) -> Names:
        names = {}
        for activity, (key, noun, _, _) in MEMBERS.items():
            count = self._count(activity)
            usual = self.table.sectors if self.table and activity == "output" else None
            given = getattr(self, key) or usual
            names[activity] = names_or_numbers(given if given and len(given) == count else None, count, noun)
        return names

    @cached_property
    def base(self) -> Structure:
        return structure_of(self.entries, self.names)

    @cached_property
    def observed(self) -> Levels:
        """Empty if nothing was observed."""
        if self.actual is None:
            return {"output": self.table.output} if self.table else {}
        given = ((activity, getattr(self.actual, activity)) for activity in ACTIVITIES)
        return {
            each: np.zeros(len(self.names[each])) + levels for each, levels in given if levels is not None
        }

    @property
    def total_output(self) -> float:
        observed = float(self.observed["output"].sum()) if self.observed else DEFAULT_TOTAL_OUTPUT
        return (self.plan.total_output if self.plan else None) or observed

    def drafts(self, entries: Entries, with_strategies: bool) -> dict[str, Draft]:
        """The programmes on one structure: calibrated, the user's own if it differs, and the strategies."""
        if self.plan is None:
            return {}
        calibrated = Draft(
            self.names, self.plan.horizon, len(entries["construction_shares"].value), entries, {}, {}, {}
        )
        drafts, own = {CALIBRATED: calibrated}, calibrated.overlaid(self.plan, ("plan",))
        if self.plan.model_fields_set & Strategy.model_fields.keys():
            drafts[PLAN] = own
        if with_strategies:
            drafts |= {
                name: own.overlaid(each, ("strategies", name)) for name, each in self.strategies.items()
            }
        return drafts

    def _count(self, activity: Activity) -> int:
        _, _, matrix, axis = MEMBERS[activity]
        return int(self.entries[matrix].value.shape[axis]) if matrix in self.entries else 0

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse(self._missing_faults())
        refuse(
            coefficient_faults(self.entries, self.names, len(self.entries["construction_shares"].value)),
            self._name_faults(),
            self._level_faults(),
        )
        self._check_structure(self.entries, "structure")
        if (entries := self.alternative_entries) is not None:
            refuse(coefficient_faults(entries, self.names, len(entries["construction_shares"].value)))
            self._check_structure(entries, "alternative")
        return self

    def _check_structure(self, entries: Entries, key: str) -> None:
        structure = structure_of(entries, self.names)
        refuse(
            share_faults(entries, structure, [structure]),
            scrapping_faults(entries, structure),
            self._horizon_faults(structure),
        )
        if ClosedModel.of(structure).is_singular:
            remedy = "Check for sectors that use up exactly what they make, with their workers' consumption."
            refuse(
                [Fault("The closed system is singular and does not determine output.", remedy, key=(key,))]
            )
        for draft in self.drafts(entries, with_strategies=key == "structure").values():
            draft.check()

    def _missing_faults(self) -> Iterator[Fault]:
        trades = any(name in self.entries for name in TRADE)
        for name in REQUIRED + (TRADE if trades else ()):
            if name not in self.entries:
                remedy = f"Trade needs {', '.join(TRADE)}." if name in TRADE else "Add it."
                yield Fault(f"`structure` lacks `{name}`.", remedy, key=("structure",))
        if self.strategies and self.plan is None:
            yield Fault(
                "`strategies` vary a `plan`, and there is none.",
                "Add one with a `horizon`.",
                key=("strategies",),
            )
        for name in self.strategies.keys() & {CALIBRATED, PLAN}:
            yield Fault(
                f'The name "{name}" is taken.', "Give the strategy another.", key=("strategies", name)
            )

    def _name_faults(self) -> Iterator[Fault]:
        for activity, (key, *_) in MEMBERS.items():
            yield from name_faults(getattr(self, key), self._count(activity), (key,))
        if self.table is not None and len(self.table.sectors) != self._count("output"):
            cause = f"`current_inputs` does not fit the table's {len(self.table.sectors)} sectors."
            yield Fault(cause, "Remove one of them.", key=("table",))

    def _level_faults(self) -> Iterator[Fault]:
        shape = len(self.entries["construction_shares"].value), self._count("output")
        for key, path in (("forward", self.forward), ("backward", self.backward)):
            if path is not None:
                layout = "a row for each year of construction, a column for each sector"
                yield from shape_faults(path.outputs, shape, (key, "outputs"), layout)
                yield from negative_faults(path.outputs, (key, "outputs"))
                if path.years <= shape[0]:
                    remedy = f"It counts the {shape[0]} given years, so it must be {shape[0] + 1} or more."
                    yield Fault(f"`years` is {path.years}.", remedy, key=(key, "years"))
        if self.actual is not None:
            for activity in ACTIVITIES:
                if (levels := getattr(self.actual, activity)) is not None:
                    yield from array_faults(Entry(levels, ("actual", activity)), [activity], self.names)
            if not self.actual.output.any():
                yield Fault("The actual output is all zero.", "Make some positive.", key=("actual", "output"))

    def _horizon_faults(self, structure: Structure) -> Iterator[Fault]:
        if self.plan is not None and self.plan.horizon < structure.lag:
            remedy = f"It must be at least {structure.lag}, the years of construction."
            yield Fault(f"`horizon` is {self.plan.horizon}.", remedy, key=("plan", "horizon"))
