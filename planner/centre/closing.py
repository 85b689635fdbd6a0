"""The end of a run: every sector plans within its allocation, and the plans are checked together."""

from collections.abc import Sequence

import numpy as np

from planner.centre.bounds import Bounds
from planner.centre.method import Office
from planner.problem import Balances
from sectors.plan import SectorPlan, violation
from sectors.sector import Sector

# No plan is reported that misses an original row by more than this share of its turnover.
PLAN_TOLERANCE = 1e-6


def collect_plans(office: Office, bounds: Bounds) -> tuple[SectorPlan, ...]:
    layout = office.layout
    allocations = layout.split_limits(layout.sides(bounds.allocation))
    mixtures = bounds.recipe.mixtures(layout) if bounds.recipe else [None] * len(allocations)
    questions = list(zip(allocations, layout.announce(bounds.prices), mixtures, strict=True))
    return tuple(office.panel.ask(Sector.plan, questions))


def largest_violation(balances: Balances, plans: Sequence[SectorPlan]) -> float:
    used, turnover = np.zeros(len(balances)), np.zeros(len(balances))
    for plan in plans:
        used[plan.balances] += plan.used
        turnover[plan.balances] += plan.turnover
    return max(violation(used, balances.lower, balances.upper, turnover), *(plan.violation for plan in plans))
