"""Whether a run is still going. The system drops the lock on its folder however the driver ends."""

import contextlib
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from planner.errors import Fault, InputError

# A reader holds the lock for an instant while it looks.
_ATTEMPTS = 10
_PAUSE_SECONDS = 0.03


@contextlib.contextmanager
def hold(folder: Path) -> Iterator[None]:
    """Be the only writer of `folder`."""
    for _ in range(_ATTEMPTS):
        with _locked(folder, exclusive=True) as taken:
            if taken:
                yield
                return
        time.sleep(_PAUSE_SECONDS)
    remedy = "Follow it with `planner inspect --follow`, or stop it first."
    raise InputError(Fault("holds a run that is still going.", remedy, str(folder)))


def is_running(folder: Path) -> bool:
    with _locked(folder, exclusive=False) as taken:
        return not taken


@contextlib.contextmanager
def _locked(folder: Path, exclusive: bool) -> Iterator[bool]:
    """Yields False only where another process is known to hold the lock."""
    taken = True
    with contextlib.ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            try:
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                fcntl.flock(descriptor, (fcntl.LOCK_EX if exclusive else fcntl.LOCK_SH) | fcntl.LOCK_NB)
            except OSError as error:
                # Some network file systems have no locks, which must not stop a run.
                taken = not isinstance(error, BlockingIOError)
        yield taken
