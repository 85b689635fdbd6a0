"""The keys of the stochastic Leontief model, and their checks."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from planner.errors import Fault, InputError, Key, suggestion
from planner.models import matrices
from planner.models.closing import OpenTable
from planner.models.fields import Matrix, PublishedTable, Vector
from planner.models.frame import ModelConfig, Section
from planner.models.matrices import PRODUCTIVE_MARGIN, refuse
from planner.models.stochastic_leontief.laws import RandomCells
from planner.models.stochastic_leontief.moments import Quantities
from planner.models.stochastic_leontief.sampling import Levels, Sampling
from planner.models.stochastic_leontief.uncertainty import Uncertainty, random_cells
from sectors.lp import Floats

MOST_COMBINATIONS = 2**20
"""Exact moments over this many points take up to about half a minute."""
QUICK_COMBINATIONS = 25_000
"""Up to this many, exact moments are quick enough to be computed unasked."""

Nonnegative = Annotated[float, Field(ge=0)]


class Requirement(Section):
    """An entry of the Leontief inverse."""

    of: str
    """The product that is required."""
    per_unit_of: str
    """The product whose final demand calls for it."""


class Distribution(Section):
    """The exact law of one quantity, when one coefficient alone is random."""

    of: str | None = None
    """The product that is required. By default, the random coefficient's own total requirement is taken."""
    per_unit_of: str | None = None
    """The product whose final demand calls for it. Without it, the gross output of `of` is taken."""
    points: Vector | None = None
    """Where to give the distribution function and the density. By default, across the whole range."""


class WhatIf(Section):
    """A fixed change of one coefficient."""

    input: str | None = None
    """The product that is used."""
    sector: str | None = None
    """The sector that uses it."""
    change: float
    """What is added to the coefficient."""
    relative: bool = False
    """Whether the change is a share of the coefficient, so that 0.15 is 15% more."""


class Expansion(Section):
    """The power series of the inverse in given deviations."""

    deviations: Matrix
    """What is added to each coefficient."""
    orders: int = Field(default=8, ge=1, le=200)
    """The highest order to sum."""


class KnownTotals(Section):
    """Four entries of the Leontief inverse, which settle every question about one coefficient."""

    target: Nonnegative
    """The total requirement in question: of product k, per unit of final demand for l."""
    target_per_input: Nonnegative
    """The total requirement of k per unit of the coefficient's input."""
    sector_per_target: Nonnegative
    """The total requirement of the using sector's product per unit of l."""
    sector_per_input: Nonnegative
    """The total requirement of the using sector's product per unit of the input: the feedback."""
    coefficient: Nonnegative | None = None
    """The coefficient's mean. Relative spreads and a normal law's default cut need it."""


class StochasticLeontief(ModelConfig):
    """An input-output table whose coefficients are independent random numbers."""

    coefficients: Matrix | None = None
    """The mean input of each row's product per unit of each column's."""
    table: PublishedTable | None = None
    """In place of `coefficients`: a published table, which also gives the sectors and final demand."""
    totals: KnownTotals | None = None
    """In place of either: four total requirements, for questions about one coefficient."""
    sectors: tuple[str, ...] | None = None
    """The sectors' names. They may also be referred to by number, from 1."""
    final_demand: Vector | None = None
    """The net output required of each sector."""
    contents: dict[str, Vector] = Field(default_factory=dict)
    """Direct contents per unit of each sector's output, such as wages, by name."""
    uncertainty: Uncertainty = ()
    """The laws of the random coefficients. The others are fixed."""
    watch: tuple[Requirement, ...] = ()
    """Total requirements to follow beside gross output, for their standard deviation and quantiles."""
    quantiles: Levels = (0.05, 0.5, 0.95)
    """The levels of the quantiles to report."""
    exact: Literal["auto", True, False] = "auto"
    """Whether to sum exact moments over all combinations of the cells; `auto` does when that is quick."""
    nodes: int = Field(default=12, ge=3, le=40)
    """The Gauss nodes for each continuous law in those sums."""
    simulation: Sampling | None = None
    """A Monte Carlo simulation."""
    distribution: Distribution | None = None
    """Which exact law to tabulate when one coefficient is random."""
    what_if: WhatIf | None = None
    """A fixed change of one coefficient."""
    expansion: Expansion | None = None
    """Partial sums of the inverse's power series."""

    @cached_property
    def means(self) -> Floats:
        """The coefficients. With `totals` there is one, and infinity stands for an unknown size."""
        if self.totals is not None:
            return np.array([[np.inf if self.totals.coefficient is None else self.totals.coefficient]])
        means = self.coefficients if self.table is None else OpenTable.of(self.table).coefficients
        assert means is not None
        return means

    @cached_property
    def names(self) -> tuple[str, ...]:
        published = self.table.sectors if self.table is not None else None
        return matrices.names_or_numbers(self.sectors or published, len(self.means), "sector")

    @cached_property
    def inverse(self) -> Floats:
        return matrices.leontief_inverse(self.means)

    @property
    def demand(self) -> Floats:
        if self.final_demand is not None:
            return self.final_demand
        assert self.table is not None
        return self.table.final_demand

    @cached_property
    def cells(self) -> RandomCells:
        places = np.arange(self.means.size).reshape(self.means.shape)
        chosen = []
        for spread in self.uncertainty:
            rows, columns = (
                slice(None) if name is None else self.index(name) for name in (spread.input, spread.sector)
            )
            chosen.append((spread, np.ravel(places[rows, columns])))
        return random_cells(chosen, self.means.ravel(), self.describe)

    @cached_property
    def quantities(self) -> Quantities:
        watched = [(self.index(entry.of), self.index(entry.per_unit_of)) for entry in self.watch]
        return Quantities.followed(self.names, self.demand, self.contents, watched)

    @property
    def sums_exactly(self) -> bool:
        if self.exact is False or not len(self.cells) or not self.cells.known:
            return False
        return self.exact is True or self.cells.combinations(self.nodes) <= QUICK_COMBINATIONS

    def index(self, name: str | None) -> int:
        """A sector by name, or else by number. Only `totals` go without one."""
        position = 0 if name is None else matrices.position_of(name, self.names)
        assert position is not None
        return position

    def describe(self, position: int) -> str:
        if self.totals is not None:
            return "The coefficient"
        row, column = divmod(position, len(self.means))
        return f'The input of "{self.names[row]}" to "{self.names[column]}"'

    def change(self, what_if: WhatIf) -> float:
        mean = self.means[self.index(what_if.input), self.index(what_if.sector)]
        return float(what_if.change * mean if what_if.relative else what_if.change)

    def feedback(self, row: int, column: int) -> float:
        return self.totals.sector_per_input if self.totals else float(self.inverse[column, row])

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(source is not None for source in (self.coefficients, self.table, self.totals)) != 1:
            raise InputError(Fault("Exactly one of `coefficients`, `table` and `totals` is needed."))
        if self.totals is None:
            source = ("coefficients",) if self.table is None else ("table",)
            refuse(matrices.shape_faults(self.means, (len(self.means),) * 2, source, "it must be square"))
            refuse(self._table_faults(source), self._size_faults(), self._name_faults())
        else:
            refuse(self._totals_faults(self.totals), self._size_faults())
        refuse(self._corner_faults(), self._method_faults(), self._what_if_faults(), self._expansion_faults())
        return self

    def _table_faults(self, source: Key) -> Iterator[Fault]:
        count = len(self.means)
        yield from matrices.negative_faults(self.means, source)
        yield from matrices.unproductive_faults(self.means, source)
        yield from matrices.name_faults(self.sectors, count, ("sectors",))
        vectors: dict[Key, Floats] = {("contents", name): row for name, row in self.contents.items()}
        if self.final_demand is not None:
            vectors["final_demand",] = self.final_demand
        elif self.table is None:
            yield Fault("`final_demand` is missing.", "Give one number for each sector.", key=source)
        for key, vector in vectors.items():
            yield from matrices.shape_faults(vector, (count,), key, "one for each sector")
            yield from matrices.negative_faults(vector, key)

    def _size_faults(self) -> Iterator[Fault]:
        sized: dict[Key, Floats] = {
            ("uncertainty", number, key): size
            for number, spread in enumerate(self.uncertainty)
            for key, size in spread.sizes.items()
            if size.size > 1
        }
        if self.expansion is not None:
            sized["expansion", "deviations"] = self.expansion.deviations
        for key, size in sized.items():
            yield from matrices.shape_faults(size, self.means.shape, key, "one for each coefficient")

    def _references(self) -> Iterator[tuple[Key, str]]:
        sections: dict[Key, Section | None] = {
            ("what_if",): self.what_if,
            ("distribution",): self.distribution,
            **{("uncertainty", number): spread for number, spread in enumerate(self.uncertainty)},
            **{("watch", number): entry for number, entry in enumerate(self.watch)},
        }
        for key, section in sections.items():
            for field in ("input", "sector", "of", "per_unit_of"):
                if (name := getattr(section, field, None)) is not None:
                    yield (*key, field), name

    def _name_faults(self) -> Iterator[Fault]:
        for key, name in self._references():
            if matrices.position_of(name, self.names) is None:
                yield Fault(f'"{name}" is not a sector.', suggestion(name, self.names), key=key)
        if self.what_if and None in (self.what_if.input, self.what_if.sector):
            yield Fault("`what_if` needs an `input` and a `sector`.", key=("what_if",))
        if self.distribution and self.distribution.per_unit_of and not self.distribution.of:
            yield Fault("`per_unit_of` needs `of`.", "Name the required product.", key=("distribution",))

    def _totals_faults(self, totals: KnownTotals) -> Iterator[Fault]:
        keys = [key for key, _ in self._references()]
        for field in ("sectors", "final_demand", "contents", "simulation", "expansion"):
            if field in self.model_fields_set:
                keys.append((field,))
        for key in keys:
            yield Fault(f"`{key[-1]}` needs a whole table.", "Remove it, or give `coefficients`.", key=key)
        if not self.uncertainty and self.what_if is None:
            yield Fault("Nothing is asked.", "Add `uncertainty` or `what_if`.", key=("totals",))
        relative = [spread.relative for spread in self.uncertainty] + [self.what_if and self.what_if.relative]
        uncut = [spread.law == "normal" and spread.half_width is None for spread in self.uncertainty]
        if totals.coefficient is None and any(relative + uncut):
            cause = "A relative size, or a normal law without `half_width`, needs the coefficient's mean."
            yield Fault(cause, "Add `coefficient` to `totals`.", key=("totals",))

    @cached_property
    def highest_radius(self) -> float:
        """The spectral radius with every coefficient at its upper limit, which no draw can exceed."""
        if self.totals is not None:
            return self.totals.sector_per_input * float(self.cells.highest.sum())
        return matrices.spectral_radius(
            self.means + self.cells.spread_over(self.cells.highest, self.means.shape)
        )

    def _corner_faults(self) -> Iterator[Fault]:
        if self.highest_radius >= 1 - PRODUCTIVE_MARGIN:
            measure = "feedback times half-width" if self.totals else "radius"
            cause = (
                f"At their upper limits the coefficients are not productive ({measure} "
                f"{self.highest_radius:.6g}); the mean inverse may not exist."
            )
            yield Fault(cause, "Narrow the spreads; cut a normal law by `half_width`.", key=("uncertainty",))

    def _method_faults(self) -> Iterator[Fault]:
        asked = {
            "simulation": self.simulation,
            "distribution": self.distribution,
            "exact": self.exact is True,
        }
        for key in (key for key, section in asked.items() if section and not self.cells.known):
            yield Fault(f"`{key}` needs whole laws.", "A `symmetric` law has only a variance.", key=(key,))
        if self.distribution is not None and len(self.cells) != 1:
            cause = f"The exact law needs exactly one random cell, found {len(self.cells)};"
            yield Fault(cause, "use the `simulation`.", key=("distribution",))
        if self.exact is True and self.cells.combinations(self.nodes) > MOST_COMBINATIONS:
            cause = f"Exact moments of {len(self.cells)} cells need over {MOST_COMBINATIONS} combinations."
            yield Fault(cause, "Use fewer `nodes`, or the `simulation`.", key=("exact",))
        if self.simulation is not None:
            yield from self.simulation.memory_faults(len(self.quantities), ("simulation", "draws"))

    def _what_if_faults(self) -> Iterator[Fault]:
        if self.what_if is None:
            return
        row, column = self.index(self.what_if.input), self.index(self.what_if.sector)
        change, feedback, key = self.change(self.what_if), self.feedback(row, column), ("what_if", "change")
        unit = self.means[row, column] if self.what_if.relative else 1.0
        if change * feedback >= 1 - PRODUCTIVE_MARGIN:
            remedy = f"it must stay below {1 / feedback / unit:.6g}."
            yield Fault("This change makes the table unproductive;", remedy, key=key)
        if change < -self.means[row, column]:
            remedy = f"it must be at least {-self.means[row, column] / unit:.6g}."
            yield Fault("This change makes the coefficient negative;", remedy, key=key)

    def _expansion_faults(self) -> Iterator[Fault]:
        if self.expansion is not None:
            changed, key = self.means + self.expansion.deviations, ("expansion", "deviations")
            if changed.min() < 0:
                cause = f"{self.describe(int(changed.argmin()))} would be {changed.min():g}."
                yield Fault(cause, "No coefficient may fall below 0.", key=key)
            elif (radius := matrices.spectral_radius(changed)) >= 1 - PRODUCTIVE_MARGIN:
                cause = f"With these deviations the table is not productive (spectral radius {radius:.6g})."
                yield Fault(cause, "Make them smaller.", key=key)
