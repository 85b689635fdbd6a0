"""Starts actors, and keeps those of a finished plan for the next: a new one may cost a second."""

import threading
from collections import defaultdict
from typing import TYPE_CHECKING, Any, NamedTuple

import ray
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from planner.cluster.ray.reaching import REACH_SECONDS

if TYPE_CHECKING:
    from planner.cluster.ray.placement import Node


class Lease(NamedTuple):
    kind: Any
    node: "Node"
    actor: Any


def start_actor(kind: Any, node: "Node") -> Any:
    """An actor that Ray does not restart: whoever misses it builds another, and logs that."""
    here = NodeAffinitySchedulingStrategy(node.id, soft=False)
    return kind.options(num_cpus=0, scheduling_strategy=here, enable_task_events=False).remote()


class IdleActors:
    def __init__(self) -> None:
        self.keeps = False
        """Set only in a process that ends with the engine, since its actors end with it."""
        self._idle: defaultdict[tuple[Any, str], list[Any]] = defaultdict(list)
        self._lock = threading.Lock()
        self._kept: Any = None

    def keep(self, actor: Any) -> None:
        """Hold on to an actor that would end with its last user."""
        self._kept = actor if self.keeps else None

    def acquire(self, kind: Any, node: "Node") -> Lease:
        with self._lock:
            idle = self._idle[kind, node.id]
            return Lease(kind, node, idle.pop() if idle else start_actor(kind, node))

    def release(self, leases: list[Lease], reusable: bool) -> None:
        if self.keeps and reusable and _cleared(leases):
            with self._lock:
                for kind, node, actor in leases:
                    self._idle[kind, node.id].append(actor)
        else:
            for lease in leases:
                ray.kill(lease.actor)


def _cleared(leases: list[Lease]) -> bool:
    try:
        ray.get([lease.actor.clear.remote() for lease in leases], timeout=REACH_SECONDS)
    except RayError:
        return False
    return True


IDLE_ACTORS = IdleActors()
