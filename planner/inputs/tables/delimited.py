"""Text with commas, semicolons, tabs or bars between its cells."""

import csv
import io
import re
from itertools import chain
from typing import Any

from planner.errors import Fault, InputError
from planner.inputs.tables.cells import Cell, Decimal, decimal_shown_by, looks_numeric
from planner.inputs.tables.grid import Grid, check_size, padded

# In order of preference: a comma is the likeliest to stand inside a cell.
_SEPARATORS = "\t;|,"
_SAMPLE_LINES = 60
_SAMPLE_CHARACTERS = 60_000
# An unclosed quotation mark swallows the rest of the text, and so this last line too.
_END = "\x04"


def split_text(text: str, file: str, decimal: Decimal | None) -> Grid:
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text)
    check_size(text.count(separator) + text.count("\n"), file)
    rows, lines = _rows(text, separator, file, first_line=2 if declared else 1)
    if decimal is None and separator in ", ":
        # Where commas part the cells, 1.250 has a decimal point unless other cells say otherwise.
        doubtful = '"' in text or re.search(r"\.\d\d\d\.", text)
        decimal = _decimal_beside_commas(rows) if doubtful else "point"
    lengths = list(map(len, rows))
    return Grid(file, padded(rows, file), lines, known_decimal=decimal, lengths=lengths)


def _rows(text: str, separator: str, file: str, first_line: int) -> tuple[list[list[Cell]], list[int]]:
    reader = csv.reader(chain(io.StringIO(text), [_END]), delimiter=separator, skipinitialspace=True)
    rows: list[Any] = []
    lines = [first_line]
    try:
        for row in reader:
            rows.append(row)
            lines.append(reader.line_num + first_line)
    except csv.Error:
        cause = "has a cell of enormous length, or a quotation mark that is never closed."
        raise InputError(Fault(cause, "Correct the line.", file, lines[-1])) from None
    if rows.pop() != [_END]:
        raise InputError(Fault("has a quotation mark that is never closed.", "Close it.", file, lines[-2]))
    return rows, lines[: len(rows)]


def _separator(text: str) -> str:
    """The separator that leaves most digits in whole numbers, or failing that parts most lines."""
    sample = text[:_SAMPLE_CHARACTERS].split("\n")[:_SAMPLE_LINES]
    present = [mark for mark in _SEPARATORS if any(mark in line for line in sample)]
    if not present:
        return " " if _is_spaced_matrix(sample) else ","
    if len(present) == 1:
        return present[0]

    def merit(mark: str) -> tuple[int, int]:
        rows = [row for row in csv.reader(sample, delimiter=mark, skipinitialspace=True) if len(row) > 1]
        numbers = "".join(cell for row in rows for cell in row if looks_numeric(cell))
        return sum(map(str.isdigit, numbers)), len(rows)

    return max(present, key=merit)


def _is_spaced_matrix(lines: list[str]) -> bool:
    filled = [line for line in lines if line.strip()]
    return all(map(looks_numeric, " ".join(filled).split()[:-1])) and not all(map(looks_numeric, filled))


def _decimal_beside_commas(rows: list[list[Cell]]) -> Decimal | None:
    shown = decimal_shown_by(chain.from_iterable(rows))
    if shown or any("," in str(cell) and looks_numeric(cell) for row in rows for cell in row):
        return shown
    return "point"
