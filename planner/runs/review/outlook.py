"""What an economy's plan comes to: its accounts, its growing sectors, and the limits that cost most."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner.runs.columns import Pivot, groups, keys_of, largest_first, length, take
from planner.runs.macro import ACCOUNT_TITLES
from planner.runs.numbers import number
from planner.runs.opening import RunFolder
from planner.runs.review import plan
from planner.runs.review.wording import period_name
from planner.runs.tables import REACHED
from planner.text import counted
from sectors.economy.accounts import INVESTMENT
from sectors.lp import Floats

LOOSER = 0.01
"""Limits in different units are compared by what this share more of each would gain."""
# A sector with less than this share of output is left out of the sentences.
SMALL_SECTOR = 0.002
_LIMITS = {
    "capacity": "capacity of {}",
    "plant": "capacity of {}",
    "max_fall": "limit on the fall of {}",
    "max_rise": "limit on the rise of {}",
    "ceiling": "ceiling on {}",
    "constraint": "{}",
    "deposit": "deposit of {}",
}


class Cost(NamedTuple):
    """A limit, over all the periods in which it binds."""

    limit: str
    sector: str
    periods: list[str]
    highest_price: float
    gain: float

    @property
    def name(self) -> str:
        return f"{self.limit} ({self.sector})" if self.sector else self.limit


def years_of(run: RunFolder) -> Floats:
    return np.array(run.about("period_lengths") or [1.0] * len(run.periods), float)


def yearly_mean(run: RunFolder, table: Pivot) -> Floats:
    means: Floats = np.nan_to_num(table.values[:, : len(run.periods)]) @ years_of(run) / years_of(run).sum()
    return means


def yearly_rates(run: RunFolder, values: Floats) -> Floats:
    """Of each row, from the middle of the first period to that of the last. NaN if it begins at 0."""
    years, first = years_of(run), values[:, 0]
    ratios = np.divide(values[:, -1], first, out=np.full(len(first), np.nan), where=first > 0)
    rates: Floats = np.maximum(ratios, 0.0) ** (1 / (years.sum() - (years[0] + years[-1]) / 2)) - 1
    return rates.round(6) + 0.0


def national_accounts(run: RunFolder) -> Pivot:
    """(title,) by period. It has no rows unless the economy has home prices."""
    macro = run.table_or_empty("macro") if "macro" in run.tables and run.has_plan else {}
    if length(macro) != len(run.periods) or not macro.keys() >= {*ACCOUNT_TITLES, "debt"}:
        return Pivot([], run.periods, np.zeros((0, len(run.periods))))
    rows = {title: macro[key] for key, title in ACCOUNT_TITLES.items()}
    rows |= {"trade balance": macro["exports"] - macro["imports"]}
    rows |= {"other final demand": macro.get("final_demand", 0 * macro["gdp"]), "foreign debt": macro["debt"]}
    values = plan.cleared(np.array(list(rows.values())), macro["gdp"])
    return Pivot([(title,) for title in rows], run.periods, values).of_rows(
        np.flatnonzero(values.any(axis=1))
    )


def by_sector(run: RunFolder, account: str) -> Pivot:
    """(name,) by period, the largest first. The name has the product too, where that is not the sector's."""
    table = plan.account(run, account)
    names = [
        (sector if product in (sector, "") else f"{sector}: {product}",) for sector, product in table.rows
    ]
    return Pivot(names, table.columns, table.values).of_rows(largest_first(yearly_mean(run, table)))


def costly_limits(run: RunFolder) -> list[Cost]:
    """Resources, currencies, constraints, capacities and limits on trade, the dearest first."""
    found: dict[tuple[str, str], list[tuple[str, float, float]]] = defaultdict(list)
    fixed = plan.fixed_periods(run)
    for sector, name, period, price, size in _priced_limits(run):
        if np.isfinite(gain := LOOSER * abs(price * size)) and period not in fixed:
            found[name, sector].append((period, abs(price), gain))
    least = LOOSER * REACHED * max((gain for rows in found.values() for _, _, gain in rows), default=0.0)
    costs = []
    for key, rows in found.items():
        if binding := [row for row in rows if row[2] > least]:
            periods, prices, gains = zip(*binding, strict=True)
            costs.append(Cost(*key, list(periods), max(prices), sum(gains)))
    return sorted(costs, key=lambda cost: -cost.gain)


def _priced_limits(run: RunFolder) -> Iterator[tuple[str, str, str, float, float]]:
    """Each with its size. A limit of 0, as on a share or on a change, has the size of what it weighs."""
    balances, shares, activities = map(run.table_or_empty, ("prices", "allocations", "plan"))
    taken = {
        key: shares["used"][rows].clip(0).sum()
        for key, rows in groups(keys_of(shares, "balance", "period")).items()
    }
    balances = take(balances, balances["kind"] != "product")
    for name, period, price, used in keys_of(balances, "balance", "period", "price", "used"):
        yield "", name, period, price, max(abs(used), taken.get((name, period), 0.0))
    levels = dict(zip(keys_of(activities, "sector", "activity", "period"), activities["level"], strict=True))
    rows = plan.binding_constraints(run)
    # An equation fixes something, and cannot be loosened.
    rows = take(rows, rows["lower"] != rows["upper"])
    for sector, name, period, kind, price, level in keys_of(
        rows, "sector", "constraint", "period", "kind", "price", "level"
    ):
        size = (
            levels.get((sector, name, period), level)
            if kind in ("capacity", "max_fall", "max_rise")
            else level
        )
        yield sector, limit_name(name, kind), period, price, size
    if "margin" in activities:
        reached = plan.activities_at_limit(run, ("plant", "investment", "export", "import", "debt"))
        for sector, name, period, kind, *figures in keys_of(
            reached, "sector", "activity", "period", "kind", "margin", "level"
        ):
            yield sector, limit_name(name, kind), period, max(figures[0], 0.0), figures[1]


def limit_name(name: str, kind: str) -> str:
    return _LIMITS.get(kind, "limit on {}").format(name)


def sentences(run: RunFolder, costs: list[Cost]) -> Iterator[str]:
    accounts, periods = national_accounts(run), run.periods
    rows = {title: row for (title,), row in zip(accounts.rows, accounts.values, strict=True)}
    if len(periods) > 1:
        rates = dict(zip(rows, yearly_rates(run, accounts.values), strict=True))
        paces = [
            f"{title} {_pace(rates[title])}"
            for title in ("GDP", "consumption")
            if np.isfinite(rates.get(title, np.nan))
        ]
        if paces:
            yield f"From {period_name(periods[0])} to {period_name(periods[-1])}, {' and '.join(paces)}."
    if "GDP" in rows and (gdp := rows["GDP"] @ years_of(run)) > 0:
        invested, traded = (
            rows.get(key, 0 * rows["GDP"]) @ years_of(run) / gdp for key in ("investment", "trade balance")
        )
        side = "surplus" if traded >= 0 else "deficit"
        yield f"Investment takes {invested:.1%} of GDP, and trade has a {side} of {abs(traded):.1%} of it."
    yield from _sector_sentences(run)
    if costs:
        names = [cost.name for cost in costs[:3]]
        yield (
            f"The limits that cost most are: {'; '.join(names)}."
            if names[1:]
            else f"Only one limit costs anything: {names[0]}."
        )


def _sector_sentences(run: RunFolder) -> Iterator[str]:
    output, invested = by_sector(run, "output"), by_sector(run, INVESTMENT)
    sizes = yearly_mean(run, output)
    if len(run.periods) > 1 and output.rows:
        rates = yearly_rates(run, np.nan_to_num(output.values))
        known = np.flatnonzero(np.isfinite(rates) & (sizes >= SMALL_SECTOR * sizes.sum()))
        ends = dict.fromkeys(known[np.argsort(-rates[known])][[0, -1]].tolist() if len(known) else [])
        phrases = [f"{output.rows[row][0]} {_pace(rates[row])}" for row in ends]
        if len(known) > 2:
            yield f"At the two extremes among the larger sectors, {', and '.join(phrases)}."
        elif phrases:
            yield f"The output of {', and that of '.join(phrases)}."
    elif output.rows:
        yield f"The largest output is that of {output.rows[0][0]}, at {number(sizes[0])}."
    if len(invested.rows) > 1 and (amounts := yearly_mean(run, invested)).sum() > 0:
        yield f"The largest investor is {invested.rows[0][0]}, with {amounts[0] / amounts.sum():.0%} of all."
    elif started := plan.investments(run).rows:
        yield f"The plan starts {counted(len(started), 'project')}."


def _pace(rate: float) -> str:
    if abs(rate) < 5e-4:
        return "stays level"
    return (
        "comes to an end" if rate == -1 else f"{'grows' if rate > 0 else 'falls'} by {abs(rate):.1%} a year"
    )
