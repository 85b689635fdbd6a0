"""Printing that is safe for users' names, closed pipes and terminals without UTF-8."""

import io
import os
import sys
import threading
import traceback
import unicodedata
from collections.abc import Iterable, Sequence
from typing import TextIO

from planner.driver.messages import explained
from planner.text import terminal_text

debugging = threading.Event()
"""Set by `--debug`."""


def prepare_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(text: str = "", stream: TextIO | None = None) -> None:
    """Print lines as they are, without markup. A reader that has gone away does not end the run."""
    stream = stream or sys.stdout
    if stream is None:
        return
    try:
        stream.write("".join(terminal_text(line) + "\n" for line in text.split("\n")))
        stream.flush()
    except OSError:
        silence(stream)


def warn(text: str) -> None:
    say(text, sys.stderr)


def report_error(error: BaseException) -> None:
    show_traceback(error)
    warn(explained(error))


def show_traceback(error: BaseException) -> None:
    if debugging.is_set():
        warn("".join(traceback.format_exception(error)))


def silence(stream: TextIO) -> None:
    """Send what is still to be written on a broken stream nowhere."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, stream.fileno())
    os.close(nowhere)


def columns(rows: Iterable[Sequence[str]], align: str, indent: str = "  ") -> str:
    """Rows of cells as lines. `align` has `<` or `>` for each column."""
    cells = [[terminal_text(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    lines = (indent + "  ".join(map(_padded, row, widths, align)) for row in cells)
    return "\n".join(line.rstrip() for line in lines)


def _padded(cell: str, width: int, side: str) -> str:
    room = " " * (width - _width(cell))
    return cell + room if side == "<" else room + cell


def _width(cell: str) -> int:
    return sum(
        2 if unicodedata.east_asian_width(letter) in "WF" else 1
        for letter in cell
        if not unicodedata.combining(letter)
    )
