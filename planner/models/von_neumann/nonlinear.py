"""Balanced growth where inputs H(x) and outputs G(x) are not linear."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from planner.models.von_neumann.equilibria import all_equilibria
from planner.models.von_neumann.functions import Functions
from planner.models.von_neumann.growth import MET, fastest_growth
from planner.models.von_neumann.technology import Technology, least_ratio
from sectors.lp import Floats

# Derivatives need positive intensities, so an idle activity keeps this share of the average.
FLOOR = 1e-10
# Stands for an exact zero in derivatives, which can move with a small power of an intensity.
VANISHING = 1e-60
# Intensities below these shares of the largest are tried at zero, since a trace of one can spoil a ratio.
TRACES = (1e-4, 1e-6, 1e-8)
# The upper bound moves in step with an error in the intensities, which SQP leaves at about 1e-7.
BOUNDS_MET = 1e-6
# The stacked Jacobians grow with every round, so a large system gets few rounds.
MOST_CUTS, MOST_CUT_CELLS = 200, 1_000_000
# A new cut is taken short of the last LP's answer, which often lies where derivatives are infinite.
STEP = 0.9


@dataclass(frozen=True)
class Eigenvector:
    """The eigenvalue of H(x) = λx lies between `lower` and `upper`, with one pair of bounds a step."""

    intensities: Floats
    lower: Floats
    upper: Floats

    @property
    def met(self) -> bool:
        return bool(self.upper[-1] <= self.lower[-1] * (1 + MET))


@dataclass(frozen=True)
class Summit:
    """Intensities that grow by `factor`, and the positive `point` beside them at which Jacobians are taken.

    Only a convex system has a finite `upper`.
    """

    factor: float
    intensities: Floats
    point: Floats
    iterations: int
    upper: float = np.inf
    slopes: Technology | None = None
    """Stands in for the Jacobians where cutting planes were needed, as at a kink on the boundary."""


@dataclass(frozen=True)
class System:
    inputs: Functions
    outputs: Functions

    @property
    def convex(self) -> bool:
        return self.inputs.convex and self.outputs.concave

    def linearised(self, intensities: Floats) -> Technology:
        point = _positive(intensities)
        return Technology(self.inputs.jacobian(point), self.outputs.jacobian(point))

    def growth(self, intensities: Floats) -> float:
        """Zero, rather than infinite, for intensities that use nothing."""
        used = self.inputs(intensities)
        return least_ratio(self.outputs(intensities), used) if used.any() else 0.0


def _positive(intensities: Floats) -> Floats:
    return np.where(intensities > 0, intensities, FLOOR * intensities.mean())


def _without_traces(intensities: Floats) -> Iterator[Floats]:
    for share in (*TRACES, 0):
        kept = np.where(intensities > share * intensities.max(), intensities, 0)
        yield kept / kept.sum()


def eigenvector(inputs: Functions, most_steps: int) -> Eigenvector:
    """Iterate x ← (x + H(x)/ΣH(x))/2. Without the damping the iteration can cycle."""
    intensities = np.full(len(inputs.linear), 1 / len(inputs.linear))
    best, lower, upper = intensities, [0.0], [np.inf]
    for _ in range(most_steps):
        used = inputs(intensities)
        bound, kept = max(
            ((least_ratio(inputs(kept), kept), kept) for kept in _without_traces(intensities)),
            key=lambda pair: pair[0],
        )
        if bound >= lower[-1]:
            best = kept
        lower.append(max(lower[-1], bound))
        upper.append(min(upper[-1], float((used / intensities).max())))
        if upper[-1] <= lower[-1] * (1 + MET):
            break
        intensities = np.maximum((intensities + used / used.sum()) / 2, 1e-200)
    return Eigenvector(best, np.array(lower[1:]), np.array(upper[1:]))


def climb(system: System, most_iterations: int, start: Floats) -> Summit:
    """Maximise α subject to G(x) ≥ αH(x), from one start."""
    summit = _sqp(system, most_iterations, start)
    # Even a trace of an activity can weigh on a concave input, so climb on with the idle ones truly at zero.
    while not system.convex and np.count_nonzero(summit.intensities) < np.count_nonzero(start):
        start, earlier = summit.intensities, summit.iterations
        summit = _sqp(system, most_iterations, start)
        summit = replace(summit, iterations=earlier + summit.iterations)
    return summit


def _sqp(system: System, most_iterations: int, start: Floats) -> Summit:
    """The variables are the activities that run at the start, and the factor."""
    running = start > 0
    count = int(running.sum())
    made, used = system.outputs(running.astype(float)), system.inputs(running.astype(float))
    goods = used > 0
    # In these units the factor and every good's balance are near 1.
    unit = float(np.median(made[goods] / used[goods]) if goods.any() else 0) or 1.0
    size = (made + unit * used)[goods]

    def point(variables: Floats) -> Floats:
        levels = np.full(len(start), VANISHING)
        levels[running] = np.maximum(variables[:-1], FLOOR)
        return levels

    def balances(variables: Floats) -> Floats:
        levels = point(variables) * running
        return np.asarray(
            (system.outputs(levels) - variables[-1] * unit * system.inputs(levels))[goods] / size
        )

    def slopes(variables: Floats) -> Floats:
        levels = point(variables)
        local = system.linearised(levels)
        by_level = (local.outputs - variables[-1] * unit * local.inputs)[:, running]
        return np.asarray(np.column_stack([by_level, -unit * local.inputs @ levels])[goods] / size[:, None])

    first = np.append(start[running] * count / start.sum(), system.growth(start) / unit)
    if not goods.any():
        return _summit(system, point(first), 0)
    mean = np.append(np.full(count, 1 / count), 0)
    solved = minimize(
        lambda variables: -variables[-1],
        first,
        jac=lambda _: np.append(np.zeros(count), -1),
        method="SLSQP",
        bounds=[(FLOOR, None)] * count + [(0, None)],
        constraints=[
            {"type": "ineq", "fun": balances, "jac": slopes},
            {"type": "eq", "fun": lambda variables: mean @ variables - 1, "jac": lambda _: mean},
        ],
        options={"maxiter": most_iterations, "ftol": 1e-15},
    )
    # The solver's status is no evidence either way: its point is judged by its own ratios and prices.
    reached = [variables for variables in (solved.x, first) if np.isfinite(variables).all()]
    return max((_summit(system, point(each), solved.nit) for each in reached), key=lambda each: each.factor)


def _summit(system: System, point: Floats, iterations: int) -> Summit:
    candidates = [(system.growth(kept), kept) for kept in _without_traces(point)]
    best = max(factor for factor, _ in candidates)
    factor, kept = next(pair for pair in candidates if pair[0] >= best * (1 - MET))
    return Summit(factor, kept, _positive(point / point.sum()), iterations)


def prove(system: System, summit: Summit, most_rounds: int) -> Summit:
    """Bound a convex system from above, and close the gap by cutting planes if SQP has left one.

    Jacobians overstate concave outputs and understate convex inputs. So the Jacobians of all the points
    visited, stacked as extra goods, make a linear technology that grows at least as fast.
    """
    point, upper, tightest = summit.point, np.inf, None
    stacked = system.linearised(point)
    for _ in range(min(most_rounds, MOST_CUTS)):
        relaxed = fastest_growth(stacked)
        if relaxed.upper < upper:
            upper, tightest = relaxed.upper, (stacked, relaxed.price_layers)
        if upper <= summit.factor * (1 + BOUNDS_MET) or stacked.inputs.size > MOST_CUT_CELLS:
            break
        target = relaxed.intensities / relaxed.intensities.sum()
        point = np.maximum(STEP * target + (1 - STEP) * point, FLOOR / len(point))
        visited = (summit, _summit(system, target, 0), _summit(system, point, 0))
        summit = replace(max(visited, key=lambda each: each.factor), iterations=summit.iterations + 1)
        cut = system.linearised(point)
        stacked = Technology(
            np.vstack([stacked.inputs, cut.inputs]), np.vstack([stacked.outputs, cut.outputs])
        )
    slopes = _priced_slopes(system.linearised(summit.point), *tightest) if tightest else None
    return replace(summit, upper=max(upper, summit.factor), slopes=slopes)


def _priced_slopes(local: Technology, stacked: Technology, price_layers: Sequence[Floats]) -> Technology:
    """Average each good's cuts by their prices. A good that has no price keeps its row of `local`."""
    inputs, outputs = local.inputs.copy(), local.outputs.copy()
    for layer in reversed(price_layers):
        by_cut = layer.reshape(-1, local.goods)
        priced = by_cut.any(0)
        weights = by_cut[:, priced] / by_cut[:, priced].sum(0)
        for mean, cuts in ((inputs, stacked.inputs), (outputs, stacked.outputs)):
            mean[priced] = np.einsum("kg,kga->ga", weights, cuts.reshape(-1, *mean.shape)[:, priced])
    return Technology(inputs, outputs)


def supporting_prices(local: Technology, factor: float) -> Floats:
    """The prices of the Jacobians' equilibrium whose factor is nearest to this one."""
    return min(all_equilibria(local).each, key=lambda found: abs(found.factor - factor)).prices
