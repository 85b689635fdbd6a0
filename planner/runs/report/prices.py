"""The section on shadow prices."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from planner.errors import Fault, InputError, suggestion
from planner.models.result import Chart, Series
from planner.runs.columns import Columns, Pivot, groups, keys_of, largest_first, length, pivot, take
from planner.runs.numbers import counted, percent
from planner.runs.reading import RunFolder
from planner.runs.report.content import (
    Choice,
    Field,
    Part,
    Section,
    Sheet,
    pivot_heatmap,
    pivot_sheet,
    sheet_of,
)
from planner.runs.review import prices
from planner.runs.review.charts import LONG_RUN, log_chart
from planner.runs.review.plan import by_period
from planner.runs.review.wording import in_period, price_meaning

MOST_LINES = 10
"""Of sectors on one chart. A band holds the others."""
MOST_CHARTS = 5000
ROUGH_GAP = 1e-3


def prices_section(run: RunFolder, balances: Sequence[str]) -> Section:
    final, history = run.table_or_empty("prices"), prices.centre_prices(run)
    known = dict.fromkeys([*final["balance"], *(name for name, _ in history.rows)])
    for name in balances:
        if name not in known:
            raise InputError(Fault(f'has no balance "{name}".', suggestion(name, known), str(run.folder)))
    if run.status in ("infeasible", "unbounded"):
        # Such prices weigh the rows of a proof, and are no valuations.
        return Section("Prices", [])
    parts: list[Part] = []
    if np.isfinite(final["price"]).any():
        final = {**final, "price": prices.denoised(final["price"])}
        parts += _final_prices(run, final) if run.model == "economy" else [_duals(final)]
    if len(history.columns) > 1:
        parts += [_drawing_together(run, history, balances), _settling(history)]
    parts += _disagreements(run)
    gap = run.result.get("gap")
    rough = " The gap is still wide, so these prices may be far from those of the optimum."
    return Section("Prices", parts, price_meaning(run) + rough * (gap is None or gap > ROUGH_GAP))


def _final_prices(run: RunFolder, final: Columns) -> Iterator[Part]:
    table = by_period(
        run, take(final, np.argsort(final["kind"] == "product", kind="stable")), "price", "balance", "kind"
    )
    names = Pivot([row[:1] for row in table.rows], table.columns, table.values)
    yield Part(
        "Prices by product and period",
        f"In units of {run.objective_name}. These are the centre's prices, which prove the bound.",
        [pivot_sheet(table, ("balance", "kind"), "prices.csv", shaded=True)],
        [pivot_heatmap("prices", "Shadow prices: the worth of one more unit", names)],
    )
    if len(run.periods) > 1:
        steps = [f"{early} to {late}" for early, late in itertools.pairwise(table.columns)]
        lengths = run.about("period_lengths") or [1.0] * len(run.periods)
        rates = Pivot(names.rows, steps, prices.discount_rates(table.values, lengths).round(4))
        yield Part(
            "Discount rates",
            "How much more a unit is worth in one period than in the next, in per cent a year: the earlier "
            "price over the later, less one. A positive rate means that the good grows less scarce. "
            "There is none where a price is 0.",
            [pivot_sheet(rates, ("balance",), style="percent", shaded=True)],
            [pivot_heatmap("discount_rates", "Discount rates, % a year", rates, 100)],
        )


def _duals(final: Columns) -> Part:
    rows = take(final, largest_first(final["price"]))
    names = {"row": "balance", "price": "price", "level": "used", "at least": "lower", "at most": "upper"}
    sheet = sheet_of({heading: rows[name] for heading, name in names.items()}, "prices.csv")
    return Part("Shared rows", "The rows that link the blocks, with the largest price first.", [sheet])


def _drawing_together(run: RunFolder, centre: Pivot, balances: Sequence[str]) -> Part:
    history = run.table_or_empty("price_history")
    own = take(history, (history["sector"] != "") & np.isin(history["round"], centre.columns))
    own_rows = groups(keys_of(own, "balance", "period"))
    allocations = run.table_or_empty("allocations")
    sizes = (
        dict(
            zip(keys_of(allocations, "balance", "period", "sector"), np.abs(allocations["used"]), strict=True)
        )
        if own_rows
        else {}
    )
    final = run.table_or_empty("prices")
    resources = set(final["balance"][final["kind"] == "resource"])
    asked = [row for name in balances for row, key in enumerate(centre.rows) if key[0] == name]
    # A resource, which all sectors bid for, tells more than the first product would.
    ranks = np.lexsort((-np.abs(centre.values[:, -1]), [name not in resources for name, _ in centre.rows]))
    first = asked or [int(ranks[0])]
    charts = {}
    for row in sorted({*first, *ranks[:MOST_CHARTS].tolist()}):
        key, rounds = centre.rows[row], centre.columns
        series = []
        if key in own_rows:
            samples = take(own, own_rows[key])
            table = pivot(samples["sector"], samples["round"].tolist(), samples["price"], rounds)
            series = _sector_lines(table, [sizes.get((*key, sector), 0.0) for sector in table.rows], rounds)
        series.append(Series("the centre", rounds, centre.values[row], "dashed" if series else "line"))
        label = in_period(*key)
        y_label = "worth of one more unit" if run.model == "economy" else "dual value"
        chart = Chart(
            f"price_of_{label}",
            f"The price of {label}",
            "round",
            y_label,
            tuple(series),
            rounds[-1] > LONG_RUN,
        )
        charts[label] = [chart]
    menu = Choice("Balance", charts, [in_period(*centre.rows[row]) for row in first])
    cut = f" The menu has the {MOST_CHARTS:,} dearest; --balance adds another." * (
        len(centre.rows) > MOST_CHARTS
    )
    if not length(own):
        text = "In this method the centre announces one price to all sectors, and revises it each round."
        return Part("A price through the rounds", text + cut, [menu])
    text = (
        "Each line is a sector's own shadow price, averaged over the rounds. The centre moves supply towards "
        "the sectors that value it most, which draws the lines together."
    )
    spread = log_chart(
        run, "price_spread", "Spread of the sectors' prices, mean over all balances", "% of the highest", 100
    )
    return Part("The sectors' prices drawing together", text + cut, [menu, spread])


def _sector_lines(table: Pivot, sizes: Sequence[float], rounds: Sequence[int]) -> list[Series]:
    largest = table.of_rows(np.sort(largest_first(np.array(sizes))[:MOST_LINES]))
    lines = [Series(sector, rounds, row) for sector, row in zip(largest.rows, largest.values, strict=True)]
    if len(table.rows) > MOST_LINES:
        lowest, highest = np.fmin.reduce(table.values), np.fmax.reduce(table.values)
        lines.append(Series(f"range of all {len(table.rows):,} sectors", rounds, lowest, "band", highest))
    return lines


def _settling(history: Pivot) -> Part:
    found = prices.settling(history)
    order = np.lexsort((-found.settled_from, -found.late_swing * found.swinging))
    swinging, rounds = found.swinging[order], np.array(history.columns)
    fields = [
        Field("balance", [in_period(*history.rows[row]) for row in order]),
        Field("at the end", np.where(swinging, "swinging", "settled")),
        Field("last price", history.values[order, -1]),
        Field("settled from round", np.where(swinging, np.nan, found.settled_from[order])),
        Field("late swing", found.late_swing[order].round(4), "percent", shaded=True),
    ]
    counts = (found.settled_from[~found.swinging, None] <= rounds).sum(axis=0)
    series = Series("settled", rounds, counts, "steps")
    chart = Chart(
        "settled_prices",
        "Prices that had settled",
        "round",
        f"of {counted(len(order), 'price')}",
        (series,),
        bool(rounds[-1] > LONG_RUN),
    )
    text = (
        f"Of the centre's {counted(len(order), 'price')}, {np.sum(~swinging):,} settled and {np.sum(swinging):,} "
        f"kept swinging: they still moved by more than {percent(prices.SETTLED)} in the last quarter of the "
        "rounds. A price can swing while the plan is all but optimal, if the objective hardly depends on it."
    )
    return Part("Which prices settled", text, [chart, Sheet(fields, "price_history.csv")])


def _disagreements(run: RunFolder) -> Iterator[Part]:
    if found := prices.disagreements(run):
        fields = [
            Field("balance", [in_period(one.balance, one.period) for one in found]),
            Field("lowest price", [one.lowest for one in found]),
            Field("in sector", [one.lowest_sector for one in found]),
            Field("highest price", [one.highest for one in found]),
            Field("in sector", [one.highest_sector for one in found]),
            Field("spread", [round(one.spread, 4) for one in found], "percent", shaded=True),
        ]
        text = (
            "A sector at a kink, such as full capacity, has a range of valid prices and reports one of them. "
            "So sectors can differ even at the optimum; the gap is what measures the plan."
        )
        yield Part("Where the sectors' prices still differ", text, [Sheet(fields, "allocations.csv")])
