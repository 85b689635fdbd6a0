"""The quantities that are followed, and their values under random coefficients: drawn, or summed exactly."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from planner.models.frame import Workers
from planner.models.stochastic_leontief.laws import RandomCells
from planner.models.stochastic_leontief.sampling import MOST_TASKS, SLICE_NUMBERS
from sectors.lp import Floats, Indices


@dataclass(frozen=True)
class Quantities:
    """Entries (`rows`, `columns`) of `sums @ Q̃ @ demands`.

    The rows of `sums` are each product, all products, then each content. The first column of `demands` is
    final demand, and any other is one unit of a product. Gross outputs come first, then their total.
    """

    sums: Floats
    demands: Floats
    rows: Indices
    columns: Indices
    labels: Mapping[str, Sequence[str | None]]

    @classmethod
    def followed(
        cls,
        sectors: Sequence[str],
        final_demand: Floats,
        contents: Mapping[str, Floats],
        watched: Sequence[tuple[int, int]],
    ) -> "Quantities":
        count = len(sectors)
        entries: list[tuple[str, int, int | None]] = [("gross output", row, None) for row in range(count + 1)]
        for row in range(count + 1, count + 1 + len(contents)):
            entries += [("content", row, unit) for unit in (None, *range(count))]
        entries += [("total requirement", row, unit) for row, unit in watched]
        kinds, rows, units = zip(*entries, strict=True)
        column_of = {unit: column for column, unit in enumerate(dict.fromkeys(units))}
        identity, names = np.eye(count), [*sectors, "all products", *contents]
        return cls(
            sums=np.vstack([identity, np.ones(count), *contents.values()]),
            demands=np.column_stack([final_demand if unit is None else identity[unit] for unit in column_of]),
            rows=np.array(rows),
            columns=np.array([column_of[unit] for unit in units]),
            labels={
                "quantity": kinds,
                "of": [names[row] for row in rows],
                "per_unit_of": [None if unit is None else sectors[unit] for unit in units],
            },
        )

    def __len__(self) -> int:
        return len(self.rows)

    def of(self, inverse: Floats) -> Floats:
        return np.asarray((self.sums @ inverse @ self.demands)[self.rows, self.columns])


def drawn_quantities(
    coefficients: Floats, positions: Indices, quantities: Quantities, deviations: Floats
) -> Floats:
    """Solve (I − A − Ξ) X = demands for each row of deviations; draws by quantities."""
    count = len(coefficients)
    systems = np.tile((np.eye(count) - coefficients).ravel(), (len(deviations), 1))
    systems[:, positions] -= deviations
    solved = np.linalg.solve(systems.reshape(-1, count, count), quantities.demands[None])
    summed = np.concatenate([solved, quantities.sums[count:] @ solved], axis=1)
    return np.asarray(summed[:, quantities.rows, quantities.columns])


@dataclass(frozen=True)
class ExactMoments:
    mean_inverse: Floats
    sd: Floats
    """Of each quantity."""


def exact_moments(
    inverse: Floats, cells: RandomCells, nodes: int, quantities: Quantities, workers: Workers
) -> ExactMoments:
    """Sum over the product of the cells' rules.

    With m random cells, Q̃ = Q + Q[:, inputs] K Q[sectors, :], where K = (I − ΞG)⁻¹ Ξ and
    G = Q[sectors, inputs] are m × m (Woodbury). So no point needs an inverse of the whole table.
    """
    inputs, sectors = np.divmod(cells.positions, len(inverse))
    total = cells.combinations(nodes)
    share = max(-(-total // MOST_TASKS), SLICE_NUMBERS // len(cells) ** 2)
    tasks = [range(first, min(first + share, total)) for first in range(0, total, share)]
    work = partial(_kernel_moments, inverse[np.ix_(sectors, inputs)], cells.rules(nodes))
    answers = workers.map(work, tasks, "exact moments")
    mean, squares = (np.sum(parts, axis=0) for parts in zip(*answers, strict=True))
    left = (quantities.sums @ inverse[:, inputs])[quantities.rows]
    right = (inverse[sectors] @ quantities.demands).T[quantities.columns]
    loadings = (left[:, :, None] * right[:, None, :]).reshape(len(quantities), -1)
    variances = (loadings @ (squares - np.outer(mean, mean)) * loadings).sum(axis=1)
    gain = inverse[:, inputs] @ mean.reshape(len(cells), -1) @ inverse[sectors]
    return ExactMoments(inverse + gain, np.sqrt(np.maximum(variances, 0)))


def _kernel_moments(
    feedback: Floats, rules: Sequence[tuple[Floats, Floats]], points: range
) -> tuple[Floats, Floats]:
    """The weighted sums of K and of its products, flattened, over these points of the product rule."""
    count, shape = len(rules), [len(weights) for _, weights in rules]
    mean, squares = np.zeros(count**2), np.zeros((count**2, count**2))
    step = max(1, SLICE_NUMBERS // count**2)
    for first in range(points.start, points.stop, step):
        picks = np.unravel_index(np.arange(first, min(first + step, points.stop)), shape)
        picked = np.array([np.array(rule)[:, pick] for rule, pick in zip(rules, picks, strict=True)])
        deviations, weights = picked[:, 0].T[:, :, None], picked[:, 1].prod(axis=0)
        kernels = np.linalg.solve(np.eye(count) - deviations * feedback, deviations * np.eye(count))
        flat = kernels.reshape(len(weights), -1)
        mean += weights @ flat
        squares += flat.T * weights @ flat
    return mean, squares
