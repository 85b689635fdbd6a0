"""Laws of a coefficient's deviation from its mean. One law serves many cells, along the last axis."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from sectors.lp import Floats, Indices

Skew = Literal["symmetric", "right", "other"]

BALANCED = 1e-12
"""Probabilities, or deviations relative to the largest, that differ by less differ by rounding."""
HIGHEST_MOMENT = 999
"""If odd moments up to this order do not settle the skew, it counts as not shown."""
NORMAL_REACH = 12
"""Beyond this many standard deviations a normal law has less mass than a double can add to 1."""
FINE_NODES = 100
"""Legendre nodes on each half of a density: exact to rounding for the moments that a Gauss rule needs."""


@dataclass(frozen=True)
class Law:
    """A symmetric law of which only the variance is known. `scale` is its standard deviation."""

    scale: Floats

    @property
    def variance(self) -> Floats:
        return self.scale**2

    @property
    def highest(self) -> Floats:
        """The largest deviation. Where only the variance is known, the least that it can be."""
        return self.scale

    @property
    def lowest(self) -> Floats:
        return -self.highest

    @property
    def skew(self) -> Skew:
        return "symmetric"


class KnownLaw(Law, ABC):
    @abstractmethod
    def quantile(self, levels: Floats) -> Floats: ...

    @abstractmethod
    def distribution(self, deviations: Floats) -> Floats: ...

    @abstractmethod
    def rule(self, cell: int, count: int) -> tuple[Floats, Floats]:
        """Deviations and weights for one cell: the law itself if discrete, else its Gauss rule."""

    @abstractmethod
    def expectation(self, function: Callable[[Floats], Floats]) -> float:
        """The mean of a function of the deviation, for a law of one cell."""


class ContinuousLaw(KnownLaw):
    """A symmetric density between minus and plus `scale`."""

    @abstractmethod
    def density(self, deviations: Floats) -> Floats: ...

    @property
    def reach(self) -> Floats:
        """How far from zero there is mass worth integrating."""
        return self.scale

    def rule(self, cell: int, count: int) -> tuple[Floats, Floats]:
        """Lanczos' recurrence on a fine grid gives the Jacobi matrix, whose eigenvalues are the nodes."""
        points, weights = special.roots_legendre(FINE_NODES)
        points = np.concatenate([points - 1, points + 1]) / 2
        weights = np.tile(weights, 2) * self.density(points[:, None] * self.reach)[:, cell]
        earlier, current, couplings = np.zeros_like(points), np.sqrt(weights / weights.sum()), [0.0]
        for _ in range(count - 1):
            following = points * current - couplings[-1] * earlier
            couplings.append(float(np.linalg.norm(following)))
            earlier, current = current, following / couplings[-1]
        nodes, vectors = np.linalg.eigh(np.diag(couplings[1:], -1))
        return nodes * self.reach[cell], vectors[0] ** 2

    def expectation(self, function: Callable[[Floats], Floats]) -> float:
        # Panels that halve towards the top end follow a pole just beyond it, however close.
        edges = np.concatenate([[-1.0], 1 - 0.5 ** np.arange(50), [1.0]]) * self.reach
        points, weights = special.roots_legendre(FINE_NODES)
        halves = np.diff(edges)[:, None] / 2
        deviations = edges[:-1, None] + halves * (points + 1)
        return float(np.sum(halves * weights * self.density(deviations) * function(deviations)))


class Uniform(ContinuousLaw):
    @property
    def variance(self) -> Floats:
        return self.scale**2 / 3

    def quantile(self, levels: Floats) -> Floats:
        return self.scale * (2 * levels - 1)

    def distribution(self, deviations: Floats) -> Floats:
        return np.clip((deviations / self.scale + 1) / 2, 0, 1)

    def density(self, deviations: Floats) -> Floats:
        return np.asarray((np.abs(deviations) <= self.scale) / (2 * self.scale))


class Triangular(ContinuousLaw):
    @property
    def variance(self) -> Floats:
        return self.scale**2 / 6

    def quantile(self, levels: Floats) -> Floats:
        centred = 2 * levels - 1
        return np.asarray(self.scale * np.copysign(1 - np.sqrt(1 - np.abs(centred)), centred))

    def distribution(self, deviations: Floats) -> Floats:
        tail = (self.density(deviations) * self.scale) ** 2 / 2
        return np.where(deviations < 0, tail, 1 - tail)

    def density(self, deviations: Floats) -> Floats:
        return np.asarray(np.maximum(1 - np.abs(deviations) / self.scale, 0) / self.scale)


@dataclass(frozen=True)
class Normal(ContinuousLaw):
    """A normal law with standard deviation `sd`, cut at minus and plus `scale`."""

    sd: Floats

    @property
    def _mass(self) -> Floats:
        return np.asarray(special.erf(self.scale / (self.sd * np.sqrt(2))))

    @property
    def reach(self) -> Floats:
        return np.minimum(self.scale, NORMAL_REACH * self.sd)

    @property
    def variance(self) -> Floats:
        # The textbook form, 1 − 2kφ(k)/mass, loses all its digits when the cut is narrow.
        return np.asarray(self.sd**2 * special.gammainc(1.5, (self.scale / self.sd) ** 2 / 2) / self._mass)

    def quantile(self, levels: Floats) -> Floats:
        deviations = self.sd * np.sqrt(2) * special.erfinv((2 * levels - 1) * self._mass)
        return np.asarray(np.clip(deviations, -self.scale, self.scale))

    def distribution(self, deviations: Floats) -> Floats:
        inside = special.erf(deviations / (self.sd * np.sqrt(2)))
        return np.asarray(np.clip((inside / self._mass + 1) / 2, 0, 1))

    def density(self, deviations: Floats) -> Floats:
        bell = np.exp(-((deviations / self.sd) ** 2) / 2) / (self.sd * np.sqrt(2 * np.pi) * self._mass)
        return np.where(np.abs(deviations) <= self.scale, bell, 0.0)


@dataclass(frozen=True)
class Discrete(KnownLaw):
    """`scale` times one of `steps`, which ascend, have mean 0 and positive `probabilities`."""

    steps: Floats
    probabilities: Floats

    @property
    def variance(self) -> Floats:
        return self.scale**2 * float(self.probabilities @ self.steps**2)

    @property
    def highest(self) -> Floats:
        return self.scale * float(self.steps[-1])

    @property
    def lowest(self) -> Floats:
        return self.scale * float(self.steps[0])

    @property
    def skew(self) -> Skew:
        """To the right means that every odd moment is 0 or more."""
        sizes, of_step = np.unique(np.round(abs(self.steps) / abs(self.steps).max(), 12), return_inverse=True)
        surplus = np.bincount(of_step, self.probabilities * np.sign(self.steps))
        uneven = (np.abs(surplus) > BALANCED) & (sizes > 0)
        if not uneven.any():
            return "symmetric"
        sizes, surplus = sizes[uneven] / sizes[uneven][-1], surplus[uneven]
        for order in range(3, HIGHEST_MOMENT + 1, 2):
            terms = surplus * sizes**order
            if terms.sum() < -BALANCED:
                break
            # Once the largest step outweighs all negative terms, it does so in every higher moment.
            if terms[-1] + terms[terms < 0].sum() > 0:
                return "right"
        return "other"

    def quantile(self, levels: Floats) -> Floats:
        return np.asarray(self.scale * self.steps[np.cumsum(self.probabilities)[:-1].searchsorted(levels)])

    def distribution(self, deviations: Floats) -> Floats:
        # A deviation that was computed from an outcome may fall a rounding error short of its step.
        reached = self.steps.searchsorted(deviations / self.scale + 1e3 * BALANCED * abs(self.steps).max())
        return np.asarray(np.concatenate([[0], np.cumsum(self.probabilities)[:-1], [1]])[reached])

    def rule(self, cell: int, count: int) -> tuple[Floats, Floats]:
        return self.steps * self.scale[cell], self.probabilities

    def expectation(self, function: Callable[[Floats], Floats]) -> float:
        return float(self.probabilities @ function(self.steps * self.scale))


@dataclass(frozen=True)
class RandomCells:
    """Independent random cells. Each law comes with the places of its cells in `positions`."""

    positions: Indices
    """Where the cells stand among all coefficients, ascending; in a matrix, row by row."""
    laws: tuple[tuple[Indices, Law], ...]

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def variance(self) -> Floats:
        return self._gather(lambda law: law.variance)

    @property
    def highest(self) -> Floats:
        return self._gather(lambda law: law.highest)

    @property
    def known(self) -> bool:
        """Whether every law is given in full, and not by its variance alone."""
        return all(isinstance(law, KnownLaw) for _, law in self.laws)

    @property
    def known_laws(self) -> list[tuple[Indices, KnownLaw]]:
        return [(places, law) for places, law in self.laws if isinstance(law, KnownLaw)]

    def first_with_skew(self, *skews: Skew) -> int | None:
        """The position of a cell whose law has one of these skews."""
        return next((int(self.positions[places[0]]) for places, law in self.laws if law.skew in skews), None)

    def spread_over(self, of_cells: Floats, shape: tuple[int, ...]) -> Floats:
        """An array of all coefficients, with zero for the fixed ones."""
        whole = np.zeros(shape)
        whole.flat[self.positions] = of_cells
        return whole

    def draw(self, generator: np.random.Generator, count: int) -> Floats:
        """Draws by cells: one uniform number each, passed through the inverse distribution function."""
        levels = generator.random((count, len(self)))
        for places, law in self.known_laws:
            if len(places) == len(self):
                return law.quantile(levels)
            levels[:, places] = law.quantile(levels[:, places])
        return levels

    def rules(self, count: int) -> list[tuple[Floats, Floats]]:
        """Each cell's deviations and weights, with `count` nodes for a continuous law."""
        by_place = {
            place: law.rule(cell, count)
            for places, law in self.known_laws
            for cell, place in enumerate(places.tolist())
        }
        return [by_place[place] for place in range(len(self))]

    def combinations(self, count: int) -> int:
        """How many points the product of `rules(count)` has."""
        total = 1
        for places, law in self.laws:
            total *= (len(law.steps) if isinstance(law, Discrete) else count) ** len(places)
        return total

    def _gather(self, read: Callable[[Law], Floats]) -> Floats:
        gathered = np.zeros(len(self))
        for places, law in self.laws:
            gathered[places] = read(law)
        return gathered
