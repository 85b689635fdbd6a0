"""The two kinds of actor. They only carry packed messages to the classes that do the work."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import ray

from planner.cluster.drive import Step, take_step
from planner.cluster.packing import attempt, unpack

if TYPE_CHECKING:
    from planner.cluster.crew import Post

# The solver and the methods are imported by the actors that use them, and not by the process that
# starts the actors. That also lets a worker which lacks a library say so.


class SectorActor:
    def greet(self) -> bytes:
        def prepare() -> int:
            from planner.cluster.group import LocalPanel

            self._panel = LocalPanel()
            return os.getpid()

        return attempt(prepare)

    def build(self, sign: float, *sources: bytes) -> bytes:
        def work() -> tuple[list[Any], float]:
            self._panel.add([unpack(source) for source in sources], sign)
            return [], 0.0

        return attempt(work)

    def answer(self, message: bytes) -> bytes:
        """The replies of the sectors from position `first` on, and the seconds that they took."""

        def work() -> tuple[list[Any], float]:
            question, arguments, first = unpack(message)
            before = self._panel.busy_seconds
            replies = self._panel.ask_from(first, question, arguments)
            return replies, self._panel.busy_seconds - before

        return attempt(work)


class CentreActor:
    def greet(self) -> bytes:
        def prepare() -> int:
            from planner.centre.centre import Centre

            self._make_centre = Centre
            return os.getpid()

        return attempt(prepare)

    def begin(self, message: bytes, posts: "list[Post]") -> bytes:
        def work() -> None:
            from planner.cluster.crew import Crew

            brief, settings, state = unpack(message)
            self._crew = Crew(posts, round=int(state["round"]) if state else 0)
            self._centre = self._make_centre(brief, settings, self._crew, state)

        return attempt(work)

    def step(self, with_state: bool) -> bytes:
        def work() -> Step:
            step = take_step(self._centre, with_state)
            events = (*self._crew.take_events(), *step.progress.events)
            if step.progress.rounds:
                self._crew.round = step.progress.rounds[-1].round
            return replace(step, progress=replace(step.progress, events=events))

        return attempt(work)

    def checkpoint(self) -> bytes:
        return attempt(self._centre.checkpoint)

    def finish(self, interrupted: bool) -> bytes:
        return attempt(lambda: (self._centre.finish(interrupted), self._crew.take_events()))


SECTOR_ACTOR = ray.remote(SectorActor)
CENTRE_ACTOR = ray.remote(CentreActor)
