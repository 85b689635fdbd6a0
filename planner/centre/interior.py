"""The centre's LP by Mehrotra's interior-point method, for proposals too dense for sparse simplex.

Stopped early it also gives central prices, which swing less from round to round than a vertex's.
No bound rests on it: the mix is checked against the balances, and the sectors price its prices.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from planner.centre.mix import Mix, MixProblem
from planner.centre.normal_equations import Columns, solve_factorised
from planner.centre.pool import UNGROUPED
from sectors.lp import Floats
from sectors.pricing import NO_PROFIT

# A healthy solve takes 5 to 30.
MAX_ITERATIONS = 60
STEP_SHARE = 0.995


@dataclass
class Point:
    """Weights x with rooms s = limit − x, prices y and σ, and the multipliers z of x ≥ 0 and t of s ≥ 0."""

    x: Floats
    s: Floats
    y: Floats
    sigma: Floats
    z: Floats
    t: Floats

    def complementarity(self) -> float:
        return float(self.x @ self.z + self.s @ self.t)


class InteriorMixer:
    """Columns are the grouped proposals, the other proposals, then slack and emergency supply."""

    def __init__(self, problem: MixProblem) -> None:
        self._problem = problem
        pool, layout = problem.pool, problem.layout
        lower, upper = layout.balances.lower, layout.balances.upper
        self._order = np.concatenate([problem.grouped, np.flatnonzero(pool.groups == UNGROUPED)])
        slack, over, short = (np.flatnonzero(rows) for rows in (upper > lower, layout.capped, layout.floored))
        rows = np.concatenate([slack, over, short])
        signs = np.concatenate(
            [np.where(layout.capped[slack], 1.0, -1.0), -np.ones(len(over)), np.ones(len(short))]
        )
        extra = sparse.csr_array((signs, rows, np.arange(len(rows) + 1)), shape=(len(rows), len(lower)))
        uses = sparse.vstack([pool.uses[self._order], extra], format="csr")
        self._columns = Columns(uses, pool.groups[problem.grouped], problem.group_count)
        penalties = problem.penalties[rows[len(slack) :]]
        self._values = np.concatenate([problem.values[self._order], np.zeros(len(slack)), -penalties])
        limits = np.concatenate(
            [pool.limits[self._order], (upper - lower)[slack], np.full(len(penalties), np.inf)]
        )
        self._limited = np.flatnonzero(np.isfinite(limits))
        self._limits = limits[self._limited]
        self._natural = np.minimum(
            np.concatenate([problem.natural_weights[self._order], problem.row_sizes[rows]]), limits
        )
        self._right = np.where(layout.capped, upper, lower)
        self._rays = np.flatnonzero((pool.groups == UNGROUPED) & np.isinf(pool.limits))
        self._ray_sizes = abs(pool.uses[self._rays])
        self.iterations = 0

    def solve(self, prices: Floats, expected_gap: float, tolerance: Callable[[float], float]) -> Mix | None:
        """A mix whose value v is within `tolerance(v)` of the best; None if the method fails."""
        with np.errstate(all="ignore"):
            point = self._start(prices, expected_gap)
            for _ in range(MAX_ITERATIONS):
                if not self._improve(point):
                    return None
                self.iterations += 1
                if point.complementarity() > 3 * tolerance(float(self._values @ point.x)):
                    continue
                mix = self._mix(point)
                value = self._problem.penalised_value(mix.weights)
                if self._bound(mix.prices) - value <= tolerance(value):
                    return mix
                if point.complementarity() <= 1e-6 * tolerance(value):
                    return None
        return None

    def _start(self, prices: Floats, expected_gap: float) -> Point:
        """A point that is central at `prices`, and leaves the balances to be met."""
        columns, limited, problem = self._columns, self._limited, self._problem
        mu = expected_gap / columns.count
        y = np.clip(prices, -0.9 * problem.penalties, 0.9 * problem.penalties)
        loss = columns.costs(y) - self._values
        sigma = np.full(columns.group_count, -np.inf)
        np.maximum.at(sigma, columns.groups, mu - loss[: columns.grouped])
        loss[: columns.grouped] += sigma[columns.groups]
        x = mu / np.maximum(loss, 2 * mu / self._natural)
        x[: columns.grouped] /= columns.group_sums(x)[columns.groups]
        z = np.maximum(loss, mu / x)
        s = self._limits - x[limited]
        t = mu / s
        return Point(x, s, y, sigma, z, t)

    def _improve(self, point: Point) -> bool:
        columns, limited, grouped = self._columns, self._limited, self._columns.grouped
        x, s, z, t = point.x, point.s, point.z, point.t
        stiffness = z / x
        stiffness[limited] += t / s
        theta = 1 / stiffness
        factor = columns.factorise(theta) if np.isfinite(theta).all() else None
        if factor is None:
            return False
        theta_sums = columns.group_sums(theta)
        row_residual = self._right - columns.totals(x)
        group_residual = 1 - columns.group_sums(x)
        dual_residual = self._values - columns.costs(point.y) + z
        dual_residual[:grouped] -= point.sigma[columns.groups]
        dual_residual[limited] -= t

        def weights_step(push: Floats, residual: Floats | float) -> tuple[Floats, Floats]:
            sigma = (columns.group_sums(theta * push) - residual) / theta_sums
            step = push.copy()
            step[:grouped] -= sigma[columns.groups]
            return theta * step, sigma

        def direction(xz: Floats, st: Floats) -> Point:
            push = dual_residual + xz / x
            push[limited] -= st / s
            dy = solve_factorised(
                factor, columns.totals(weights_step(push, group_residual)[0]) - row_residual
            )
            dx, dsigma = weights_step(push - columns.costs(dy), group_residual)
            return Point(dx, -dx[limited], dy, dsigma, (xz - z * dx) / x, (st + t * dx[limited]) / s)

        affine = direction(-x * z, -s * t)
        primal, dual = _step_lengths(point, affine, 1.0)
        now = point.complementarity()
        then = (x + primal * affine.x) @ (z + dual * affine.z) + (s + primal * affine.s) @ (
            t + dual * affine.t
        )
        mu = max((then / now) ** 2, 1e-3) * now / (len(x) + len(s))
        step = direction(mu - x * z - affine.x * affine.z, mu - s * t - affine.s * affine.t)
        primal, dual = _step_lengths(point, step, STEP_SHARE)
        point.x, point.s = x + primal * step.x, s + primal * step.s
        point.y, point.sigma = point.y + dual * step.y, point.sigma + dual * step.sigma
        point.z, point.t = z + dual * step.z, t + dual * step.t
        return bool(np.isfinite(point.complementarity()))

    def _mix(self, point: Point) -> Mix:
        problem = self._problem
        weights = np.empty(len(self._order))
        weights[self._order] = point.x[: len(self._order)]
        prices = problem.layout.signed(np.clip(point.y, -problem.penalties, problem.penalties))
        return Mix(problem.valid_weights(weights), prices)

    def _bound(self, prices: Floats) -> float:
        """What no mix of these proposals can exceed."""
        problem, pool, rays = self._problem, self._problem.pool, self._rays
        profits = problem.values - pool.uses @ prices
        gross = np.abs(problem.values[rays]) + self._ray_sizes @ np.abs(prices)
        if (profits[rays] > 0.1 * NO_PROFIT * gross).any():
            return np.inf
        limited = np.isfinite(pool.limits)
        bound = problem.layout.worth(prices) + problem.best_in_groups(profits).sum()
        return float(bound + np.maximum(profits[limited], 0.0) @ pool.limits[limited])


def _step_lengths(point: Point, step: Point, share: float) -> tuple[float, float]:
    def longest(*pairs: tuple[Floats, Floats]) -> float:
        fall = max(float((-change / level).max(initial=0.0)) for level, change in pairs)
        return min(1.0, share / fall) if fall > 0 else 1.0

    return longest((point.x, step.x), (point.s, step.s)), longest((point.z, step.z), (point.t, step.t))
