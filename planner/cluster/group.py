"""Sectors that live in one process."""

import time
from collections.abc import Callable, Sequence

from planner.centre.panel import Argument, Reply
from sectors.lp import SectorSource
from sectors.sector import Sector


class LocalPanel:
    """A panel whose sectors are built and asked in this process."""

    def __init__(self, sources: Sequence[SectorSource], sign: float) -> None:
        self._sectors = [Sector(source, sign) for source in sources]
        self.busy_seconds = 0.0

    def ask(
        self, question: Callable[[Sector, Argument], Reply], arguments: Sequence[Argument]
    ) -> list[Reply]:
        began = time.perf_counter()
        replies = [question(*pair) for pair in zip(self._sectors, arguments, strict=True)]
        self.busy_seconds += time.perf_counter() - began
        return replies
