"""The two kinds of actor. They only carry packed messages to the classes that do the work."""

import importlib
import os
import time
from contextlib import closing, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import ray

from planner.cluster.drive import Step, last_round, take_step
from planner.cluster.line import Line, dial
from planner.cluster.losses import RunLost
from planner.cluster.packing import attempt, pack, unpack

if TYPE_CHECKING:
    from planner.cluster.post import Post
    from sectors.sector import Sector


def _load(module: str) -> bytes:
    """Import what an actor needs, and give its process id. A worker that lacks a library can so say which."""
    return attempt(lambda: importlib.import_module(module) and os.getpid())


class SectorActor:
    def __init__(self) -> None:
        self._sectors: list[Sector] = []
        self._line: Line | None = None

    def clear(self) -> None:
        self._sectors = []

    def greet(self) -> bytes:
        return _load("sectors.sector")

    def build(self, sign: float, *sources: bytes) -> bytes:
        def work() -> tuple[list[Any], float]:
            from sectors.sector import Sector

            self._sectors += [Sector(unpack(source), sign) for source in sources]
            return [], 0.0

        return attempt(work)

    def answer(self, message: bytes) -> bytes:
        """The replies of the sectors from position `first` on, and the seconds that they took."""

        def work() -> tuple[list[Any], float]:
            question, arguments, first = unpack(message)
            began = time.perf_counter()
            replies = [question(self._sectors[at], argument) for at, argument in enumerate(arguments, first)]
            return replies, time.perf_counter() - began

        return attempt(work)

    def dial(self, path: str) -> bytes:
        self._line = dial(path)
        return pack(self._line is not None)

    def serve(self) -> None:
        """Answer by the line, until the centre closes it or dies."""
        assert self._line is not None
        with closing(self._line) as line, suppress(ConnectionError):
            while True:
                line.send(self.answer(line.receive()))


class CentreActor:
    def clear(self) -> None:
        self._crew.close()
        del self._centre, self._crew

    def greet(self) -> bytes:
        return _load("planner.centre.centre")

    def begin(self, message: bytes, posts: "list[Post]") -> bytes:
        def work() -> None:
            from planner.centre.centre import Centre
            from planner.cluster.crew import Crew

            brief, settings, state = unpack(message)
            self._crew = Crew(posts, round=last_round(state))
            self._centre = Centre(brief, settings, self._crew, state)

        return attempt(work)

    def step(self, with_state: bool) -> bytes:
        def work() -> Step:
            try:
                step = take_step(self._centre, with_state)
            except RunLost as loss:
                raise RunLost(str(loss), loss.events, self._centre.checkpoint()) from None
            events = (*self._crew.take_events(), *step.progress.events)
            if step.progress.rounds:
                self._crew.round = step.progress.rounds[-1].round
            return replace(step, progress=replace(step.progress, events=events))

        return attempt(work)

    def checkpoint(self) -> bytes:
        return attempt(self._centre.checkpoint)

    def interrupt(self) -> bytes:
        return attempt(lambda: (self._centre.finish(interrupted=True), self._crew.take_events()))


SECTOR_ACTOR = ray.remote(SectorActor)
CENTRE_ACTOR = ray.remote(CentreActor)
