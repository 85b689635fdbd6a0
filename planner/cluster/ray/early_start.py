"""Loads Ray in a client process while the command reads its input. No node starts before an engine asks."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from planner.cluster.ray.client_process import ClientProcess
from planner.cluster.ray.isolation import isolated_environment, prepare_home

PRELOAD = (
    "planner.cluster.ray.embedding",
    "planner.cluster.ray.plans",
    "planner.centre.loop",
    "sectors.group",
    "threadpoolctl",
    # Ray imports it in every process that sends an object.
    "pydantic.v1",
)
"""What the client and the actors of any plan need."""

_spares: list[ClientProcess] = []


def private_client() -> ClientProcess:
    """A client process for a Ray of our own: the one that was started early, if there is one."""
    with suppress(IndexError):
        return _spares.pop()
    return ClientProcess(_environment, PRELOAD)


@contextmanager
def loading_ray() -> Iterator[None]:
    # A failure shows again, with its remedy, if Ray turns out to be needed.
    with suppress(OSError):
        _spares.append(private_client())
    try:
        yield
    finally:
        while _spares:
            _spares.pop().close()


def _environment(folder: Path) -> dict[str, str]:
    prepare_home(folder)
    # Ray gives its workers the same. Here it spares the client a pool of threads that it never uses.
    # The centre's idle BLAS threads wait for 2²⁰ cycles, not 2²⁸, on a core that a sector actor needs.
    return {"OMP_NUM_THREADS": "1", "OPENBLAS_THREAD_TIMEOUT": "20", **isolated_environment(folder)}
