"""The law P(x) = r·(r + x·c)^(x-1)·exp(-r - x·c)/x!, its estimators and its fit.

r is the rate, and the contagion c is the rate times the dispersion. A sum of n observations follows the
same law with the rate n·r and the same contagion.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, gammaln, xlogy

from sectors.lp import Floats

NEGLIGIBLE = 1e-18
"""A tail with less probability than this cannot change a sum of doubles."""
LONGEST_SUPPORT = 4_000_000
"""The most values that are held in memory for one law."""
CANCELLED = 1e-6
"""Below this, one less the sum of the other classes has too few good digits for the tail."""


class Prior(NamedTuple):
    """A gamma prior. Zeros give the estimate of Shoukri and Consul."""

    rate: float = 0.0
    shape: float = 0.0

    def estimate(self, total: Floats, size: float, dispersion: float) -> Floats:
        """The posterior mean after `size` observations that add up to `total`."""
        return (self.shape + total) / (size + self.rate + dispersion * total)


def probabilities(values: Floats, rate: float, contagion: float) -> Floats:
    if rate == 0:
        return np.asarray(values == 0, dtype=float)
    reach = rate + values * contagion
    return np.asarray(np.exp(math.log(rate) + xlogy(values - 1, reach) - reach - gammaln(values + 1)))


def support(rate: float, contagion: float) -> Floats | None:
    """The values that carry all but a negligible probability, or None if they are too many."""
    mean, deviation = rate / (1 - contagion), math.sqrt(rate / (1 - contagion) ** 3)
    # The law is skewed to the right, so its left tail is thinner than the normal law's.
    first, width = max(math.floor(mean - 10 * deviation), 0), 10 * deviation + 20
    while mean + width - first <= LONGEST_SUPPORT:
        last = math.ceil(mean + width)
        if probabilities(np.array([float(last)]), rate, contagion)[0] * width < NEGLIGIBLE:
            return np.arange(first, last + 1, dtype=float)
        width *= 1.5
    return None


def class_probabilities(rate: float, contagion: float, pool_from: int) -> Floats:
    """Of 0, 1, ..., `pool_from` - 1, and of the whole tail from `pool_from` on."""
    head = probabilities(np.arange(pool_from, dtype=float), rate, contagion)
    tail = max(1 - head.sum(), 0.0)
    if tail < CANCELLED and (values := support(rate, contagion)) is not None:
        tail = probabilities(
            np.arange(pool_from, pool_from + len(values), dtype=float), rate, contagion
        ).sum()
    return np.append(head, tail)


def pooled(counts: Floats, pool_from: int) -> Floats:
    padded = np.pad(counts, (0, max(pool_from - len(counts), 0)))
    return np.append(padded[:pool_from], padded[pool_from:].sum())


@dataclass(frozen=True)
class Fit:
    expected: Floats
    chi_square: float | None
    """None where it is infinite: something was observed that the law rules out."""
    p_value: float


def fit(observed: Floats, expected: Floats) -> Fit:
    """Pearson's test on pooled classes, with one degree of freedom spent on the rate."""
    with np.errstate(divide="ignore", over="ignore"):
        terms = np.divide(
            (observed - expected) ** 2, expected, out=np.zeros(len(expected)), where=observed != expected
        )
    statistic = float(terms.sum())
    return Fit(
        expected, statistic if statistic < math.inf else None, float(chdtrc(len(observed) - 2, statistic))
    )
