"""Which sector touches which balance. An allocation is one vector with an entry for each such pair."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse

from planner.problem import LinkingData
from sectors.allocation import Allocation
from sectors.linear_program import LinearProgram
from sectors.lp import Floats
from sectors.scaling import Sizes, natural_units
from sectors.sector import Outline


class Layout:
    def __init__(self, linking: LinkingData, outlines: Sequence[Outline]) -> None:
        self.balances = linking.balances
        self.outlines = outlines
        counts = [len(outline.balances) for outline in outlines]
        self._slices = [slice(*ends) for ends in pairwise(np.cumsum([0, *counts]).tolist())]
        self.balance = np.concatenate([outline.balances for outline in outlines]).astype(np.intp)
        self.sector = np.repeat(np.arange(len(outlines)), counts)
        self.size = len(self.balance)
        self.capped = np.isfinite(self.balances.upper)
        self.floored = np.isfinite(self.balances.lower)
        self.sharers = self.totals(np.ones(self.size))
        self.amounts, self.value_size = self._typical_sizes()
        terms = np.maximum(self.totals(np.repeat([outline.terms for outline in outlines], counts)), 1.0)
        self.typical_prices = self.balances.prices_or((self.value_size or 1.0) * terms / self.amounts)
        # A balance that is met whatever the sectors do would be proved by any price, but is worth nothing.
        fixed = self.totals(np.concatenate([outline.fixed_uses for outline in outlines]))
        scarce = ~((self.balances.lower <= fixed) & (fixed <= self.balances.upper))
        self._least_prices = np.where(scarce & self.floored, -np.inf, 0.0)
        self._greatest_prices = np.where(scarce & self.capped, np.inf, 0.0)
        self._open_below = np.where(self.floored, 0.0, np.inf)[self.balance]
        self._open_above = np.where(self.capped, 0.0, np.inf)[self.balance]

    def split(self, entries: Floats) -> list[Floats]:
        """Each sector's piece of a vector of entries."""
        return [entries[piece] for piece in self._slices]

    def announce(self, by_balance: Floats) -> list[Floats]:
        """Each sector's piece of a vector over the balances."""
        return self.split(by_balance[self.balance])

    def entries(self, table: sparse.csr_array) -> Floats:
        """The entries of a table of sectors by balances."""
        if self.size == 0:
            return np.zeros(0)
        return np.asarray(table.sorted_indices()[self.sector, self.balance], dtype=float).ravel()

    def _shares(self, amounts: Floats) -> Floats:
        sizes = np.abs(amounts) + (self.totals(np.abs(amounts)) == 0)[self.balance]
        shares: Floats = sizes / self.totals(sizes)[self.balance]
        return shares

    def totals(self, entries: Floats) -> Floats:
        return np.bincount(self.balance, entries, len(self.balances)).astype(float)

    def sides(self, amounts: Floats) -> Allocation:
        """An amount caps use where the balance has a cap, is a floor where it has one, and may be both."""
        return Allocation(amounts - self._open_below, amounts + self._open_above)

    def split_limits(self, limits: Allocation) -> list[Allocation]:
        return [Allocation(*sides) for sides in zip(*map(self.split, limits), strict=True)]

    def share_slack(self, uses: Floats) -> Floats:
        """Hand out what is left of each one-sided balance, in proportion to the sectors' uses."""
        total = self.totals(uses)
        limit = np.where(self.capped, self.balances.upper, self.balances.lower)
        slack = np.where(self.capped != self.floored, limit - total, 0.0)
        slack = np.where(self.capped, np.maximum(slack, 0.0), np.minimum(slack, 0.0))
        return uses + slack[self.balance] * self._shares(uses)

    def signed(self, prices: Floats) -> Floats:
        """Prices with the signs that their balances allow."""
        return np.clip(prices, self._least_prices, self._greatest_prices)

    def worth(self, prices: Floats) -> float:
        """The most that the balances' limits are worth at signed prices."""
        limits = np.where(prices > 0, self.balances.upper, np.where(prices < 0, self.balances.lower, 0.0))
        return float(prices @ limits)

    def _typical_sizes(self) -> tuple[Floats, float]:
        """The usual turnover of each balance, and a usual term of the objective, in any units alike.

        The sectors know their parts' sizes up to a factor each, which this small matrix settles.
        """
        sizes = Sizes(*map(np.concatenate, zip(*(outline.sizes for outline in self.outlines), strict=True)))
        keys = self.sector * (sizes.parts.max(initial=0) + 1) + sizes.parts
        _, first, part = np.unique(keys, return_index=True, return_inverse=True)
        uses = sparse.csr_array((sizes.uses, (self.balance, part)), shape=(len(self.balances), len(first)))
        values, limits = sizes.values[first], (self.balances.lower, self.balances.upper)
        rows, factors = natural_units(LinearProgram(values, 0 * values, sizes.limited[first], uses, *limits))
        amounts, terms = uses @ factors, (values * factors)[values > 0]
        term = float(np.exp(np.log(terms).mean())) if len(terms) else 0.0
        return np.where(amounts > 0, amounts, rows), term
