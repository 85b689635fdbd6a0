"""The section on shared decisions and scenarios: what to decide now, and fans of the paths that follow."""

from collections.abc import Iterator

import numpy as np

from planner.results.records import Chart, Series
from planner.runs.columns import Columns, groups, largest_first, length, pivot, take
from planner.runs.opening import RunFolder
from planner.runs.report.content import Choice, Part, Section, Widget, sheet_of
from planner.runs.review.plan import cleared
from planner.runs.review.uncertainty import uncertainty_sentences
from planner.runs.review.wording import capitalised
from planner.runs.scenario_tables import QUANTILES, quantiles

# Up to so many scenarios are drawn one by one within their fan.
MOST_LINES = 6


def uncertainty_section(run: RunFolder) -> Section:
    parts, text = list(_decisions(run)), ""
    if "scenarios" in run.tables and length(scenarios := run.table_or_empty("scenarios")):
        parts += [_outcomes(run, scenarios), *_fans(run, scenarios)]
    if run.scenario is not None:
        text = f'The sections on prices and the plan show the scenario "{run.scenario}". None is likelier.'
    return Section("Uncertainty" if "scenarios" in run.tables else "Shared decisions", parts, text)


def _decisions(run: RunFolder) -> Iterator[Part]:
    if "decisions" not in run.tables or not length(table := run.table_or_empty("decisions")):
        return
    taken = take(table, cleared(table["level"], np.abs(table["level"]).max()) != 0)
    taken = take(taken, largest_first(taken["level"]))
    text = (
        f"The shared decisions that are not zero, the largest first: {length(taken):,} of {length(table):,}."
    )
    shown = {key: column for key, column in taken.items() if key != "period" or any(column)}
    title = "What to start now" if run.model == "economy" else "What to decide now"
    yield Part(title, text, [sheet_of(shown, "decisions.csv")] if length(taken) else [])


def _outcomes(run: RunFolder, scenarios: Columns) -> Part:
    ordered = take(scenarios, np.argsort(scenarios["objective"], kind="stable"))
    chances = 100 * np.cumsum(ordered["probability"]) / ordered["probability"].sum()
    series = Series(
        "scenarios", np.append(ordered["objective"][:1], ordered["objective"]), np.append(0, chances), "steps"
    )
    chart = Chart("outcomes", "The spread of outcomes", "outcome", "% chance of at most this", (series,))
    sheet = sheet_of({key.replace("_", " "): cells for key, cells in scenarios.items()}, "scenarios.csv")
    return Part("Outcomes", " ".join(uncertainty_sentences(run.about("uncertainty", {}))), [chart, sheet])


def _fans(run: RunFolder, scenarios: Columns) -> Iterator[Part]:
    if run.model != "economy":
        return
    paths: dict[str, dict[str, Columns]] = {"National accounts": {}, "Output": {}, "Prices": {}}
    if "macro" in run.tables:
        macro = run.of_all_scenarios("macro")
        for key in (key for key in macro if key not in ("period", "scenario")):
            name = "GDP" if key == "gdp" else key.replace("_", " ")
            paths["National accounts"][name] = {**macro, "amount": macro[key]}
    accounts, prices = run.of_all_scenarios("accounts"), run.of_all_scenarios("prices")
    output = take(accounts, accounts["account"] == "output")
    for product, rows in groups(output["product"]).items():
        paths["Output"][f"output of {product}"] = take(output, rows)
    for balance, rows in groups(prices["balance"]).items():
        paths["Prices"][f"price of {balance}"] = take({**prices, "amount": prices["price"]}, rows)
    text = "The inner band holds the middle 80% of the probability, and the outer one all scenarios."
    for title, tables in paths.items():
        fans = {name: fan for name, table in tables.items() if (fan := _fan(run, name, table, scenarios))}
        if fans:
            yield Part(f"{title} over the scenarios", text, [Choice("Show", fans, list(fans)[:1])])


def _fan(run: RunFolder, name: str, table: Columns, scenarios: Columns) -> list[Widget]:
    if "scenario" not in table or not all(table["period"]):
        return []
    paths = pivot(table["scenario"], map(str, table["period"]), table["amount"], run.periods)
    chances = dict(zip(scenarios["scenario"], scenarios["probability"], strict=True))
    if not paths.rows or not chances.keys() >= set(paths.rows):
        return []
    values, periods = np.nan_to_num(paths.values), paths.columns
    fan = dict(zip(QUANTILES, quantiles(values, np.array([chances[row] for row in paths.rows])), strict=True))
    series = [
        Series("all scenarios", periods, fan["lowest"], "band", fan["highest"]),
        Series("10% to 90%", periods, fan["p10"], "band", fan["p90"]),
    ]
    if len(paths.rows) <= MOST_LINES:
        series += [Series(row, periods, path) for row, path in zip(paths.rows, values, strict=True)]
    else:
        series.append(Series("median", periods, fan["median"]))
    return [Chart(f"fan_of_{name}", capitalised(name), "period", name, tuple(series))]
