"""Tables that have their users down and their suppliers across, as a database's browser may save them."""

from collections.abc import Iterable

import numpy as np

from planner.inputs.published.layout import HEADER_WITHIN
from planner.inputs.published.sheet import Sheet
from planner.inputs.published.vocabulary import INCOME, Role, column_role, row_role
from planner.inputs.tables import Grid
from planner.inputs.tables.grid import address, cell_range


def is_on_its_side(sheet: Sheet) -> bool:
    """Its sums agree either way, so only the labels can tell: incomes head columns, or exports a row."""
    rows = np.flatnonzero(sheet.has_number.any(axis=1))
    down = [sheet.row_labels(int(row)) for row in rows]
    if any(map(_is_income, down)):
        return False
    across = [
        [sheet.words[row, column] for row in range(HEADER_WITHIN) if (row, column) in sheet.words]
        for column in map(int, np.flatnonzero(sheet.has_number.any(axis=0)))
        if column not in sheet.label_columns
    ]
    return any(map(_is_income, across)) or (_has_exports(down) and not _has_exports(across))


def _is_income(labels: list[str]) -> bool:
    """Households both earn and spend, and products may be called D1 or B2."""
    role = row_role(labels, by_code=False)
    return (role in INCOME and column_role(labels) is None) or row_role(labels) == Role.VALUE_ADDED


def _has_exports(lines: Iterable[list[str]]) -> bool:
    return any(column_role(labels) == Role.EXPORTS and row_role(labels) is None for labels in lines)


def transposed(grid: Grid) -> Grid:
    rows = list(zip(*grid.rows, strict=True))
    name = "transposed" if grid.sheet is None else f"{grid.sheet}, transposed"
    return Grid(grid.file, rows, range(1, len(rows) + 1), name, grid.decimal)


def transposed_range(flows: str, grid: Grid) -> str:
    rows, columns = cell_range(flows, grid, "--flows")
    return f"{address(columns[0], rows[0])}:{address(columns[-1], rows[-1])}"
