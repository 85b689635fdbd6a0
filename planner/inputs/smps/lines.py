"""The lines of a time file or a stochastic file."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from planner.errors import Fault, InputError
from planner.inputs.lp.limits import INFINITE
from planner.inputs.lp.mps_format import cut_at_fixed_places
from planner.inputs.text import MEGABYTE, read_text

LARGEST_FILE = 512 * MEGABYTE
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+]?[0-9]+)?")


@dataclass(frozen=True)
class Line:
    file: Path
    number: int
    fields: list[str]
    is_heading: bool

    def refuse(self, cause: str, remedy: str = "") -> NoReturn:
        raise InputError(Fault(cause, remedy, str(self.file), self.number))

    def refuse_shape(self, shape: str) -> NoReturn:
        self.refuse(f'"{" ".join(self.fields)[:80]}" cannot be read.', f"Write {shape}.")

    def amount(self, text: str) -> float:
        value = float(text.lower().replace("d", "e")) if _NUMBER.fullmatch(text) else math.nan
        if math.isnan(value):
            self.refuse(f'"{text[:40]}" is not a number.', "Write numbers like 1234.5 or 1.2e3.")
        return value if abs(value) < INFINITE else math.copysign(math.inf, value)

    def probability(self, text: str) -> float:
        if not 0 <= (value := self.amount(text)) <= 1:
            self.refuse(f"{text} is not a probability.", "Give a number from 0 to 1.")
        return value


def lines_of(path: Path, headings: Collection[str], is_name: Callable[[str], bool]) -> Iterator[Line]:
    """The lines up to ENDATA, without comments. In fixed format, a name of the core may hold spaces."""
    text = unicodedata.normalize("NFC", read_text(path, LARGEST_FILE))
    number = 0
    for number, line in enumerate(text.removesuffix("\n").split("\n"), 1):
        if line.startswith("*") or not (fields := line.split()):
            continue
        word = fields[0].upper()
        if word == "ENDATA" and len(fields) == 1:
            return
        fixed = cut_at_fixed_places(line)
        if any(" " in field and is_name(field) for field in fixed):
            fields = fixed
        is_heading = word in headings and not (is_name(fields[0]) and line[0].isspace())
        yield Line(path, number, fields, is_heading)
    raise InputError(
        Fault("The file ends without ENDATA.", "It may be cut off: copy it again.", str(path), number)
    )
