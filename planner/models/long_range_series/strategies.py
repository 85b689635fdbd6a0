"""Checks the keys of one linear programme, and completes them from the calibration."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from planner.errors import Fault, Key
from planner.models.long_range_series.assumptions import CONSTANTS, Assumptions
from planner.models.long_range_series.entries import (
    Entries,
    Entry,
    array_faults,
    coefficient_faults,
    entries_of,
    share_faults,
    structure_of,
    title,
)
from planner.models.long_range_series.keys import Strategy
from planner.models.long_range_series.moves import MoveReader
from planner.models.long_range_series.structure import ACTIVITIES, AXES, SOURCES, Activity, Names, Structure
from planner.models.matrices import refuse, shape_faults
from sectors.lp import Floats

YIELDS: Mapping[str, Activity] = {
    "import_substitution": "imports",
    "export_earnings": "exports",
    "productivity": "labour",
    "earned_share": "consumption",
}
FACTORS = ("constants_factor", "terminal_factor", "consumption_factor")
WEIGHTS = ("compounding_weights", "discount_weights")
INTERNAL_USES: Mapping[str, Activity] = {
    f"{prefix}internal_use": source for source, prefix in SOURCES.items()
}
# A factor that compounds to more than this within the plan, or to less than its inverse, is a slip.
LARGEST_COMPOUND = 1e15


@dataclass(frozen=True)
class Draft:
    """The keys of one linear programme, gathered from the structure, the plan and a strategy."""

    names: Names
    horizon: int
    full_lag: int
    """The structure's construction time."""
    coefficients: Entries
    settings: Entries
    drift: Entries
    yearly: Entries

    def overlaid(self, strategy: Strategy, key: Key) -> "Draft":
        """A later key overrules an earlier one, also where only one of them is given by year."""
        settings = {
            name: each for name, each in entries_of(strategy, key).items() if name in Strategy.model_fields
        }
        coefficients, drift, yearly = (
            entries_of(getattr(strategy, section), (*key, section))
            for section in ("coefficients", "drift", "yearly")
        )
        return replace(
            self,
            coefficients=self.coefficients | coefficients,
            settings=_without(self.settings, yearly) | settings,
            drift=_without(self.drift, yearly) | drift,
            yearly=_without(self.yearly, settings | coefficients | drift) | yearly,
        )

    @property
    def lag(self) -> int:
        return (
            int(self.settings["construction_years"].value)
            if "construction_years" in self.settings
            else self.full_lag
        )

    def check(self) -> None:
        if not 1 <= self.lag <= self.full_lag:
            cause, key = f"`construction_years` is {self.lag}.", self.settings["construction_years"].key
            refuse([Fault(cause, f"It must be from 1 to {self.full_lag}, the structure's time.", key=key)])
        refuse(
            coefficient_faults(self.coefficients, self.names, self.full_lag),
            self._setting_faults(),
            self._drift_faults(),
            self._yearly_faults(),
            self._moves.faults,
        )
        structures = self._structures
        for year in range(1, self.horizon + 1):
            refuse(
                share_faults(
                    self._coefficients_in(year), structures[year - 1], structures[year : year + self.lag]
                )
            )

    def lacking(self) -> list[str]:
        """The keys that only a calibration could supply."""
        constants = [
            name for name, balance in CONSTANTS.items() if self.names[balance] and name not in self.yearly
        ]
        needed = [*constants, "opening_capital", "terminal_factor", "consumption_factor", "discount_weights"]
        needed += ["constants_factor"] * bool(constants) + ["work_in_progress"] * (self.lag > 1)
        needed += ["compounding_weights"] * bool(self.names["exports"])
        return [name for name in needed if name not in self.settings]

    def assumptions(self, calibrated: Mapping[str, Floats | float]) -> Assumptions:
        """Without a calibration, nothing may be `lacking`."""
        given: dict[str, Any] = {**calibrated, **{name: entry.value for name, entry in self.settings.items()}}
        years, sectors = np.arange(1, self.horizon + 1)[:, None], len(self.names["output"])
        constants = {}
        for name, balance in CONSTANTS.items():
            count = len(self.names[balance])
            if name in self.yearly:
                series = self.yearly[name].value[: self.horizon]
                constants[name] = np.array([np.zeros(count) + _row_sums(each, count) for each in series])
            else:
                first = np.zeros(count) + _row_sums(np.asarray(given.get(name, 0.0)), count)
                constants[name] = given.get("constants_factor", 1.0) ** (years - 1) * first
        yields = {activity: np.ones((self.horizon, len(self.names[activity]))) for activity in ACTIVITIES}
        for name in YIELDS.keys() & self.drift.keys():
            yields[YIELDS[name]] *= self.drift[name].value ** years
        compounding, discount = (np.zeros(self.horizon) + given.get(name, 1.0) for name in WEIGHTS)
        work = np.asarray(given.get("work_in_progress", 0.0))
        return Assumptions(
            self.horizon,
            self.lag,
            self._structures,
            internal_use={
                source: np.array(self.yearly[name].value[: self.horizon])
                for name, source in INTERNAL_USES.items()
                if name in self.yearly
            },
            yields=yields,
            constants=constants,
            opening_capital=np.zeros(sectors) + given["opening_capital"],
            work_in_progress=work if work.ndim else np.full((self.lag - 1, sectors), work),
            terminal_factor=given["terminal_factor"],
            consumption_factor=given["consumption_factor"],
            compounding_weights=compounding,
            discount_weights=discount,
            least_foreign_balance=given.get(
                "least_foreign_balance", compounding @ constants["least_untied_exports"].sum(1)
            ),
            moves=self._moves.moves,
        )

    @cached_property
    def _moves(self) -> MoveReader:
        in_total = [source for name, source in INTERNAL_USES.items() if name in self.yearly]
        return MoveReader(self.settings, self.names, self.horizon, self.lag, in_total)

    def _coefficients_in(self, year: int) -> Entries:
        """A series that has ended keeps its last matrix, which no row uses."""
        series = {name: entry for name, entry in self.yearly.items() if name in AXES}
        return self.coefficients | {
            name: _item(entry, min(year, len(entry.value))) for name, entry in series.items()
        }

    @cached_property
    def _structures(self) -> list[Structure]:
        structures = []
        for year in range(1, self.horizon + self.lag + 1):
            arrays = dict(structure_of(self._coefficients_in(year), self.names).arrays)
            for name in AXES.keys() & self.drift.keys():
                arrays[name] *= self.drift[name].value.reshape(-1, 1) ** year
            structures.append(Structure(arrays))
        return structures

    def _setting_faults(self) -> Iterator[Fault]:
        for name, entry in self.settings.items():
            if name in CONSTANTS:
                yield from self._constant_faults(name, entry)
            elif name in FACTORS:
                yield from _factor_faults(entry, 1 if name == "terminal_factor" else self.horizon)
            elif name in WEIGHTS:
                yield from _factor_faults(entry, 0)
                if entry.value.ndim:
                    yield from shape_faults(entry.value, (self.horizon,), entry.key, "one for each year")
            elif name == "opening_capital":
                yield from array_faults(entry, ["output"], self.names)
            elif name == "work_in_progress":
                yield from self._work_faults(entry)
            elif name == "least_foreign_balance":
                yield from array_faults(
                    Entry(np.array(entry.value), entry.key), ["exports"], self.names, True
                )

    def _constant_faults(self, name: str, entry: Entry) -> Iterator[Fault]:
        balance = CONSTANTS[name]
        amounts = Entry(_row_sums(entry.value, len(self.names[balance])), entry.key)
        yield from array_faults(amounts, [balance], self.names, signed=balance == "exports")

    def _work_faults(self, entry: Entry) -> Iterator[Fault]:
        work = entry.value
        if work.ndim and not self.lag - 1 <= len(work) < max(self.full_lag, 2):
            remedy = f"It needs {self.lag - 1}: one for each year of construction but the last."
            yield Fault(f"`work_in_progress` has {len(work)} rows.", remedy, key=entry.key)
        for year, row in enumerate(work if work.ndim else [work]):
            yield from array_faults(Entry(row, (*entry.key, year)), ["output"], self.names)

    def _drift_faults(self) -> Iterator[Fault]:
        for name, entry in self.drift.items():
            yield from array_faults(entry, [YIELDS.get(name) or AXES[name][0]], self.names, signed=True)
            yield from _factor_faults(entry, self.horizon + self.lag)

    def _yearly_faults(self) -> Iterator[Fault]:
        for name, entry in self.yearly.items():
            beyond = self.lag if name.endswith("fixed_capital") else int(name.endswith("inventories"))
            if len(entry.value) < self.horizon + beyond:
                cause = f"`{name}` is given for {len(entry.value)} years."
                yield Fault(
                    cause, f"It is needed from year 1 to year {self.horizon + beyond}.", key=entry.key
                )
            if name in self.drift or name in self.settings:
                also = "as a drift" if name in self.drift else "for year 1"
                yield Fault(
                    f"`{name}` is given by year, and also {also}.", "Remove one of them.", key=entry.key
                )
            for item in (_item(entry, year + 1) for year in range(len(entry.value))):
                if name in CONSTANTS:
                    yield from self._constant_faults(name, item)
                elif name in INTERNAL_USES:
                    yield from self._internal_use_faults(INTERNAL_USES[name], item)
                else:
                    yield from coefficient_faults({name: item}, self.names, self.full_lag)
            if name in INTERNAL_USES:
                parts = [SOURCES[INTERNAL_USES[name]] + part for part in ("current_inputs", "inventories")]
                for part in (part for part in parts if part in self.yearly or part in self.drift):
                    yield Fault(f"`{name}` already holds `{part}`.", "Remove one of them.", key=entry.key)

    def _internal_use_faults(self, source: Activity, year: Entry) -> Iterator[Fault]:
        if len(year.value) != self.lag + 1:
            remedy = f"It needs {self.lag + 1}: for that year's output, and for each year of construction."
            yield Fault(f"A year of {title(year.key)} has {len(year.value)} matrices.", remedy, key=year.key)
        for ahead in range(len(year.value)):
            yield from array_faults(_item(year, ahead + 1), [source, "output"], self.names, signed=True)


def _without(entries: Entries, names: Sequence[str] | Entries) -> Entries:
    return {name: entry for name, entry in entries.items() if name not in names}


def _item(series: Entry, number: int) -> Entry:
    return Entry(series.value[number - 1], (*series.key, number - 1))


def _row_sums(outlay: Floats, count: int) -> Floats:
    """A file with a single row holds a vector."""
    if outlay.ndim < 2:
        return outlay
    return outlay[0] if len(outlay) == 1 < count else np.asarray(outlay.sum(1))


def _factor_faults(entry: Entry, years: int) -> Iterator[Fault]:
    """`years` is how often the factor is compounded."""
    name, factors = title(entry.key), np.atleast_1d(entry.value)
    if factors.min() <= 0:
        cause = f"{name} is a factor and must be positive (1.03 means +3%), but has {factors.min():g}."
        yield Fault(cause, key=entry.key)
    elif years * np.abs(np.log(factors)).max() > np.log(LARGEST_COMPOUND):
        cause = f"{name} compounds to more than 15 powers of ten within the plan."
        yield Fault(cause, "It is a yearly factor: 1.03 means +3%.", key=entry.key)
