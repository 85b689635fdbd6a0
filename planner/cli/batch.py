"""Several configs, or the scenarios of a sweep, on one engine."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from planner.cli.console import report_error, say, warn
from planner.cli.progress import Track
from planner.cli.session import Session, most_urgent, open_session, overview, report_failure
from planner.cli.summary import notes_of, wrapped
from planner.driver.cases import Case, is_lp_file, read_case
from planner.driver.running import Ending, run_in_folder
from planner.errors import Fault, InputError
from planner.outcome import Outcome, Status
from planner.problem import Problem
from planner.runs.folder import distinct_names, new_folder

PLANS_AT_ONCE = 3
"""Each plan has actors of its own, at about 100 MB each, and could use every CPU alone."""
MODELS_AT_ONCE = 32


@dataclass(frozen=True)
class Request:
    """What the options of a command say about its inputs."""

    overrides: Sequence[str] = ()
    dec: Path | None = None
    relax: bool = False
    start: Path | None = None
    settings: Mapping[str, Any] | None = None

    def read(self, path: Path, more_overrides: Sequence[str] = ()) -> Case:
        case = read_case(path, [*self.overrides, *more_overrides], self.dec, self.relax)
        case = case.with_options(self.settings or {})
        return case if self.start is None else case.with_start(self.start)

    def read_among(self, path: Path, paths: Sequence[Path]) -> Case:
        """Among several inputs, the options for LPs are for the LPs only."""
        lps = sum(map(is_lp_file, paths))
        if self.dec is not None and lps > 1:
            raise InputError(Fault("--dec names the blocks of one LP.", "Run the LPs one by one.", str(path)))
        if lps and not is_lp_file(path):
            return Request(self.overrides, start=self.start, settings=self.settings).read(path)
        return self.read(path)


class Turns:
    """Lets as many runs go at once as their engine can serve."""

    def __init__(self, session: Session) -> None:
        self._session = session
        # Threads of one process would only slow each other, and use up each other's time limits.
        self._inline = threading.Semaphore(1)
        self._plans = threading.Semaphore(PLANS_AT_ONCE)
        self._models = threading.Semaphore(MODELS_AT_ONCE)

    def work(self, case: Case, folder: Path, label: str) -> Callable[[], Ending]:
        return partial(self.run, case, folder, Track(self._session.screen, label))

    def run(self, case: Case, folder: Path, track: Track) -> Ending:
        session = self._session
        on_ray = self._plans if isinstance(case.subject, Problem) else self._models
        with self._inline if case.settings.engine == "inline" else on_ray:
            if session.stop.is_set():
                return Ending(case, None, Outcome(Status.INTERRUPTED, "It had not begun."))
            ending = run_in_folder(case, folder, session.engine_for(case), track, session.stop)
            track.on_end(ending)
            return ending


def read_all(paths: Sequence[Path], request: Request) -> dict[int, Case]:
    """The inputs that are in order, by their position. The faults of the others are printed."""
    cases, told = {}, set()
    for position, path in enumerate(paths):
        try:
            cases[position] = request.read_among(path, paths)
        except InputError as error:
            if str(error) not in told:
                told.add(str(error))
                report_error(error)
    return cases


def run_side_by_side(paths: Sequence[Path], request: Request, out: Path | None) -> int:
    read = read_all(paths, request)
    if not read:
        return InputError.exit_status
    names = distinct_names(path.name.removesuffix(".gz").rsplit(".", 1)[0] for path in paths)
    labels, cases = [names[position] for position in read], list(read.values())
    with open_session(cases) as session:
        top, turns = new_folder(out, "several"), Turns(session)
        for label, case in zip(labels, cases, strict=True):
            for note in notes_of(case):
                say(wrapped(f"{label}: {note}"))
        works = [turns.work(case, top / label, label) for label, case in zip(labels, cases, strict=True)]
        endings = session.wait_for(works)
    say(f"\n{overview(labels, endings)}\n")
    for label, ending in zip(labels, endings, strict=True):
        report_failure(ending, label)
    refused = [str(path) for position, path in enumerate(paths) if position not in read]
    if refused:
        warn(f"Not run, for the faults above: {', '.join(refused)}")
    say(f"Each run has its folder in {top}")
    return most_urgent([ending.exit_status for ending in endings] + [InputError.exit_status] * len(refused))
