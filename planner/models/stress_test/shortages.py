"""Draws a plan's coefficients, and measures what its balances then lack.

With the levels fixed, the extra use of a balance is linear in the deviations. Its variance, its largest value
and each coefficient's part in them are therefore exact; chances and sizes come from the draws.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from planner.models.frame import Workers
from planner.models.stochastic_leontief.sampling import Experiment, simulate
from planner.models.stress_test.config import StressTest
from sectors.lp import Floats, Indices

ROUNDING = 1e-9
"""A shortage below this share of the need is what is left when deviations cancel."""


@dataclass(frozen=True)
class Risk:
    """Balances run good by good, with periods innermost. Only the `exposed` ones have a random input."""

    config: StressTest
    exposed: Indices
    weights: sparse.csr_array
    """Exposed balances by random cells: the extra use for each unit of deviation."""

    @classmethod
    def of(cls, config: StressTest) -> "Risk":
        positions, periods = config.cells.positions, len(config.run.periods)
        per_unit = sparse.coo_array(config.inputs.uses[positions] / config.means[positions, None])
        balances = config.inputs.goods[positions][per_unit.row] * periods + per_unit.col
        exposed, rows = np.unique(balances, return_inverse=True)
        shape = (len(exposed), len(positions))
        return cls(config, exposed, sparse.csr_array((per_unit.data, (rows, per_unit.row)), shape))

    @cached_property
    def need(self) -> Floats:
        return self.config.run.need.ravel()[self.exposed]

    @cached_property
    def sd(self) -> Floats:
        """Of the extra use."""
        return np.asarray(np.sqrt(self.weights.power(2) @ self.config.cells.variance))

    @cached_property
    def variance_shares(self) -> sparse.csr_array:
        parts = self.weights.power(2).multiply(self.config.cells.variance)
        return sparse.csr_array(parts.multiply(1 / self.sd[:, None] ** 2))

    @property
    def worst(self) -> Floats:
        """The shortage with every coefficient at its upper limit."""
        return self.shortage(self.weights @ self.config.cells.highest)

    def shortage(self, extra_use: Floats) -> Floats:
        lacking = extra_use - self.config.run.surplus.ravel()[self.exposed]
        lacking[lacking <= ROUNDING * self.need] = 0
        return lacking

    def draw(self, workers: Workers) -> Floats:
        """The extra use, as draws by exposed balances."""
        cells, sampling = self.config.cells, self.config.simulation
        if not len(cells):
            return np.zeros((sampling.draws, 0))
        experiment = Experiment(cells, partial(_extra_use, self.weights), max(self.weights.shape), sampling)
        return simulate(experiment, workers)[1]

    def for_all(self, of_exposed: Floats) -> Floats:
        """Goods by periods, with zero where nothing is random."""
        whole = np.zeros(self.config.run.surplus.shape)
        whole.flat[self.exposed] = of_exposed
        return whole


def _extra_use(weights: sparse.csr_array, deviations: Floats) -> Floats:
    return np.asarray((weights @ deviations.T).T)
