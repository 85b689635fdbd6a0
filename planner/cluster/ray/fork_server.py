"""Makes the workers of our own Ray by forking a process that has imported what they need.

A new interpreter takes a second to import Ray, SciPy and the planner, and a fork shares them in milliseconds.
Ray starts `worker_stub.py` in a worker's place, and the stub asks here for the worker.
"""

import ctypes
import marshal
import os
import runpy
import signal
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from planner.cluster.ray.worker_stub import SERVER_VARIABLE

PR_SET_PDEATHSIG = 1
OLDEST_RAY = (2, 61)
"""An older one reads a worker's job from the environment only as it is imported, and so before the fork."""


def can_fork(ray_version: str) -> bool:
    # The libraries of macOS are not safe to use after a fork.
    return sys.platform == "linux" and tuple(map(int, ray_version.split(".")[:2])) >= OLDEST_RAY


def start_fork_server(folder: Path, control: socket.socket) -> None:
    """Call it before this process has a second thread or a connection to Ray. The server ends with it.

    `control` is closed in the server, so that its other end still notices our death.
    """
    path = str(folder / "forks")
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(path)
            listener.listen()
            is_server = _fork_tied()
        except OSError:
            # Ray then starts its workers itself.
            return
        if not is_server:
            os.environ[SERVER_VARIABLE] = path
            return
        control.close()
        stub = _serve(listener)
    _become_worker(stub)


def _fork_tied() -> bool:
    """True in the child, which is killed when its parent ends."""
    parent = os.getpid()
    if os.fork():
        return False
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)
    if os.getppid() != parent:
        os._exit(1)
    return True


def _serve(listener: socket.socket) -> socket.socket:
    """Returns only in each new process, with its connection to the stub that asked for it."""
    signal.signal(signal.SIGCHLD, _reap)
    while True:
        stub = listener.accept()[0]
        # A stub whose order is left unread starts the worker itself.
        with suppress(OSError):
            if _fork_tied():
                return stub
        stub.close()


def _reap(*_: object) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _become_worker(stub: socket.socket) -> NoReturn:
    """`stub` stays open for as long as the worker lives."""
    # Ray may end a worker by its process group, which must hold none of the others.
    os.setpgid(0, 0)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for number in (signal.SIGTERM, signal.SIGCHLD):
        signal.signal(number, signal.SIG_DFL)
    with stub.makefile("rb") as order:
        sys.argv, environment = marshal.load(order)
    os.environ.clear()
    os.environ.update(environment)
    # Python's own generator is seeded anew by a fork, but NumPy's is not.
    if numpy_random := sys.modules.get("numpy.random"):
        numpy_random.seed()
    runpy.run_path(sys.argv[0], run_name="__main__")
    sys.exit()
