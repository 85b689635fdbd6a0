"""A child process that talks to Ray on our behalf.

Ray's client changes signal handlers and the environment, prints, and ends its process when the cluster
is lost. In a child with a session of its own it can do none of this to the user, a terminal's Ctrl-C does
not reach it, and it outlives a killed parent just long enough to clear up.
"""

import importlib
import shutil
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from planner.cluster.isolation import end_session, import_path, private_folder
from planner.cluster.packing import pack, unpack
from planner.errors import ClusterError

POLL_SECONDS = 0.05
FAREWELL_SECONDS = 5.0
STOP, HEARD = b"stop", b"heard"
NEWS, RESULT = b"n", b"r"


class HostLost(ClusterError):
    """The child ended, or did not answer in time."""


@dataclass(frozen=True)
class Call:
    """`function(listener, stop, *arguments)`. It goes by name, so that the caller need not import Ray."""

    module: str
    function: str
    arguments: tuple[Any, ...] = ()

    def __call__(self, listener: Any, stop: threading.Event) -> Any:
        module = importlib.import_module(f"planner.cluster.{self.module}")
        return getattr(module, self.function)(listener, stop, *self.arguments)


class Host:
    """The parent's end. Several threads may call at once, each over a connection of its own."""

    def __init__(self, prepare: Callable[[Path], dict[str, str]]) -> None:
        """`prepare` is given the child's private folder, and returns its environment."""
        self.folder = private_folder()
        self._lifeline, far_end = socket.socketpair()
        arguments = [str(far_end.fileno()), str(self.folder)]
        try:
            with far_end, (self.folder / "host.log").open("wb") as log:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", "planner.cluster.serve", *arguments],
                    # Ray puts the current folder, whatever it holds, first on its workers' import path.
                    cwd=self.folder,
                    env={**prepare(self.folder), "PYTHONPATH": import_path()},
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    pass_fds=[far_end.fileno()],
                    start_new_session=True,
                )
        except BaseException:
            shutil.rmtree(self.folder, ignore_errors=True)
            raise

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(
        self,
        call: Call,
        listener: object = None,
        stop: threading.Event | None = None,
        seconds: float = float("inf"),
    ) -> Any:
        """Run `call` in the child. What it tells its listener is told to ours, in this thread."""
        deadline = time.monotonic() + seconds
        with self._connect() as connection:
            _send(connection, pack(call))
            while time.monotonic() < deadline:
                if stop is not None and stop.is_set():
                    _send(connection, STOP)
                    stop = None
                if not connection.poll(POLL_SECONDS):
                    continue
                message = self._receive(connection)
                if message[:1] == RESULT:
                    return unpack(message[1:])
                method, arguments = unpack(message[1:])
                getattr(listener, method)(*arguments)
                _send(connection, HEARD)
        raise HostLost(f"There was no answer in {seconds:g} seconds.")

    def close(self) -> None:
        """End the child, and all that it started."""
        try:
            with suppress(OSError):
                self._lifeline.shutdown(socket.SHUT_RDWR)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(FAREWELL_SECONDS)
        finally:
            self._lifeline.close()
            end_session(self._process.pid)
            self._process.wait()
            shutil.rmtree(self.folder, ignore_errors=True)

    def _connect(self) -> Connection:
        near_end, far_end = socket.socketpair()
        near_end.setblocking(True)
        with far_end, suppress(OSError):
            socket.send_fds(self._lifeline, [b"c"], [far_end.fileno()])
        return Connection(near_end.detach())

    def _receive(self, connection: Connection) -> bytes:
        try:
            return connection.recv_bytes()
        except (EOFError, OSError):
            raise HostLost("The connection to Ray was lost.") from None


def _send(connection: Connection, message: bytes) -> None:
    # A lost child shows at the next read.
    with suppress(OSError):
        connection.send_bytes(message)
