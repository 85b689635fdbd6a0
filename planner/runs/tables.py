"""A plan as named columns, for the run folder and for Python. NaN stands for an empty cell."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import numpy as np

from planner.problem import Problem
from planner.results.outcome import Outcome
from planner.results.records import Column
from sectors.economy.capacity import stock_name
from sectors.lp import Floats
from sectors.plan import SectorPlan

Columns: TypeAlias = dict[str, Column]

REACHED = 1e-6
"""The relative accuracy to which a plan is checked against its rows."""
ROUNDING = 1e-10
"""A level below this share of its sector's largest is left by the solver's arithmetic."""
ROUGH_GAP = 1e-3
"""Beyond this gap, the differences between runs may be mere noise."""
SHARP_GAP = 1e-10
"""For a run that did not record whether its prices are rough, the gap beyond which they are."""
ROUGH_PRICES = (
    "The prices are rough: they may be far from the whole LP's. "
    "For sharp ones, try a smaller --gap, --method whole or, where no decisions are shared, --method newton."
)


def price_sign(problem: Problem) -> float:
    """Turns a gain into the price that users see: a gain in an economy, and HiGHS's dual in an LP."""
    return 1.0 if problem.kind == "economy" or problem.sense == "max" else -1.0


def plan_table(problem: Problem, outcome: Outcome) -> Columns:
    plans, sign = outcome.plans, problem.linking.sign
    table: Columns = {
        "sector": _names([plan.name] * len(plan.levels) for plan in plans),
        "activity": _names(plan.activities.names for plan in plans),
        "period": _names(plan.activities.periods for plan in plans),
        "level": _numbers(plan.levels for plan in plans),
        "kind": _names(plan.activities.kinds for plan in plans),
        "limit": _numbers(map(_limits, plans)),
        "margin": _numbers(_margins(problem, plan, sign) for plan in plans),
    }
    if "copy" not in table["kind"]:
        return table
    # A column of an LP that lies in several blocks is listed once.
    original = [kind != "copy" for kind in table["kind"]]
    return {
        name: column[original]
        if isinstance(column, np.ndarray)
        else list(itertools.compress(column, original))
        for name, column in table.items()
    }


def _margins(problem: Problem, plan: SectorPlan, sign: float) -> Floats:
    """A shared decision also pays for the rows of all sectors, which no one plan knows."""
    margins = plan.margins(sign)
    return (
        margins * np.nan if problem.decisions is not None and plan.name == problem.decisions.name else margins
    )


def _limits(plan: SectorPlan) -> Floats:
    """An expanded plant's limit is the capacity that the plan gives it."""
    labels = plan.activities
    if "capacity" not in labels.kinds:
        return plan.limits
    rows = list(zip(labels.names, labels.periods, labels.kinds, plan.levels, plan.limits, strict=True))
    stocks = {(name, period): level for name, period, kind, level, _ in rows if kind == "capacity"}
    return np.array(
        [
            stocks.get((stock_name(name), period), limit) if kind == "plant" else limit
            for name, period, kind, _, limit in rows
        ]
    )


def prices_table(problem: Problem, outcome: Outcome) -> Columns:
    balances = problem.balances
    missing = np.full(len(balances), np.nan)
    used = np.zeros(len(balances)) if outcome.plans else missing
    for plan in outcome.plans:
        used[plan.balances] += plan.used
    return {
        "balance": list(balances.labels.names),
        "period": list(balances.labels.periods),
        "price": missing if outcome.prices is None else _numbers([price_sign(problem) * outcome.prices]),
        "kind": list(balances.labels.kinds),
        "used": used,
        "lower": _numbers([balances.lower]),
        "upper": _numbers([balances.upper]),
        "final_demand": missing if balances.final_demand is None else _numbers([balances.final_demand]),
    }


def allocations_table(problem: Problem, outcome: Outcome) -> Columns:
    plans, labels = outcome.plans, problem.balances.labels
    touched = [index for plan in plans for index in plan.balances.tolist()]
    start = outcome.start_allocation if plans else ()
    return {
        "sector": _names([plan.name] * len(plan.balances) for plan in plans),
        "balance": [labels.names[index] for index in touched],
        "period": [labels.periods[index] for index in touched],
        "amount": _numbers(plan.allocation for plan in plans),
        "price": _numbers(price_sign(problem) * plan.prices for plan in plans),
        "used": _numbers(plan.used for plan in plans),
        "start": _numbers(start or [np.full(len(touched), np.nan)]),
    }


def constraints_table(problem: Problem, outcome: Outcome) -> Columns:
    plans = outcome.plans
    return {
        "sector": _names([plan.name] * len(plan.constraints) for plan in plans),
        "constraint": _names(plan.constraints.names for plan in plans),
        "period": _names(plan.constraints.periods for plan in plans),
        "kind": _names(plan.constraints.kinds for plan in plans),
        "level": _numbers(plan.constraint_levels for plan in plans),
        "lower": _numbers(plan.constraint_lower for plan in plans),
        "upper": _numbers(plan.constraint_upper for plan in plans),
        "price": _numbers(price_sign(problem) * plan.constraint_prices for plan in plans),
    }


def accounts_table(problem: Problem, outcome: Outcome) -> Columns:
    plans = outcome.plans
    return {
        "sector": _names([plan.name] * len(plan.accounts) for plan in plans),
        "account": _names(plan.accounts.kinds for plan in plans),
        "product": _names(plan.accounts.names for plan in plans),
        "period": _names(plan.accounts.periods for plan in plans),
        "amount": _numbers(plan.account_amounts for plan in plans),
    }


def shortages_table(problem: Problem, outcome: Outcome) -> Columns:
    labels = problem.balances.labels
    return {
        "balance": [labels.names[shortage.balance] for shortage in outcome.shortages],
        "period": [labels.periods[shortage.balance] for shortage in outcome.shortages],
        "amount": [float(shortage.amount) for shortage in outcome.shortages],
    }


def binding_ceilings(outcome: Outcome) -> list[str]:
    """A sentence for each ceiling on supply that the plan reaches."""
    reached: dict[str, list[str]] = {}
    for plan in outcome.plans:
        labels, upper = plan.constraints, plan.constraint_upper
        if "ceiling" not in labels.kinds:
            continue
        room = upper - plan.constraint_levels
        for row in np.flatnonzero(room <= REACHED * np.abs(plan.constraint_levels)).tolist():
            if labels.kinds[row] == "ceiling":
                reached.setdefault(labels.names[row], []).append(labels.periods[row])
    return [
        f'The ceiling on "{name}" binds in {", ".join(dict.fromkeys(periods))}.'
        for name, periods in reached.items()
    ]


PLAN_TABLES: dict[str, Callable[[Problem, Outcome], Columns]] = {
    "plan": plan_table,
    "prices": prices_table,
    "allocations": allocations_table,
    "constraints": constraints_table,
    "accounts": accounts_table,
}


def _names(parts: Iterable[Sequence[str]]) -> list[str]:
    return list(itertools.chain.from_iterable(parts))


def _numbers(parts: Iterable[Floats]) -> Floats:
    """The parts end to end. An infinite limit is no limit, and so an empty cell."""
    numbers = np.concatenate([np.zeros(0), *parts])
    return np.where(np.isinf(numbers), np.nan, numbers + 0.0)
