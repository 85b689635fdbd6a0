"""Turns Ctrl-C and SIGTERM into a request to stop, so that a run can write its best plan."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator
from types import FrameType

ECHO_SECONDS = 0.25
"""Wrappers such as `timeout` pass on a signal that the whole process group has just had."""


class Abandoned(BaseException):
    """A second Ctrl-C: the user will not wait for the best plan."""


@contextlib.contextmanager
def stopping_on_signals(stop: threading.Event, *also: signal.Signals) -> Iterator[None]:
    """Within the block, Ctrl-C and the signals in `also` set `stop`. A later Ctrl-C raises `Abandoned`."""
    first: float | None = None

    def handle(number: int, frame: FrameType | None) -> None:
        nonlocal first
        if first is None:
            first = time.monotonic()
            stop.set()
        elif number == signal.SIGINT and time.monotonic() - first > ECHO_SECONDS:
            raise Abandoned

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    # What `nohup` has set aside stays so.
    wanted = [signal.SIGINT, *(number for number in also if signal.getsignal(number) != signal.SIG_IGN)]
    earlier = {number: signal.signal(number, handle) for number in wanted}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
