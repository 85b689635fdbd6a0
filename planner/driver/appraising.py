"""After a plan for an uncertain economy: each scenario's own plan, and what the uncertainty costs."""

import contextlib
import threading
from dataclasses import replace

import numpy as np

from planner.problem import Problem
from planner.results.outcome import Appraisal, Outcome, Status
from planner.stacking import WholeLP, stack
from planner.whole import split_plans
from sectors.highs import SolveFailure, Verdict
from sectors.hot_solver import HotSolver
from sectors.linear_program import with_fixed
from sectors.lp import Floats, Indices


def appraised(problem: Problem, outcome: Outcome, stop: threading.Event) -> Outcome:
    """The comparisons solve each scenario whole, twice. A run that was cut short goes without them,
    and so does one with whole projects, which they would relax.
    """
    uncertainty = problem.uncertainty
    if (
        uncertainty is None
        or uncertainty.base is None
        or uncertainty.base_decided is None
        or not outcome.plans
    ):
        return outcome
    committed, *plans = outcome.plans
    sign = problem.linking.sign
    compares = outcome.status is Status.CONVERGED and problem.indivisible is None
    foreseeing, ignoring = _Series(sign), _Series(sign)
    naive = foreseeing.optimum(stack(uncertainty.base))[1] if compares else None
    outcomes, compared = [outcome] * len(plans), np.zeros((len(plans), 2))
    # Scenarios that end alike tend to have bases alike.
    for number in np.argsort([plan.value for plan in plans] / uncertainty.probabilities).tolist():
        economy, decided, plan = uncertainty.economies[number], uncertainty.decided[number], plans[number]
        whole, count = stack(economy), len(economy.balances)
        levels = np.insert(plan.levels, decided - np.arange(len(decided)), committed.levels)
        prices = plan.constraint_prices / uncertainty.probabilities[number]
        value = economy.offset + float(whole.value @ levels)
        own = split_plans(whole, count, levels, prices)
        outcomes[number] = replace(outcome, objective=value, plans=own, prices=prices[:count])
        free = fixed = np.nan
        if compares and not stop.is_set():
            free = foreseeing.optimum(whole)[0]
            if naive is not None:
                fixed = ignoring.value_under(whole, decided, naive[uncertainty.base_decided])
        compared[number] = economy.offset + free, economy.offset + fixed
    return replace(outcome, appraisal=Appraisal(tuple(outcomes), *compared.T))


class _Series:
    """Solves one LP after another. One with the last one's matrix goes on from its basis."""

    def __init__(self, sign: float) -> None:
        self._sign = sign
        self._last: HotSolver | None = None

    def optimum(self, whole: WholeLP) -> tuple[float, Floats | None]:
        """The value and the levels. The value is infinite if there is no optimum, and NaN if HiGHS fails."""
        lp = replace(whole, value=self._sign * whole.value)
        # The plan stands, even if a comparison does not.
        with contextlib.suppress(SolveFailure):
            if (solver := self._solved_hot(lp)) is None:
                solver = HotSolver(lp, "a scenario")
                if (verdict := solver.solve()) is not Verdict.OPTIMAL:
                    return self._sign * (np.inf if verdict is Verdict.UNBOUNDED else -np.inf), None
            self._last = solver
            return float(whole.value @ solver.solution().levels), solver.solution().levels
        return np.nan, None

    def value_under(self, whole: WholeLP, columns: Indices, levels: Floats) -> float:
        allowed = np.clip(levels, whole.lower[columns], whole.upper[columns])
        if not np.allclose(allowed, levels, atol=0):
            return -self._sign * np.inf
        return self.optimum(with_fixed(whole, columns, allowed))[0]

    def _solved_hot(self, lp: WholeLP) -> HotSolver | None:
        """Only an optimum counts, since the solver has another LP's units."""
        solver, (height, width) = self._last, lp.matrix.shape
        if solver is None or solver.lp.matrix.shape != (height, width) or (solver.lp.matrix != lp.matrix).nnz:
            return None
        solver.set_values(lp.value)
        solver.set_bounds(np.arange(width), lp.lower, lp.upper)
        solver.set_row_limits(np.arange(height), lp.row_lower, lp.row_upper)
        return solver if solver.solve_once(height) is Verdict.OPTIMAL else None
