"""Input and output functions: sums of terms that are monotone and homogeneous of degree 1."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from planner.models.von_neumann.config import Term
from sectors.lp import Floats


@dataclass(frozen=True)
class Functions:
    """Each good's amount is a linear part plus curved terms s(Σ w_j x_j^r)^(1/r).

    A row of `weights` is a curved term, which belongs to the good in `owners`. Cobb-Douglas is r = 0.
    """

    linear: Floats
    owners: Floats
    """Goods × terms, holding each term's scale s."""
    weights: Floats
    exponents: Floats

    @classmethod
    def of(cls, goods: Sequence[Sequence[Term]], activities: int) -> "Functions":
        linear = np.zeros((len(goods), activities))
        curved = []
        for good, terms in enumerate(goods):
            for term in terms:
                if term.type == "linear" or term.r == 1:
                    linear[good] += term.scale * term.weights
                elif np.count_nonzero(term.weights) == 1:
                    linear[good] += (
                        term.scale * term.weights.sum() ** (1 / (term.r or 1)) * (term.weights > 0)
                    )
                else:
                    curved.append((good, term))
        owners, weights = np.zeros((len(goods), len(curved))), np.zeros((len(curved), activities))
        for index, (good, term) in enumerate(curved):
            owners[good, index] = term.scale
            weights[index] = term.weights if term.r else term.weights / term.weights.sum()
        return cls(linear, owners, weights, np.array([term.r or 0.0 for _, term in curved]))

    @property
    def convex(self) -> bool:
        return bool((self.exponents >= 1).all())

    @property
    def concave(self) -> bool:
        return bool((self.exponents <= 1).all())

    @property
    def sure_links(self) -> Floats:
        """Positive where an activity raises a good's amount whatever the other intensities."""
        rising = self.exponents > 0
        return self.linear + self.owners[:, rising] @ self.weights[rising]

    def __call__(self, intensities: Floats) -> Floats:
        return np.asarray(self.linear @ intensities + self.owners @ self._terms(intensities)[0])

    def jacobian(self, intensities: Floats) -> Floats:
        """At positive intensities."""
        values, elasticities = self._terms(intensities)
        return np.asarray(self.linear + (self.owners * values) @ elasticities / intensities)

    def _terms(self, intensities: Floats) -> tuple[Floats, Floats]:
        """Values and elasticities of the unscaled terms, in logarithms so that no power overflows."""
        idle = intensities <= 0
        logs = np.log(np.where(idle, 1, intensities))
        present = self.weights > 0
        alive = np.where(self.exponents > 0, (present & ~idle).any(1), ~(present & idle).any(1))
        log_values, elasticities = self.weights @ logs, self.weights.copy()
        ces = alive & (self.exponents != 0)
        if ces.any():
            exponents, weights = self.exponents[ces, None], self.weights[ces]
            parts = np.log(weights, where=present[ces] & ~idle, out=np.full(weights.shape, -np.inf))
            parts += exponents * logs
            totals = logsumexp(parts, axis=1, keepdims=True)
            log_values[ces], elasticities[ces] = (totals / exponents).ravel(), np.exp(parts - totals)
        return np.where(alive, np.exp(log_values), 0.0), elasticities
