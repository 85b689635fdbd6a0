"""A child process that talks to Ray on our behalf.

Ray's client changes signal handlers and the environment, prints, and ends its process when the cluster
is lost. In a child with a session of its own it can do none of this to the user, a terminal's Ctrl-C does
not reach it, and it outlives a killed parent just long enough to clear up.
"""

import importlib
import re
import shutil
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from planner.cluster.ray.isolation import end_session, import_path, private_folder
from planner.cluster.ray.messages import pack, unpack
from planner.errors import ClusterError

LOG = "client.log"
ERROR_LINE = re.compile(r"(?:Check failed:|^\w*Error:| C \d+ \d+\]) (.+)", re.MULTILINE)
POLL_SECONDS = 0.05
SHUTDOWN_SECONDS = 5.0
STOP, REPLY = b"s", b"h"
TAKEN, CALLBACK, RESULT = b"t", b"n", b"r"
"""A message's first byte: the first two go to the child, and the others come from it."""


class ClientLost(ClusterError):
    """The child ended, or did not answer in time."""


@dataclass(frozen=True)
class Call:
    """`function(listener, stop, *arguments)`. It goes by name, so that the caller need not import Ray."""

    module: str
    function: str
    arguments: tuple[Any, ...] = ()

    def __call__(self, listener: Any, stop: threading.Event) -> Any:
        module = importlib.import_module(f"planner.cluster.ray.{self.module}")
        return getattr(module, self.function)(listener, stop, *self.arguments)


class ClientProcess:
    """The parent's end. Several threads may call at once, each over a connection of its own."""

    def __init__(self, prepare: Callable[[Path], dict[str, str]], preload: Sequence[str] = ()) -> None:
        """`prepare` is given the child's private folder, and returns its environment.

        A child that is to start a Ray imports the modules `preload` at once, for itself and its workers.
        """
        self.folder = private_folder()
        self._control, far_end = socket.socketpair()
        arguments = [str(far_end.fileno()), str(self.folder), *preload]
        self._has_begun = False
        try:
            with far_end, (self.folder / LOG).open("wb") as log:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", "planner.cluster.ray.client_main", *arguments],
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

    @property
    def last_error(self) -> str:
        """The child's last error, as a sentence. Ray's own code may end it without a Python error."""
        with suppress(OSError):
            log = (self.folder / LOG).read_text(errors="replace")
            if found := ERROR_LINE.findall(log):
                return f"Its last words were: {found[-1].strip().rstrip('.')}."
        return ""

    def call(
        self,
        call: Call,
        listener: object = None,
        stop: threading.Event | None = None,
        seconds: float = float("inf"),
        abandon: threading.Event | None = None,
    ) -> Any:
        """Run `call` in the child. What it asks of its listener is asked of ours, in this thread.

        `stop` is passed on to the child. Setting `abandon` raises KeyboardInterrupt without waiting for it.
        """
        deadline = time.monotonic() + seconds
        with self._connect(deadline, abandon) as connection:
            _send(connection, pack(call))
            while time.monotonic() < deadline:
                if abandon is not None and abandon.is_set():
                    raise KeyboardInterrupt
                if stop is not None and stop.is_set():
                    _send(connection, STOP)
                    stop = None
                if not connection.poll(POLL_SECONDS):
                    continue
                message = self._receive(connection)
                if message == TAKEN:
                    continue
                if message[:1] == RESULT:
                    return unpack(message[1:])
                method, arguments = unpack(message[1:])
                _send(connection, REPLY + pack(getattr(listener, method)(*arguments)))
        raise ClientLost(f"There was no answer in {seconds:g} seconds.")

    def close(self, seconds: float = SHUTDOWN_SECONDS) -> None:
        """End the child, and all that it started. If it has taken a call, it has `seconds` to do so."""
        try:
            with suppress(OSError):
                self._control.shutdown(socket.SHUT_RDWR)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(seconds if self._has_begun else 0)
        finally:
            self._control.close()
            end_session(self._process.pid)
            self._process.wait()
            shutil.rmtree(self.folder, ignore_errors=True)

    def _connect(self, deadline: float, abandon: threading.Event | None) -> Connection:
        near_end, far_end = socket.socketpair()
        near_end.setblocking(True)
        connection = Connection(near_end.detach())
        # macOS drops a socket that is closed on its way (bpo-14669), so ours stays until the child has it.
        with far_end, suppress(OSError):
            socket.send_fds(self._control, [b"c"], [far_end.fileno()])
            while self.alive and time.monotonic() < deadline and not (abandon and abandon.is_set()):
                if connection.poll(POLL_SECONDS):
                    connection.recv_bytes()
                    self._has_begun = True
                    break
        return connection

    def _receive(self, connection: Connection) -> bytes:
        try:
            return connection.recv_bytes()
        except (EOFError, OSError):
            raise ClientLost("The connection to Ray was lost.") from None


def _send(connection: Connection, message: bytes) -> None:
    # A lost child shows at the next read.
    with suppress(OSError):
        connection.send_bytes(message)
