"""The restricted master by Mehrotra's interior-point method, for proposals too dense for sparse simplex.

Stopped early it also gives central prices, which swing less from round to round than a vertex's.
No bound rests on it: the solution is checked against the balances, and the sectors price its prices.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from planner.centre.dantzig_wolfe.master import MasterSolution, RestrictedMaster
from planner.centre.dantzig_wolfe.normal_equations import Columns, ThinProducts
from sectors.deadline import seconds_left
from sectors.duality import NO_PROFIT
from sectors.interior import steepest_fall, towards_centre
from sectors.lp import Floats

# A healthy solve takes 5 to 30.
MAX_ITERATIONS = 60
# A start lies inside its limits by this share of each weight's natural size, times a depth. A shallow one
# saves iterations but may jam, which shows in a gap that grows by the last factor.
START_SHARE, START_DEPTHS, JAMMED = 0.03, (1.0, 1e4), 10
# A step goes this share of the way to the nearest limit, and is corrected if it is shorter than the second.
STEP_SHARE, LONG_STEP = 0.99, 0.8
# From so many balances on, single precision is used until its error is this share of the gap.
SINGLE_ROWS, SINGLE_ERROR = 100, 0.1


@dataclass(frozen=True)
class Point:
    """`x` holds the weights and then the rooms under their limits; `z` holds the multipliers of x ≥ 0.

    `y` are the balances' prices and `sigma` the groups'.
    """

    x: Floats
    z: Floats
    y: Floats
    sigma: Floats


class InteriorMaster:
    """Columns are the groups' leaders and other members, the other proposals, slack and emergency supply."""

    def __init__(self, master: RestrictedMaster, products: ThinProducts) -> None:
        self._master = master
        pool, layout = master.pool, master.layout
        lower, upper = layout.balances.lower, layout.balances.upper
        members, (ungrouped, ungrouped_uses) = np.concatenate(master.ranked), master.ungrouped
        self._order = np.concatenate([members, ungrouped])
        slack, over, short = (np.flatnonzero(rows) for rows in (upper > lower, layout.capped, layout.floored))
        self._rows = rows = np.concatenate([slack, over, short])
        self._signs = np.concatenate(
            [np.where(layout.capped[slack], 1.0, -1.0), -np.ones(len(over)), np.ones(len(short))]
        )
        extra = sparse.csr_array((self._signs, rows, np.arange(len(rows) + 1)), shape=(len(rows), len(lower)))
        others, groups = sparse.vstack([ungrouped_uses, extra], format="csr"), pool.groups[members]
        self._columns = Columns(pool.uses, members, groups, master.group_count, others, products)
        penalties = master.penalties[rows[len(slack) :]]
        self._values = np.concatenate([master.values[self._order], np.zeros(len(slack)), -penalties])
        self._base_value = float(self._values[: master.group_count].sum())
        self._values[: len(groups)] -= self._values[groups]
        limits = np.concatenate(
            [pool.limits[self._order], (upper - lower)[slack], np.full(len(penalties), np.inf)]
        )
        self._limited = np.flatnonzero(np.isfinite(limits))
        self._limits = limits[self._limited]
        natural = np.concatenate([master.natural_weights[self._order], master.row_sizes[rows]])
        # One tiny balance must not make a proposal look tiny: a small start jams, a large one costs little.
        gross = np.abs(self._values[len(groups) :]) + abs(others) @ layout.typical_prices
        fair = master.value_size / len(lower) / np.where(gross > 0, gross, np.inf)
        natural[len(groups) :] = np.maximum(natural[len(groups) :], fair)
        self._natural = np.minimum(natural, limits)
        self._right = np.where(layout.capped, upper, lower) - self._columns.base
        self._rays = ungrouped[np.isinf(pool.limits[ungrouped])]
        self._single = len(lower) >= SINGLE_ROWS

    def solve(self, prices: Floats, tolerance: Callable[[float], float]) -> MasterSolution | None:
        """A solution whose value v is within `tolerance(v)` of the best; None if the method fails."""
        with np.errstate(all="ignore"):
            for depth in START_DEPTHS:
                if (solved := self._follow_path(self._start(prices, depth), tolerance)) is not None:
                    return solved
        return None

    def _follow_path(self, point: Point, tolerance: Callable[[float], float]) -> MasterSolution | None:
        least_gap = np.inf
        for _ in range(MAX_ITERATIONS):
            seconds_left()
            if (improved := self._improved(point)) is None:
                break
            point = improved
            gap = float(point.x @ point.z)
            least_gap = min(least_gap, gap)
            if not gap < JAMMED * least_gap:
                break
            if gap > 3 * tolerance(self._base_value + float(self._values @ point.x[: len(self._values)])):
                continue
            solved = self._solved(point)
            value = self._master.penalised_value(solved.weights)
            if self._bound(solved.prices) - value <= tolerance(value):
                return solved
            if not gap > 1e-6 * tolerance(value):
                break
        return None

    def _start(self, prices: Floats, depth: float) -> Point:
        """The last solution and `prices`, each moved inside by a share of the gap between them."""
        columns, limited, master = self._columns, self._limited, self._master
        grouped, groups, proposals = columns.grouped, columns.groups, len(self._order)
        y = np.clip(prices, -0.9 * master.penalties, 0.9 * master.penalties)
        loss = columns.costs(y) - self._values
        sigma = np.full(columns.group_count, -np.inf)
        np.maximum.at(sigma, groups, -loss[:grouped])
        loss[:grouped] += sigma[groups]
        x = np.zeros(columns.count)
        x[:proposals] = master.pool.weights[self._order]
        x[:grouped] += (columns.group_sums(x) == 0)[groups]
        x[:grouped] /= columns.group_sums(x)[groups]
        unmet = self._right - columns.totals(x)
        x[proposals:] = np.maximum(self._signs * unmet[self._rows], 0.0)
        x[limited] = np.minimum(x[limited], self._limits)
        x = np.concatenate([x, self._limits - x[limited]])
        loss = np.concatenate([loss, -loss[limited]])
        natural = np.concatenate([self._natural, self._natural[limited]])
        mu = depth * max(float(x @ np.maximum(loss, 0.0)), 1e-9 * master.value_size) / len(x)
        x += mu / np.maximum(np.abs(loss), mu / (depth * START_SHARE * natural))
        x[:grouped] /= columns.group_sums(x)[groups]
        fill = self._limits / (x[limited] + x[columns.count :])
        x[limited] *= fill
        x[columns.count :] *= fill
        return Point(x, np.maximum(loss, 0.0) + mu / x, y, sigma)

    def _improved(self, point: Point) -> Point | None:
        """Mehrotra's predictor and corrector, then Gondzio's correction towards the centre."""
        x, z = point.x, point.z
        newton = self._newton(point)
        if newton is None:
            return None
        direction, affine = newton
        primal, dual = _step_lengths(point, affine, 1.0)
        now, then = float(x @ z), float((x + primal * affine.x) @ (z + dual * affine.z))
        mu = np.clip(np.square(np.divide(then, now)), 1e-3, None) * now / len(x)
        wanted = mu - x * z - affine.x * affine.z
        step = direction(wanted)
        primal, dual = _step_lengths(point, step, STEP_SHARE)
        if min(primal, dual) <= LONG_STEP:
            products = (x + min(1.5 * primal + 0.2, 1) * step.x) * (z + min(1.5 * dual + 0.2, 1) * step.z)
            wanted = wanted + towards_centre(products, mu)
            corrected = direction(wanted)
            lengths = _step_lengths(point, corrected, STEP_SHARE)
            if sum(lengths) >= primal + dual + 0.01:
                step, (primal, dual) = corrected, lengths
        return Point(
            x + primal * step.x, z + dual * step.z, point.y + dual * step.y, point.sigma + dual * step.sigma
        )

    def _newton(self, point: Point) -> tuple[Callable[[Floats], Point], Point] | None:
        """The map from a wanted change in the products x·z to a step, and the step that would end them."""
        columns, limited = self._columns, self._limited
        count, grouped, groups = columns.count, columns.grouped, columns.groups
        x, z = point.x, point.z
        stiffness = z / x
        stiffness[limited] += stiffness[count:]
        theta = 1 / stiffness[:count]
        if not np.isfinite(theta).all():
            return None
        theta_sums = columns.group_sums(theta)
        row_residual = self._right - columns.totals(x)
        group_residual = 1 - columns.group_sums(x)
        dual_residual = self._values - columns.costs(point.y) + z[:count]
        dual_residual[:grouped] -= point.sigma[groups]
        dual_residual[limited] -= z[count:]

        def weights_step(push: Floats) -> tuple[Floats, Floats]:
            step = theta * push
            sigma = (columns.group_sums(step) - group_residual) / theta_sums
            step[:grouped] = theta[:grouped] * (push[:grouped] - sigma[groups])
            return step, sigma

        def direction(wanted: Floats) -> Point:
            assert factor is not None
            pushes = wanted / x
            push = dual_residual + pushes[:count]
            push[limited] -= pushes[count:]
            dy = factor.solve(columns.totals(weights_step(push)[0]) - row_residual)
            dx, dsigma = weights_step(push - columns.costs(dy))
            dx = np.concatenate([dx, -dx[limited]])
            return Point(dx, (wanted - z * dx) / x, dy, dsigma)

        while True:
            factor = columns.factorise(theta, self._single)
            if factor is not None:
                affine = direction(-x * z)
                if not self._single:
                    return direction, affine
                error = np.abs(columns.totals(affine.x) - row_residual) @ self._master.penalties
                if error <= SINGLE_ERROR * (x @ z):
                    return direction, affine
            if not self._single:
                return None
            self._single = False

    def _solved(self, point: Point) -> MasterSolution:
        master = self._master
        weights = np.empty(len(self._order))
        weights[self._order] = point.x[: len(self._order)]
        prices = master.layout.signed(np.clip(point.y, -master.penalties, master.penalties))
        return MasterSolution(master.valid_weights(weights), prices)

    def _bound(self, prices: Floats) -> float:
        """What no solution of these proposals can exceed."""
        master, pool, rays = self._master, self._master.pool, self._rays
        profits = master.values - pool.uses @ prices
        gross = np.abs(master.values[rays]) + (pool.sizes @ np.abs(prices))[rays]
        if (profits[rays] > 0.1 * NO_PROFIT * gross).any():
            return np.inf
        limited = np.isfinite(pool.limits)
        bound = master.layout.worth(prices) + master.best_in_groups(profits).sum()
        return float(bound + np.maximum(profits[limited], 0.0) @ pool.limits[limited])


def _step_lengths(point: Point, step: Point, share: float) -> tuple[float, float]:
    """The steps, at most whole ones, that go this share of the way to the nearest limit."""
    primal, dual = steepest_fall(point.x, step.x), steepest_fall(point.z, step.z)
    return share / max(primal, share), share / max(dual, share)
