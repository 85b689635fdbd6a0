"""Sectors that live in one process, and their division among actors."""

import heapq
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


def divide(sizes: Sequence[int], parts: int) -> list[list[int]]:
    """Indices in at most `parts` lists of about equal total size: each, largest first, joins the lightest."""
    shares: list[list[int]] = [[] for _ in range(min(parts, len(sizes)))]
    loads = [(0, part) for part in range(len(shares))]
    for index in sorted(range(len(sizes)), key=lambda index: -sizes[index]):
        load, part = loads[0]
        shares[part].append(index)
        heapq.heapreplace(loads, (load + max(sizes[index], 1), part))
    return [sorted(share) for share in shares]
