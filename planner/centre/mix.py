"""The centre's LP: the best weights on the proposals that fit the balances."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from planner.centre.layout import Layout
from planner.centre.pool import UNGROUPED, Pool
from sectors.certificates import gainful_ray
from sectors.highs import PRIMAL_SIMPLEX, LinearProgram, Solver, Verdict
from sectors.lp import Floats, Indices
from sectors.plan import excess

# The scaled objective is about this large, which makes HiGHS's absolute tolerance a relative 1e-12.
OBJECTIVE_SIZE = 1e3
# A mix meets a balance that it misses by under this share of the turnover.
MIX_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Mix:
    weights: Floats
    prices: Floats


@dataclass(frozen=True)
class MixProblem:
    """Maximise `values @ weights`, less `penalties` on what the balances are missed by."""

    pool: Pool
    values: Floats
    group_count: int
    layout: Layout
    penalties: Floats
    row_sizes: Floats
    """About how large each balance's terms are in a good mix."""
    value_size: float

    @cached_property
    def grouped(self) -> Indices:
        return np.flatnonzero(self.pool.groups != UNGROUPED)

    @cached_property
    def natural_weights(self) -> Floats:
        """For each ungrouped proposal, the weight at which it fills some balance; one for the rest."""
        uses, natural = self.pool.uses, np.ones(len(self.pool))
        filled = np.flatnonzero(np.diff(uses.indptr))
        shares = np.maximum.reduceat(np.abs(uses.data) / self.row_sizes[uses.indices], uses.indptr[filled])
        natural[filled] = 1 / np.maximum(shares, 1e-30)
        natural[self.grouped] = 1.0
        return np.minimum(natural, self.pool.limits)

    def best_in_groups(self, amounts: Floats) -> Floats:
        best = np.full(self.group_count, -np.inf)
        np.maximum.at(best, self.pool.groups[self.grouped], amounts[self.grouped])
        return best

    def valid_weights(self, weights: Floats) -> Floats:
        """Weights that meet their own limits exactly, so that the mix is a plan of every sector."""
        weights = np.clip(weights, 0.0, self.pool.limits)
        groups = self.pool.groups[self.grouped]
        weights[self.grouped] /= np.bincount(groups, weights[self.grouped])[groups]
        return weights

    def misses(self, weights: Floats) -> Floats:
        return excess(self.pool.uses.T @ weights, self.layout.balances.lower, self.layout.balances.upper)

    def penalised_value(self, weights: Floats) -> float:
        return float(self.values @ weights - self.penalties @ np.abs(self.misses(weights)))

    def turnover(self, weights: Floats) -> Floats:
        turnover: Floats = abs(self.pool.uses).T @ weights
        return turnover

    def real_misses(self, weights: Floats) -> Floats:
        """The misses that are more than rounding."""
        misses = self.misses(weights)
        scale = np.maximum(self.turnover(weights), np.minimum(self.layout.use_sizes, 1.0))
        return np.where(np.abs(misses) > MIX_TOLERANCE * scale, misses, 0.0)

    def allocation(self, weights: Floats) -> Floats:
        """What each sector uses in the mix, with the balances' slack handed out."""
        layout, count = self.layout, len(weights)
        shape = (len(layout.outlines), count)
        uses = sparse.csr_array((weights, (self.pool.sectors, np.arange(count))), shape) @ self.pool.uses
        return layout.share_slack(layout.entries(uses))


class SimplexMixer:
    """Solves the centre's LP with HiGHS, each time from the basis of the time before."""

    def __init__(self) -> None:
        self._basis: tuple[list[Any], list[Any]] | None = None

    def forget(self) -> None:
        self._basis = None

    def keep(self, kept: Indices, before: int) -> None:
        """The pool was cut from `before` proposals to `kept`."""
        if self._basis is not None:
            columns, rows = self._basis
            emergency = len(columns) - before
            self._basis = (
                columns[:emergency] + [columns[emergency + index] for index in kept.tolist()],
                rows,
            )

    def solve(self, problem: MixProblem) -> Mix | None:
        """The best mix, or None if rays gain more than their emergency supply costs."""
        pool, balances, rows = problem.pool, problem.layout.balances, problem.row_sizes
        count, natural = len(rows), problem.natural_weights
        unit = problem.value_size / OBJECTIVE_SIZE
        values = problem.values.copy()
        # Only differences within a group matter, and they can be tiny beside the values.
        values[problem.grouped] -= problem.best_in_groups(values)[pool.groups[problem.grouped]]
        cost = problem.penalties * rows
        open_sides = np.concatenate([problem.layout.capped, problem.layout.floored])
        ones = np.ones(problem.group_count)
        lp = LinearProgram(
            value=np.concatenate([-cost, -cost, values * natural]) / unit,
            lower=np.zeros(2 * count + len(pool)),
            upper=np.concatenate([np.where(open_sides, np.inf, 0.0), pool.limits / natural]),
            matrix=_scaled_matrix(problem),
            row_lower=np.concatenate([balances.lower / rows, ones]),
            row_upper=np.concatenate([balances.upper / rows, ones]),
        )
        solver = Solver(lp, "the centre", primal_feasibility_tolerance=1e-10, dual_feasibility_tolerance=1e-9)
        if self._basis is not None:
            columns, row_status = self._basis
            solver.start_from(columns + [None] * (len(lp.value) - len(columns)), row_status)
            solver.set_options(simplex_strategy=PRIMAL_SIMPLEX)
        verdict = solver.solve_once()
        if verdict is not Verdict.OPTIMAL:
            solver.set_options(primal_feasibility_tolerance=1e-8, dual_feasibility_tolerance=1e-7)
            verdict = solver.solve(expect=(Verdict.OPTIMAL, Verdict.UNBOUNDED))
        if verdict is Verdict.UNBOUNDED:
            return None
        self._basis = solver.basis()
        solution = solver.solution()
        return Mix(
            problem.valid_weights(solution.levels[2 * count :] * natural),
            problem.layout.signed(solution.prices[:count] * unit / rows),
        )


def _scaled_matrix(problem: MixProblem) -> sparse.csc_array:
    """Overshoots, shortfalls and proposals, against the balances and then the groups."""
    pool, count = problem.pool, len(problem.row_sizes)
    uses, grouped = pool.uses, problem.grouped
    lengths = np.diff(uses.indptr)
    data = uses.data * np.repeat(problem.natural_weights, lengths) / problem.row_sizes[uses.indices]
    ends = uses.indptr[grouped + 1]
    lengths[grouped] += 1
    balances = np.arange(count)
    return sparse.csc_array(
        (
            np.concatenate([np.repeat([-1.0, 1.0], count), np.insert(data, ends, 1.0)]),
            np.concatenate([balances, balances, np.insert(uses.indices, ends, count + pool.groups[grouped])]),
            np.cumsum(np.concatenate([[0], np.ones(2 * count, np.intp), lengths])),
        ),
        shape=(count + problem.group_count, 2 * count + len(pool)),
    )


def gainful_rays(problem: MixProblem) -> Indices:
    """Proposals that together gain without limit and strain no balance; none if there are no such."""
    pool, balances, rows = problem.pool, problem.layout.balances, problem.row_sizes
    rays = np.flatnonzero((pool.groups == UNGROUPED) & np.isinf(pool.limits))
    natural = problem.natural_weights[rays]
    matrix = sparse.diags_array(1 / rows) @ pool.uses[rays].T @ sparse.diags_array(natural)
    limits = (np.zeros(len(rays)), pool.limits[rays])
    lp = LinearProgram(pool.values[rays] * natural, *limits, matrix, balances.lower, balances.upper)
    ray = gainful_ray(lp, "the centre")
    return rays[:0] if ray is None else rays[ray > 0]
