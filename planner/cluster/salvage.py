"""Gets the best plan out of the last checkpoint of a run that cannot go on."""

import os
import threading
from dataclasses import replace

from planner.cluster.host import Call, Host
from planner.cluster.inline import LocalStepper
from planner.outcome import Event, Outcome, Progress, State, Status, Watcher
from planner.problem import Problem
from planner.settings import Settings

LOADING_SECONDS = 10.0
"""Beside the sectors' own time limit, for a new process to load the solver."""


class Keeper:
    """A watcher that passes everything on, and keeps the last checkpoint."""

    def __init__(self, watcher: Watcher, state: State | None) -> None:
        self._watcher = watcher
        self._state = state

    def on_progress(self, progress: Progress) -> None:
        self._watcher.on_progress(progress)

    def on_checkpoint(self, state: State) -> None:
        self._watcher.on_checkpoint(state)
        self._state = state

    def on_rewind(self, last_round: int) -> None:
        self._watcher.on_rewind(last_round)

    def give_up(
        self, problem: Problem, settings: Settings, reason: str, events: tuple[Event, ...]
    ) -> Outcome:
        last_round = int(self._state["round"]) if self._state else 0
        self.on_rewind(last_round)
        self.on_progress(Progress(events=(*events, Event(last_round, "fault", reason))))
        if self._state is None:
            return Outcome(Status.FAILED, reason)
        # In a process apart, since the sector that brought its actor down may do so again.
        host = Host(lambda _: dict(os.environ))
        try:
            call = Call("salvage", "best_so_far", (problem, settings, self._state))
            best: Outcome = host.call(call, seconds=settings.sector_time_limit + LOADING_SECONDS)
        except Exception:
            reason += " The plan could not be rebuilt, but the checkpoint is kept for `planner resume`."
            return Outcome(Status.FAILED, reason, rounds=last_round)
        finally:
            host.close()
        if best.plans:
            reason += f" The plan is the best up to round {last_round}."
        return replace(best, status=Status.FAILED, reason=reason)


def best_so_far(
    _listener: None, _stop: threading.Event, problem: Problem, settings: Settings, state: State
) -> Outcome:
    return LocalStepper(problem, settings, state).finish(interrupted=True)
