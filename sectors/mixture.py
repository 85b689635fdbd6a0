"""A large sector's plan as the mix of its own proposals.

At the optimum most of its plants are nearly indifferent between periods or products. Solving afresh within
the allocation would then take longer than all the rounds together, to gain less than the gap.
"""

from typing import NamedTuple

import numpy as np

from sectors.allocation import Allocation
from sectors.lp import Floats, SectorLP
from sectors.plan import SectorPlan, checked_plan, violation
from sectors.pricing import Pricing

# A tenth of the tolerance to which plans are checked.
MIXTURE_TOLERANCE = 1e-7


class Mixture(NamedTuple):
    """How a sector's allocation was mixed. The first three have a row for each round that takes part."""

    prices: Floats
    objective_weights: Floats
    group_weights: Floats
    moves: Floats
    """How far each move of the standing offer is taken."""
    gain: float


def mixed_plan(
    lp: SectorLP, value: Floats, pricing: Pricing, allocation: Allocation, prices: Floats, mixture: Mixture
) -> SectorPlan | None:
    """The plan, whose shadow prices are the centre's; None if prices do not determine the proposals."""
    levels = pricing.moved_levels(mixture.moves)
    groups = pricing.groups(mixture.group_weights.shape[1])
    for asked, weight, shares in zip(*mixture[:3], strict=True):
        levels[pricing.tied] += shares[groups] * pricing.best_at(asked, weight).levels
    used = lp.uses @ levels
    amounts = np.where(np.isfinite(allocation.upper), allocation.upper, allocation.lower)
    amounts = np.where(np.isfinite(amounts), amounts, used)
    plan = checked_plan(lp, levels, amounts, prices, pricing.best_at(prices, 1.0).prices)
    missed = max(plan.violation, violation(plan.used, *allocation, plan.turnover))
    lost = mixture.gain - value @ plan.levels
    fits = missed <= MIXTURE_TOLERANCE and lost <= MIXTURE_TOLERANCE * (np.abs(value) @ np.abs(plan.levels))
    return plan if fits else None
