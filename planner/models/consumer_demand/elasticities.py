"""Tables of elasticities: the restrictions of demand theory, and two ways to fill a table from a few numbers.

In formulas w are budget shares, E income elasticities, and e[i, j] the elasticity of good i to price j.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sectors.lp import Floats


class Residual(NamedTuple):
    """How far a restriction is missed at worst, and by which goods."""

    size: float
    goods: tuple[int, ...] = ()


@dataclass(frozen=True)
class Elasticities:
    shares: Floats
    income: Floats
    price: Floats
    permanent_income: Floats | float = 0.0
    """Homogeneity scales permanent income along with income and prices."""

    @property
    def compensated(self) -> Floats:
        """e[i, j] + w[j] E[i]"""
        return self.price + np.outer(self.income, self.shares)

    @property
    def slutsky(self) -> Floats:
        return self.shares[:, None] * self.compensated

    def residuals(self) -> dict[str, Residual]:
        slutsky = self.slutsky
        roots, vectors = np.linalg.eigh((slutsky + slutsky.T) / 2)
        return {
            "adding_up": Residual(float(abs(self.shares.sum() - 1))),
            "engel": Residual(float(abs(self.shares @ self.income - 1))),
            "cournot": _worst(self.shares @ self.price + self.shares),
            "homogeneity": _worst(self.price.sum(axis=1) + self.income + self.permanent_income),
            "symmetry": _worst(slutsky - slutsky.T),
            "negativity": Residual(max(float(roots[-1]), 0.0), _worst(vectors[:, -1]).goods),
        }


def _worst(misses: Floats) -> Residual:
    place = np.unravel_index(np.abs(misses).argmax(), misses.shape)
    return Residual(float(abs(misses[place])), tuple(map(int, place)))


def money_flexibility(share: float, income: float, own_price: float) -> float:
    """Frisch's ω = E (1 − w E) / (e + w E), from one good."""
    return income * (1 - share * income) / (own_price + share * income)


def additive(shares: Floats, income: Floats, flexibility: float) -> Elasticities:
    """Frisch's table: e[i, j] = δ E[i] / ω − E[i] w[j] (1 + E[j] / ω)."""
    price = np.diag(income / flexibility) - np.outer(income, shares * (1 + income / flexibility))
    return Elasticities(shares, income, price)


def real_price_elasticities(shares: Floats, index_weights: Floats, constant: float) -> Floats:
    """In a two-variable system (1 + η) w / s is the same `constant` for all goods."""
    return constant * index_weights / shares - 1


def two_variable(shares: Floats, index_weights: Floats, income: Floats, constant: float) -> Elasticities:
    """e[i, j] = δ η[i] − s[j] (E[i] + η[i]), with s the price index's elasticities."""
    real = real_price_elasticities(shares, index_weights, constant)
    return Elasticities(shares, income, np.diag(real) - np.outer(income + real, index_weights))
