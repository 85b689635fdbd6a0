"""A sector as the centre sees it: the questions that it answers.

Every question takes one argument that holds all it needs. A sector keeps only hot bases, so one that
was lost can be built again and asked the same. Values and prices are gains: `sign` has been applied.
"""

from dataclasses import dataclass

import numpy as np

from sectors.allocation import Allocation, Allotted, Reply, final_plan, usable_range
from sectors.lp import Floats, Indices, SectorSource
from sectors.mixture import Mixture, mixed_plan
from sectors.plan import SectorPlan
from sectors.pricing import Pricing, Proposals, StandingOffer


@dataclass(frozen=True)
class Outline:
    """The shape of a sector, and the orders of magnitude in it."""

    balances: Indices
    parts: int
    large: bool
    """Whether solving within an allocation takes much longer than replying to prices."""
    value_size: float
    """The mean size of the objective's coefficients that are not zero."""
    use_sizes: Floats
    """The mean size of the coefficients in each balance."""
    fixed_uses: Floats
    """The use of each balance if no activity can change it, and otherwise NaN."""


class Sector:
    def __init__(self, source: SectorSource, sign: float) -> None:
        self._lp = source.build()
        self._value = sign * self._lp.value
        self._pricing = Pricing(self._lp, self._value)
        self._allotted: Allotted | None = None

    def outline(self, _: None) -> Outline:
        lp = self._lp
        if (lp.lower > lp.upper).any() or (lp.own_lower > lp.own_upper).any():
            self._pricing.prove_conflict()
        fixed, sizes = lp.lower == lp.upper, abs(lp.uses)
        return Outline(
            balances=lp.balances,
            parts=self._pricing.part_count,
            large=self._pricing.large,
            value_size=float(np.abs(lp.value).sum() / max(np.count_nonzero(lp.value), 1)),
            use_sizes=sizes @ np.ones(len(lp.value)) / np.maximum(np.diff(lp.uses.indptr), 1),
            fixed_uses=np.where(sizes @ ~fixed > 0, np.nan, lp.uses @ np.where(fixed, lp.lower, 0.0)),
        )

    def standing_offer(self, groups: int) -> StandingOffer:
        return self._pricing.standing_offer(groups)

    def propose(self, question: tuple[Floats, float, int]) -> Proposals:
        """Given prices, the objective's weight and a number of groups, the best plan of each group."""
        return self._pricing.propose(*question)

    def profit(self, prices: Floats) -> float:
        return self._pricing.profit(prices, 1.0)

    def usable_range(self, question: tuple[Allocation, Allocation]) -> Allocation:
        """Given limits that all feasible plans obey and the range so far, a range as finite as can be."""
        # This raises if the own rows conflict.
        self._pricing.profit(np.zeros(len(self._lp.balances)), 0.0)
        return usable_range(self._lp, *question)

    def reply(self, question: tuple[Floats, Floats, Floats]) -> Reply:
        """Given an allocation's lower and upper limits and the penalties, the value and shadow prices."""
        allocation, penalties = Allocation(*question[:2]), question[2]
        if self._allotted is None:
            self._allotted = Allotted(self._lp, self._value, allocation, penalties)
        return self._allotted.reply(allocation, penalties)

    def propose_within(self, question: tuple[Floats, Floats, Floats, int]) -> Proposals | None:
        """As `reply`, and given a number of groups, the plan of each; none from a large sector."""
        if self._pricing.large or np.isinf(self.reply(question[:3]).value):
            return None
        assert self._allotted is not None
        levels = self._allotted.levels()[self._pricing.tied]
        return Proposals(np.inf, *self._pricing.by_group(levels, question[3]), None)

    def plan(self, question: tuple[Allocation, Floats, Mixture | None]) -> SectorPlan:
        """Given a realistic allocation, the centre's prices and how it was mixed, the checked plan."""
        allocation, prices, mixture = question
        lp, pricing = self._lp, self._pricing
        plan = mixture and mixed_plan(lp, self._value, pricing, allocation, prices, mixture)
        return plan or final_plan(lp, pricing, allocation, prices)

    def prove_conflict(self) -> None:
        self._pricing.prove_conflict()

    def activity_names(self, activities: Indices) -> list[str]:
        return [f'{self._lp.activities.describe(index)} of sector "{self._lp.name}"' for index in activities]
