"""All that one linear programme assumes, and the constants that put it on the balanced path."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from planner.models.long_range_series.structure import EXTERNAL, SOURCES, Activity, Levels, Structure
from sectors.lp import Floats

CONSTANTS: Mapping[str, Activity] = {
    **{f"{prefix}replacement": source for source, prefix in SOURCES.items()},
    **{f"least_untied_{activity}": activity for activity in EXTERNAL},
}
"""The yearly constants, each with the balance on whose right-hand side it stands."""


@dataclass(frozen=True)
class ConstantInput:
    """Takes the place of some cells in one row of a coefficient matrix, in the years of `amounts`."""

    coefficient: str
    input: int
    users: list[int]
    amounts: Mapping[int, float]


@dataclass(frozen=True)
class Moves:
    """Changes to the rows. Members are positions, and years count from 1."""

    all_equalities: bool = False
    no_decline: bool = False
    substitutes: Mapping[tuple[Activity, int], Sequence[list[int]]] = field(default_factory=dict)
    """The groups whose rows are added up, by balance and year."""
    surpluses: frozenset[tuple[Activity, int, int]] = frozenset()
    """The balances, members and years that are inequalities in any case."""
    fixed: Mapping[tuple[Activity, int, int], float] = field(default_factory=dict)
    constant_inputs: tuple[ConstantInput, ...] = ()

    def groups(self, balance: Activity, year: int, count: int) -> list[list[int]]:
        pooled = self.substitutes.get((balance, year), ())
        alone = set(range(count)).difference(*pooled)
        return sorted([*pooled, *([member] for member in alone)])

    def allows_surplus(self, balance: Activity, year: int, group: Sequence[int]) -> bool:
        usual = balance != "output" and not self.all_equalities
        return usual or any((balance, member, year) in self.surpluses for member in group)


@dataclass(frozen=True)
class Assumptions:
    """Yearly arrays have the years 1..T as their first axis."""

    horizon: int
    lag: int
    """θ, the years that an investment takes in this programme."""
    structures: Sequence[Structure]
    """For the years 1..T+θ."""
    internal_use: Mapping[Activity, Floats]
    """G_0..G_θ of each year, where they are given directly."""
    yields: Mapping[Activity, Floats]
    """What a unit of each activity counts for in its own balance: 1, or its drift."""
    constants: Mapping[str, Floats]
    opening_capital: Floats
    work_in_progress: Floats
    terminal_factor: float
    consumption_factor: float
    compounding_weights: Floats
    discount_weights: Floats
    least_foreign_balance: float
    moves: Moves

    def structure(self, year: int) -> Structure:
        return self.structures[year - 1]

    def limit(self, balance: Activity) -> Floats:
        return np.asarray(
            np.sum([self.constants[name] for name, of in CONSTANTS.items() if of == balance], axis=0)
        )


def calibration(
    structure: Structure, factor: float, levels: Levels, horizon: int, lag: int
) -> dict[str, Floats | float]:
    """The constants of year 1, and the preferences, that the balanced path through `levels` just meets."""
    output, powers = levels["output"], factor ** np.arange(structure.lag)
    found: dict[str, Floats | float] = {}
    for prefix in SOURCES.values():
        scrapped = structure[prefix + "scrapping_rates"] * structure[prefix + "fixed_capital"]
        found[prefix + "replacement"] = powers @ (
            structure[prefix + "construction_shares"] * scrapped @ output
        )
    for activity in EXTERNAL:
        found[f"least_untied_{activity}"] = structure[f"untied_{activity}"] * levels[activity]
    outlays = (structure["construction_shares"] * structure["fixed_capital"]).sum(1)
    paid_earlier = np.cumsum(outlays[::-1], axis=0)[::-1][1:]
    years = np.arange(1, horizon + 1)
    return found | {
        "constants_factor": factor,
        "opening_capital": structure["fixed_capital"].sum(0) * output,
        "work_in_progress": powers[:-1, None] * (factor - 1) * paid_earlier * output,
        "terminal_factor": factor**lag,
        "consumption_factor": factor,
        "compounding_weights": factor ** (horizon - years),
        "discount_weights": factor ** (1 - years),
    }
