"""Sectors that live in one process."""

import time
from collections.abc import Callable, Sequence

from planner.centre.panel import Argument, Reply
from sectors.lp import SectorSource
from sectors.sector import Sector


class LocalPanel:
    """A panel whose sectors are built and asked in this process."""

    def __init__(self, sources: Sequence[SectorSource] = (), sign: float = 1.0) -> None:
        self._sectors: list[Sector] = []
        self.busy_seconds = 0.0
        self.add(sources, sign)

    def add(self, sources: Sequence[SectorSource], sign: float) -> None:
        self._sectors += [Sector(source, sign) for source in sources]

    def ask(
        self, question: Callable[[Sector, Argument], Reply], arguments: Sequence[Argument]
    ) -> list[Reply]:
        return self.ask_from(0, question, arguments)

    def ask_from(
        self, first: int, question: Callable[[Sector, Argument], Reply], arguments: Sequence[Argument]
    ) -> list[Reply]:
        """Ask as many sectors as there are arguments, beginning with the one at position `first`."""
        began = time.perf_counter()
        replies = [question(self._sectors[at], argument) for at, argument in enumerate(arguments, first)]
        self.busy_seconds += time.perf_counter() - began
        return replies
