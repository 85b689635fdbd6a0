"""Capacity that wears out and is expanded. Arrays run over the periods and then the year after the plan.

An expanded plant's capacity is a stock, K_p = rho_p K_p-1 + additions, where rho is what survives from
one period to the next. So an investment has few entries, and only the plant's output has dense inputs.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from sectors.economy.description import SectorDescription
from sectors.economy.rows import Rows, at_most, in_each_period, matrix_of, sum_of_entries
from sectors.lp import Floats, Indices, Labels

CANCELLED = 1e-12
"""An addition below this share of the capacity is what rounding left of a difference that is zero."""


def stock_name(plant: str) -> str:
    return f"capacity of {plant}"


class Capacity:
    """Its columns begin at `first`: the stocks, and the final capacity of each product that is asked for."""

    def __init__(self, sector: SectorDescription, starts_at: Indices, first: int) -> None:
        """`starts_at` holds the column of each investment and start."""
        self._sector, self._starts_at = sector, starts_at
        plants, investments = sector.plants, sector.investments
        horizon, self._periods = sector.frame.horizon.with_year_after(), len(sector.frame.horizon)
        self._projects, starts = np.nonzero(investments.starts)
        self._expands = expands = sector.expands
        self.expanded = np.unique(expands[expands >= 0])

        survival = 1 - plants.depreciation
        self._left = np.ones((len(survival), len(horizon)))
        if len(worn := np.flatnonzero(survival < 1)):
            self._left[worn] = horizon.by_period(np.ones((len(worn), 1)), 0 * worn, survival[worn])
        given = np.broadcast_to(plants.capacity, (len(survival), self._periods))
        self.inherited: Floats = np.column_stack([given, given[:, -1]]) * self._left
        """What is left of each plant's own capacity."""

        # An investment that expands no plant has the number -1, and so does not wear out.
        survival = np.append(survival, 1.0)[expands, None]
        ramp = investments.ramp
        years_of_use = np.maximum(np.arange(ramp.shape[1]) - (ramp > 0).argmax(axis=1)[:, None], 0)
        by_age = ramp * survival**years_of_use
        self.built = horizon.by_period(by_age[self._projects], starts, survival[self._projects, 0])
        """What a unit of each investment and start provides."""

        self.final_products = np.intersect1d(sector.makes.goods, sector.final_capacity_goods)
        self._stocks = first + np.arange(len(self.expanded) * self._periods).reshape(-1, self._periods)
        self._finals = first + self._stocks.size + np.arange(len(self.final_products))
        self.width = first + self._stocks.size + len(self._finals)

    def labels(self) -> tuple[Labels, Labels]:
        frame, plants = self._sector.frame, self._sector.plants
        stocks = [stock_name(plants.names[plant]) for plant in self.expanded]
        finals = [f"final capacity of {frame.goods[good]}" for good in self.final_products]
        return in_each_period(stocks, "capacity", frame.horizon.periods), Labels.plain(finals, "capacity")

    @cached_property
    def final(self) -> sparse.csr_array:
        """Goods by columns."""
        return matrix_of(1.0, self.final_products, self._finals, (len(self._sector.frame.goods), self.width))

    def rows(self) -> Iterator[Rows]:
        if len(self.expanded):
            yield self._output_limits()
            yield self._stock_rows()
        if len(self.final_products):
            yield self._final_rows()

    def _output_limits(self) -> Rows:
        sector, stocks = self._sector, self._stocks.ravel()
        outputs = (self.expanded[:, None] * self._periods + np.arange(self._periods)).ravel()
        rows = np.arange(len(stocks))[:, None]
        matrix = matrix_of([1.0, -1.0], rows, np.column_stack([outputs, stocks]), (len(stocks), self.width))
        names = [sector.plants.names[plant] for plant in self.expanded]
        labels = in_each_period(names, "capacity", sector.frame.horizon.periods)
        return at_most(labels, matrix, np.zeros(len(stocks)))

    def _stock_rows(self) -> Rows:
        stocks, left = self._stocks, self._left[self.expanded, :-1]
        rows, shape = stocks - stocks[0, 0], (stocks.size, self.width)
        rho = np.divide(left[:, 1:], left[:, :-1], out=np.zeros_like(left[:, 1:]), where=left[:, :-1] > 0)
        plants = self._expands[self._projects]
        places = self.expanded.searchsorted(plants[plants >= 0])
        added = _additions(self.built[plants >= 0, :-1], rho[places])
        kept, new = (
            (-rho, rows[:, 1:], stocks[:, :-1]),
            (-added, rows[places], self._starts_at[plants >= 0, None]),
        )
        matrix = sum_of_entries([(1.0, rows, stocks), kept, new], shape)
        given = _additions(self.inherited[self.expanded, :-1], rho).ravel()
        labels = self.labels()[0]
        return Rows(Labels(labels.names, labels.periods, ["definition"] * len(given)), matrix, given, given)

    def _final_rows(self) -> Rows:
        sector, count = self._sector, len(self._sector.plants.names)
        makes, shape = sector.makes, (len(sector.frame.goods), count + len(sector.investments.names))
        yields = matrix_of(makes.amounts[:, -1], makes.goods, makes.activities, shape)[self.final_products]
        plants = self._expands[self._projects]
        makers = np.where(plants >= 0, plants, count + self._projects)
        built = matrix_of(self.built[:, -1], makers, self._starts_at, (shape[1], self.width))
        given = yields[:, :count] @ self.inherited[:, -1]
        labels = Labels.plain(self.labels()[1].names, "definition")
        return Rows(labels, self.final[self.final_products] - yields @ built, given, given)


def _additions(capacity: Floats, rho: Floats) -> Floats:
    """What must be added in each period for a stock that wears by `rho` to follow `capacity`."""
    added = capacity.copy()
    added[:, 1:] -= rho * capacity[:, :-1]
    return np.where(np.abs(added) > CANCELLED * capacity.max(axis=1, keepdims=True), added, 0.0)
