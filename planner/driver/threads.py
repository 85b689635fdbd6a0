"""Runs in threads of their own, so that the main thread stays free for signals."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from typing import TypeVar

Answer = TypeVar("Answer")

TICK_SECONDS = 0.125


def in_threads(
    works: Sequence[Callable[[], Answer]], tick: Callable[[], None] = lambda: None
) -> list[Answer]:
    """The answers of all `works`, with `tick` called now and then meanwhile.

    A thread pool would not do: the interpreter waits for its threads, also after a second Ctrl-C.
    """
    futures: list[Future[Answer]] = [Future() for _ in works]
    for work, future in zip(works, futures, strict=True):
        threading.Thread(target=_settle, args=(work, future), daemon=True).start()
    while wait(futures, TICK_SECONDS).not_done:
        tick()
    return [future.result() for future in futures]


def _settle(work: Callable[[], Answer], future: "Future[Answer]") -> None:
    try:
        future.set_result(work())
    except BaseException as error:
        future.set_exception(error)
