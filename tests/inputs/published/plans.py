"""A table's own figures, put into the rows of the economy that was made from it."""

import numpy as np

from planner.inputs.economy import read_economy
from planner.inputs.published.assumptions import Assumptions
from planner.inputs.published.base_year import base_year
from planner.inputs.published.economy_files import EconomyFiles
from planner.inputs.yaml_file import read_yaml
from planner.stacking import stack
from sectors.plan import violation


def economy_of(accounts, folder, periods, **assumed):
    assumptions = Assumptions(**assumed)
    files = EconomyFiles(accounts, base_year(accounts, assumptions), assumptions, range(periods))
    (folder / "sectors").mkdir()
    for name, text in files.texts("test", "planner from-table").items():
        (folder / name).write_text(text, encoding="utf-8")
    return read_economy(read_yaml(folder / "economy.yaml"))


def assert_trend_is_feasible(problem, accounts, growth=0.02):
    """The table's output and trade, grown year by year, meet every row and bound. Returns their value."""
    whole = stack(problem)
    base = {
        "existing works": accounts.output,
        "export usual": accounts.exports,
        "import usual": accounts.imports,
    }
    levels = np.array(
        [
            base[name][sector] * (1 + growth) ** int(period) if name in base else 0
            for sector, lp in enumerate(whole.sectors)
            for name, period in zip(lp.activities.names, lp.activities.periods, strict=True)
        ]
    )
    assert violation(levels, whole.lower, whole.upper, levels) < 1e-11
    used, turnover = whole.matrix @ levels, abs(whole.matrix) @ levels
    assert violation(used, whole.row_lower, whole.row_upper, turnover) < 1e-11
    # No product is left over either, so final demand is the table's and not some smaller amount.
    products = np.flatnonzero(np.array(problem.balances.labels.kinds) == "product")
    assert (whole.row_upper[products] - used[products] <= 1e-6 * np.maximum(turnover[products], 1)).all()
    return problem.offset + whole.value @ levels
