"""The closed model x(t) = Σ Q·M_k·x(t+k), in which output alone determines all other activities."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from planner.models.long_range_series.structure import (
    ACTIVITIES,
    EXTERNAL,
    LINKS,
    SOURCES,
    Activity,
    Structure,
)
from planner.models.matrices import balancing_units, leontief_inverse
from sectors.lp import Floats

# A singular value below this share of the largest, in balanced units, is rounding noise.
RANK = 1e-12
# So is what is left of a difference when it is below this share of its terms.
CANCELLED = 1e-14
# A path ends before its numbers, or their squares, overflow.
LARGEST_LEVEL = 1e100


@dataclass(frozen=True)
class ClosedModel:
    """The external activities y are imports, exports, labour and consumption, in one vector."""

    structure: Structure
    external_multipliers: Floats
    """N."""
    external_needs: Floats
    """N·Z21_k for k = 0..K, so that y(t) is the sum of their products with x(t+k)."""
    needs: Floats
    """M_k for k = 0..K: all that x(t+k) calls for in year t, also by way of y."""

    @classmethod
    def of(cls, structure: Structure) -> "ClosedModel":
        place, count = _places(structure), structure.size("output")
        uses = np.zeros((structure.lag + 1, place["consumption"].stop, place["consumption"].stop))
        for source in SOURCES:
            uses[:, place[source], place["output"]] = structure.internal_use(source)
        for name, (row, column) in LINKS.items():
            uses[0, place[row], place[column]] = structure.link(name)
        for activity in EXTERNAL:
            uses[0, place[activity], place[activity]] = np.diag(structure[f"untied_{activity}"])
        multipliers = leontief_inverse(uses[0, count:, count:])
        external, direct, content = (
            multipliers @ uses[:, count:, :count],
            uses[:, :count, :count],
            uses[0, :count, count:],
        )
        needs = direct + content @ external
        needs[np.abs(needs) < CANCELLED * (np.abs(direct) + np.abs(content) @ np.abs(external))] = 0
        return cls(structure, multipliers, external, needs)

    @cached_property
    def units(self) -> Floats:
        """Ranks and signs are judged in these units of the products, and so do not depend on the user's."""
        return balancing_units(*self.needs)

    @cached_property
    def _balanced_needs(self) -> Floats:
        return np.asarray(self.needs * self.units / self.units[:, None])

    @cached_property
    def _net_output(self) -> Floats:
        return np.asarray(np.eye(len(self.units)) - self._balanced_needs[0])

    @property
    def is_singular(self) -> bool:
        singular_values = linalg.svdvals(self._net_output)
        return bool(singular_values[-1] <= RANK * max(singular_values[0], 1))

    @property
    def multipliers(self) -> Floats:
        """Q = (I − M_0)⁻¹."""
        return self._in_users_units(np.linalg.inv(self._net_output).astype(float))

    @cached_property
    def balanced_lags(self) -> Floats:
        """Q·M_k for k = 1..K, in `units`."""
        return np.asarray(np.linalg.solve(self._net_output, self._balanced_needs[1:]))

    @cached_property
    def lags(self) -> Floats:
        return self._in_users_units(self.balanced_lags)

    @cached_property
    def null_vectors(self) -> Floats:
        """Of Q·M_K, as columns: changes of output that call for nothing K years earlier."""
        vectors = linalg.null_space(self._balanced_needs[-1], rcond=RANK) * self.units[:, None]
        return np.asarray(vectors / vectors[np.abs(vectors).argmax(0), np.arange(vectors.shape[1])])

    @property
    def runs_forwards(self) -> bool:
        return self.null_vectors.size == 0

    @cached_property
    def balanced_leads(self) -> Floats:
        """Δ, −ΔQ·M_1, …, −ΔQ·M_K−1 in `units`: the weights of x(t..t+K−1) in x(t+K)."""
        known = np.concatenate([self._net_output[None], -self._balanced_needs[1:-1]])
        return np.asarray(np.linalg.solve(self._balanced_needs[-1], known))

    def _in_users_units(self, balanced: Floats) -> Floats:
        return np.asarray(balanced * self.units[:, None] / self.units)

    def levels(self, outputs: Floats) -> dict[Activity, Floats]:
        """All five activities in year t, from x(t..t+K)."""
        every = np.append(outputs[0], weighted_sum(self.external_needs, outputs))
        return {activity: every[place] for activity, place in _places(self.structure).items()}

    def forward(self, first: Floats, years: int) -> Floats:
        """Outputs by year, from the first K. The path is cut short if it would overflow."""
        return _extended(first, self._in_users_units(self.balanced_leads), years)

    def backward(self, last: Floats, years: int) -> Floats:
        """Likewise from the last K."""
        return _extended(last[::-1], self.lags[::-1], years)[::-1]


def weighted_sum(matrices: Floats, vectors: Floats) -> Floats:
    """Σ_k matrices[k] @ vectors[k]."""
    return np.asarray(np.einsum("kij,kj->i", matrices, vectors))


def _places(structure: Structure) -> dict[Activity, slice]:
    ends = np.cumsum([structure.size(activity) for activity in ACTIVITIES]).tolist()
    return {each: slice(end - structure.size(each), end) for each, end in zip(ACTIVITIES, ends, strict=True)}


def _extended(given: Floats, weights: Floats, years: int) -> Floats:
    outputs = list(given)
    while len(outputs) < years and np.abs(outputs[-1]).max() < LARGEST_LEVEL:
        outputs.append(weighted_sum(weights, np.array(outputs[-len(weights) :])))
    return np.array(outputs)
