"""The reference method: the whole LP in HiGHS, with no centre."""

import threading
import time
from dataclasses import replace

import numpy as np

from planner.centre import verdicts
from planner.centre.bounds import Bounds
from planner.centre.closing import PLAN_TOLERANCE, largest_violation
from planner.copies import with_copies, without_copies
from planner.errors import SolverError
from planner.indivisible import whole_columns
from planner.problem import Problem
from planner.results.outcome import Outcome, Status
from planner.settings import Settings
from planner.stacking import WholeLP, stack
from sectors.certificates import ROUNDING, gainful_ray, least_misses
from sectors.deadline import OutOfTime, deadline
from sectors.highs import SolveFailure, Solver, Verdict
from sectors.integer import IntegerSolver
from sectors.linear_program import LinearProgram, with_fixed
from sectors.lp import Floats
from sectors.lp_sector import LPSector
from sectors.plan import IDLE_SHARE, SectorPlan, checked_plan
from sectors.pricing import OwnRowsConflict
from sectors.scaling import natural_units

OWNER = "the whole LP"


def solve_whole(problem: Problem, settings: Settings, stop: threading.Event | None = None) -> Outcome:
    whole = stack(problem)
    lp = replace(whole, value=problem.linking.sign * whole.value)
    began, stop = time.perf_counter(), stop or threading.Event()
    try:
        with deadline(settings.time_limit or np.inf):
            outcome = _solve_either_way(problem, whole, lp, stop)
            if problem.indivisible is not None:
                outcome = _in_whole_units(problem, whole, lp, outcome, settings.gap, stop)
    except OutOfTime:
        reason = f"The limit of {settings.time_limit:g} seconds came before HiGHS had a plan."
        outcome = Outcome(Status.LIMIT, reason)
    except OwnRowsConflict as conflict:
        outcome = verdicts.own_rows_conflict(str(conflict), conflict.blamed)
    except SolveFailure as failure:
        raise SolverError(f"The solver failed on {failure}.", failure.lp_text) from failure
    return replace(outcome, solve_seconds=time.perf_counter() - began)


def _in_whole_units(
    problem: Problem, whole: WholeLP, lp: LinearProgram, relaxed: Outcome, gap: float, stop: threading.Event
) -> Outcome:
    """HiGHS chooses the whole columns. The plan and its prices are those of the LP with that choice fixed."""
    if relaxed.status is Status.UNBOUNDED:
        return Outcome(Status.LIMIT, verdicts.UNBOUNDED_RELAXATION, blamed=relaxed.blamed)
    if relaxed.objective is None or (marks := problem.indivisible) is None:
        return relaxed
    columns, sign = whole_columns(marks, whole.sectors), problem.linking.sign
    answer = IntegerSolver(lp, OWNER, columns, marks.unit_sizes).search(
        sign * problem.offset, gap, stop.is_set
    )
    if answer.verdict is Verdict.INFEASIBLE:
        return verdicts.no_whole_plan()
    bound, outcome = min(answer.bound, sign * relaxed.objective), Outcome(Status.LIMIT, "")
    if answer.levels is not None:
        with deadline(np.inf):
            outcome = _solve_either_way(
                problem, whole, with_fixed(lp, columns, answer.levels), threading.Event()
            )
        if outcome.objective is None:
            raise SolveFailure(
                f"{OWNER}: its whole plan holds only within its tolerances; lower the largest limits"
            )
    value = -np.inf if outcome.objective is None else sign * outcome.objective
    size = float(np.abs(lp.value).max(initial=0.0, where=np.isin(np.arange(len(lp.value)), columns)))
    reached = Bounds(np.zeros(0), np.zeros(0), value, max(bound, value), value_size=size, wanted_gap=gap).gap
    status, reason = Status.CONVERGED, "HiGHS's branch and bound has closed the gap asked for."
    if reached > max(gap, PLAN_TOLERANCE):
        status = Status.INTERRUPTED if stop.is_set() else Status.LIMIT
        reason = "HiGHS's branch and bound ended before the bounds met."
    outcome = replace(outcome, bound=sign * max(bound, value), gap=reached if np.isfinite(reached) else None)
    return replace(outcome, status=status, reason=reason, relaxation=relaxed.objective)


def _solve_either_way(problem: Problem, whole: WholeLP, lp: LinearProgram, stop: threading.Event) -> Outcome:
    """An answer that fails its checks is sought again, with tolerances that leave HiGHS less room."""
    try:
        return _solve(problem, whole, Solver(lp, OWNER), stop)
    except OwnRowsConflict:
        raise
    except SolveFailure:
        tight = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-10}
        return _solve(problem, whole, Solver(lp, OWNER, None, False, presolve="off", **tight), stop)


def _solve(problem: Problem, whole: WholeLP, solver: Solver, stop: threading.Event) -> Outcome:
    solver.stop_when(stop.is_set)
    verdict = solver.solve()
    unproved = verdict is Verdict.OPTIMAL and np.isinf(solver.solution().bound)
    if unproved or verdict in (Verdict.INFEASIBLE, Verdict.UNBOUNDED):
        if (proved := _proof_of_no_optimum(problem, whole, solver.lp, solver.units.rows)) is not None:
            return proved
        verdict = solver.solve(expect=(Verdict.OPTIMAL, Verdict.STOPPED))
    if verdict is Verdict.OPTIMAL:
        return _optimal(problem, whole, solver)
    return Outcome(Status.INTERRUPTED, "The run was interrupted before HiGHS had a plan.")


def split_plans(whole: WholeLP, balances: int, levels: Floats, prices: Floats) -> tuple[SectorPlan, ...]:
    """Each sector's part of the whole LP's levels and prices, checked."""
    parts = np.split(levels, np.cumsum([len(lp.value) for lp in whole.sectors])[:-1])
    own_prices = np.split(prices[balances:], np.cumsum([len(lp.own_lower) for lp in whole.sectors])[:-1])
    return tuple(
        checked_plan(lp, part, lp.uses @ part, prices[lp.balances], own, decisions=parts[0])
        for lp, part, own in zip(whole.sectors, parts, own_prices, strict=True)
    )


def _optimal(problem: Problem, whole: WholeLP, solver: Solver) -> Outcome:
    """HiGHS's verdict stands only if the original rows confirm the plan, and its duals the bound."""
    count, solution = len(problem.balances), solver.solution()
    prices = solution.prices[:count] + 0.0
    plans = split_plans(whole, count, solution.levels, solution.prices)
    missed = largest_violation(problem.balances, plans, solver.units.rows[:count])
    if missed > PLAN_TOLERANCE:
        raise SolveFailure(
            f"{OWNER}: its plan misses a row by {missed:.2g} of its size; replace huge limits by none"
        )
    value = problem.offset + sum(plan.value for plan in plans)
    stake = np.abs(whole.value) @ np.abs(solution.levels) + np.abs(solution.prices) @ (
        IDLE_SHARE * solver.units.rows
    )
    if abs(solution.bound - solver.lp.value @ solution.levels) > PLAN_TOLERANCE * stake:
        raise solver.failure("its duals do not confirm its optimum; replace huge limits by none")
    reason = "HiGHS solved the whole LP to its optimum."
    return Outcome(Status.CONVERGED, reason, value, value, 0.0, violation=missed, plans=plans, prices=prices)


def _proof_of_no_optimum(
    problem: Problem, whole: WholeLP, lp: LinearProgram, units: Floats
) -> Outcome | None:
    if problem.decisions is not None:
        # With copies, each sector's own rows stand by themselves, and can be blamed.
        whole = stack(copied := with_copies(problem))
        lp = replace(whole, value=problem.linking.sign * whole.value)
        proved = _proof_of_no_optimum(copied, whole, lp, natural_units(lp).rows)
        return proved and without_copies(problem, proved)
    sectors = [LPSector(source, problem.linking.sign) for source in whole.sectors]
    for sector in sectors:
        sector.prove_conflict()
    rows = np.arange(len(problem.balances))
    weights = problem.balances.prices_or(1 / units[rows])
    misses, prices = least_misses(lp, rows, weights, OWNER)
    if misses.any():
        return verdicts.balances_conflict(
            problem.balances, misses, prices * (np.abs(prices) > ROUNDING * weights)
        )
    ray = gainful_ray(lp, OWNER)
    if ray is None:
        return None
    pieces = np.split(ray, np.cumsum([len(own.value) for own in whole.sectors])[:-1])
    pairs = zip(sectors, pieces, strict=True)
    return verdicts.unbounded(
        [name for sector, piece in pairs for name in sector.activity_names(np.flatnonzero(piece))]
    )
