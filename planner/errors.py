"""The errors that users meet, each with its exit status."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

Key: TypeAlias = tuple[str | int, ...]


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input.

    Code that knows no files gives `key`, the path to the value in its config; the reader of that
    config turns it into a file and a line.
    """

    cause: str
    remedy: str = ""
    file: str | None = None
    line: int | None = None
    key: Key = ()

    def __str__(self) -> str:
        if self.file is None:
            place = ".".join(map(str, self.key))
        else:
            place = self.file if self.line is None else f"{self.file}:{self.line}"
        return " ".join(part for part in (place and f"{place}:", self.cause, self.remedy) if part)


class PlannerError(Exception):
    """An error whose message is written for the user."""

    exit_status = 1


class InputError(PlannerError):
    """Bad input, with every fault that was found."""

    exit_status = 2

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class NestedInputError(ValueError):
    """An `InputError` met inside a config, in the form that pydantic gathers with the other faults.

    The faults' keys start from the value that was being checked.
    """

    def __init__(self, error: InputError) -> None:
        super().__init__(str(error))
        self.faults = error.faults


class SolverError(PlannerError):
    """A solve failed, also from a cold start. `lp_text` is the LP in MPS format, where there is one."""

    def __init__(self, message: str, lp_text: str | None = None) -> None:
        super().__init__(message, lp_text)
        self.lp_text = lp_text

    def __str__(self) -> str:
        return str(self.args[0])


class ClusterError(PlannerError):
    """Ray could not be started, joined or kept running."""


class StorageError(PlannerError):
    """A file could not be written."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, or else a short list of them."""
    names = list(known)
    folded = {candidate.casefold(): candidate for candidate in names}
    if close := difflib.get_close_matches(name.casefold(), folded, n=1):
        return f'Did you mean "{folded[close[0]]}"?'
    listed = ", ".join(f'"{candidate}"' for candidate in names[:12])
    return f"Use one of {listed}{', ...' if len(names) > 12 else '.'}" if names else "None is defined."
