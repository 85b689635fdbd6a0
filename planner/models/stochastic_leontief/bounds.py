"""Bounds on the mean of the Leontief inverse Q̃ = (I − A − Ξ)⁻¹, for independent deviations Ξ of mean 0.

Q is the inverse at the mean coefficients A, and S holds the variances.
"""

from collections.abc import Iterator

import numpy as np

from sectors.lp import Floats


def simonovits_gain(coefficients: Floats, variances: Floats) -> Floats:
    """E Q̃ − Q is at least σ²_ii on the diagonal and a_ij (σ²_ii + σ²_jj) off it, for any laws."""
    own = np.diag(variances)
    gain = coefficients * (own[:, None] + own)
    np.fill_diagonal(gain, own)
    return np.asarray(gain)


def second_order_gain(inverse: Floats, variances: Floats) -> Floats:
    """E Q̃ − Q is at least Q (S ∘ Q') Q if no law has a negative odd moment (Theorems I and II)."""
    return inverse @ (variances * inverse.T) @ inverse


def upper_bound(coefficients: Floats, highest: Floats) -> Floats:
    """For symmetric laws: odd orders of the expansion have mean 0, and even ones are largest at Ξ = W."""
    base = np.eye(len(coefficients)) - coefficients
    return np.asarray((np.linalg.inv(base - highest) + np.linalg.inv(base + highest)) / 2)


def contributions(inverse: Floats, variances: Floats, output: Floats) -> Floats:
    """What each cell adds to the second-order gain in total gross output (Corollary I)."""
    return np.asarray(inverse.sum(axis=0)[:, None] * inverse.T * variances * output)


def partial_sums(inverse: Floats, deviations: Floats) -> Iterator[Floats]:
    """Q, Q + QΞQ, Q + QΞQ + QΞQΞQ and so on. They converge if ΞQ has a spectral radius below 1."""
    step, term, total = deviations @ inverse, inverse, inverse
    while True:
        yield total
        term = term @ step
        total = total + term
