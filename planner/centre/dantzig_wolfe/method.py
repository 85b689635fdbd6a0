"""Dantzig-Wolfe, which users also know as the accelerated method.

Sectors propose allocations at the centre's prices, and the restricted master weighs the proposals. See
Dantzig and Wolfe, "Decomposition principle for linear programs" (1960).
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from planner.centre import verdicts
from planner.centre.bounds import Bounds
from planner.centre.dantzig_wolfe.column_generation import ColumnGenerator
from planner.centre.dantzig_wolfe.column_pool import UNGROUPED, ColumnPool
from planner.centre.dantzig_wolfe.master import MASTER_TOLERANCE, MasterSolution, RestrictedMaster
from planner.centre.dantzig_wolfe.master_simplex import gainful_rays
from planner.centre.dantzig_wolfe.master_solver import MasterSolver
from planner.centre.dantzig_wolfe.plan_weights import PlanWeights
from planner.centre.method import Method, MethodContext, RoundResult
from planner.results.outcome import Outcome, State
from sectors.duality import FEASIBLE
from sectors.highs import SolveFailure
from sectors.lp import Floats
from sectors.plan import SectorPlan

# The first penalty on emergency supply, as a multiple of the typical price.
FIRST_PENALTY = 10.0
PENALTY_GROWTH = 10.0
# A penalty this many times its typical price drowns the objective in rounding.
PENALTY_LIMIT = 1e16
# After so many raises without a realistic plan, the centre first asks whether there is one.
RAISES_BEFORE_DOUBT = 2
# The next prices lie this share of the way from the best so far to the master's: at first, and at least.
FIRST_STRIDE, LEAST_STRIDE = 0.5, 0.3
# The stride grows when the bound falls by this share of what the master foretold, and shrinks when it rises.
WELL_FORETOLD, STRIDE_GROWTH, STRIDE_SHRINK = 0.6, 1.5, 0.7
# A shortage is proved when its bound exceeds this share of the balances' turnover.
PROVED_SHORTAGE = 1e-8
# The least shortage is found to this share of itself.
SHORTAGE_GAP = 1e-6
# So many rounds in which neither the master nor the bound moves are a stall.
STALLED_ROUNDS = 300
NO_PROGRESS = 1e-12
# A balance that no proposal fills yet is scaled for this share of its usual amount.
LEAST_ROW = 1e-2


class DantzigWolfe(Method):
    """Pursues the objective, or, while `seeking`, just the least emergency supply."""

    def __init__(self, context: MethodContext, bounds: Bounds) -> None:
        super().__init__(context, bounds)
        layout = context.layout
        self._generator = ColumnGenerator(context)
        self._master_solver = MasterSolver(context.settings.gap)
        self._pool: ColumnPool | None = None
        self.penalties = context.first_penalties(FIRST_PENALTY)
        self._raises = 0
        self._seeking = False
        self._seeking_bounds = context.no_bounds()
        self._rays_to_blame: list[str] = []
        self._prices = np.zeros(len(layout.balances))
        self._smoothed = False
        self._stride = FIRST_STRIDE
        self._value = -math.inf
        self._turnover = np.zeros(len(layout.balances))
        self._value_size = 0.0
        self._quiet_rounds = 0
        self._plan_weights: PlanWeights | None = None

    def step(self) -> RoundResult:
        if self._pool is None:
            self._prices, self._pool, self._smoothed = self._first_prices(), self._first_pool(), True
        aim, prices, earlier_value = self._aim(), self._prices, self._value
        earlier_upper = aim.upper
        profit, new = self._generator.proposals(self._pool, prices, 0.0 if self._seeking else 1.0)
        bound = self._offset() + self.context.layout.worth(prices) + profit
        self._adapt_stride(bound)
        aim.offer_bound(bound, prices)
        self._pool = ColumnPool.join([self._pool, new])
        if not self._turnover.any():
            self._turnover = new.sizes.T @ (new.groups != UNGROUPED)
        nothing_new = len(new) == 0 and not self._smoothed
        exhausted = nothing_new and self._master_solver.exact
        master, solved = self._solve_master(stuck=nothing_new)
        misses = self._take(master, solved, FEASIBLE if exhausted else MASTER_TOLERANCE)
        if exhausted and self.bounds.realistic and math.isinf(self.bounds.upper):
            # The master overlooks a ray that touches no balance, if a unit of it is worth very little.
            self._rays_to_blame = self._generator.activity_names(master.pool.select(gainful_rays(master)))
        step = RoundResult(emergency_supply=float(np.abs(misses).sum()))
        if not self._seeking:
            step = replace(step, value=self._value, bound=bound)
        layout_value = self.context.layout.value_size
        noise = NO_PROGRESS * max(abs(self._value), layout_value)
        moved = self._value > earlier_value + noise or aim.upper < earlier_upper - noise
        self._quiet_rounds = 0 if moved else self._quiet_rounds + 1
        self._choose_prices(solved, smooth=len(new) > 0)
        self._pool = replace(self._pool, weights=solved.weights)
        if moved:
            self._pool, kept = self._generator.pruned(self._pool)
            self._master_solver.keep(kept, len(master.pool))
        return self._judge(step, misses, exhausted)

    def last_offer(self) -> None:
        """A solution that was stopped early may miss an equation that the finished solution meets."""
        if self._pool is None or self.bounds.realistic or self._master_solver.exact:
            return
        master = self._master()
        if (solved := self._master_solver.solve_exactly(master)) is not None:
            self._take(master, solved)

    def sharpening_rounds(self, played: int) -> int:
        """Large sectors gain their last digits too slowly."""
        large = any(outline.large for outline in self.context.layout.outlines)
        return 0 if large else super().sharpening_rounds(played)

    def plans(self) -> Sequence[SectorPlan]:
        weights = self._plan_weights.by_sector(self.context.layout) if self._plan_weights else None
        return self.context.plans_within(self.bounds, weights)

    def prices(self) -> tuple[Floats, None]:
        return (self.bounds.prices if self._seeking else self._prices), None

    def state(self) -> State:
        """A search for a realistic plan is not kept: the proposals that it found are, and it starts again."""
        if self._pool is None:
            return {}
        return {
            **self._pool.state(),
            **self._generator.state(),
            **(self._plan_weights.state() if self._plan_weights else {}),
            "stride": np.array(self._stride),
            "penalties": self.penalties,
            "raises": np.array(self._raises),
            "prices": self.prices()[0],
            "turnover": self._turnover,
            "value_size": np.array(self._value_size),
        }

    def bequest(self) -> State:
        """All proposals. A branch that had no plan must not leave its penalties behind."""
        if self._pool is None:
            return {}
        return {
            **self.state(),
            "penalties": self.context.first_penalties(FIRST_PENALTY),
            "raises": np.array(0),
            "prices": self.bounds.prices * self.bounds.realistic,
        }

    def restore(self, state: State) -> None:
        if "pool_values" not in state:
            return
        self._pool = ColumnPool.from_state(state, len(self._prices))
        self._generator.restore(state)
        self._plan_weights = PlanWeights.from_state(state)
        self._stride = float(state["stride"])
        self.penalties, self._raises = state["penalties"], int(state["raises"])
        self._prices, self._turnover = self.context.layout.signed(state["prices"]), state["turnover"]
        self._value_size = float(state["value_size"])
        self._smoothed = True

    def _aim(self) -> Bounds:
        return self._seeking_bounds if self._seeking else self.bounds

    def _offset(self) -> float:
        return 0.0 if self._seeking else self.context.offset

    def _first_prices(self) -> Floats:
        layout, given = self.context.layout, self.context.linking.start.prices
        if given is not None:
            return layout.signed(given)
        return (
            self._prices if layout.balances.typical_prices is None else layout.signed(layout.typical_prices)
        )

    def _first_pool(self) -> ColumnPool:
        pool, allocation = self._generator.standing_offers(), self.context.start_allocation()
        if allocation is None or not self.context.linking.start.given:
            return pool
        return ColumnPool.join([pool, self._generator.proposals_within(allocation, self.penalties)])

    def _master(self) -> RestrictedMaster:
        assert self._pool is not None
        layout, pool = self.context.layout, self._pool
        limits = np.nan_to_num(np.abs([layout.balances.lower, layout.balances.upper]).min(axis=0), posinf=0.0)
        row_sizes = np.maximum(np.maximum(self._turnover, limits), LEAST_ROW * layout.amounts)
        if self._seeking:
            values, penalties = np.zeros(len(pool)), layout.typical_prices
            size = float(penalties @ row_sizes)
        else:
            values, penalties = pool.values, self.penalties
            size = self._value_size or float(layout.typical_prices @ row_sizes)
        return RestrictedMaster(
            pool, values, self._generator.group_count, layout, penalties, row_sizes, size or 1.0
        )

    def _solve_master(self, stuck: bool) -> tuple[RestrictedMaster, MasterSolution]:
        while True:
            master, offset, aim = self._master(), self._offset(), self._aim()
            solved = self._master_solver.solve(master, self._prices, aim.upper - offset, offset, stuck)
            if solved is not None:
                return master, solved
            if len(rays := gainful_rays(master)):
                self._rays_to_blame = self._generator.activity_names(master.pool.select(rays))
                self._seek(True)
            else:
                self._raise_penalties()

    def _take(self, master: RestrictedMaster, solved: MasterSolution, tolerance: float = FEASIBLE) -> Floats:
        """Offer the solution as a plan if it is realistic, and give what it misses the balances by."""
        pool, weights = master.pool, solved.weights
        misses = master.real_misses(weights, tolerance)
        self._value = self._offset() + float(master.values @ weights - master.penalties @ np.abs(misses))
        self._turnover = master.turnover(weights)
        if not self._seeking:
            self._value_size = float(np.abs(pool.values) @ weights + np.abs(solved.prices) @ self._turnover)
        value = self.context.offset + float(pool.values @ weights)
        if not misses.any() and value > self.bounds.lower:
            generator = self._generator
            if any(outline.large for outline in master.layout.outlines):
                self._plan_weights = PlanWeights.of_master(
                    master, weights, generator.questions, generator.counts
                )
            self.bounds.offer_plan(value, master.allocation(weights))
        return misses

    def _adapt_stride(self, bound: float) -> None:
        """Trust the master's prices more when they lower the bound by nearly as much as it foretold."""
        upper = self._aim().upper
        foretold = self._stride * (upper - self._value)
        if not (math.isfinite(foretold) and foretold > 0):
            return
        if upper - bound > WELL_FORETOLD * foretold:
            self._stride = min(self._stride * STRIDE_GROWTH, 1.0)
        elif bound > upper:
            self._stride = max(self._stride * STRIDE_SHRINK, LEAST_STRIDE)

    def _choose_prices(self, solved: MasterSolution, smooth: bool) -> None:
        aim = self._aim()
        self._smoothed = smooth and math.isfinite(aim.upper) and self._stride < 1
        self._prices = (
            aim.prices + self._stride * (solved.prices - aim.prices) if self._smoothed else solved.prices
        )

    def _judge(self, step: RoundResult, misses: Floats, exhausted: bool) -> RoundResult:
        """Decide what emergency supply means: a penalty too low, a question, or a verdict."""
        if self._rays_to_blame and self.bounds.realistic:
            return replace(step, verdict=verdicts.unbounded(self._rays_to_blame))
        if self._seeking:
            if not misses.any():
                self._seek(False)
                self._raise_penalties()
                return step
            if (verdict := self._proved_shortage(misses, exhausted)) is not None:
                return replace(step, verdict=verdict)
        elif misses.any() and self._master_insists(misses, exhausted):
            if self.bounds.realistic or self._raises < RAISES_BEFORE_DOUBT:
                self._raise_penalties()
            else:
                self._seek(True)
            return step
        if exhausted or self._quiet_rounds >= STALLED_ROUNDS:
            why = (
                "no sector has a better proposal"
                if exhausted
                else f"{STALLED_ROUNDS} rounds moved neither bound"
            )
            return replace(
                step, stall=f"The run stalled before the bounds met: {why}. Rounding is the likely cause."
            )
        return step

    def _master_insists(self, misses: Floats, exhausted: bool) -> bool:
        """Under a penalty of twice the true prices, the master misses the bound by half of what it pays."""
        paid = float(self.penalties @ np.abs(misses))
        return exhausted or self.bounds.upper - self._value < 0.5 * paid

    def _proved_shortage(self, misses: Floats, exhausted: bool) -> Outcome | None:
        aim = self._seeking_bounds
        proved = aim.upper < -PROVED_SHORTAGE * float(np.abs(aim.prices) @ self._turnover)
        settled = (
            exhausted or self._quiet_rounds > 20 or aim.upper - self._value <= -SHORTAGE_GAP * self._value
        )
        if not (proved and settled):
            return None
        master = self._master()
        if (
            not self._master_solver.exact
            and (solved := self._master_solver.solve_exactly(master)) is not None
        ):
            misses = master.real_misses(solved.weights)
        telling = np.abs(aim.prices) > 1e-7 * master.penalties
        return verdicts.balances_conflict(self.context.linking.balances, misses, aim.prices * telling)

    def _seek(self, seeking: bool) -> None:
        if seeking:
            self.context.events.append(
                ("note", "The centre asks whether any plan can do without emergency supply.")
            )
            self._prices = np.clip(self._prices / self.penalties, -1, 1) * self.context.layout.typical_prices
        else:
            self._prices = self.bounds.prices
        self._seeking, self._seeking_bounds = seeking, self.context.no_bounds()
        self._value, self._smoothed, self._quiet_rounds = -math.inf, True, 0

    def _raise_penalties(self) -> None:
        if (self.penalties > PENALTY_LIMIT * self.context.layout.typical_prices).all():
            raise SolveFailure(
                "no penalty drives out emergency supply. Replace huge limits by none, or solve the LP whole"
            )
        self.penalties = self.penalties * PENALTY_GROWTH
        self._raises += 1
        self._value, self._smoothed, self._quiet_rounds = -math.inf, True, 0
        self.context.events.append(
            ("penalty", "The penalty on emergency supply was too low, and is raised tenfold.")
        )


METHOD = DantzigWolfe
