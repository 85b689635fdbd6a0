"""An economy's `start` key."""

from collections.abc import Iterator, Mapping

from planner.errors import Fault, InputError, Key
from planner.inputs.economy.schema import StartInPlace
from planner.inputs.economy.values import Numbers
from planner.inputs.starts import Entry, start_file, started_from, with_start
from planner.inputs.yaml_file import Document
from planner.problem import Problem


def with_given_start(problem: Problem, start: str | StartInPlace, document: Document) -> Problem:
    try:
        if isinstance(start, str):
            document.table_path(("start",), str(start_file(document.path.parent / start).absolute()))
            return with_start(problem, document.path.parent / start)
        quotas = list(_entries(start.allocation, problem.periods, ("start", "allocation")))
        return started_from(problem, quotas, list(_entries(start.plan, problem.periods, ("start", "plan"))))
    except InputError as error:
        raise document.error(error.faults) from None


def _entries(
    values: Mapping[str, Mapping[str, Numbers]], periods: tuple[str, ...], key: Key
) -> Iterator[Entry]:
    for sector, rows in values.items():
        for name, amounts in rows.items():
            place = Fault("", key=(*key, sector, name))
            if len(amounts) == 1:
                yield Entry(sector, name, None, amounts[0], place)
            else:
                yield from (Entry(sector, name, *pair, place) for pair in zip(periods, amounts, strict=True))
