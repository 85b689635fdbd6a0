"""What a cell says: a number in either convention, a mark for nothing, or text."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import Literal, TypeAlias

from planner.text import from_csv_text

Cell: TypeAlias = str | float
Decimal: TypeAlias = Literal["point", "comma"]

NOTHING = frozenset({"", "-", "--", "–", "—", "−", ".", "..", "...", "…", "·"})
UNKNOWN = frozenset({":", "na", "n/a", "n.a.", "nan", "#n/a", "null"})

# This many cells that fit one convention only are enough to show which the file uses.
_ENOUGH_VOTES = 2000

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\u2060\ufeff]")
_PLAIN_MINUS = str.maketrans("−–", "--")


def _number_pattern(decimal: str, groups: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?P<mark>[{groups} '’])\d{{3}}(?:(?P=mark)\d{{3}})*|\d+"
    return re.compile(
        rf"(?P<sign>[+-]?) ?(?=[{decimal}]?\d)(?P<whole>{whole})?"
        rf"(?:[{decimal}](?P<fraction>\d*))?(?P<power>[eE][+-]?\d+)?(?P<percent> ?%)?"
    )


_PATTERNS = {"point": _number_pattern(".", ","), "comma": _number_pattern(",", ".")}


def text_of(cell: Cell) -> str:
    """A cell as a name: trimmed, with plain spaces, and without the apostrophe that guards a formula."""
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    text = cell.strip()
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", re.sub(r"\s", " ", _INVISIBLE.sub("", text))).strip()
    return from_csv_text(text).strip() if text.startswith("'") else text


def folded(text: str) -> str:
    """A name without what varies from one typist to the next: case, spaces and underscores."""
    return " ".join(text.casefold().replace("_", " ").split())


def is_nothing(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell in NOTHING or text_of(cell) in NOTHING)


def is_unknown(cell: Cell) -> bool:
    return isinstance(cell, str) and text_of(cell).casefold() in UNKNOWN


def number_of(cell: Cell, decimal: Decimal) -> float | None:
    """The finite number in a cell, if it holds one. `(12)` and `12-` are negative, as accountants write."""
    if not isinstance(cell, str):
        return cell
    if cell.isdecimal() and len(cell) < 300:
        return float(cell)
    text = text_of(cell)
    if not text.isascii():
        # Compatibility forms would turn a raised footnote mark into a digit.
        if any(character.isdigit() and not character.isdecimal() for character in text):
            return None
        text = unicodedata.normalize("NFKC", text).translate(_PLAIN_MINUS)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    elif text.endswith("-"):
        text = "-" + text[:-1].strip()
    if not (match := _PATTERNS[decimal].fullmatch(text)):
        return None
    whole = (match["whole"] or "0").replace(match["mark"] or " ", "")
    value = float(f"{match['sign']}{whole}.{match['fraction'] or 0}{match['power'] or ''}")
    if not math.isfinite(value):
        return None
    return value / 100 if match["percent"] else value


def looks_numeric(cell: Cell) -> bool:
    return number_of(cell, "point") is not None or number_of(cell, "comma") is not None


def counts_up(texts: list[str]) -> bool:
    """Whether the texts run 0, 1, 2 or 1966, 1967, as numberings and years do."""
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
    return len(numbers) == len(texts) > 1 and all(b - a == 1 for a, b in pairwise(numbers))


def decimal_shown_by(cells: Iterable[Cell]) -> Decimal | None:
    """The convention of most cells that fit only one. `1,5` shows a comma; `1,500` shows nothing."""
    votes: Counter[Decimal] = Counter()
    for cell in cells:
        if not isinstance(cell, str) or not ("." in cell or "," in cell) or re.match(r"\s*0\d", cell):
            continue
        with_point, with_comma = number_of(cell, "point"), number_of(cell, "comma")
        if (with_point is None) != (with_comma is None):
            votes["comma" if with_point is None else "point"] += 1
            if votes.total() >= _ENOUGH_VOTES:
                break
    if votes["point"] == votes["comma"]:
        return None
    return "point" if votes["point"] > votes["comma"] else "comma"
