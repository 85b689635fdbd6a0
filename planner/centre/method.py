"""What the centre's methods share: their view of the run, and what a round gives back."""

import math
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from planner.centre.bounds import Bounds
from planner.centre.layout import Layout
from planner.centre.panel import Panel
from planner.outcome import Outcome, State
from planner.problem import Brief
from planner.settings import Settings
from sectors.allocation import Reply
from sectors.lp import Floats
from sectors.sector import Sector


@dataclass(frozen=True)
class Office:
    brief: Brief
    settings: Settings
    panel: Panel
    layout: Layout
    events: list[tuple[str, str]] = field(default_factory=list)
    """The kind and message of what happened in this round."""

    @property
    def offset(self) -> float:
        return self.brief.sign * self.brief.offset

    def first_penalties(self, times_typical: float) -> Floats:
        if self.settings.penalty is None:
            return times_typical * self.layout.typical_prices
        return np.full(len(self.brief.balances), self.settings.penalty)

    def start_allocation(self) -> Floats | None:
        given = self.brief.start.allocation
        return None if given is None else self.layout.entries(given)

    def replies(self, allocation: Floats, penalties: Floats) -> list[Reply]:
        """Each sector's value and shadow prices. Both arguments have an entry for each sector and balance."""
        lower, upper = self.layout.sides(allocation)
        pieces = (self.layout.split(entries) for entries in (lower, upper, penalties))
        return self.panel.ask(Sector.reply, list(zip(*pieces, strict=True)))

    def no_bounds(self) -> Bounds:
        return Bounds(np.zeros(self.layout.size), np.zeros(len(self.brief.balances)))


@dataclass(frozen=True)
class Step:
    """A round's own figures, as gains."""

    value: float = -math.inf
    bound: float = math.inf
    emergency_supply: float | None = None
    price_spread: float | None = None
    verdict: Outcome | None = None
    """Set when the problem is proved to have no optimum."""
    stall: str | None = None
    """Why further rounds would not help."""


class Method(Protocol):
    def step(self) -> Step:
        """Play one round, offering its plan and its bound to the run's bounds."""

    def last_offer(self) -> None:
        """The run is ending early: offer the best plan that can be had without another round."""

    def prices(self) -> tuple[Floats, Floats | None]:
        """The centre's prices by balance, and the sectors' own by entry if the method has them."""

    def state(self) -> State: ...

    def restore(self, state: State) -> None: ...
