"""An invented economy of six sectors, printed in the layouts that layouts/*.yaml describe.

A layout gives each row and column as `LABELS: PARTS`. Several labels are parted by bars. A cell is the sum
of the economy's entries for its row's parts and its column's, rounded afterwards as an office would.
"""

from pathlib import Path

import numpy as np
import pytest
import yaml

COUNT = 6
SECTORS = [f"s{number}" for number in range(COUNT)]
IMPORTED = [f"m{number}" for number in range(COUNT)]
MADE = [f"made{number}" for number in range(COUNT)]
FINAL_USES = ["households", "charities", "government", "fixed", "stocks", "valuables", "near", "far"]
INCOME = ["wages", "social", "levies", "wear", "profit"]
ROWS = [*SECTORS, *IMPORTED, "tax", *INCOME, *MADE, "staff", "owners", "rivals"]
COLUMNS = [*SECTORS, *FINAL_USES, "bought"]
GROUPS = {
    "sectors": SECTORS,
    "imported": IMPORTED,
    "made": MADE,
    "consumption": FINAL_USES[:3],
    "capital": FINAL_USES[3:6],
    "exports": FINAL_USES[6:],
    "final": FINAL_USES,
    "pay": INCOME[:2],
    "income": INCOME,
    "inputs": [*SECTORS, *IMPORTED, "tax"],
    "output": [*SECTORS, *IMPORTED, "tax", *INCOME],
    "jobs": ["staff", "owners"],
}


def _entries():
    """`bought` is a column of imports, negative; `rivals` has the same imports as a row. `made` is supply."""
    random = np.random.default_rng(7)
    table = np.zeros((len(ROWS), len(COLUMNS)))
    goods, users = 2 * COUNT, len(COLUMNS) - 1
    table[:goods, :users] = random.uniform(0, 4000, (goods, users)) * (random.random((goods, users)) < 0.85)
    table[:, COUNT:] *= [9, 0.3, 3, 2, 0.1, 0.01, 3, 2, 0]
    table[:goods:2, COLUMNS.index("stocks")] *= -1
    table[COUNT:goods] *= 0.25
    table[COUNT:goods, users - 2 :] = 0
    table[goods, :users] = 0.03 * table[:goods, :users].sum(axis=0)
    shares = random.dirichlet([12, 4, 1, 4, 5], COUNT).T
    table[goods + 1 : goods + 6, :COUNT] = shares * (table[:COUNT].sum(axis=1) - table.sum(axis=0)[:COUNT])
    table[-3:-1, :COUNT] = random.uniform(20, 900, (2, COUNT))
    table[-1, :COUNT] = table[COUNT:goods].sum(axis=1)
    table[COUNT:goods, -1] = -table[-1, :COUNT]
    table[-3 - COUNT : -3] = np.column_stack(
        [np.diag(table[:COUNT].sum(axis=1)), np.zeros((COUNT, len(FINAL_USES))), -table[-1, :COUNT]]
    )
    return table


ENTRIES = _entries()


def _weights(parts, names):
    weights = np.zeros(len(names))
    for part in parts.split():
        share, _, name = part.rpartition("*")
        for member in GROUPS.get(name, [name]):
            weights[names.index(member)] += float(share or 1)
    return weights


def entry(row, column):
    return float(_weights(row, ROWS) @ ENTRIES @ _weights(column, COLUMNS))


def _suppliers(layout):
    if layout.get("supply"):
        return MADE
    return [f"s{n} m{n}" for n in range(COUNT)] if layout.get("total flows") else SECTORS


def _lines(layout, side, sector_parts):
    sectors = layout.get(f"sector {side}") or layout["sectors"]
    pairs = sectors.items() if isinstance(sectors, dict) else zip(sectors, sector_parts, strict=True)
    return [(str(labels).split("|"), parts) for labels, parts in [*pairs, *layout[side].items()]]


def printed(layout):
    """The layout's rows of cells. A line whose parts are empty is a heading."""
    down, across = _lines(layout, "rows", _suppliers(layout)), _lines(layout, "columns", SECTORS)
    width, height = (max(len(labels) for labels, _ in lines) for lines in (down, across))

    def cell(row, column):
        if not (row and column):
            return ""
        return round(entry(row, column), layout.get("decimals")) or layout.get("nothing", 0)

    def padded(labels, count):
        return [*[""] * (count - len(labels)), *labels]

    corner = padded(layout.get("corner", "").split("|"), width)
    header = [
        [
            *(corner if level == height - 1 else [""] * width),
            *(padded(each, height)[level] for each, _ in across),
        ]
        for level in range(height)
    ]
    body = [[*padded(labels, width), *(cell(row, column) for _, column in across)] for labels, row in down]
    titles, notes = ([[line] for line in layout.get(key, [])] for key in ("titles", "notes"))
    return [*titles, *header, *body, *notes]


def layouts():
    files = sorted(Path(__file__).with_name("layouts").glob("*.yaml"))
    return {
        name: layout
        for file in files
        for name, layout in yaml.load(file.read_bytes(), yaml.CSafeLoader).items()
    }


def assert_is_the_economy(accounts, layout):
    def close(expected):
        return pytest.approx(np.array(expected), abs=3.1)

    def column(parts):
        return [entry(row, parts) for row in _suppliers(layout)]

    def row(parts):
        return [entry(parts, sector) for sector in SECTORS]

    total_flows = bool(layout.get("total flows"))
    assert close([column(sector) for sector in SECTORS]) == accounts.flows.T
    assert accounts.output == close(row("output"))
    assert accounts.exports == close(column("exports"))
    assert accounts.investment == close(column(layout.get("investment", "fixed")))
    assert accounts.imports == close(row("rivals" if total_flows else ""))
    assert accounts.imported_inputs == close(row("" if total_flows else "imported"))
    labour = layout.get("labour", "pay")
    assert accounts.labour is None if labour is None else accounts.labour == close(row(labour))
    assert accounts.findings.rows_confirmed and accounts.findings.columns_confirmed
    assert not accounts.findings.warnings
