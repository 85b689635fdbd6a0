"""The centre's panel on Ray: it calls each sector actor once a question, and replaces those it loses."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import ray
from ray.exceptions import GetTimeoutError, RayError, RayTaskError, RuntimeEnvSetupError

from planner.centre.panel import Argument, Reply
from planner.cluster.actors import SECTOR_ACTOR
from planner.cluster.bench import start_actor
from planner.cluster.losses import MEMORY_HINT, Health, RunLost
from planner.cluster.packing import pack
from planner.cluster.placement import Node, fetch, least_loaded, working_nodes
from planner.errors import ClusterError
from planner.outcome import Event

START_SECONDS = 120.0
"""For an actor's process to start, on a busy node that has yet to fetch our code."""
NAMES_SHOWN = 5
NO_NODE_LEFT = "Every node that offered a CPU has been lost."


def greeted(greeting: Any, node: Node) -> int:
    """Wait for a new actor, and return its process id."""
    try:
        return int(fetch(greeting, node, START_SECONDS))
    except GetTimeoutError:
        raise ClusterError(
            f"Ray started no actor on {node} in {START_SECONDS:g} seconds. See whether it is short of memory."
        ) from None
    except (ImportError, RayTaskError, RuntimeEnvSetupError) as error:
        raise unloadable(error, str(node)) from None


def unloadable(error: Exception, place: str) -> ClusterError:
    cause = str(error).strip().splitlines()[-1].rstrip(".")
    return ClusterError(
        f"The planner could not be loaded on {place}: {cause}. Every node needs the planner's libraries, "
        "which `pip install` of two-level-planner brings."
    )


def quoted(names: Sequence[str], most: int | None = None) -> str:
    shown = ", ".join(f'"{name}"' for name in names[:most])
    return shown + (f" and {len(names) - most} more" if most and len(names) > most else "")


@dataclass(eq=False)
class Post:
    """A share of the sectors, and the actor that now holds it."""

    number: int
    indices: list[int]
    names: list[str]
    sources: list[Any]
    """References to the packed sources, which only the sector actor fetches."""
    size: int
    sign: float
    time_limit: float
    node: Node
    actor: Any = None
    greeting: Any = None
    """Set until the actor is known to have started."""
    asked: slice = field(default_factory=lambda: slice(0))
    """The sectors of the call that was last waited for."""
    health: Health = field(default_factory=Health)

    def fill(self, node: Node, actor: Any) -> None:
        self.node, self.actor = node, actor
        self.greeting = self.actor.greet.remote()

    def send(self, question: object, arguments: Sequence[object]) -> Iterable[tuple[slice, Any]]:
        """Make the calls that a question needs: those to a suspect one by one, as they are waited for."""
        calls = self._calls(question, arguments, build=self.greeting is not None)
        return calls if self.health.suspect else list(calls)

    def _calls(
        self, question: object, arguments: Sequence[object], build: bool
    ) -> Iterator[tuple[slice, Any]]:
        # Asking sector by sector shows which of them brings the actor down.
        width = 1 if self.health.suspect else len(self.indices)
        parts = [slice(first, first + width) for first in range(0, len(self.indices), width)]
        for part in parts if build else ():
            yield part, self.actor.build.remote(self.sign, *self.sources[part])
        for part in parts if question else ():
            message = pack((question, [arguments[index] for index in self.indices[part]], part.start))
            yield part, self.actor.answer.remote(message)

    def describe(self, part: slice) -> str:
        names = self.names[part] or self.names
        return f"sector{'s' * (len(names) > 1)} {quoted(names, NAMES_SHOWN)}"


class Crew:
    """A `Panel`. An answer is used only when it is whole, so a repeated call counts once."""

    def __init__(self, posts: list[Post], round: int) -> None:
        self._posts = posts
        self._events: list[Event] = []
        self.round = round
        """The last round reported, which dates the events."""
        self.busy_seconds = 0.0
        self._put(None, ())

    def ask(self, question: Callable[[Any, Argument], Reply], arguments: Sequence[Argument]) -> list[Reply]:
        replies: list[Any] = [None] * len(arguments)
        answers = self._put(question, arguments)
        for post, (given, _) in answers.items():
            for index, reply in zip(post.indices, given, strict=True):
                replies[index] = reply
        self.busy_seconds += max((seconds for _, seconds in answers.values()), default=0.0)
        return replies

    def take_events(self) -> tuple[Event, ...]:
        events, self._events = self._events, []
        return tuple(events)

    def _put(self, question: object, arguments: Sequence[object]) -> dict[Post, tuple[list[Any], float]]:
        """Each post's replies and seconds. With no question, the sectors are only built."""
        answers: dict[Post, tuple[list[Any], float]] = {}
        while waiting := [post for post in self._posts if post not in answers]:
            errors: list[Exception] = []
            for post, calls in [(post, post.send(question, arguments)) for post in waiting]:
                try:
                    answers[post] = self._receive(post, calls)
                except RayError as loss:
                    self._replace(post, hung=isinstance(loss, GetTimeoutError))
                except Exception as error:
                    # The centre may go on after a failed solve, so the others are heard out first.
                    errors.append(error)
            if errors:
                raise errors[0]
        return answers

    def _receive(self, post: Post, calls: Iterable[tuple[slice, Any]]) -> tuple[list[Any], float]:
        if post.greeting is not None:
            post.asked = slice(0)
            pid = greeted(post.greeting, post.node)
            post.greeting = None
            self._log(
                "placement", f"Actor {post.number}, process {pid} on {post.node}: {quoted(post.names)}."
            )
        replies, seconds = [], 0.0
        for post.asked, call in calls:
            given, spent = fetch(call, post.node, post.time_limit)
            replies += given
            seconds += spent
        post.health.note_answer()
        return replies, seconds

    def _replace(self, post: Post, hung: bool) -> None:
        ray.kill(post.actor)
        post.health.note_loss(hung)
        fate = f"gave no answer in {post.time_limit:g} seconds" if hung else "was lost"
        news = f"Actor {post.number} on {post.node} {fate}, with {post.describe(post.asked)}."
        if post.health.hopeless:
            self._log("fault", news)
            raise RunLost(self._verdict(post, hung), self.take_events())
        try:
            nodes = working_nodes()
        except ClusterError:
            self._log("fault", news)
            raise RunLost(NO_NODE_LEFT, self.take_events()) from None
        gone = "" if post.node in nodes else " The node is gone."
        self._log("fault", f"{news}{gone} A new actor takes over.")
        node = least_loaded(nodes, [(other.node, other.size) for other in self._posts if other is not post])
        post.fill(node, start_actor(SECTOR_ACTOR, node))

    def _verdict(self, post: Post, hung: bool) -> str:
        blamed = post.describe(post.asked)
        if hung:
            return (
                f"The actor of {blamed} kept hanging: it gave no answer in {post.time_limit:g} seconds. "
                "If the sector needs longer, raise solve.sector_time_limit."
            )
        return f"The actor of {blamed} kept dying: {post.health.losses} times in a row. {MEMORY_HINT}"

    def _log(self, kind: str, message: str) -> None:
        self._events.append(Event(self.round, kind, message))
