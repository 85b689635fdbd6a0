"""Excel workbooks, old and new. Their libraries are imported only when one is met."""

import datetime
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol

from planner.errors import Fault, InputError
from planner.inputs.tables.cells import Cell
from planner.inputs.tables.grid import MAX_BYTES, check_size, padded
from planner.inputs.text import MEGABYTE

_UNSAVED_FORMULA = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


class Workbook(Protocol):
    names: list[str]

    def rows(self, name: str) -> list[list[Cell]]: ...


def open_workbook(content: bytes, file: str) -> Workbook | None:
    """The workbook in `content`, or None if it is something else. The file's suffix is not trusted."""
    with _library_errors(file):
        if content.startswith(b"PK\x03\x04"):
            return _NewWorkbook(content, file)
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            return _OldWorkbook(content, file)
    return None


class _NewWorkbook:
    def __init__(self, content: bytes, file: str) -> None:
        self._content, self._file = content, file
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never unpacks more than a member declares.
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                cause = f"unpacks to more than the limit of {MAX_BYTES // MEGABYTE} MB."
                raise InputError(Fault(cause, "Save the sheet that you need on its own.", file))
            sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
            unsaved = any(_UNSAVED_FORMULA.search(archive.read(name)) for name in sheets)
        self._values = self._load(values=True)
        self._formulas = self._load(values=False) if unsaved else None
        self.names = [sheet.title for sheet in self._values.worksheets]

    def _load(self, values: bool) -> Any:
        import openpyxl

        return openpyxl.load_workbook(
            io.BytesIO(self._content), read_only=True, data_only=values, keep_links=False
        )

    def rows(self, name: str) -> list[list[Cell]]:
        with _library_errors(self._file):
            rows = self._raw_rows(self._values[name])
            if self._formulas is not None:
                # A formula that no spreadsheet has calculated must not pass for an empty cell.
                rows = (
                    [formula if value is None else value for value, formula in zip(*pair, strict=True)]
                    for pair in zip(rows, self._raw_rows(self._formulas[name]), strict=True)
                )
            return _collected(rows, self._file)

    @staticmethod
    def _raw_rows(sheet: Any) -> Iterable[Iterable[Any]]:
        # Many programs declare a sheet's extent wrongly.
        sheet.reset_dimensions()
        rows: Iterable[Iterable[Any]] = sheet.iter_rows(values_only=True)
        return rows


class _OldWorkbook:
    def __init__(self, content: bytes, file: str) -> None:
        import xlrd

        self._file = file
        self._book = xlrd.open_workbook(file_contents=content, on_demand=True, logfile=io.StringIO())
        self.names: list[str] = self._book.sheet_names()

    def rows(self, name: str) -> list[list[Cell]]:
        with _library_errors(self._file):
            rows = self._book.sheet_by_name(name).get_rows()
            return _collected((map(self._value, row) for row in rows), self._file)

    def _value(self, cell: Any) -> Any:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value


def _collected(raw_rows: Iterable[Iterable[Any]], file: str) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    seen = 0
    for raw in raw_rows:
        row = list(map(_cell, raw))
        seen += len(row) + 1
        check_size(seen, file)
        while row and row[-1] == "":
            row.pop()
        rows.append(row)
    while rows and not rows[-1]:
        rows.pop()
    return padded(rows, file)


def _cell(value: Any) -> Cell:
    if value is None:
        return ""
    if type(value) in (int, float) and math.isfinite(value):
        return float(value)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


@contextmanager
def _library_errors(file: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # A damaged file makes the libraries raise errors of every type.
        cause = f"is damaged, locked by a password, or not an Excel workbook ({str(error)[:80]})."
        raise InputError(Fault(cause, "Save it again as xlsx or CSV.", file)) from None
