"""Large scenarios answer a few at a time, so that a bad point is given up early.

After Blanchot and others, "The Benders by batch algorithm".
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sectors.cuts import Cuts
from sectors.lp import Floats, Indices

# Each batch is a call to the actors, which should all have a few bundles to solve.
MOST_BATCHES, LEAST_FOR_AN_ACTOR = 12, 2
# With fewer, the rounds that are added cost more than the solves that are saved.
FEWEST_BATCHES = 4


@dataclass
class Batches:
    bundles: int
    actors: int
    turn: int = 0
    """The bundle that has waited longest."""

    def ask(
        self, ask: Callable[[Indices], list[Cuts]], model: Floats, hoped: float
    ) -> tuple[list[Cuts], Indices]:
        """The replies, and the bundles that gave them.

        The cuts allow each bundle `model`, and promise the gain `hoped`. Once the answers have fallen short
        of the model by that, no others can make the point a gain.
        """
        order = np.roll(np.arange(self.bundles), -self.turn)
        size = self.actors * max(round(self.bundles / MOST_BATCHES / self.actors), LEAST_FOR_AN_ACTOR)
        if not 0 < hoped < math.inf or self.bundles < FEWEST_BATCHES * size:
            return ask(order), order
        replies: list[Cuts] = []
        for end in range(size, self.bundles + size, size):
            replies += ask(order[end - size : end])
            if (model - sum(reply.values for reply in replies))[order[:end]].sum() > hoped:
                break
        self.turn = (self.turn + len(order[:end])) % self.bundles
        return replies, order[:end]
