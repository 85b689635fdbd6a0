"""The centre's loop: play rounds, keep the log, and stop for a stated reason."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from planner.centre import verdicts
from planner.centre.branching import BranchAndBound
from planner.centre.closing import PLAN_TOLERANCE, largest_violation
from planner.centre.method import Method, MethodContext, RoundResult
from planner.centre.registry import METHODS, MethodEntry
from planner.centre.sector_pool import Argument, Reply, SectorPool
from planner.errors import SolverError
from planner.problem import LinkingData
from planner.results.outcome import Event, Outcome, PriceSample, Progress, Round, State, Status
from planner.settings import Settings
from sectors.deadline import OutOfTime, deadline
from sectors.group import SectorGroup
from sectors.highs import SolveFailure
from sectors.lp import Floats
from sectors.plan import SectorPlan
from sectors.pricing import OwnRowsConflict
from sectors.sector import Sector

# Bounds this close have met, even under `gap: 0`: the rest is rounding.
LEAST_GAP = 1e-12
ADVICE = "Rounding is the likely cause: replace huge limits by none, or use --method whole"
# A round may run past the time limit by this share of it and so many seconds, and the last offer likewise.
OVERTIME_SHARE, OVERTIME_SECONDS = 0.03, 1.0
# Prices are sampled ever more seldom, so that a long run keeps about this many.
SAMPLED_PRICES = 200_000


class TimedPool:
    """Counts the time that the centre spends waiting for sectors."""

    def __init__(self, sectors: SectorPool) -> None:
        self._sectors = sectors
        self.waited_seconds = 0.0

    @property
    def busy_seconds(self) -> float:
        return self._sectors.busy_seconds

    def ask(
        self, question: Callable[[Sector, Argument], Reply], arguments: Sequence[Argument]
    ) -> list[Reply]:
        return self._timed(self._sectors.ask, question, arguments)

    def ask_groups(
        self, question: Callable[[SectorGroup, Argument], Reply], argument: Argument
    ) -> list[Reply]:
        return self._timed(self._sectors.ask_groups, question, argument)

    def _timed(self, ask: Callable[..., list[Any]], *arguments: Any) -> list[Any]:
        began = time.perf_counter()
        try:
            return ask(*arguments)
        finally:
            self.waited_seconds += time.perf_counter() - began


class Centre:
    def __init__(
        self,
        linking: LinkingData,
        settings: Settings,
        sectors: SectorPool,
        checkpoint: State | None = None,
        entry: MethodEntry | None = None,
    ) -> None:
        self._linking = linking
        self._settings = settings
        # A method that a program registered is known only in that program's process.
        self._kind = (entry or METHODS[settings.method]).load()
        self._sectors = TimedPool(sectors)
        self._restored = checkpoint if checkpoint and "lower" in checkpoint else None
        self._round = int(checkpoint["round"]) if checkpoint else 0
        self._earlier_seconds = float(checkpoint["seconds"]) if checkpoint else 0.0
        self._next_sample = self._round + 1
        self._blas = ThreadpoolController()
        self._began: float | None = None
        self._method: Method | None = None
        self._ending: Outcome | None = None
        self._last_round: int | None = None
        self._plans: tuple[SectorPlan, ...] = ()

    def advance(self, seconds: float) -> Progress:
        """Play rounds for about `seconds`, and at least one unless the run is over."""
        end = time.perf_counter() + seconds
        rounds: list[Round] = []
        events: list[Event] = []
        samples: list[PriceSample] = []
        with self._working():
            method = self._open()
            if self._ending is None and self._round >= self._settings.max_rounds:
                self._ending = self._reason_to_stop(method, RoundResult())
            while self._ending is None:
                rounds.append(self._play_round(method))
                events += [Event(self._round, *event) for event in self._context.events]
                self._context.events.clear()
                if self._round >= self._next_sample or self._ending is not None:
                    samples.append(self._sample(method))
                if time.perf_counter() >= end:
                    break
        return Progress(tuple(rounds), tuple(events), tuple(samples), done=self._ending is not None)

    def checkpoint(self) -> State:
        clock = {"round": np.array(self._round), "seconds": np.array(self._seconds())}
        if self._method is None:
            return {**(self._restored or {}), **clock}
        bounds = self._bounds
        return {
            **clock,
            "lower": np.array(bounds.lower),
            "upper": np.array(bounds.upper),
            "best_allocation": bounds.allocation,
            "best_prices": bounds.prices,
            **self._method.state(),
        }

    def finish(self, interrupted: bool = False) -> Outcome:
        """The outcome, with the sectors' plans. A run that is not over yet ends as interrupted."""
        with self._working():
            if self._ending is None:
                method = self._open()
                with suppress(OutOfTime), deadline(OVERTIME_SECONDS):
                    method.last_offer()
                self._settle()
                how = "was interrupted" if interrupted else "ended"
                self._ending = Outcome(Status.INTERRUPTED, f"The run {how} before the bounds met.")
        assert self._ending is not None
        ending = replace(self._ending, rounds=self._round, solve_seconds=self._seconds())
        return ending if ending.status in (Status.INFEASIBLE, Status.UNBOUNDED) else self._with_plans(ending)

    @contextmanager
    def _working(self) -> Iterator[None]:
        if self._began is None:
            self._began = time.perf_counter()
        try:
            # Threads would change the rounding, and so the log, from one engine or machine to the next.
            with self._blas.limit(limits=1):
                yield
        except OwnRowsConflict as conflict:
            self._ending = verdicts.own_rows_conflict(str(conflict), conflict.blamed)
        except SolveFailure as failure:
            raise SolverError(f"In round {self._round + 1}, {failure}.", failure.lp_text) from failure

    @contextmanager
    def _overtime(self, times: int) -> Iterator[None]:
        """Give up the work inside once the time limit is past by so many times the overtime."""
        limit = self._settings.time_limit or math.inf
        end = limit + times * (OVERTIME_SHARE * limit + OVERTIME_SECONDS)
        with suppress(OutOfTime), deadline(end - self._seconds()):
            yield

    def _seconds(self) -> float:
        return self._earlier_seconds + (0.0 if self._began is None else time.perf_counter() - self._began)

    def _open(self) -> Method:
        if self._method is not None:
            return self._method
        self._context = MethodContext(self._linking, self._settings, self._sectors)
        self._bounds = bounds = self._context.no_bounds()
        kind, branches = self._kind, self._linking.counters is not None
        method: Method = (
            BranchAndBound(self._context, bounds, kind) if branches else kind(self._context, bounds)
        )
        if (state := self._restored) is not None:
            bounds.offer_plan(float(state["lower"]), state["best_allocation"])
            bounds.offer_bound(float(state["upper"]), state["best_prices"])
            method.restore(state)
        self._method, self._restored = method, None
        return method

    def _play_round(self, method: Method) -> Round:
        sectors, bounds = self._sectors, self._bounds
        began, waited, busy = time.perf_counter(), sectors.waited_seconds, sectors.busy_seconds
        was_realistic = bounds.realistic
        step = RoundResult()
        with self._overtime(1):
            step = method.step()
        self._ending = self._reason_to_stop(method, step, self._round + 1)
        self._round += 1
        if bounds.realistic and not was_realistic:
            self._context.events.insert(0, ("realistic", "The plan needs no emergency supply."))
        waited = sectors.waited_seconds - waited
        busy = min(sectors.busy_seconds - busy, waited)
        plan, bound = self._own_sense(bounds.lower), self._own_sense(max(bounds.upper, bounds.lower))
        lower, upper = (plan, bound) if self._linking.sense == "max" else (bound, plan)
        return Round(
            round=self._round,
            lower=lower,
            upper=upper,
            gap=bounds.gap if math.isfinite(bounds.gap) else None,
            seconds=self._seconds(),
            round_value=self._own_sense(step.value),
            round_bound=self._own_sense(step.bound),
            emergency_supply=step.emergency_supply,
            price_spread=step.price_spread,
            centre_seconds=time.perf_counter() - began - waited,
            sector_seconds=busy,
            message_seconds=waited - busy,
        )

    def _reason_to_stop(self, method: Method, step: RoundResult, played: int | None = None) -> Outcome | None:
        if step.verdict is not None:
            return step.verdict
        wanted = max(self._settings.gap, LEAST_GAP)
        played = played or self._round
        self._refuse_crossed_bounds()
        limit = step.stall or self._limit_reached(played)
        if limit is None and (self._bounds.gap > wanted or self._sharpens(method, played)):
            return None
        if limit is not None:
            with self._overtime(2):
                method.last_offer()
        self._settle()
        # The verdict rests on the checked plan, not on what the method promised.
        if self._bounds.gap <= wanted:
            return Outcome(Status.CONVERGED, "The proved bounds have met, to within the gap asked for.")
        if limit is None:
            limit = "The run stalled: rounding keeps the checked plan from the gap asked for."
        if step.stall or not self._limit_reached(played):
            self._context.events.append(("stall", limit))
        return Outcome(Status.LIMIT, limit)

    def _sharpens(self, method: Method, played: int) -> bool:
        """Whether rounds go on for the prices' sake."""
        if method.is_finished():
            return False
        if self._last_round is None:
            self._last_round = played + method.sharpening_rounds(played)
        return played < self._last_round

    def _refuse_crossed_bounds(self) -> None:
        bounds = self._bounds
        if bounds.crossed:
            plan, bound = self._own_sense(bounds.lower), self._own_sense(bounds.upper)
            raise SolveFailure(
                f"a plan worth {plan:.9g} refutes the bound of {bound:.9g}, so one of them is spoilt. "
                + ADVICE
            )

    def _limit_reached(self, played: int) -> str | None:
        settings = self._settings
        if played >= settings.max_rounds:
            return f"The limit on rounds, {settings.max_rounds:,}, was reached before the bounds met."
        if settings.time_limit is not None and self._seconds() >= settings.time_limit:
            return f"The limit of {settings.time_limit:g} seconds was reached before the bounds met."
        return None

    def _settle(self) -> None:
        """Turn the best allocation into checked plans, whose value becomes the lower bound."""
        if not self._bounds.realistic:
            return
        plans = tuple(self._open().plans())
        missed = largest_violation(self._linking.balances, plans, self._bounds.amounts)
        if missed > PLAN_TOLERANCE:
            raise SolveFailure(f"the sectors' plans miss a row by {missed:.2g} of its size. {ADVICE}")
        self._plans = plans
        self._bounds.lower = self._context.offset + self._linking.sign * math.fsum(
            plan.value for plan in plans
        )
        self._refuse_crossed_bounds()

    def _with_plans(self, ending: Outcome) -> Outcome:
        bounds, start = self._bounds, self._linking.start.allocation
        ending = replace(ending, bound=self._own_sense(max(bounds.upper, bounds.lower)))
        if isinstance(self._method, BranchAndBound):
            ending = replace(ending, relaxation=self._own_sense(self._method.relaxation))
        if not self._plans:
            return replace(ending, reason=f"{ending.reason} No plan without emergency supply was found.")
        return replace(
            ending,
            objective=self._own_sense(bounds.lower),
            gap=bounds.gap if math.isfinite(bounds.gap) else None,
            violation=largest_violation(self._linking.balances, self._plans, self._bounds.amounts),
            plans=self._plans,
            prices=bounds.prices + 0.0 if math.isfinite(bounds.upper) else None,
            rough_prices=not self._open().has_sharp_prices(),
            start_allocation=() if start is None else _by_sector(start, self._plans),
        )

    def _own_sense(self, gain: float) -> float | None:
        return self._linking.sign * gain + 0.0 if math.isfinite(gain) else None

    def _sample(self, method: Method) -> PriceSample:
        centre, own = method.prices()
        size = len(centre) + (0 if own is None else len(own))
        # Rounds that grow by this share each time make about 10 / growth samples in 20,000 rounds.
        growth = min(max(10 * size / SAMPLED_PRICES, 0.05), 3.0)
        self._next_sample = self._round + max(1, int(growth * self._round))
        if own is None:
            return PriceSample(self._round, centre)
        layout = self._context.layout
        touched = [outline.balances for outline in layout.outlines]
        return PriceSample(self._round, centre, tuple(zip(touched, layout.split(own), strict=True)))


def _by_sector(table: sparse.csr_array, plans: Sequence[SectorPlan]) -> tuple[Floats, ...]:
    entries = np.zeros(table.shape[1])
    rows = []
    for first, last, plan in zip(table.indptr, table.indptr[1:], plans, strict=False):
        entries[:] = 0.0
        entries[table.indices[first:last]] = table.data[first:last]
        rows.append(entries[plan.balances])
    return tuple(rows)
