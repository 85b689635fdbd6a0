"""How the centre reaches the sectors, wherever they run."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Protocol, TypeVar

if TYPE_CHECKING:
    from sectors.sector import Sector

Argument = TypeVar("Argument")
Reply = TypeVar("Reply")


class Panel(Protocol):
    @property
    def busy_seconds(self) -> float:
        """The time so far that sectors spent answering: in each call, that of the slowest actor."""

    def ask(
        self, question: Callable[["Sector", Argument], Reply], arguments: Sequence[Argument]
    ) -> list[Reply]:
        """Call `question(sector, argument)` for every sector, and return the replies in sector order.

        A question carries all that it needs, so it may be put again to a freshly built sector.
        """
