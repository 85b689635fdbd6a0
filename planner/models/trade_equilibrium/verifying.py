"""Whether prices, balances and plans make an equilibrium, judged by each country's own problem."""

import math
from dataclasses import dataclass

import numpy as np

from planner.models.programme import Programme
from planner.models.trade_equilibrium.world import Nation, Plan, World
from sectors.lp import Floats

ROUNDING = 1e-9
"""A profit below this share of turnover is none. Else an unlimited activity could earn without end."""
NOISE = 1e-6
"""No residual is measured against less than this share of the world's size."""


@dataclass(frozen=True)
class Verification:
    best_welfare: Floats
    """What each country could reach at these prices: infinite if without limit, negative if it cannot pay."""
    weights: Floats
    """The world price of a unit of each country's welfare, which is 1 over its exchange rate."""
    residuals: dict[str, tuple[float, str]]
    """For each condition, the largest relative violation and the country or good that has it."""

    @property
    def worst(self) -> float:
        return max(residual for residual, _ in self.residuals.values())


def verify(world: World, prices: Floats, balances: Floats, plans: list[Plan]) -> Verification:
    """Countries have tied optima at equilibrium prices, so values are compared and not plans."""
    pairs = list(zip(world.nations, plans, strict=True))
    imports = np.array([nation.net_imports(plan) for nation, plan in pairs])
    gross = np.array([np.abs(n.net_inputs) @ plan.levels + n.baskets @ plan.consumption for n, plan in pairs])
    welfare = np.array([nation.welfare(plan) for nation, plan in pairs])
    weights = np.array([_cost_of_welfare(nation, prices) for nation in world.nations])
    income = np.array([_best_earnings(nation, prices) for nation in world.nations]) + balances
    turnover = gross @ prices + np.abs(balances)
    turnover = np.maximum(turnover, NOISE * turnover.sum())
    forgone = np.where(weights > 0, _relative(np.abs(income - weights * welfare), turnover), np.inf)
    most = Programme(world.joint.lp, "The joint plan").optimum(weights @ world.joint.welfare).value
    # What the countries could use of a good sets the scale where next to none of it is made.
    volume = gross.sum(axis=0) + NOISE * np.max([_reach(nation, plan) for nation, plan in pairs], axis=0)
    residuals = {
        "resources_suffice": _largest(np.array([_overuse(*pair) for pair in pairs]), world.names),
        "budgets_kept": _largest(_relative(imports @ prices - balances, turnover), world.names),
        "markets_clear": _largest(_relative(imports.sum(axis=0), volume), world.goods),
        "countries_optimal": _largest(forgone, world.names),
        "jointly_optimal": _largest(
            _relative(np.abs([most - weights @ welfare]), turnover.sum()), ("world",)
        ),
    }
    best = np.divide(income, weights, out=np.full(len(income), math.inf), where=weights > 0)
    return Verification(best, weights, residuals)


def _cost_of_welfare(nation: Nation, prices: Floats) -> float:
    valued = nation.values > 0
    return float(((prices @ nation.baskets)[valued] / nation.values[valued]).min())


def _best_earnings(nation: Nation, prices: Floats) -> float:
    """With free trade a country's problem falls in two: earn the most, then buy the cheapest welfare."""
    profits = -prices @ nation.net_inputs
    profits[np.abs(profits) <= ROUNDING * (prices @ np.abs(nation.net_inputs))] = 0
    return Programme(nation.production, nation.name).maximise(profits).value


def _reach(nation: Nation, plan: Plan) -> Floats:
    return np.asarray(np.abs(nation.net_inputs).max(axis=1) * plan.levels.max())


def _overuse(nation: Nation, plan: Plan) -> float:
    use = np.abs(nation.resource_use)
    size = np.abs(nation.stocks) + use @ (plan.levels + NOISE * plan.levels.max())
    return float(_relative(nation.resource_use @ plan.levels - nation.stocks, size).max())


def _relative(excess: Floats, size: Floats) -> Floats:
    return np.asarray(
        np.divide(np.maximum(excess, 0), size, out=np.where(excess > 0, np.inf, 0.0), where=size > 0)
    )


def _largest(residuals: Floats, names: tuple[str, ...]) -> tuple[float, str]:
    return float(residuals.max()), names[int(residuals.argmax())]
