"""The rounds of Benders' method, with a cut for each bundle of sectors and a trust region.

Each round the sectors value one point. Their shadow prices bound what they can earn at any other, and the
master's optimum over these cuts is the proved bound.
"""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy import sparse

from planner.centre import verdicts
from planner.centre.benders.batches import Batches
from planner.centre.benders.cut_pool import CutPool
from planner.centre.benders.master import Master, MasterSolution
from planner.centre.benders.start import first_decisions, frame_of, pilots, rehearsal_sample, setup_of, sizes
from planner.centre.benders.trust_region import TrustRegion
from planner.centre.bounds import Bounds
from planner.centre.method import Method, MethodContext, RoundResult
from planner.results.outcome import Outcome, State
from sectors import cuts
from sectors.certificates import ROUNDING
from sectors.group import SectorGroup, StateLost
from sectors.highs import SolveFailure, Verdict
from sectors.lp import Floats, Indices
from sectors.plan import SectorPlan, checked_plan

Reply = TypeVar("Reply")

# The box is widened until the cuts promise this share of the gap asked for. Otherwise the bound would lag.
LEAST_PROMISE = 0.3
WIDENING = 3.0
MOST_WIDENINGS = 40
# A box of this radius has outrun any likely optimum, so a ray is looked for.
VAST = 100.0
# The master is built anew when values have changed in size by this factor.
OUT_OF_SCALE = 100.0
# Where a sector has so many coefficients, a smooth step is worth an interior-point solve of the master. The
# cuts must then promise this share of what they do at the box's best corner.
DEAR, LEVEL = 40_000, 0.5
REHEARSAL_ROUNDS, REHEARSAL_GAP, RADIUS_AFTER_REHEARSAL = 40, 1e-4, 0.005
CLOSING_IN = 0.1
# A step that loses this many times the gap went too far, and the next is at least this share of it.
FAR_OFF, SHORTENING = 10.0, 0.03
CLOSER = 0.999
ROUNDS_WITHOUT_NEWS = 60
# Below so many coefficients in all, rounds go on for the prices' sake, and a wasted one does no harm.
CHEAP_ROUND = 200_000


class Valuation(NamedTuple):
    """What the sectors make of a point."""

    merit: float
    """Its value less penalties. Bundles that were not asked count as falling short like the others."""
    miss: float
    news: int
    """The number of new cuts."""
    is_complete: bool


class Benders(Method):
    def __init__(self, context: MethodContext, bounds: Bounds) -> None:
        super().__init__(context, bounds)
        self._setup = setup_of(context.linking, context.layout)
        openings = context.sectors.ask_groups(cuts.open_group, self._setup)
        self._natural = np.max([opening.units for opening in openings], axis=0)
        bounds.value_size = bounds.value_size or max(opening.value_size for opening in openings)
        self._work = sum(opening.size for opening in openings)
        self._has_large_sectors = self._work > DEAR * len(self._setup.bundles)
        self._frame = frame_of(context.linking, context.layout, self._setup.decisions, openings)
        self._balances = np.arange(len(context.linking.balances))
        self._bundles = int(self._setup.bundles[-1]) + 1
        self._batches = Batches(self._bundles, len(openings))
        self._pool = CutPool(sparse.csr_array((0, len(self._frame.value))))
        self._region = TrustRegion(np.zeros(0), self._natural)
        self._master = self._new_master(1.0)
        self._best: MasterSolution | Verdict = Verdict.UNBOUNDED
        self._has_begun = self._is_first = False
        self._sample: Indices | None = None
        self._serial = self._rounds_without_news = 0
        self._endless: list[str] = []
        self._gap_at_drop = math.inf
        self._stride = 1.0
        """The share of the way to the box's best point that the next step goes."""

    def step(self) -> RoundResult:
        if not self._has_begun:
            self._begin()
            self._has_begun = self._is_first = True
        if self._endless or self._best is Verdict.INFEASIBLE:
            return self._step_towards_a_verdict()
        point, promised = self._next_point()
        has_large_scenarios = self._has_large_sectors and self.context.linking.probabilities is not None
        may_give_up = has_large_scenarios and self._sample is None and promised > self._region.merit
        merit, miss, news, is_complete = self._ask_at(point, self._must_be_strict(), may_give_up)
        if self._endless:
            return RoundResult()
        if is_complete and not miss:
            self.bounds.offer_plan(self.context.offset + merit, point)
        if is_dear := self._work >= CHEAP_ROUND:
            self._judge_stride(merit, news)
        self._region.judge(point, merit, promised)
        # While the bounds stand still, cuts that were dropped would only be made again.
        if (gap := self.bounds.gap) <= CLOSER * self._gap_at_drop or not is_dear:
            self._gap_at_drop = gap
            self._master.drop_idle_cuts()
        bound = self._prove_bound()
        self._rounds_without_news = 0 if news else self._rounds_without_news + 1
        if not news and self._region.radius < VAST:
            self._region.radius *= WIDENING
        is_stuck = self._rounds_without_news >= ROUNDS_WITHOUT_NEWS
        stall = "The run stalled: rounding keeps the cuts from closing the gap."
        return RoundResult(
            self.context.offset + merit if is_complete else -math.inf,
            bound,
            miss if is_complete else None,
            verdict=self._endless_ray(),
            stall=stall if is_stuck else None,
        )

    def sharpening_rounds(self, played: int) -> int:
        return super().sharpening_rounds(played) if self._work < CHEAP_ROUND else 0

    def plans(self) -> Sequence[SectorPlan]:
        point, best, decisions = self.bounds.allocation, self._best, self._setup.decisions
        weights, prices = [], np.zeros(len(self._frame.row_lower))
        if isinstance(best, MasterSolution):
            weights, prices = self._pool.by_point(best.cut_prices, self._bundles), best.prices
        found = {n: plan for part in self._ask(cuts.plans_at, (point, weights)) for n, plan in part.items()}
        plans = [found[number] for number in range(len(found))]
        if self.context.linking.decisions is None:
            return plans
        levels, own = point[: len(decisions.value)], prices[len(self._balances) :]
        return [
            checked_plan(decisions, levels, decisions.uses @ levels, prices[decisions.balances], own),
            *plans,
        ]

    def state(self) -> State:
        if self._serial == 0:
            return {}
        counters = {"serial": np.array(self._serial), "worth": np.array(self._master.worth)}
        return {**counters, **self._pool.state(), **self._region.state()}

    def bequest(self) -> State:
        return self.state()

    def inherit(self, bequest: State) -> None:
        """The cuts hold for any limits, but the best point may lie outside the new ones."""
        if bequest:
            self._serial, self._pool = (
                int(bequest["serial"]),
                CutPool.restored(bequest, len(self._frame.value)),
            )
            self._master.worth = float(bequest["worth"])

    def restore(self, state: State) -> None:
        # A run that was looking for a verdict on endless gains has cuts missing, and begins again.
        if "serial" in state and math.isfinite(state["region"][0]):
            self._has_begun, self._serial = True, int(state["serial"])
            self._pool = CutPool.restored(state, len(self._frame.value))
            self._region = TrustRegion.restored(state)
            self._master = self._new_master(float(state["worth"]))
            self._prove_bound()

    def _ask(self, question: Callable[[SectorGroup, Any], Reply], argument: Any) -> list[Reply]:
        while True:
            try:
                return self.context.sectors.ask_groups(question, argument)
            except StateLost:
                self.context.sectors.ask_groups(cuts.open_group, self._setup)

    def _new_master(self, worth: float) -> Master:
        return Master(self._frame, self._pool, self._bundles, self._region.units, worth)

    def _begin(self) -> None:
        context, setup, start = self.context, self._setup, self.context.linking.start
        allocation = context.start_allocation()
        if allocation is None:
            allocation = setup.shares[context.layout.balance]
        choices = [np.zeros(len(setup.decisions.value)) if start.decisions is None else start.decisions]
        first = choices[0]
        if len(first) and start.decisions is None:
            replies = self._ask(cuts.own_choices, pilots(context.linking))
            if found := {number: choice for reply in replies for number, choice in reply.items()}:
                choices = [found[number] for number in sorted(found)]
                first = first_decisions(choices, context.linking)
        centre = np.clip(
            np.append(first, allocation),
            self._frame.lower,
            self._frame.upper,
        )
        decided, allotted = np.split(self._natural, [len(choices[0])])
        units = np.append(sizes(decided, choices), sizes(allotted, [allocation]))
        self._region = TrustRegion(centre, units)
        self._master = self._new_master(self._master.worth)
        if (nearest := self._master.nearest(centre)) is None:
            self._best = Verdict.INFEASIBLE
            return
        self._region.centre = nearest
        sample = rehearsal_sample(context.linking, self._has_large_sectors)
        if start.decisions is None and not self._serial and len(sample):
            self._rehearse(sample)

    def _rehearse(self, sample: Indices) -> None:
        """Begin from the optimum of a sample of the scenarios, which lies near theirs and costs little."""
        trial = copy.copy(self)
        trial.bounds, trial._region = self.context.no_bounds(), copy.copy(self._region)
        trial.bounds.wanted_gap, trial.bounds.value_size = REHEARSAL_GAP, self.bounds.value_size
        trial._sample, trial._bundles, trial._has_begun = sample, len(sample), True
        trial._batches = replace(self._batches, bundles=len(sample))
        trial._pool = CutPool(self._pool.slopes)
        trial._master = trial._new_master(1.0)
        for _ in range(REHEARSAL_ROUNDS):
            trial.step()
            if trial._endless or trial._best is Verdict.INFEASIBLE or trial._region.radius > VAST:
                return
            if trial.bounds.gap <= REHEARSAL_GAP:
                break
        self._region.centre, self._region.radius = trial._region.centre, RADIUS_AFTER_REHEARSAL

    def _next_point(self) -> tuple[Floats, float]:
        """The point, and its value by the cuts."""
        region = self._region
        if not len(self._pool) or self._is_first:
            self._is_first = False
            return region.centre, math.inf
        wanted = -math.inf
        if isinstance(self._best, MasterSolution):
            asked = self.bounds.wanted_gap * abs(self.context.offset + region.merit)
            wanted = region.merit + LEAST_PROMISE * min(self._best.value - region.merit, asked)
            if wanted >= self._best.value:
                wanted = -math.inf
        found = self._within_box(wanted)
        if self._stride < 1:
            point = region.centre + self._stride * (found.point - region.centre)
            return point, region.merit + self._stride * (found.value - region.merit)
        level = region.merit + LEVEL * (found.value - region.merit)
        if (
            self._has_large_sectors
            and level > region.merit
            and (inner := self._master.inside(level)) is not None
        ):
            return inner, float(self._frame.value @ inner + self._pool.model(inner, self._bundles).sum())
        return found.point, found.value

    def _judge_stride(self, merit: float, news: int) -> None:
        """A cut from far off says little. One from a short way towards that point rules out its direction."""
        gap, loss = self.bounds.upper - self.bounds.lower, self._region.merit - merit
        is_plan = self.context.offset + self._region.merit == self.bounds.lower
        if is_plan and news and 0 < FAR_OFF * gap < loss < math.inf:
            self._stride = max(self._stride * max(gap / loss, SHORTENING), SHORTENING**2)
        elif not (is_plan and news and loss > gap):
            self._stride = min(self._stride * WIDENING, 1.0)

    def _within_box(self, wanted: float) -> MasterSolution:
        for _ in range(MOST_WIDENINGS):
            found = self._master.best_within(*self._region.box())
            if isinstance(found, MasterSolution) and found.value >= wanted:
                return found
            self._region.radius *= WIDENING
        if isinstance(self._best, MasterSolution):
            return self._best
        raise SolveFailure("the centre found no point within its cuts; try another method")

    def _must_be_strict(self) -> bool:
        """Whether the best point so far needs emergency supply, and the rounds are closing in on it."""
        bounds, merit = self.bounds, self.context.offset + self._region.merit
        if merit <= bounds.lower:
            return False
        gap = bounds.upper - bounds.lower if bounds.realistic else CLOSING_IN * abs(merit)
        is_close = math.isfinite(bounds.upper) and bounds.upper - merit <= CLOSING_IN * gap
        return is_close or self._region.radius > VAST or self._rounds_without_news > 0

    def _ask_at(self, point: Floats, strict: bool, may_give_up: bool = False) -> Valuation:
        self._serial += 1
        own, model = float(self._frame.value @ point), self._pool.model(point, self._bundles)
        live, best = list(self._pool.points), self.bounds.allocation
        replies, asked = self._batches.ask(
            lambda batch: self._ask(
                cuts.cuts_at, cuts.Trial(self._serial, point, strict, live, best, self._sample, batch)
            ),
            model,
            own + float(model.sum()) - self._region.merit if may_give_up else math.inf,
        )
        values = np.sum([reply.values for reply in replies], axis=0)
        slopes = sum((reply.slopes for reply in replies[1:]), replies[0].slopes)
        if self._sample is not None and (chances := self.context.linking.probabilities) is not None:
            values, slopes = (
                part * (chances.sum() / chances[self._sample].sum()) for part in (values, slopes)
            )
        feasibility = sorted(
            (cut for reply in replies for cut in reply.feasibility), key=lambda cut: cut.sector
        )
        self._endless = self._endless or [name for reply in replies for name in reply.endless]
        silent = np.delete(np.arange(self._bundles), asked)
        values[silent] = np.inf
        news = self._pool.add(self._serial, point, values, slopes, feasibility)
        if len(silent):
            values[silent] = model[silent] - np.mean(model[asked] - values[asked])
        # The values may all be near zero, and then the slopes show their scale.
        size = abs(own) + np.abs(values).sum() + (abs(slopes) @ self._region.units).sum() / OUT_OF_SCALE
        worth = float(size) / self._bundles
        if 0 < worth < math.inf and (
            self._serial == 1 or not 1 / OUT_OF_SCALE < worth / self._master.worth < OUT_OF_SCALE
        ):
            self._master = self._new_master(worth)
        miss = sum(reply.miss for reply in replies)
        return Valuation(own + float(values.sum()), miss, news, is_complete=not len(silent))

    def _prove_bound(self) -> float:
        self._best = best = self._master.best()
        if not isinstance(best, MasterSolution):
            return math.inf
        self.bounds.offer_bound(self.context.offset + best.bound, best.prices[self._balances])
        return self.context.offset + best.bound

    def _endless_ray(self) -> Outcome | None:
        """The verdict, if there is a plan and the sectors can follow the master's ray at a gain."""
        if not (self._best is Verdict.UNBOUNDED and self.bounds.realistic and self._region.radius > VAST):
            return None
        if (ray := self._master.ray()) is None:
            return None
        gains = np.array([*(self._frame.value * ray), *np.concatenate(self._ask(cuts.gains_along, ray))])
        if not gains.sum() > ROUNDING * np.abs(gains).sum():
            return None
        decisions, layout, linking = self._setup.decisions, self.context.layout, self.context.linking
        decided, allotted = np.split(ray, [len(decisions.value)])
        names = [decisions.activities.describe(column) for column in np.flatnonzero(decided).tolist()]
        names += [
            f"the use of {linking.balances.labels.describe(layout.balance[entry])} "
            f'by sector "{linking.sector_names[layout.sector[entry]]}"'
            for entry in np.flatnonzero(allotted).tolist()
        ]
        return verdicts.unbounded(names)

    def _step_towards_a_verdict(self) -> RoundResult:
        """No optimum exists. Look for the point that misses the balances least and leaves all a plan."""
        linking = self.context.linking
        rows, feasibility = self._master.conflict(excused=self._balances)
        if len(rows) or len(feasibility):
            own = self._setup.decisions.constraints
            facts = self._pool.facts[feasibility]
            asked = sorted(set(zip(facts["sector"].tolist(), facts["row"].tolist(), strict=True)))
            blamed = [own.describe(row - len(self._balances)) for row in rows.tolist()]
            blamed += sorted(name for names in self._ask(cuts.row_names, asked) for name in names)
            lead = "No shared decisions leave every sector a plan. These rows cannot all be met"
            return RoundResult(verdict=verdicts.own_rows_conflict(lead, blamed))
        weights = self.context.layout.typical_prices
        point, misses, prices = self._master.closest(self._balances, weights)
        if miss := self._ask_at(point, strict=True).miss:
            return RoundResult(emergency_supply=miss)
        if misses.any():
            prices = prices * (np.abs(prices) > ROUNDING * weights)
            return RoundResult(verdict=verdicts.balances_conflict(linking.balances, misses, prices))
        if self._endless:
            return RoundResult(verdict=verdicts.unbounded(self._endless))
        self._excuse_rounding(point)
        return RoundResult()

    def _excuse_rounding(self, point: Floats) -> None:
        """Widen the limits that a point misses by mere rounding. A bound for wider limits still holds."""
        frame, levels = self._frame, self._frame.matrix @ point
        if ((frame.row_lower <= levels) & (levels <= frame.row_upper)).all():
            raise SolveFailure("the centre's cuts conflict by no more than rounding; try another method")
        lower, upper = np.minimum(frame.row_lower, levels), np.maximum(frame.row_upper, levels)
        self._frame = replace(frame, row_lower=lower, row_upper=upper)
        self._master = self._new_master(self._master.worth)
        self._region.centre, self._best, self._is_first = point, Verdict.UNBOUNDED, True


METHOD = Benders
