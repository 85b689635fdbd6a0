"""All blocks of the interior point: the actors', and its own with the balances' slack."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from planner.centre.method import MethodContext
from planner.centre.newton.clearing import SchurComplement
from sectors import barrier_group
from sectors.barrier import Barrier, Block
from sectors.barrier_group import Call, Setup
from sectors.lp import Floats
from sectors.plan import SectorPlan

# Smaller periods are joined into one panel, since each pair of panels costs a call.
SMALLEST_PANEL = 16


class Blocks:
    """Vectors over the balances are here in the order of their panels."""

    def __init__(self, context: MethodContext) -> None:
        self._sectors, balances = context.sectors, context.linking.balances
        _, periods, counts = np.unique(
            np.array(balances.labels.periods, str), return_inverse=True, return_counts=True
        )
        self.order = np.argsort(periods, kind="stable")
        edges = [0]
        for edge in np.cumsum(counts).tolist():
            if edge - edges[-1] >= SMALLEST_PANEL or edge == len(balances):
                edges.append(edge)
        self.lower, self.upper = balances.lower[self.order], balances.upper[self.order]
        self._setup = Setup(np.argsort(self.order), np.array(edges), self.lower, self.upper)
        given = balances.typical_prices
        self.typical_prices = given[self.order] if given is not None and (given > 0).all() else None
        self.open()
        openings = self._openings
        amounts, fixed = (sum(getattr(part, name) for part in openings) for name in ("amounts", "fixed_use"))
        # A balance that is met whatever the sectors do would be proved by any price, but is worth nothing.
        self._is_idle = (amounts == 0) & (self.lower <= fixed) & (fixed <= self.upper)
        limits = np.nan_to_num(np.abs([self.lower, self.upper]).min(axis=0), posinf=0.0)
        unmoved = np.maximum(np.abs(fixed), limits)
        self.amounts: Floats = np.where(amounts > 0, amounts, np.where(unmoved > 0, unmoved, 1.0))
        terms, logarithms = np.sum([opening.values for opening in openings], axis=0)
        self.value_size = float(np.exp(logarithms / terms)) if terms else 0.0
        self.is_crossed = any(opening.is_crossed for opening in openings) or (self.lower > self.upper).any()
        self.schur = SchurComplement(openings, self._setup.edges, self.amounts)
        owners = np.concatenate([opening.owners for opening in openings])
        self._by_sector = np.argsort(owners, kind="stable")
        self._owners = owners[self._by_sector]

    def open(self) -> None:
        """Have the actors stack their sectors, also after one of them was lost."""
        self._openings = self._sectors.ask_groups(barrier_group.open_block, self._setup)

    def set_aim(self, penalties: Floats | None) -> None:
        """With `penalties`, the objective is set aside for the least emergency supply."""
        count = len(self.lower)
        lower, upper = (
            np.where(self._is_idle, -np.inf, self.lower),
            np.where(self._is_idle, np.inf, self.upper),
        )
        value, units, uses = np.zeros(count), self.amounts, -sparse.eye_array(count, format="csc")
        if penalties is not None:
            sides = np.where(np.isfinite(np.append(upper, lower)), np.inf, 0.0)
            lower, upper = np.append(lower, np.zeros(2 * count)), np.append(upper, sides)
            value, units = np.concatenate([value, -penalties, -penalties]), np.tile(units, 3)
            uses = sparse.hstack([uses, uses, -uses], format="csc")
        no_rows = sparse.csr_array((0, len(value))), np.zeros(0), units
        self.own = Barrier(Block(value, lower, upper, sparse.csc_array(uses), *no_rows))
        self.aim_size = self.value_size or 1.0
        if penalties is not None:
            self.aim_size = float(np.exp(np.log(penalties * self.amounts).mean()))
        self.own.set_aim(1.0, self.aim_size)
        aim = float(penalties is None), self.aim_size, self.amounts
        self._sectors.ask_groups(barrier_group.set_aim, aim)
        self.bounds = len(self.own.bounded) + sum(opening.bounds for opening in self._openings)

    def call(self, *calls: Call) -> list[tuple[Any, ...]]:
        """For each call, the replies of all blocks. The centre's own comes last."""
        return self._with_own(calls, self._sectors.ask_groups(barrier_group.act, calls))

    def respond(self, single: bool, *calls: Call) -> list[tuple[Any, ...]]:
        """`call`, where the first is `Barrier.factorise`."""
        return self._with_own(calls, self._sectors.ask_groups(barrier_group.respond, (calls, single)))

    def _with_own(self, calls: Sequence[Call], replies: Sequence[list[Any]]) -> list[tuple[Any, ...]]:
        own = [method(self.own, *arguments) for method, *arguments in calls]
        return list(zip(*replies, own, strict=True))

    def by_sector(self, vectors: Sequence[Floats]) -> Floats:
        """The actors' points as one that holds however the sectors are dealt out."""
        return np.concatenate(vectors)[self._by_sector]

    def go_to(self, point: Floats, own_point: Floats) -> None:
        self._sectors.ask_groups(barrier_group.go_to, (point, self._owners))
        self.own.go_to(own_point)

    def plans(self, primal: Floats, dual: Floats, prices: Floats, is_optimal: bool) -> list[SectorPlan]:
        replies = self._sectors.ask_groups(
            barrier_group.plans, (primal, dual, self._owners, prices, is_optimal)
        )
        return [plan for _, plan in sorted(item for reply in replies for item in reply.items())]

    def in_given_order(self, by_balance: Floats) -> Floats:
        return by_balance[self._setup.places]
