"""A run's CSV files as named columns, and the few ways in which reports regroup them."""

import contextlib
import csv
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from planner.text import from_csv_text
from sectors.lp import Floats, Indices

Array: TypeAlias = NDArray[Any]
Columns: TypeAlias = dict[str, Array]

# A code like 007 or 1_0 is a name, though Python would take it for a number.
_NUMBER = re.compile(r"-?((0|[1-9][0-9]*)(\.[0-9]+)?(e[-+][0-9]+)?|inf)")
_WHOLE = re.compile(r"-?[0-9]{1,18}")


def parse_csv(text: str, texts: Collection[str] | None) -> tuple[Columns, int | None]:
    """The table up to its last whole line, and the number of the first line that is left out, if any.

    `texts` names the columns of text, and the rest are numbers. With None, each column's cells show its type.
    """
    *lines, unfinished = text.split("\n")
    header = next(csv.reader(lines[:1]), [])
    cells, count = _cells(lines[1:], len(header))
    table: Columns = {}
    for name, column in zip(map(from_csv_text, header), cells, strict=True):
        table[name] = (
            _guessed(column) if texts is None else _texts(column) if name in texts else _numbers(column)
        )
        count = min(count, len(table[name]))
    table = {name: column[:count] for name, column in table.items()}
    if texts is not None and "round" in table:
        table["round"] = np.nan_to_num(table["round"]).astype(np.int64)
    if not lines:
        return table, 1
    return table, count + 2 if unfinished or count + 1 < len(lines) else None


def _cells(lines: list[str], width: int) -> tuple[list[Sequence[str]], int]:
    """The cells by column, up to the first line of another width; and the number of lines."""
    flat: list[str] = []
    for line in lines:
        try:
            cells = next(csv.reader([line])) if '"' in line else line.split(",")
        except csv.Error:
            break
        if len(cells) != width:
            break
        flat += cells
    return [flat[place::width] for place in range(width)], len(flat) // max(width, 1)


def _texts(cells: Sequence[str]) -> Array:
    names = {cell: from_csv_text(cell) for cell in set(cells)}
    return np.array([names[cell] for cell in cells], dtype=object)


def _numbers(cells: Sequence[str]) -> Floats:
    """Up to the first cell that is no number."""
    numbers: list[float] = []
    with contextlib.suppress(ValueError):
        for cell in cells:
            numbers.append(float(cell or "nan"))
    return np.array(numbers)


def _guessed(cells: Sequence[str]) -> Array:
    filled = set(cells) - {""}
    if filled and filled <= {"true", "false"}:
        return np.array([{"true": True, "false": False}.get(cell) for cell in cells])
    if not all(map(_NUMBER.fullmatch, filled)):
        return _texts(cells)
    if all(map(_WHOLE.fullmatch, cells)):
        return np.array(list(map(int, cells)), dtype=np.int64)
    return _numbers(cells)


def length(table: Columns) -> int:
    return len(next(iter(table.values()), ()))


def take(table: Columns, rows: Array) -> Columns:
    return {name: column[rows] for name, column in table.items()}


def groups(keys: Iterable[Any]) -> dict[Any, Indices]:
    """The rows of each key, in the order in which the keys first occur."""
    rows = defaultdict(list)
    for row, key in enumerate(keys):
        rows[key].append(row)
    return {key: np.array(found, dtype=np.intp) for key, found in rows.items()}


def keys_of(table: Columns, *names: str) -> list[tuple[Any, ...]]:
    return list(zip(*(table[name].tolist() for name in names), strict=True))


def largest_first(sizes: Floats) -> Indices:
    return np.argsort(-np.nan_to_num(np.abs(sizes)), kind="stable")


@dataclass(frozen=True)
class Pivot:
    rows: list[Any]
    columns: list[Any]
    values: Floats

    def of_rows(self, places: Indices) -> "Pivot":
        return Pivot([self.rows[place] for place in places], self.columns, self.values[places])


def pivot(rows: Iterable[Any], columns: Iterable[Any], amounts: Floats, order: Sequence[Any] = ()) -> Pivot:
    """Sums by row and column, with NaN where there is nothing to add. `order` gives the first columns."""
    row_places: dict[Any, int] = {}
    column_places = {column: place for place, column in enumerate(order)}
    at = (
        np.array([row_places.setdefault(row, len(row_places)) for row in rows], dtype=np.intp),
        np.array([column_places.setdefault(column, len(column_places)) for column in columns], dtype=np.intp),
    )
    values = np.full((len(row_places), len(column_places)), np.nan)
    values[at] = 0.0
    np.add.at(values, at, amounts)
    return Pivot(list(row_places), list(column_places), values)
