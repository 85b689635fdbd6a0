"""The estimators' sampling distributions, exactly and by simulation. Both rest on the sample's total."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from planner.models.frame import Workers
from planner.models.generalized_poisson.law import Prior, probabilities, support
from sectors.lp import Floats

DRAWS_PER_TASK = 2_000_000
"""Enough to outweigh the cost of a task, and small enough for memory."""


@dataclass(frozen=True)
class Experiment:
    rate: float
    dispersion: float
    sample_size: int

    def law_of_total(self, observations: int) -> tuple[Floats, Floats]:
        """The values of a sum of so many observations, and their probabilities."""
        rate, contagion = observations * self.rate, self.rate * self.dispersion
        values = support(rate, contagion)
        if values is None:
            raise ValueError("The law's tail is too long to sum.")
        chances = probabilities(values, rate, contagion)
        return values, chances / chances.sum()

    def moments(self, prior: Prior, totals: Floats, chances: Floats) -> tuple[float, float]:
        """The estimator's mean and variance, where the sample's total has this distribution."""
        estimates = prior.estimate(totals, self.sample_size, self.dispersion)
        # Measured from one of them, so that equal estimates have a variance of exactly zero.
        likeliest = estimates[np.argmax(chances)]
        shift = chances @ (estimates - likeliest)
        return float(likeliest + shift), float(chances @ (estimates - likeliest - shift) ** 2)


def simulated_totals(experiment: Experiment, replications: int, seed: int, workers: Workers) -> Floats:
    per_task = max(DRAWS_PER_TASK // experiment.sample_size, 1)
    blocks = [(first, min(per_task, replications - first)) for first in range(0, replications, per_task)]
    return np.concatenate(workers.map(partial(_block_totals, experiment, seed), blocks, "simulation blocks"))


def _block_totals(experiment: Experiment, seed: int, block: tuple[int, int]) -> Floats:
    first, samples = block
    values, chances = experiment.law_of_total(1)
    uniform = np.random.default_rng([seed, first]).random((samples, experiment.sample_size))
    return np.asarray(values[np.searchsorted(np.cumsum(chances)[:-1], uniform, side="right")].sum(axis=1))
