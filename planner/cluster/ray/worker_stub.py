"""What our own Ray starts in a worker's place. It has the fork server make the worker, and lasts as long.

It imports next to nothing, since every actor waits for it.
"""

import marshal
import os
import socket
import sys

SERVER_VARIABLE, PROGRAM_VARIABLE = "PLANNER_FORK_SERVER", "PLANNER_WORKER_PROGRAM"
"""They hold the paths of the server's socket and of Ray's own program for a worker."""


def main() -> None:
    arguments = [os.environ[PROGRAM_VARIABLE], *sys.argv[1:]]
    try:
        with socket.socket(socket.AF_UNIX) as server:
            server.connect(os.environ[SERVER_VARIABLE])
            server.sendall(marshal.dumps((arguments, dict(os.environ))))
            server.recv(1)
    except OSError:
        # The server has been killed or could not fork, so the worker starts in the slow way.
        os.execv(sys.executable, [sys.executable, *arguments])


if __name__ == "__main__":
    main()
