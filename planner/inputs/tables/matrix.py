"""A matrix of numbers, with or without labels and titles around it."""

import re

import numpy as np

from planner.errors import InputError
from planner.inputs.tables.cells import (
    Cell,
    counts_up,
    folded,
    is_nothing,
    is_unknown,
    looks_numeric,
    text_of,
)
from planner.inputs.tables.columns import MAX_FAULTS, is_note, is_total, is_units
from planner.inputs.tables.grid import Grid, cell_range
from sectors.lp import Floats

_YEARS = range(1800, 2200)
_FAILED_FORMULA = re.compile(r"#[A-Z/0]+[!?]|=.*")


def matrix_in(grid: Grid, cells: str | None = None) -> Floats:
    """The numbers in the range `cells`, or all that lie beside the labels. `-` or an empty cell is zero."""
    if cells:
        return _numbers(grid, *map(list, cell_range(cells, grid, "range")))
    header, rows, columns = _body(grid)
    matrix = _numbers(grid, rows, columns)
    across = [] if header is None else [folded(grid.text(header, column)) for column in columns]
    if len(rows) > 2 and is_total(grid.rows[rows[-1]], matrix.copy):
        matrix, rows = matrix[:-1], rows[:-1]
    if len(columns) > 2 and is_total(across[-1:], matrix.T.copy):
        matrix, across = matrix[:, :-1], across[:-1]
    return matrix[:, _in_order_of_rows(grid, rows, across)] if across else matrix


def _in_order_of_rows(grid: Grid, rows: list[int], across: list[str]) -> list[int]:
    """Where the columns have the rows' labels, they are put in the same order."""
    for column in range(grid.width):
        down = [folded(grid.text(row, column)) for row in rows]
        if (
            sorted(down) == sorted(set(across))
            and len(down) == len(across)
            and not any(map(looks_numeric, down))
        ):
            return [across.index(label) for label in down]
    return list(range(len(across)))


def _numbers(grid: Grid, rows: list[int], columns: list[int]) -> Floats:
    if short := [row for row in rows if grid.lengths and grid.lengths[row] <= columns[-1]]:
        raise InputError(
            grid.fault("has fewer cells than other rows.", "Write 0 for each that is missing.", short[0])
        )
    values = [[grid.number(row, column) for column in columns] for row in rows]
    wrong = [
        (row, column)
        for row, numbers in zip(rows, values, strict=True)
        for column, number in zip(columns, numbers, strict=True)
        if number is None and not is_nothing(grid.rows[row][column])
    ]
    if wrong:
        raise InputError(*(grid.not_a_number(*place) for place in wrong[:MAX_FAULTS]))
    return np.array([[number or 0 for number in numbers] for numbers in values], dtype=float)


def _body(grid: Grid) -> tuple[int | None, list[int], list[int]]:
    """The row of headings, if there is one, and the rows and columns of the numbers."""
    filled = [row for row, cells in enumerate(grid.rows) if any(map(text_of, cells)) and not is_note(cells)]
    numeric = [row for row in filled if any(map(_is_entry, grid.rows[row]))]
    if (
        len(numeric) > 1
        and numeric[0] > filled[0]
        and is_units(grid.rows[numeric[0]])
        and _has_row_labels(grid, numeric[1])
    ):
        numeric = numeric[1:]
    if not numeric:
        raise InputError(grid.fault("holds no numbers.", "Check the file and its sheet."))
    # Words among the numbers are kept, so that they are refused rather than lost.
    rows = [row for row in filled if numeric[0] <= row <= numeric[-1]]
    header = next((row for row in reversed(filled) if row < rows[0] and not is_units(grid.rows[row])), None)
    columns = [column for column in range(grid.width) if any(grid.text(row, column) for row in rows)]
    if header is not None and all(grid.text(header, column) for column in columns[1:]) and len(columns) > 1:
        # A column of zeros may have been saved as a heading over empty cells.
        columns = [
            column
            for column in range(grid.width)
            if column in columns or (grid.text(header, column) and column > 0)
        ]
    elif _is_header(grid, rows, columns):
        header, rows = rows[0], rows[1:]
    if header is not None and _is_index(grid, header, rows, columns):
        columns = columns[1:]
    inner = [column for column in columns if not all(_is_label(grid.rows[row][column]) for row in rows)]
    if not inner:
        raise InputError(grid.fault("holds no numbers beside its labels.", "Give their cells as `range`."))
    return header, rows, [column for column in columns if inner[0] <= column <= inner[-1]]


def _has_row_labels(grid: Grid, row: int) -> bool:
    return any(map(_is_label, grid.rows[row]))


def _is_entry(cell: Cell) -> bool:
    return looks_numeric(cell) or is_unknown(cell) or (is_nothing(cell) and bool(text_of(cell)))


def _is_label(cell: Cell) -> bool:
    return not (_is_entry(cell) or is_nothing(cell) or _FAILED_FORMULA.fullmatch(text_of(cell)))


def _edges(grid: Grid, top: int, rows: list[int], columns: list[int]) -> tuple[str, list[str], list[str]]:
    corner, *across = [grid.text(top, column) for column in columns]
    return corner, across, [grid.text(row, columns[0]) for row in rows]


def _is_header(grid: Grid, rows: list[int], columns: list[int]) -> bool:
    """Whether the first row is labels although they are numbers, as pandas and textbooks write them."""
    corner, across, down = _edges(grid, rows[0], rows[1:], columns)
    if not (down and across and all(down) and all(across)) or _is_entry(corner):
        return False
    if not corner:
        return all(map(_is_label, down)) or (counts_up(across) and counts_up(down))
    return across == down or (counts_up(across) and (int(across[0]) in _YEARS or len(down) == len(across)))


def _is_index(grid: Grid, header: int, rows: list[int], columns: list[int]) -> bool:
    """Whether the first column is labels, even if they are numbers."""
    corner, across, down = _edges(grid, header, rows, columns)
    numbered = counts_up(down) and (len(down) == len(across) or int(down[0]) in _YEARS)
    return bool(across) and all(across) and (not corner or across == down or numbered)
