"""The keys that say what the countries aim at: given weights, or given balances."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from planner.errors import Fault, Key
from planner.models.fields import Vector
from planner.models.matrices import shape_faults
from planner.models.two_level import BlockAngularConfig
from sectors.lp import Floats

TYPING_ERROR = 1e-6
"""Balances that are written with a few digits may miss zero by this share of their size."""
EACH_COUNTRY = "one for each country"


class AimConfig(BlockAngularConfig):
    weights: Vector | None = None
    """The weight of each country's welfare."""
    balances: Vector | None = None
    """Instead of weights: the deficit that each country may run, adding to zero. A surplus is negative."""
    max_boxes: int = Field(default=2000, ge=1)
    """Cut branch and bound short after so many boxes."""

    def exact_balances(self, count: int) -> Floats:
        """With what they miss of zero spread in proportion."""
        if self.balances is None or not self.balances.any():
            return np.zeros(count)
        sizes = np.abs(self.balances)
        return np.asarray(self.balances - self.balances.sum() * sizes / sizes.sum())

    def aim_faults(self, countries: tuple[str, ...]) -> Iterator[Fault]:
        if (self.weights is None) == (self.balances is None):
            remedy = "For balanced trade, write `balances` with a 0 for each country."
            yield Fault("Give either `weights` or `balances`.", remedy, key=("weights",))
        yield from weight_faults(self.weights, countries, ("weights",))
        yield from balance_faults(self.balances, len(countries), ("balances",))


def weight_faults(weights: Floats | None, countries: tuple[str, ...], key: Key) -> Iterator[Fault]:
    if weights is not None:
        yield from shape_faults(weights, (len(countries),), key, EACH_COUNTRY)
        for name, weight in zip(countries, weights, strict=False):
            if weight <= 0:
                yield Fault(f'The weight of "{name}" must be positive.', f"It is {weight:g}.", key=key)


def balance_faults(balances: Floats | None, count: int, key: Key) -> Iterator[Fault]:
    if balances is not None:
        yield from shape_faults(balances, (count,), key, EACH_COUNTRY)
        if abs(balances.sum()) > TYPING_ERROR * np.abs(balances).sum():
            cause = f"Balances must add to zero; they add to {balances.sum():g}."
            yield Fault(cause, "One country's deficit is the others' surplus.", key=key)
