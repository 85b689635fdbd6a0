"""The program of a `ClientProcess`: it answers calls until its parent closes the control socket, or dies."""

import ctypes
import importlib
import os
import queue
import shutil
import signal
import socket
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from planner.cluster.ray.client_process import CALLBACK, REPLY, RESULT, STOP, TAKEN
from planner.cluster.ray.fork_server import can_fork, start_fork_server
from planner.cluster.ray.isolation import end_session
from planner.cluster.ray.messages import attempt, pack, unpack
from planner.system import importing

MOST_CALLS = 1024
PR_SET_CHILD_SUBREAPER = 36


class ListenerProxy:
    """Stands for the parent's listener: a method called here is called there, and waited for."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self.stop = threading.Event()

    def __getattr__(self, method: str) -> Callable[..., Any]:
        return partial(self._call_parent, method)

    def __call__(self, *arguments: Any) -> None:
        self._call_parent("__call__", *arguments)

    def listen(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                message = self._connection.recv_bytes()
                if message == STOP:
                    self.stop.set()
                else:
                    self._replies.put(message)
        self.stop.set()
        self._replies.put(b"")

    def _call_parent(self, method: str, *arguments: Any) -> Any:
        self._connection.send_bytes(CALLBACK + pack((method, arguments)))
        if not (message := self._replies.get()):
            raise BrokenPipeError("The caller has gone.")
        return unpack(message.removeprefix(REPLY))


def answer(descriptor: int) -> None:
    os.set_blocking(descriptor, True)
    with Connection(descriptor) as connection, suppress(EOFError, OSError):
        connection.send_bytes(TAKEN)
        request = connection.recv_bytes()
        proxy = ListenerProxy(connection)
        listening = threading.Thread(target=proxy.listen, daemon=True)
        listening.start()
        result = attempt(lambda: unpack(request)(proxy, proxy.stop))
        with suppress(OSError):
            connection.send_bytes(RESULT + result)
        listening.join()


def accept_calls(control: socket.socket) -> None:
    # A pool's threads last, and Ray's processes end with the thread that started them.
    pool = ThreadPoolExecutor(MOST_CALLS)
    while descriptors := socket.recv_fds(control, 1, 1)[1]:
        pool.submit(answer, descriptors[0])


def main() -> None:
    control = socket.socket(fileno=int(sys.argv[1]))
    folder, modules = Path(sys.argv[2]), sys.argv[3:]
    control.setblocking(True)
    # A scheduler may signal every process of a job. It is for the parent to say when the work ends.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    if sys.platform == "linux":
        # Adopt Ray's orphans, which would stay in the process list where nothing else collects them.
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    # An error is raised again by the call that needs the module.
    with importing(), suppress(Exception):
        for module in modules:
            importlib.import_module(module)
    if (ray := sys.modules.get("ray")) and can_fork(ray.__version__):
        start_fork_server(folder, control)
    try:
        accept_calls(control)
    finally:
        # On a cluster that we joined, Ray ends a job's actors and tasks when its process goes.
        end_session(os.getpid())
        shutil.rmtree(folder, ignore_errors=True)
        with suppress(ChildProcessError):
            while True:
                os.wait()
        os._exit(0)


if __name__ == "__main__":
    main()
