"""A share of the sectors, and how the centre reaches the actor that holds it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, TypeAlias

import ray

from planner.cluster.ray.losses import LOADING_SECONDS, ActorLost, Health
from planner.cluster.ray.messages import pack, unpack
from planner.cluster.ray.placement import Node, fetch
from planner.cluster.ray.transport import SocketChannel, accept_channel
from planner.text import quoted

NAMES_SHOWN = 5
MOST_PARCELS = 24
"""Many sectors travel several at a time, and so keep sharing the data that they share."""

Answer: TypeAlias = tuple[list[Any], float]
"""Replies, and the seconds that they took."""
Pending: TypeAlias = tuple[slice, Callable[[], Answer]]
"""Which of a slot's sectors were called, and what waits for their answer."""


@dataclass(frozen=True)
class Request:
    question: Callable[..., Any]
    argument: Any
    """One for the whole group, or else one for each sector of the problem."""
    to_group: bool
    seconds: float
    """What is left until the centre's deadline."""

    @cached_property
    def for_groups(self) -> bytes:
        return pack((self.question, self.argument, True, self.seconds))


@dataclass(eq=False)
class ActorSlot:
    number: int
    indices: list[int]
    names: list[str]
    size: int
    sign: float
    time_limit: float
    node: Node
    resource: str | None = None
    """For a private sector, what its node must offer."""
    threads: int = 1
    parcels: list[Any] = field(default_factory=list)
    """References to the packed sources, which only the sector actor fetches."""
    actor: Any = None
    startup: Any = None
    """Set until the actor is known to have started."""
    has_answered: bool = False
    channel: SocketChannel | None = None
    asked: slice = field(default_factory=lambda: slice(0))
    """The sectors of the call that was last waited for."""
    health: Health = field(default_factory=Health)

    @property
    def parcel_size(self) -> int:
        return -(-len(self.indices) // MOST_PARCELS)

    def parts(self, width: int) -> list[slice]:
        return [slice(first, first + width) for first in range(0, len(self.indices), width)]

    def assign(self, node: Node, actor: Any) -> None:
        self.node, self.actor = node, actor
        self.startup = self.actor.ping.remote()
        self.has_answered = False

    def open_channel(self) -> None:
        """From now on an actor on this node takes its questions by a channel, and no call through Ray."""
        if self.node.id == ray.get_runtime_context().get_node_id():
            self.channel = accept_channel(
                lambda path: self._prepare(self.actor.connect_channel, path)(), self.time_limit
            )
        if self.channel is not None:
            self.actor.serve_channel.remote()

    def close_channel(self) -> None:
        if self.channel is not None:
            self.channel.close()
            self.channel = None

    def send(self, request: Request | None) -> Iterable[Pending]:
        """Make the calls that a request needs: those to a suspect one by one, as they are waited for."""
        calls = self._calls(request, build=self.startup is not None)
        return calls if self.health.suspect else list(calls)

    def describe(self, part: slice) -> str:
        names = self.names[part] or self.names
        return f"sector{'s' * (len(names) > 1)} {quoted(names, NAMES_SHOWN)}"

    def _calls(self, request: Request | None, build: bool) -> Iterator[Pending]:
        # Asking sector by sector shows which of them brings the actor down.
        if build and self.health.suspect:
            for part, parcel in zip(self.parts(self.parcel_size), self.parcels, strict=True):
                yield part, self._prepare(self.actor.build, self.sign, self.threads, parcel)
        elif build:
            yield slice(None), self._prepare(self.actor.build, self.sign, self.threads, *self.parcels)
        if request is None:
            return
        if request.to_group:
            yield slice(None), self._ask(request.for_groups)
            return
        for part in self.parts(1 if self.health.suspect else len(self.indices)):
            arguments = [(index, request.argument[index]) for index in self.indices[part]]
            yield part, self._ask(pack((request.question, arguments, False, request.seconds)))

    def _prepare(self, method: Any, *arguments: object) -> Callable[[], Any]:
        return partial(fetch, method.remote(*arguments), self.node, self.time_limit + LOADING_SECONDS)

    def _ask(self, message: bytes) -> Callable[[], Any]:
        if self.channel is None:
            return partial(fetch, self.actor.answer.remote(message), self.node, self.time_limit)
        # A lost actor shows when its answer is waited for.
        with suppress(OSError):
            self.channel.send(message)
        return partial(_received, self.channel)


def _received(channel: SocketChannel) -> Any:
    try:
        packed = channel.receive()
    except OSError as error:
        raise ActorLost(hung=isinstance(error, TimeoutError)) from None
    return unpack(packed)
