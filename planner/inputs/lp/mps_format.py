"""MPS files, free or fixed.

HiGHS's reader is not used, because it reads some files as another model without a word: it minimises
after `OBJSENSE MAXIMIZE`, ignores OBJNAME, and drops the columns from one that is called "name" onwards.
Where the format leaves a choice, this reader makes HiGHS's; CPLEX's extensions are read as CPLEX does.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from planner.errors import Fault, InputError, suggestion
from planner.inputs.lp.flat import ModelFile
from planner.inputs.lp.limits import MOST_FAULTS, ONLY_LINEAR
from planner.inputs.lp.mps_contents import MpsContents

_BEYOND_LP = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), "quadratic terms"),
    **dict.fromkeys(("SOS", "SETS"), "special ordered sets"),
    "CSECTION": "cones",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "a piecewise linear objective",
}
_GIVEN = math.nan
# For each type of bound: the lower limit that it sets, and the upper.
_BOUNDS: dict[str, tuple[float | None, float | None]] = {
    "UP": (None, _GIVEN),
    "UI": (None, _GIVEN),
    "LO": (_GIVEN, None),
    "LI": (_GIVEN, None),
    "FX": (_GIVEN, _GIVEN),
    "FR": (-math.inf, math.inf),
    "MI": (-math.inf, None),
    "PL": (None, math.inf),
    "BV": (0.0, 1.0),
}
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_FIXED_GAPS = (0, 3, 12, 13, 22, 23, 36, 37, 38, 47, 48)


class _BadLine(Exception):
    """Its arguments are a cause and a remedy."""


def read_mps(text: str | Callable[[], Iterable[tuple[int, str]]], file: str, name: str) -> ModelFile:
    """`text` may be a function that gives it in pieces, as `read_pieces` does."""

    def lines() -> Iterator[tuple[int, str]]:
        pieces = [(1, text)] if isinstance(text, str) else text()
        return chain.from_iterable(
            enumerate(piece.removesuffix("\n").split("\n"), at) for at, piece in pieces
        )

    try:
        return _Reader(file).read(lines(), str.split, name)
    except InputError as error:
        if error.faults[0].line is None:
            raise
        # Only the fixed format allows spaces in names.
        try:
            return _Reader(file).read(lines(), _fixed_fields, name)
        except InputError:
            raise error from None


def _fixed_fields(line: str) -> list[str]:
    if not line[:1].isspace():
        return line.split()
    if any(line[gap : gap + 1].strip() for gap in _FIXED_GAPS) or line[61:72].strip():
        raise _BadLine("This line is not in fixed format.", "")
    return cut_at_fixed_places(line)


def cut_at_fixed_places(line: str) -> list[str]:
    return [field for start, end in _FIXED_FIELDS if (field := line[start:end].strip())]


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        fortran = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+))[dD]([-+]?\d+)", text)
        value = float("e".join(fortran.groups())) if fortran else math.nan
    if value != value or "_" in text:
        raise _BadLine(f'"{text}" is not a number.', "Write numbers like 1234.5 or 1.2e3.")
    return value


class _Reader:
    def __init__(self, file: str) -> None:
        self.file = file
        self.line, self.text = 0, ""
        self.found = MpsContents()
        self.last_column = ""
        self.marking_integers = False
        self.sections: dict[str, Callable[[list[str]], None]] = {
            "NAME": self._stray,
            "OBJSENSE": self._sense,
            "OBJSENS": self._sense,
            "OBJNAME": self._objective_name,
            "ROWS": self._row,
            "LAZYCONS": self._row,
            "USERCUTS": self._cut,
            "COLUMNS": self._column,
            "RHS": lambda fields: self._row_values(fields, "RHS", self.found.sides),
            "RANGES": lambda fields: self._row_values(fields, "RANGES", self.found.ranges),
            "BOUNDS": self._bound,
        }

    def read(
        self, lines: Iterator[tuple[int, str]], split: Callable[[str], list[str]], name: str
    ) -> ModelFile:
        faults: list[Fault] = []
        section: Callable[[list[str]], None] = self._stray
        first_line = ""
        for self.line, line in lines:
            if line[:1] == "*":
                first_line = line if self.line == 1 else first_line
                continue
            self.text = line
            try:
                if not (fields := split(line)):
                    continue
                if len(fields) > 2 and self.found.rows and line[0].isspace():
                    section(fields)
                elif len(fields) == 1 and fields[0].upper() == "ENDATA":
                    self._refuse_rest(lines)
                    break
                elif heading := self._heading(line, fields, at_start=not self.found.rows):
                    section = heading
                else:
                    section(fields)
            except _BadLine as bad:
                faults.append(self._fault(*bad.args))
                if len(faults) == MOST_FAULTS or not self.found.rows:
                    break
        else:
            faults.append(self._fault("The file ends without ENDATA.", "It may be cut off: copy it again."))
        if faults := faults or self._negative_upper_bounds():
            raise InputError(*faults)
        return self.found.as_model(self.file, name, first_line)

    def _fault(self, cause: str, remedy: str) -> Fault:
        return Fault(cause, remedy, self.file, self.line)

    def _heading(self, line: str, fields: list[str], at_start: bool) -> Callable[[list[str]], None] | None:
        """The reader of the section that this line opens. A column may be named like a section."""
        word = fields[0].upper()
        if word in _BEYOND_LP and (len(fields) == 1 or (word.isupper() and not line[0].isspace())):
            raise InputError(self._fault(f"The model has {_BEYOND_LP[word]} ({word}).", ONLY_LINEAR))
        if word == "NAME":
            return self._stray if at_start else None
        if word in self.sections and len(fields) == 1:
            return self.sections[word]
        if (
            word in self.found.set_names
            and len(fields) == 2
            and not (line[0].isspace() or fields[0] in self.found.rows)
        ):
            return self.sections[word]  # The heading repeats the name of the set.
        if word in ("OBJSENSE", "OBJSENS", "OBJNAME") and len(fields) == 2:
            self.sections[word](fields[1:])
            return self._stray
        if len(fields) == 1 and not at_start and not line[0].isspace() and word[:3] not in ("MAX", "MIN"):
            remedy = suggestion(word, [*self.sections, "ENDATA"])
            raise InputError(self._fault(f'"{fields[0]}" is not a section of an MPS file.', remedy))
        return None

    def _refuse_rest(self, lines: Iterator[tuple[int, str]]) -> None:
        for self.line, line in lines:
            if line[:1].strip() and (word := line.split()[0].upper()) in (*self.sections, *_BEYOND_LP):
                raise InputError(self._fault(f"Section {word} follows ENDATA.", "Keep one model to a file."))

    def _stray(self, fields: list[str]) -> None:
        raise _BadLine(
            f'"{fields[0][:40]}" is in no section.',
            "An MPS file has NAME, ROWS, COLUMNS, RHS, BOUNDS and ENDATA.",
        )

    def _sense(self, fields: list[str]) -> None:
        if not re.fullmatch("(MAX|MIN)(IMI[SZ]E|IMUM)?", " ".join(fields).upper()):
            raise _BadLine(f'"{" ".join(fields)}" is not a sense.', "Write MAX or MIN.")
        self.found.sense = "max" if fields[0].upper().startswith("MAX") else "min"

    def _objective_name(self, fields: list[str]) -> None:
        self.found.objective = fields[0]

    def _row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if len(fields) < 2 or kind not in ("N", "L", "G", "E") or not _is_comment(fields[2:]):
            raise _BadLine(f'"{" ".join(fields)}" is not a row.', "Write N, L, G or E, and then one name.")
        if fields[1] in self.found.rows:
            raise _BadLine(f'A second row is called "{fields[1]}".', "Give each row a name of its own.")
        self.found.rows[fields[1]] = len(self.found.row_types)
        self.found.row_types.append(kind)

    def _cut(self, fields: list[str]) -> None:
        """A user's cut only speeds up a search for integers, and is no part of the model."""
        self._row(fields)
        self.found.row_types[-1] = "cut"
        self.found.has_cuts = True

    def _in_first_set(self, section: str, name: str) -> bool:
        """Further sets are alternatives to the first."""
        names = self.found.set_names[section]
        names[name] = None
        return len(names) == 1 or name == next(iter(names))

    def _pairs(self, fields: list[str]) -> list[tuple[str, int, float]]:
        """Rows and their numbers, up to a comment."""
        pairs: list[tuple[str, int, float]] = []
        for place in range(0, len(fields), 2):
            name = fields[place]
            row = self.found.rows.get(name)
            if row is None and pairs and name.startswith("$"):
                break
            if row is None:
                raise _BadLine(f'Row "{name}" is not listed under ROWS.', suggestion(name, self.found.rows))
            if place + 1 == len(fields):
                raise _BadLine(f'Row "{name}" has no number.', "Write one after it.")
            pairs.append((name, row, _number(fields[place + 1])))
        return pairs

    def _column(self, fields: list[str]) -> None:
        if fields[0] in self.found.rows and self._continues_column(fields):
            fields = [self.last_column, *fields]
        if len(fields) < 3:
            raise _BadLine(f'"{" ".join(fields)}" is incomplete.', "Write a column, a row and a number.")
        if fields[1] == "'MARKER'" or (fields[1] == "MARKER" and "MARKER" not in self.found.rows):
            if fields[2].strip("'") not in ("INTORG", "INTEND"):
                raise _BadLine(f"The marker {fields[2]} is neither 'INTORG' nor 'INTEND'.", ONLY_LINEAR)
            self.marking_integers = "INTORG" in fields[2]
            return
        self.last_column = fields[0]
        column = self.found.columns.setdefault(fields[0], len(self.found.columns))
        if self.marking_integers:
            self.found.integers.add(column)
        for name, row, value in self._pairs(fields[1:]):
            if (row, column) in self.found.entries:
                raise _BadLine(f'Column "{fields[0]}" has a second entry in row "{name}".', "Keep one.")
            self.found.entries[row, column] = value

    def _continues_column(self, fields: list[str]) -> bool:
        """Whether the field for the column's name is blank."""
        unnamed = len(fields) % 2 == 0 or (len(fields) > 2 and fields[1] not in self.found.rows)
        return bool(unnamed and self.last_column and self.text.expandtabs()[:12].isspace())

    def _row_values(self, fields: list[str], section: str, values: dict[int, float]) -> None:
        # The name of the set may be left out.
        if len(fields) % 2 == 1 or (fields[0] not in self.found.rows and fields[1] in self.found.rows):
            if len(fields) == 1:
                raise _BadLine(f'"{fields[0]}" is incomplete.', "Write a name, a row and a number.")
            if not self._in_first_set(section, fields[0]):
                self._pairs(fields[1:])
                return
            fields = fields[1:]
        for name, row, value in self._pairs(fields):
            if values.setdefault(row, value) != value:
                raise _BadLine(f'Row "{name}" has a second value under {section}.', "Keep one.")

    def _bound(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if kind in ("SC", "SI"):
            raise _BadLine(f'The bound "{" ".join(fields)}" makes a column semi-continuous.', ONLY_LINEAR)
        if kind not in _BOUNDS:
            raise _BadLine(f'"{fields[0]}" is not a type of bound.', f"Use one of {', '.join(_BOUNDS)}.")
        needs_number = _GIVEN in _BOUNDS[kind]
        if len(fields) < 2 + needs_number or not _is_comment(fields[4:]):
            raise _BadLine(
                f'"{" ".join(fields)}" is not a bound.', "Write a type, a name, a column and a number."
            )
        rest = fields[1:]
        if len(rest) > 2 or (
            len(rest) == 2
            and (rest[1] in self.found.columns) > (needs_number and rest[0] in self.found.columns)
        ):
            if not self._in_first_set("BOUNDS", rest.pop(0)):
                return
        elif len(rest) == 2 and not needs_number and rest[0] not in self.found.columns:
            rest.pop(0)
        column = self.found.columns.get(rest[0])
        if column is None:
            raise _BadLine(
                f'Column "{rest[0]}" is not listed under COLUMNS.', suggestion(rest[0], self.found.columns)
            )
        if needs_number and len(rest) < 2:
            raise _BadLine(f'The bound on "{rest[0]}" has no number.', "Write one after it.")
        for side, limits, limit in zip(
            ("lower", "upper"), (self.found.lower, self.found.upper), _BOUNDS[kind], strict=True
        ):
            value = _number(rest[1]) if limit is _GIVEN else limit
            if value is not None and limits.setdefault(column, value) != value:
                raise _BadLine(
                    f'Column "{rest[0]}" has a second {side} bound.',
                    "Keep one: solvers differ on which counts.",
                )
        self.found.bound_lines[column] = self.line
        if kind in ("BV", "LI", "UI"):
            self.found.integers.add(column)

    def _negative_upper_bounds(self) -> list[Fault]:
        names = list(self.found.columns)
        return [
            Fault(
                f'Column "{names[column]}" has the upper bound {limit:g} and no lower one, which some '
                "solvers take for 0 and others for minus infinity.",
                "Add a bound of type MI or LO.",
                self.file,
                self.found.bound_lines[column],
            )
            for column, limit in self.found.upper.items()
            if limit < 0 and column not in self.found.lower
        ][:MOST_FAULTS]


def _is_comment(fields: list[str]) -> bool:
    return not fields or fields[0].startswith("$")
