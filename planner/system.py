"""What this machine can run, and how a process starts quickly on it."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec


def why_no_ray() -> str:
    """Nothing where Ray can be used. Our client process needs Unix sockets, and Intel Macs have no Ray."""
    if sys.platform == "win32":
        return "Ray is not used on Windows"
    return "" if "ray" in sys.modules or find_spec("ray") else "Ray is not installed"


@contextmanager
def importing() -> Iterator[None]:
    """Around a process's large imports. What they make lasts, so it is never searched for garbage.

    The searches take time, and in a forked process they also copy the memory that it shares.
    """
    modules = len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > modules:
            gc.freeze()
        gc.enable()
