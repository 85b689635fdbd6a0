"""The accelerated method: sectors propose allocations at the centre's prices, and an LP mixes them.

This is the master of Dantzig and Wolfe's "Decomposition principle for linear programs" (1960).
"""

import math
from dataclasses import replace

import numpy as np

from planner.centre import verdicts
from planner.centre.bounds import Bounds
from planner.centre.method import Office, Step
from planner.centre.mix import Mix, MixProblem
from planner.centre.mixing import Mixer
from planner.centre.pool import UNGROUPED, Pool
from planner.centre.proposals import Gathering
from planner.centre.recipe import Recipe
from planner.centre.simplex import gainful_rays
from planner.outcome import Outcome, State
from sectors.highs import SolveFailure
from sectors.lp import Floats

# The first penalty on emergency supply, as a multiple of the typical price.
FIRST_PENALTY = 10.0
PENALTY_GROWTH = 10.0
# A penalty this many times its typical price drowns the objective in rounding.
PENALTY_LIMIT = 1e16
# After so many raises without a realistic plan, the centre first asks whether there is one.
RAISES_BEFORE_DOUBT = 2
# The next prices lie this share of the way from the best so far to the mix's: at first, and at least.
FIRST_STRIDE, LEAST_STRIDE = 0.5, 0.3
# The stride grows when the bound falls by this share of what the mix foretold, and shrinks when it rises.
WELL_FORETOLD, STRIDE_GROWTH, STRIDE_SHRINK = 0.6, 1.5, 0.7
# A shortage is proved when its bound exceeds this share of the balances' turnover.
PROVED_SHORTAGE = 1e-8
# The least shortage is found to this share of itself.
SHORTAGE_GAP = 1e-6
# So many rounds in which neither the mix nor the bound moves are a stall.
STALLED_ROUNDS = 300
NO_PROGRESS = 1e-12


class Accelerated:
    """Pursues the objective, or, while `seeking`, just the least emergency supply."""

    def __init__(self, office: Office, bounds: Bounds) -> None:
        self._office, self._bounds = office, bounds
        layout = office.layout
        self._gathering = Gathering(office)
        self._mixer = Mixer(office.settings.gap)
        self._pool: Pool | None = None
        self.penalties = office.first_penalties(FIRST_PENALTY)
        self._raises = 0
        self._seeking = False
        self._seeking_bounds = office.no_bounds()
        self._rays_to_blame: list[str] = []
        self._prices = np.zeros(len(layout.balances))
        self._smoothed = False
        self._stride = FIRST_STRIDE
        self._value = -math.inf
        self._turnover = np.zeros(len(layout.balances))
        self._value_size = 0.0
        self._quiet_rounds = 0

    def step(self) -> Step:
        if self._pool is None:
            self._prices, self._pool, self._smoothed = self._first_prices(), self._first_pool(), True
        aim, prices, earlier_value = self._aim(), self._prices, self._value
        earlier_upper = aim.upper
        profit, new = self._gathering.proposals(self._pool, prices, 0.0 if self._seeking else 1.0)
        bound = self._offset() + self._office.layout.worth(prices) + profit
        self._adapt_stride(bound)
        aim.offer_bound(bound, prices)
        self._pool = Pool.join([self._pool, new])
        if not self._turnover.any():
            self._turnover = new.sizes.T @ (new.groups != UNGROUPED)
        nothing_new = len(new) == 0 and not self._smoothed
        exhausted = nothing_new and self._mixer.exact
        problem, mix = self._mix(stuck=nothing_new)
        misses = self._take(problem, mix)
        step = Step(emergency_supply=float(np.abs(misses).sum()))
        if not self._seeking:
            step = replace(step, value=self._value, bound=bound)
        noise = NO_PROGRESS * max(abs(self._value), 1.0)
        moved = self._value > earlier_value + noise or aim.upper < earlier_upper - noise
        self._quiet_rounds = 0 if moved else self._quiet_rounds + 1
        self._choose_prices(mix, smooth=len(new) > 0)
        self._pool = replace(self._pool, weights=mix.weights)
        if moved:
            self._pool, kept = self._gathering.pruned(self._pool)
            self._mixer.keep(kept, len(problem.pool))
        return self._judge(step, misses, exhausted)

    def last_offer(self) -> None:
        """A mix that was stopped early may miss an equation that the finished mix meets."""
        if self._pool is None or self._bounds.realistic or self._mixer.exact:
            return
        problem = self._problem()
        if (mix := self._mixer.solve_exactly(problem)) is not None:
            self._take(problem, mix)

    def prices(self) -> tuple[Floats, None]:
        return (self._bounds.prices if self._seeking else self._prices), None

    def state(self) -> State:
        """A search for a realistic plan is not kept: the proposals that it found are, and it starts again."""
        if self._pool is None:
            return {}
        return {
            **self._pool.state(),
            **self._gathering.state(),
            "stride": np.array(self._stride),
            "penalties": self.penalties,
            "raises": np.array(self._raises),
            "prices": self.prices()[0],
            "turnover": self._turnover,
            "value_size": np.array(self._value_size),
        }

    def restore(self, state: State) -> None:
        if "pool_values" not in state:
            return
        self._pool = Pool.from_state(state, len(self._prices))
        self._gathering.restore(state)
        self._stride = float(state["stride"])
        self.penalties, self._raises = state["penalties"], int(state["raises"])
        self._prices, self._turnover = state["prices"], state["turnover"]
        self._value_size = float(state["value_size"])
        self._smoothed = True

    def _aim(self) -> Bounds:
        return self._seeking_bounds if self._seeking else self._bounds

    def _offset(self) -> float:
        return 0.0 if self._seeking else self._office.offset

    def _first_prices(self) -> Floats:
        layout, given = self._office.layout, self._office.brief.start.prices
        if given is not None:
            return layout.signed(given)
        return (
            self._prices if layout.balances.typical_prices is None else layout.signed(layout.typical_prices)
        )

    def _first_pool(self) -> Pool:
        pool, allocation = self._gathering.standing_offers(), self._office.start_allocation()
        if allocation is None or not self._office.brief.start.given:
            return pool
        return Pool.join([pool, self._gathering.proposals_within(allocation, self.penalties)])

    def _problem(self) -> MixProblem:
        assert self._pool is not None
        layout, pool = self._office.layout, self._pool
        limits = np.nan_to_num(np.abs([layout.balances.lower, layout.balances.upper]).min(axis=0), posinf=0.0)
        row_sizes = np.maximum(np.maximum(self._turnover, limits), layout.use_sizes)
        if self._seeking:
            values, penalties = np.zeros(len(pool)), layout.typical_prices
            size = float(penalties @ row_sizes)
        else:
            values, penalties = pool.values, self.penalties
            size = self._value_size or float(layout.typical_prices @ row_sizes)
        return MixProblem(
            pool, values, self._gathering.group_count, layout, penalties, row_sizes, size or 1.0
        )

    def _mix(self, stuck: bool) -> tuple[MixProblem, Mix]:
        while True:
            problem, offset, aim = self._problem(), self._offset(), self._aim()
            mix = self._mixer.solve(problem, self._prices, aim.upper - offset, offset, stuck)
            if mix is not None:
                return problem, mix
            if len(rays := gainful_rays(problem)):
                self._rays_to_blame = self._gathering.activity_names(problem.pool.select(rays))
                self._seek(True)
            else:
                self._raise_penalties()

    def _take(self, problem: MixProblem, mix: Mix) -> Floats:
        """Offer the mix as a plan if it is realistic, and give what it misses the balances by."""
        pool, weights = problem.pool, mix.weights
        misses = problem.real_misses(weights)
        self._value = self._offset() + float(problem.values @ weights - problem.penalties @ np.abs(misses))
        self._turnover = problem.turnover(weights)
        if not self._seeking:
            self._value_size = float(np.abs(pool.values) @ weights + np.abs(mix.prices) @ self._turnover)
        value = self._office.offset + float(pool.values @ weights)
        if not misses.any() and value > self._bounds.lower:
            gathering, recipe = self._gathering, None
            if any(outline.large for outline in problem.layout.outlines):
                recipe = Recipe.of_mix(problem, weights, gathering.questions, gathering.counts)
            self._bounds.offer_plan(value, problem.allocation(weights), recipe)
        return misses

    def _adapt_stride(self, bound: float) -> None:
        """Trust the mix's prices more when they lower the bound by nearly as much as the mix foretold."""
        upper = self._aim().upper
        foretold = self._stride * (upper - self._value)
        if not (math.isfinite(foretold) and foretold > 0):
            return
        if upper - bound > WELL_FORETOLD * foretold:
            self._stride = min(self._stride * STRIDE_GROWTH, 1.0)
        elif bound > upper:
            self._stride = max(self._stride * STRIDE_SHRINK, LEAST_STRIDE)

    def _choose_prices(self, mix: Mix, smooth: bool) -> None:
        aim = self._aim()
        self._smoothed = smooth and math.isfinite(aim.upper) and self._stride < 1
        self._prices = aim.prices + self._stride * (mix.prices - aim.prices) if self._smoothed else mix.prices

    def _judge(self, step: Step, misses: Floats, exhausted: bool) -> Step:
        """Decide what emergency supply means: a penalty too low, a question, or a verdict."""
        if self._rays_to_blame and self._bounds.realistic:
            return replace(step, verdict=verdicts.unbounded(self._rays_to_blame))
        if self._seeking:
            if not misses.any():
                self._seek(False)
                self._raise_penalties()
                return step
            if (verdict := self._proved_shortage(misses, exhausted)) is not None:
                return replace(step, verdict=verdict)
        elif misses.any() and self._mixer_insists(misses, exhausted):
            if self._bounds.realistic or self._raises < RAISES_BEFORE_DOUBT:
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

    def _mixer_insists(self, misses: Floats, exhausted: bool) -> bool:
        """Under a penalty of twice the true prices, a mix falls short of the bound by half its penalty."""
        paid = float(self.penalties @ np.abs(misses))
        return exhausted or self._bounds.upper - self._value < 0.5 * paid

    def _proved_shortage(self, misses: Floats, exhausted: bool) -> Outcome | None:
        aim = self._seeking_bounds
        proved = aim.upper < -PROVED_SHORTAGE * float(np.abs(aim.prices) @ self._turnover)
        settled = (
            exhausted or self._quiet_rounds > 20 or aim.upper - self._value <= -SHORTAGE_GAP * self._value
        )
        if not (proved and settled):
            return None
        problem = self._problem()
        if not self._mixer.exact and (mix := self._mixer.solve_exactly(problem)) is not None:
            misses = problem.real_misses(mix.weights)
        telling = np.abs(aim.prices) > 1e-7 * problem.penalties
        return verdicts.balances_conflict(self._office.brief.balances, misses, aim.prices * telling)

    def _seek(self, seeking: bool) -> None:
        if seeking:
            self._office.events.append(
                ("note", "The centre asks whether any plan can do without emergency supply.")
            )
            self._prices = np.clip(self._prices / self.penalties, -1, 1) * self._office.layout.typical_prices
        else:
            self._prices = self._bounds.prices
        self._seeking, self._seeking_bounds = seeking, self._office.no_bounds()
        self._value, self._smoothed, self._quiet_rounds = -math.inf, True, 0

    def _raise_penalties(self) -> None:
        if (self.penalties > PENALTY_LIMIT * self._office.layout.typical_prices).all():
            raise SolveFailure("no penalty drives out emergency supply; the problem needs rescaling")
        self.penalties = self.penalties * PENALTY_GROWTH
        self._raises += 1
        self._value, self._smoothed, self._quiet_rounds = -math.inf, True, 0
        self._office.events.append(
            ("penalty", "The penalty on emergency supply was too low, and is raised tenfold.")
        )
