"""The one kind of problem that every source becomes: sectors, and the balances and decisions they share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy import sparse

from planner.display import brief, html_facts
from planner.settings import Settings
from planner.text import counted, listed
from sectors.lp import Floats, Indices, Labels, SectorLP, SectorSource
from sectors.opaque import OpaqueSource

DECISIONS = "shared decisions"
"""Their name where a sector's is wanted."""


@dataclass(frozen=True)
class Balances:
    """Shared rows: `lower <= the sectors' total use <= upper`.

    For an economy's goods `lower` is minus infinity, and `upper` is what comes from outside less final
    demand. Label kinds are "product", "resource", "currency", "constraint" and "row".
    """

    labels: Labels
    lower: Floats
    upper: Floats
    producers: Indices | None = None
    """The sector that is set each product's supply task, or -1."""
    ceilings: Floats | None = None
    """The user's ceilings Z on supply, or infinity. Each is also an own row of the producer."""
    final_demand: Floats | None = None
    """For reports: the final demand that `upper` already allows for."""
    typical_prices: Floats | None = None
    """A positive guess at each price's size, from which the penalty on emergency supply starts."""

    def __len__(self) -> int:
        return len(self.labels)

    def prices_or(self, guess: Floats) -> Floats:
        """The typical prices, and `guess` wherever there is none."""
        given = self.typical_prices
        return guess if given is None else np.where(given > 0, given, guess)


@dataclass(frozen=True)
class Start:
    """Where a run begins. It is a hint: a bad start costs rounds, and never changes the optimum."""

    allocation: sparse.csr_array | None = None
    """Sectors by balances, as uses. The centre moves it into the balances if it does not fit."""
    prices: Floats | None = None
    """What one more unit of each balance gains."""
    given: bool = False
    """Whether it is the user's or an earlier run's, and not derived from the coefficients."""
    decisions: Floats | None = None


@dataclass(frozen=True)
class Uncertainty:
    """It says that a problem's sectors are scenarios, whose values count with these probabilities."""

    probabilities: Floats
    economies: tuple["Problem", ...] = ()
    """For an economy: each scenario as an ordinary problem, which gives its tables their shape."""
    base: "Problem | None" = None
    """For an economy: the problem without the uncertainty."""
    decided: tuple[Indices, ...] = ()
    base_decided: Indices | None = None
    """Where the shared decisions are among the columns of each economy's whole LP, and of the base's."""


@dataclass(frozen=True)
class Indivisible:
    """The columns whose levels are whole multiples of a size, each by its place in the problem's `parts`."""

    parts: Indices
    columns: Indices
    unit_sizes: Floats
    names: Sequence[str]

    @property
    def projects(self) -> Indices:
        """A number for each column, which the starts of one investment share."""
        numbers: dict[tuple[int, str], int] = {}
        keys = zip(self.parts.tolist(), self.names, strict=True)
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.intp)


@dataclass(frozen=True)
class LinkingData:
    """All that the centre is told of a problem. It holds no sector's data."""

    sense: Literal["max", "min"]
    offset: float
    balances: Balances
    sector_names: tuple[str, ...]
    start: Start
    decisions: SectorLP | None = None
    probabilities: Floats | None = None
    """Where the sectors are scenarios."""
    counters: Indices | None = None
    """As for `Problem`."""

    @property
    def sign(self) -> float:
        """Inside, everything is maximised; this turns values and prices back."""
        return 1.0 if self.sense == "max" else -1.0


@dataclass(frozen=True, repr=False)
class Problem:
    """Optimise `offset` plus the sectors' values, within the balances."""

    name: str
    sense: Literal["max", "min"]
    balances: Balances
    sectors: tuple[SectorSource, ...]
    offset: float = 0.0
    kind: Literal["economy", "lp"] = "lp"
    """An economy reports prices as gains, and an LP as duals in its own sense."""
    objective_name: str = "objective"
    periods: tuple[str, ...] = ()
    period_lengths: tuple[float, ...] = ()
    start: Start = field(default_factory=Start)
    settings: Settings = field(default_factory=Settings)
    relaxed_columns: int = 0
    """How many integer columns were made continuous."""
    notes: tuple[str, ...] = ()
    """Sentences that the user should see with the result."""
    titles: tuple[tuple[str, str], ...] = ()
    """The sectors that have a name in words, each with it."""
    home_prices: Floats | None = None
    """By balance, for an economy's national accounts."""
    final_imports: Floats | None = None
    """By period, with `home_prices`: the value of the imports that go straight to final demand."""
    decisions: SectorLP | None = None
    """The shared decisions, with their own rows and uses. They enter the sectors' rows by `coupling`."""
    uncertainty: Uncertainty | None = None
    indivisible: Indivisible | None = None
    counters: Indices | None = None
    """The balances whose totals must be whole numbers: the form in which the centre meets `indivisible`."""

    @property
    def parts(self) -> tuple[SectorSource, ...]:
        """All that has columns, in the order of an outcome's plans: any shared decisions, and the sectors."""
        return self.sectors if self.decisions is None else (self.decisions, *self.sectors)

    @property
    def opaque(self) -> bool:
        """Whether some sector shows no matrix, being private or a user's own `Proposer`."""
        return any(isinstance(sector, OpaqueSource) for sector in self.sectors)

    def __repr__(self) -> str:
        sizes = [counted(len(self.sectors), "sector"), counted(len(self.balances), "balance")]
        sizes += [counted(len(self.periods), "period")] * bool(self.periods)
        aim = f"{self.sense} {brief(self.objective_name)}"
        return f"<Problem {brief(self.name, 80)!r}: {aim}, {', '.join(sizes)}>"

    def _repr_html_(self) -> str:
        names = {
            "sector": [sector.name for sector in self.sectors],
            "balance": self.balances.labels.names,
            "period": self.periods,
        }
        sizes = [(counted(len(each), noun), listed(dict.fromkeys(each))) for noun, each in names.items()]
        return html_facts(self.name, [(self.sense, self.objective_name), *sizes])

    @property
    def linking(self) -> LinkingData:
        names = tuple(sector.name for sector in self.sectors)
        chances = None if self.uncertainty is None else self.uncertainty.probabilities
        return LinkingData(
            self.sense,
            self.offset,
            self.balances,
            names,
            self.start,
            self.decisions,
            chances,
            counters=self.counters,
        )

    brief = linking
    """The name under which it was released."""
