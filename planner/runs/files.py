"""Writing files whole or not at all: CSV tables and strict JSON."""

import contextlib
import errno
import itertools
import json
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from planner.errors import StorageError
from planner.results.records import Column
from planner.text import csv_text

_CHUNK_ROWS = 50_000
_HARMLESS = re.compile(r"\w[\w .()\[\]#:/+-]*|")


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write `path` into a message."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise StorageError(f"{path}: cannot be written, as the disk is full. Free some space.") from error
        raise StorageError(f"{path}: cannot be written ({error.strerror or error}).") from error


@contextlib.contextmanager
def replacing(path: Path, keep_old_as: Path | None = None) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is whole and on the disk."""
    draft = path.with_name(f".{path.name}.partial")
    try:
        with writing(path):
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if keep_old_as is not None and path.exists():
                path.replace(keep_old_as)
            draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def write_json(path: Path, content: Any, indent: int | None = 2) -> None:
    write_text(path, json.dumps(plain(content), indent=indent, ensure_ascii=False, allow_nan=False) + "\n")


def plain(content: Any) -> Any:
    """`content` in JSON's own types. JSON has no NaN or infinity, so they become null."""
    if isinstance(content, np.ndarray | np.generic):
        content = content.tolist()
    if isinstance(content, float):
        return content if math.isfinite(content) else None
    if isinstance(content, Mapping):
        return {str(key): plain(value) for key, value in content.items()}
    if isinstance(content, list | tuple | range):
        return [plain(item) for item in content]
    return content


def write_table(path: Path, table: Mapping[str, Column]) -> None:
    write_pieces(path, [table])


def write_pieces(path: Path, pieces: Iterable[Mapping[str, Column]]) -> None:
    """One table from pieces that have the same columns."""
    with replacing(path) as file:
        for table in pieces:
            if not file.tell():
                file.write(csv_lines([[name] for name in table]))
            columns = list(table.values())
            for first in range(0, max(map(len, columns), default=0), _CHUNK_ROWS):
                file.write(csv_lines([column[first : first + _CHUNK_ROWS] for column in columns]))


def csv_lines(columns: list[Column]) -> bytes:
    """One line a row. Working by column is several times faster than `csv.writer` cell by cell."""
    numbers = iter(_spelled([np.asarray(column) for column in columns if _holds_floats(column)]))
    cells = [next(numbers) if _holds_floats(column) else _cells(column) for column in columns]
    if len(cells) == 1:
        # An empty line would be skipped by readers, where it stands for one empty cell.
        cells = [[cell or '""' for cell in cells[0]]]
    return "\n".join([*map(",".join, zip(*cells, strict=True)), ""]).encode()


def _holds_floats(column: Column) -> bool:
    return isinstance(column, np.ndarray) and column.dtype.kind == "f"


def _spelled(columns: Sequence[np.ndarray]) -> list[Sequence[str]]:
    """A large plan repeats its numbers, also from column to column, so each is spelled out once."""
    numbers, places = np.unique(np.concatenate([np.zeros(0), *columns]) + 0.0, return_inverse=True)
    texts = np.array(list(map(repr, numbers.tolist())), dtype=object)
    texts[np.isnan(numbers)] = ""
    ends = itertools.accumulate(map(len, columns), initial=0)
    return [texts[places[first:last]].tolist() for first, last in itertools.pairwise(ends)]


def _cells(column: Column) -> Sequence[str]:
    cells: Sequence[Any] = column.tolist() if isinstance(column, np.ndarray) else column
    distinct = set(cells)
    if set(map(type, distinct)) != {str}:
        return [_quoted(csv_text(cell)) if isinstance(cell, str) else _other_cell(cell) for cell in cells]
    odd = {name: _quoted(csv_text(name)) for name in itertools.filterfalse(_HARMLESS.fullmatch, distinct)}
    return list(map(odd.get, cells, cells)) if odd else cells


def _quoted(text: str) -> str:
    # Spreadsheets in much of Europe split at semicolons, which could lay bare a formula inside a name.
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text or ";" in text else text


def _other_cell(cell: Any) -> str:
    if isinstance(cell, bool | np.bool_):
        return "true" if cell else "false"
    if isinstance(cell, float | np.floating):
        return "" if math.isnan(cell) else repr(float(cell) + 0.0)
    return "" if cell is None else str(cell)
