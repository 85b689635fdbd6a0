"""A linear technology, and what its pattern of zeros says about it."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sectors.lp import Floats

Mask: TypeAlias = NDArray[np.bool_]

# Balancing only has to bring the entries near 1, and each sweep takes out most of what is left.
BALANCING_SWEEPS = 12


@dataclass(frozen=True)
class Technology:
    """Inputs C and outputs B, both goods × activities."""

    inputs: Floats
    outputs: Floats

    @property
    def goods(self) -> int:
        return len(self.inputs)

    @property
    def activities(self) -> int:
        return int(self.inputs.shape[1])

    @property
    def dual(self) -> "Technology":
        """Inputs B' and outputs C'. Its intensities are our prices, and its growth 1 / our interest."""
        return Technology(self.outputs.T, self.inputs.T)

    def part(self, goods: Mask, activities: Mask) -> "Technology":
        cells = np.ix_(goods, activities)
        return Technology(self.inputs[cells], self.outputs[cells])

    def scaled(self, by_good: Floats, by_activity: Floats) -> "Technology":
        scale = np.outer(by_good, by_activity)
        return Technology(self.inputs * scale, self.outputs * scale)

    def balancing_scales(self) -> tuple[Floats, Floats]:
        """Scales of goods and activities that undo the user's choice of units."""
        flows = self.inputs + self.outputs
        present = flows > 0
        logs = np.log(flows, where=present, out=np.zeros_like(flows))
        rows, columns = np.zeros(self.goods), np.zeros(self.activities)
        for _ in range(BALANCING_SWEEPS):
            rows = -(present * (logs + columns)).sum(1) / np.maximum(present.sum(1), 1)
            columns = -(present * (logs + rows[:, None])).sum(0) / np.maximum(present.sum(0), 1)
        return np.exp(rows), np.exp(columns)

    def balanced(self) -> "Technology":
        return self.scaled(*self.balancing_scales())

    def growth(self, intensities: Floats) -> float:
        """The factor by which these intensities can grow: min (Bx)_i / (Cx)_i over the goods used."""
        return least_ratio(self.outputs @ intensities, self.inputs @ intensities)

    def interest(self, prices: Floats) -> float:
        """The least interest factor that leaves no profit: max (p'B)_j / (p'C)_j."""
        return reciprocal(self.dual.growth(prices))

    def made_by(self, activities: Mask) -> Mask:
        return np.asarray(self.outputs @ activities > 0)

    def used_by(self, activities: Mask) -> Mask:
        return np.asarray(self.inputs @ activities > 0)

    def users_of(self, goods: Mask) -> Mask:
        return np.asarray(goods @ self.inputs > 0)

    def self_sustaining(self, activities: Mask) -> Mask:
        """The largest subset of these activities that makes all the goods that it uses."""
        while (starved := activities & self.users_of(~self.made_by(activities))).any():
            activities = activities & ~starved
        return activities


@dataclass(frozen=True)
class Reducibility:
    """The witness is a self-sustaining set of activities, and the goods that it leaves unmade or unused."""

    kind: Literal["strongly_reducible", "only_weakly_reducible", "irreducible"]
    activities: Mask
    goods: Mask

    @property
    def strong(self) -> bool:
        return self.kind == "strongly_reducible"


def reducibility(technology: Technology) -> Reducibility:
    """The technological class. The economic class is that of `technology.dual`."""
    for makes in technology.outputs > 0:
        if (witness := technology.self_sustaining(~makes)).any():
            return Reducibility("strongly_reducible", witness, ~technology.made_by(witness))
    for uses in technology.inputs > 0:
        if (witness := technology.self_sustaining(~uses)).any():
            return Reducibility("only_weakly_reducible", witness, ~technology.used_by(witness))
    return Reducibility(
        "irreducible", np.zeros(technology.activities, bool), np.zeros(technology.goods, bool)
    )


def least_ratio(made: Floats, used: Floats) -> float:
    """The least of made / used over the goods used; infinite if none is."""
    return float(ratios(made, used).min(initial=np.inf))


def ratios(made: Floats, used: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.asarray(np.divide(made, used, where=used > 0, out=np.full(len(used), np.inf)))


def reciprocal(factor: float) -> float:
    return 1 / factor if factor else np.inf
