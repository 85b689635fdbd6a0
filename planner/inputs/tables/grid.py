"""A sheet of cells that remembers where each stands in its file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from pydantic import BaseModel, ConfigDict

from planner.errors import Fault, InputError
from planner.inputs.tables.cells import Cell, Decimal, decimal_shown_by, looks_numeric, number_of, text_of
from planner.inputs.text import MEGABYTE

# The largest published tables, of about 2,500 sectors, take a third of each limit or less.
MAX_BYTES = 256 * MEGABYTE
MAX_CELLS = 20_000_000


class ReadOptions(BaseModel):
    """What to say where a file does not show how it is to be read."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        use_attribute_docstrings=True,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    sheet: str | None = None
    """A workbook's sheet, by its name or its number from 1."""
    encoding: str | None = None
    """A text file's encoding, such as cp1250."""
    decimal: Decimal | None = None
    """Whether fractions follow a `point` or a `comma`."""


class AmbiguousNumberError(InputError):
    """A cell such as `1,234` in a file that shows neither convention."""


@dataclass(frozen=True)
class Grid:
    """Rows of one width, empty ones included. Rows and columns count from 0; an empty cell is ""."""

    file: str
    rows: Sequence[Sequence[Cell]]
    lines: Sequence[int]
    sheet: str | None = None
    known_decimal: Decimal | None = None
    lengths: Sequence[int] = ()
    """In a text file, the number of cells that each row had as it was written."""

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    @property
    def place(self) -> str:
        """The file and its sheet, for messages."""
        return self.file if self.sheet is None else f"{self.file}[{self.sheet}]"

    @cached_property
    def decimal(self) -> Decimal | None:
        """The convention of the whole sheet, or None where no cell shows it."""
        return self.known_decimal or decimal_shown_by(chain.from_iterable(self.rows))

    def text(self, row: int, column: int) -> str:
        return text_of(self.rows[row][column])

    def number(self, row: int, column: int) -> float | None:
        """The number in a cell, or None. One that could be read in two ways is refused."""
        cell = self.rows[row][column]
        if self.decimal:
            return number_of(cell, self.decimal)
        with_point, with_comma = number_of(cell, "point"), number_of(cell, "comma")
        if with_point is None or with_comma is None or with_point == with_comma:
            return with_comma if with_point is None else with_point
        cause = (
            f'"{text_of(cell)}" in cell {address(row, column)} is {with_point:.15g} with a decimal point and '
            f"{with_comma:.15g} with a decimal comma, and the file does not show which it uses."
        )
        remedy = "Set the option `decimal` (--decimal) to point or comma, or save it without thousands marks."
        raise AmbiguousNumberError(self.fault(cause, remedy, row))

    def fault(self, cause: str, remedy: str = "", row: int | None = None) -> Fault:
        return Fault(cause, remedy, self.place, None if row is None else self.lines[row])

    def not_a_number(self, row: int, column: int, heading: str = "") -> Fault:
        text = self.text(row, column)
        where = f'column "{heading}"' if heading else f"cell {address(row, column)}"
        remedy = "Write a finite number, or - for nothing."
        if looks_numeric(text):
            remedy = f"The rest of the file has a decimal {self.decimal}; write this number likewise."
        elif text.startswith("="):
            remedy = "It is a formula without a saved value. Open the file in a spreadsheet and save it."
        return self.fault(f'{where} holds "{text[:60]}", which is not a number.', remedy, row)


def padded(rows: list[list[Cell]], file: str) -> list[list[Cell]]:
    """The rows, filled up in place to one width."""
    width = max(map(len, rows), default=0)
    check_size(len(rows) * width, file)
    for row in rows:
        if len(row) < width:
            row.extend([""] * (width - len(row)))
    return rows


def check_size(cells: int, file: str) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            Fault(f"spans more than the limit of {MAX_CELLS:,} cells.", "Trim or split it.", file)
        )


def column_letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def address(row: int, column: int) -> str:
    """A cell as a spreadsheet names it, such as C7."""
    return f"{column_letters(column)}{row + 1}"


def cell_range(text: str, grid: Grid, option: str) -> tuple[range, range]:
    """The rows and columns of a range such as C7:DC111, which must lie within the grid."""
    corner = r"\$?([A-Z]{1,3})\$?([1-9]\d{0,6})"
    if not (match := re.fullmatch(f"{corner} *: *{corner}", text.strip().upper())):
        raise InputError(
            grid.fault(f'{option} "{text}" is not a range of cells.', "Write one such as C7:H12.")
        )
    top, bottom = sorted((int(match[2]), int(match[4])))
    left, right = sorted((column_index(match[1]), column_index(match[3])))
    if bottom > len(grid.rows) or right >= grid.width:
        last = address(len(grid.rows) - 1, grid.width - 1)
        raise InputError(grid.fault(f"{option} {text} reaches past the last cell, {last}.", "Correct it."))
    return range(top - 1, bottom), range(left, right + 1)
