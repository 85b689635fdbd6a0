"""Several run folders side by side, for the terminal."""

from collections.abc import Iterator

import numpy as np

from planner.cli.console import columns
from planner.cli.inspecting import listing, paragraphs
from planner.cli.text_chart import text_chart
from planner.runs.numbers import number
from planner.runs.review import comparison
from planner.runs.review.comparison import Against, Runs
from planner.runs.review.wording import in_period

LISTED_PRICES = 5
RUNS_ACROSS = 5
"""More runs than this go on in another table below."""


def described_together(runs: Runs, against: Against) -> str:
    parts = [*_plan_parts(comparison.plans_among(runs), against)]
    for model, alike in comparison.models_among(runs).items():
        parts += [
            f"The {model} model\n{columns(rows, '<' + '>' * (len(rows[0]) - 1))}"
            for rows in _folded(comparison.value_rows(alike))
        ]
    damage = [f"{label}: {sentence}" for label, run in runs.items() for sentence in run.damage]
    return "\n\n".join(filter(None, [*parts, paragraphs("Damaged files", damage)]))


def _plan_parts(plans: Runs, against: Against) -> Iterator[str]:
    if not plans:
        return
    yield columns(comparison.plan_rows(plans), "<<<>>>>>>", indent="")
    yield paragraphs("Note", comparison.cautions(plans))
    for chart in comparison.comparison_charts(plans, against)[:1]:
        if chart.log_y:
            yield text_chart(chart)
    prices = comparison.price_table(plans)
    rows = [
        [in_period(*key), *(number(price, 4) for price in row)]
        for key, row in zip(prices.rows, prices.values, strict=True)
        if np.nanmax(row) > np.nanmin(row)
    ]
    for heading, *body in _folded([["balance", *prices.columns], *rows]):
        yield listing(
            "The prices that differ most", heading, body, "<" + ">" * (len(heading) - 1), LISTED_PRICES
        )


def _folded(rows: list[list[str]]) -> Iterator[list[list[str]]]:
    for first in range(1, len(rows[0]), RUNS_ACROSS):
        yield [[row[0], *row[first : first + RUNS_ACROSS]] for row in rows]
