"""For a problem without a plan: which few limits would allow one, and how far they must move."""

import contextlib
from dataclasses import replace

import numpy as np

from planner.driver.whole_lp import is_at_hand
from planner.problem import Problem
from planner.results.outcome import Outcome, Shortage
from planner.runs.columns import groups
from planner.stacking import stack
from sectors.certificates import with_emergency_supply
from sectors.deadline import OutOfTime, deadline
from sectors.duality import FEASIBLE
from sectors.highs import SolveFailure, Solver, Verdict
from sectors.lp import Indices
from sectors.scaling import natural_units

MOST_CURES = 4
MOST_TRIED = 12
SECONDS = 20.0
"""The verdict stands without cures, and must not wait long for them."""
_BY_CAUSE = ("resource", "constraint", "currency", "row", "product")


def with_cures(problem: Problem, outcome: Outcome) -> Outcome:
    """Each blamed balance is tried alone, over all its periods. If none will do, as few as will together."""
    if not outcome.shortages or not is_at_hand(problem):
        return outcome
    labels, blamed = problem.balances.labels, set(outcome.blamed)
    order = {labels.names[one.balance]: place for place, one in enumerate(reversed(outcome.shortages), 1)}
    suspects = [
        rows for rows in groups(labels.names).values() if blamed.intersection(map(labels.describe, rows))
    ]
    suspects.sort(
        key=lambda rows: (_BY_CAUSE.index(labels.kinds[rows[0]]), -order.get(labels.names[rows[0]], 0))
    )
    cures: list[tuple[Shortage, ...]] = []
    with (
        contextlib.suppress(OutOfTime, SolveFailure),
        deadline(min(SECONDS, problem.settings.time_limit or SECONDS)),
    ):
        loosener = _Loosener(problem)
        for rows in suspects[:MOST_TRIED]:
            # Any product can stand in for a scarce resource, through trade, which tells nothing new.
            if len(cures) == MOST_CURES or (
                cures and labels.kinds[rows[0]] == "product" != labels.kinds[cures[0][0].balance]
            ):
                break
            if cure := loosener.least([rows]):
                cures.append(cure)
        if not cures and (cure := loosener.least([np.arange(len(labels))])):
            cures.append(cure)
            missed = {one.balance for one in cure}
            needed = [rows for rows in groups(labels.names).values() if missed.intersection(rows)]
            for rows in needed[::-1]:
                if (fewer := [other for other in needed if other is not rows]) and (
                    cure := loosener.least(fewer)
                ):
                    needed, cures[0] = fewer, cure
    return replace(outcome, cures=tuple(cures))


class _Loosener:
    def __init__(self, problem: Problem) -> None:
        whole, self._count = stack(problem), len(problem.balances)
        rows = np.arange(self._count)
        weights = problem.balances.prices_or(1 / natural_units(whole).rows[rows])
        self._lp = with_emergency_supply(replace(whole, value=np.zeros(len(whole.value))), rows, weights)
        self._sizes = abs(whole.matrix)
        self._solver = Solver(self._lp, "the search for cures")

    def least(self, balances: list[Indices]) -> tuple[Shortage, ...]:
        """The least moves of these limits that allow a plan; none if no moves do."""
        width = self._sizes.shape[1]
        misses = width + np.arange(2 * self._count)
        is_free = np.tile(np.isin(np.arange(self._count), np.concatenate(balances)), 2)
        self._solver.set_bounds(
            misses, self._lp.lower[misses], np.where(is_free, self._lp.upper[misses], 0.0)
        )
        if self._solver.solve() is not Verdict.OPTIMAL:
            return ()
        levels, over, under = np.split(self._solver.solution().levels, [width, width + self._count])
        real = np.abs(over - under) > FEASIBLE * (self._sizes @ np.abs(levels))[: self._count]
        return tuple(Shortage(row, float(over[row] - under[row])) for row in np.flatnonzero(real).tolist())
