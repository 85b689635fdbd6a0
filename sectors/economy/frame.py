"""What all sectors of an economy have in common: its periods, its goods and its objective."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from sectors.lp import Floats, Indices, Labels


@dataclass(frozen=True)
class Horizon:
    """Flows are rates a year, which hold through a period."""

    periods: tuple[str, ...]
    lengths: Floats
    """In years."""
    discount_rate: float = 0.0

    def __len__(self) -> int:
        return len(self.periods)

    @property
    def edges(self) -> Floats:
        """Years from the start of the plan to the start of each period, and to the end of the last."""
        return np.concatenate([[0.0], np.cumsum(self.lengths)])

    @property
    def steps(self) -> Floats:
        """Years from the middle of the period before, or of the year before the plan, to each one's."""
        return np.asarray((self.lengths + np.append(1.0, self.lengths[:-1])) / 2)

    def with_year_after(self) -> "Horizon":
        return Horizon((*self.periods, ""), np.append(self.lengths, 1.0), self.discount_rate)

    @property
    def weights(self) -> Floats:
        """The present value of one unit a year in each period. The plan's first year is not discounted."""
        if self.discount_rate == 0:
            return self.lengths
        force = np.log1p(self.discount_rate)
        weights: Floats = (
            np.exp(-force * self.edges[:-1]) * np.expm1(-force * self.lengths) / np.expm1(-force)
        )
        return weights

    @property
    def final_discount(self) -> float:
        """The present value of one unit at the end of the plan."""
        return float((1 + self.discount_rate) ** -self.edges[-1])

    def by_period(self, by_age: Floats, starts: Indices, survival: Floats | None = None) -> Floats:
        """Each row of `by_age` averaged over each period, for a start in `starts[row]`.

        A row has a value for each year of age, and its last value holds from then on, but for
        being multiplied by the row's `survival` in each further year.
        """
        ages = self.edges[None, :] - self.edges[starts, None]
        rates = np.zeros((len(starts), len(self)))
        last = by_age.shape[1] - 1
        for year in range(last + 1):
            overlap = np.diff(np.clip(ages, year, np.inf if year == last else year + 1), axis=1)
            if year == last and survival is not None and (worn := survival < 1).any():
                overlap[worn] = np.diff(_years_of_service(ages[worn] - last, survival[worn, None]), axis=1)
            rates += by_age[:, year, None] * overlap
        return rates / self.lengths


def _years_of_service(ages: Floats, survival: Floats) -> Floats:
    """The integral of survival ** floor(age), from 0 to each age."""
    whole, part = np.divmod(np.maximum(ages, 0), 1)
    left = survival**whole
    return np.asarray((1 - left) / (1 - survival) + part * left)


@dataclass(frozen=True)
class Valuation:
    """What one unit a year adds to the objective, as goods by periods."""

    output: Floats
    running: Floats
    """Of a good that is used up in production."""
    building: Floats
    trade: Floats
    """Of a product that is exported, or a currency that is spent."""
    terminal: float
    """Of a unit of terminal value."""
    consumption: float = 0.0
    """Of a unit of the present worth of the households' tiers."""


@dataclass(frozen=True)
class NationalRows:
    """The constraints across sectors. Their balances follow those of the goods."""

    labels: Labels
    lower: Floats
    upper: Floats
    weights: Mapping[str, sparse.csr_array]
    """Rows by flows for "output", "exports", "imports" and "use"; rows by goods for "final_capacity"."""


@dataclass(frozen=True)
class Frame:
    """Goods are the products, resources and currencies. Flows run good by good, with periods innermost."""

    horizon: Horizon
    goods: tuple[str, ...]
    kinds: tuple[str, ...]
    balanced: Indices
    """The goods that have a balance in each period, in ascending order."""
    valuation: Valuation
    national: NationalRows | None = None
    home_prices: Floats | None = None
    """For the national accounts, as goods by periods. A currency's is its rate."""

    def national_uses(self, amounts: Mapping[str, sparse.csr_array]) -> sparse.csr_array | None:
        """A sector's part in the national rows, from its `amounts` of each kind of term."""
        if self.national is None:
            return None
        weights = self.national.weights
        terms = [term for term in amounts if weights[term].nnz] or [next(iter(amounts))]
        first, *others = (weights[term] @ amounts[term] for term in terms)
        return sum(others, first)

    def are(self, *kinds: str) -> NDArray[np.bool_]:
        """Whether each good is of one of these kinds."""
        return np.array([kind in kinds for kind in self.kinds])

    def flows_of(self, goods: Indices) -> Indices:
        count = len(self.horizon)
        return (goods[:, None] * count + np.arange(count)).ravel()

    def labels_of(self, flows: Indices, kind: str | None = None) -> Labels:
        goods, periods = (part.tolist() for part in np.divmod(flows, len(self.horizon)))
        return Labels(
            [self.goods[good] for good in goods],
            [self.horizon.periods[period] for period in periods],
            [kind or self.kinds[good] for good in goods],
        )
