"""Files in CPLEX's LP format, read by HiGHS. Whatever it would ignore with a warning is refused."""

import re
import tempfile
from collections import Counter
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

from planner.errors import Fault, InputError, StorageError
from planner.inputs.lp.flat import FlatLP, ModelFile, some_of
from planner.inputs.lp.limits import ONLY_LINEAR, refuse

SMALLEST_READ = 1e-12
"""The least that HiGHS can be told to keep in a matrix."""

# Gurobi writes names like x[1,2]. HiGHS keeps square brackets for quadratic terms, so it is shown others.
_INDEXED_NAME = re.compile(r"(?<=[^\s+\-:\[])\[[^\s^*\[\]]*\](?:\[[^\s^*\[\]]*\])*")
_HIDE, _SHOW = str.maketrans("[]-+", "⟦⟧⊖⊕"), str.maketrans("⟦⟧⊖⊕", "[]-+")
_HARMLESS = ("appears more than once", "at/below tolerance", "inconsistent bounds", "same name")
_SEMI = (highspy.HighsVarType.kSemiContinuous, highspy.HighsVarType.kSemiInteger)


def read_lp_format(text: str, file: str, name: str) -> ModelFile:
    highs, status, messages = _read(_INDEXED_NAME.sub(lambda match: match[0].translate(_HIDE), text))
    refuse([_fault(m, file) for m in messages if not any(part in m for part in ("Parser error", *_HARMLESS))])
    if status == highspy.HighsStatus.kError:
        raise InputError(Fault("HiGHS cannot read this as an LP file.", "Check its format.", file))
    model = highs.getModel()
    lp = model.lp_
    if np.any(model.hessian_.value_):
        raise InputError(
            Fault("The objective has quadratic terms.", ONLY_LINEAR, file, _line(text, r"\^|\]\s*/"))
        )
    columns, rows = ([name.translate(_SHOW) for name in names] for names in (lp.col_names_, lp.row_names_))
    kinds = dict(zip(columns, lp.integrality_, strict=False))
    if semi := [column for column, kind in kinds.items() if kind in _SEMI]:
        cause = f"The model has semi-continuous columns ({some_of(semi)})."
        raise InputError(Fault(cause, ONLY_LINEAR, file, _line(text, r"(?i)^\s*semi")))
    if len(rows) != lp.num_row_:
        raise InputError(Fault("HiGHS could not name the rows.", "Give each row a name of its own.", file))
    refuse([_repeated_row(row, text, file) for row, count in Counter(rows).items() if count > 1])
    entries = lp.a_matrix_
    flat = FlatLP(
        name=name,
        sense="max" if lp.sense_ == highspy.ObjSense.kMaximize else "min",
        offset=lp.offset_,
        columns=columns,
        value=np.array(lp.col_cost_),
        lower=np.array(lp.col_lower_),
        upper=np.array(lp.col_upper_),
        rows=rows,
        matrix=sparse.csc_array(
            (entries.value_, entries.index_, entries.start_), shape=(len(rows), len(columns)), dtype=float
        ).tocsr(),
        row_lower=np.array(lp.row_lower_),
        row_upper=np.array(lp.row_upper_),
    )
    integers = [column for column, kind in kinds.items() if kind == highspy.HighsVarType.kInteger]
    dropped = any("at/below tolerance" in message for message in messages)
    notes = [f"Coefficients of {SMALLEST_READ:g} or less in size were read as 0."] if dropped else []
    return ModelFile(flat, integers, notes=notes)


def _read(text: str) -> tuple[highspy.Highs, highspy.HighsStatus, list[str]]:
    """HiGHS with the model in it, and its warnings and errors."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    log: list[str] = []
    for option, value in (("log_to_console", False), ("small_matrix_value", SMALLEST_READ)):
        if highs.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refused its option {option}")
    highs.cbLogging.subscribe(lambda event: log.append(event.message))
    try:
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder) / "model.lp"
            copy.write_text(text.replace("\xa0", " ") + "\n", encoding="utf-8")
            status = highs.readModel(str(copy))
    except UnicodeDecodeError:
        # A message that was cut in the middle of a character.
        status = highspy.HighsStatus.kError
    except OSError as error:
        raise StorageError(f"A temporary copy of the model could not be written: {error.strerror}.") from None
    return highs, status, [message for message in log if message.startswith(("WARNING", "ERROR"))]


def _fault(message: str, file: str) -> Fault:
    """HiGHS writes a cause, then `--> file:line:column`, an excerpt and `= help: ...`."""
    message = message.translate(_SHOW)
    cause = message.split("\n")[0].partition(":")[2].strip().replace("is ignored", "is not allowed")
    line, advice = re.search(r"--> .*:(\d+):\d+", message), re.search(r"= help: (.*)", message)
    remedy = _sentence(advice[1]) if advice else ONLY_LINEAR if "not supported" in cause else ""
    return Fault(_sentence(cause), remedy, file, int(line[1]) if line else None)


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:].rstrip(".") + "."


def _line(text: str, pattern: str, skip: int = 0) -> int | None:
    lines = enumerate(text.split("\n"), 1)
    found = [number for number, line in lines if re.search(pattern, line.partition("\\")[0])]
    return found[skip] if len(found) > skip else None


def _repeated_row(row: str, text: str, file: str) -> Fault:
    line = _line(text, rf"(^|\s){re.escape(row)}\s*:", skip=1)
    return Fault(f'A second row is called "{row}".', "Give each row a name of its own.", file, line)
