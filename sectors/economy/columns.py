"""The columns of a sector's LP, and the flows and rows that follow from them.

A plant or tier has a column for each period, and an investment one for each start. `operation` turns the
columns into every activity's output or volume in every period, and all running flows follow from that.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from sectors.economy.capacity import Capacity
from sectors.economy.description import Coefficients, SectorDescription
from sectors.economy.rows import Rows, at_most, in_each_period, joined, matrix_of, sum_of_entries
from sectors.lp import Floats, Indices, Labels


class Columns:
    """The plants' columns, then the investments', then the tiers', then those of `Capacity`."""

    def __init__(self, sector: SectorDescription) -> None:
        self.sector = sector
        self.horizon = sector.frame.horizon
        self.periods = len(self.horizon)
        self.flow_count = len(sector.frame.goods) * self.periods
        self.plant_count = len(sector.plants.names)
        self.first_tier = self.plant_count + len(sector.investments.names)
        self.projects, self.starts = np.nonzero(sector.investments.starts)
        self.investment_columns = self.plant_count * self.periods + np.arange(len(self.projects))
        self.active = (self.plant_count + len(sector.tiers.names)) * self.periods + len(self.projects)
        self.capacity = Capacity(sector, self.investment_columns, self.active)
        self.count = self.capacity.width

    @cached_property
    def operation(self) -> sparse.csr_array:
        plants = np.arange(self.plant_count * self.periods)
        tiers = np.arange(len(self.sector.tiers.names) * self.periods)
        started = self._each_period(self.plant_count + self.projects)
        parts = [
            (1.0, plants, plants),
            (self.capacity.built[:, :-1], started, self.investment_columns[:, None]),
            (1.0, self.first_tier * self.periods + tiers, self.active - len(tiers) + tiers),
        ]
        return sum_of_entries(parts, (self.first_tier * self.periods + len(tiers), self.count))

    def _each_period(self, indices: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(indices[:, None] * self.periods + np.arange(self.periods, dtype=indices.dtype))

    def _wide(self, by_period: Floats) -> Floats:
        return np.broadcast_to(by_period, (len(by_period), self.periods))

    def _weighted(self, weights: Floats, rows: NDArray[Any], activities: NDArray[Any], count: int) -> Any:
        """`count` rows that weigh the activities' outputs in each period."""
        shape = (count, self.operation.shape[0])
        return matrix_of(weights, rows, self._each_period(activities), shape) @ self.operation

    def flows(self, coefficients: Coefficients) -> sparse.csr_array:
        rows = self._each_period(coefficients.goods)
        return self._weighted(coefficients.amounts, rows, coefficients.activities, self.flow_count)

    def volumes(self, exported: bool) -> sparse.csr_array:
        tiers = self.sector.tiers
        return self._tier_flows(tiers.product, (tiers.exported == exported)[:, None].astype(float))

    def payments(self) -> sparse.csr_array:
        tiers = self.sector.tiers
        return self._tier_flows(tiers.currency, np.where(tiers.exported[:, None], -tiers.price, tiers.price))

    def _tier_flows(self, goods: Indices, amounts: Floats) -> sparse.csr_array:
        tiers = self.first_tier + np.arange(len(goods))
        return self._weighted(amounts, self._each_period(goods), tiers, self.flow_count)

    def _for_each_start(self, coefficients: Coefficients) -> tuple[Indices, Indices, Indices]:
        """Each of the investments' coefficients, paired with each start and its column."""
        allowed = self.sector.investments.starts
        columns = np.zeros(allowed.shape, dtype=np.intp)
        columns[allowed] = self.investment_columns
        entries, starts = np.nonzero(allowed[coefficients.activities])
        return entries, starts, columns[coefficients.activities[entries], starts]

    def building(self) -> sparse.csr_array:
        build = self.sector.investments.build
        entries, starts, columns = self._for_each_start(build)
        rates = self.horizon.by_period(build.amounts[entries], starts)
        rows = self._each_period(build.goods[entries])
        return matrix_of(rates, rows, columns[:, None], (self.flow_count, self.count))

    def capacity_added(self) -> sparse.csr_array:
        investments, by_plants = self.sector.investments, self.sector.plants.makes
        expands = self.sector.expands
        expanding = np.flatnonzero(expands >= 0).astype(np.int32)
        places, kept = np.nonzero(expands[expanding, None] == by_plants.activities)
        expansions = Coefficients(expanding[places], by_plants.goods[kept], by_plants.amounts[kept])
        makes = investments.makes.followed_by(expansions, 0)
        entries, starts, columns = self._for_each_start(makes)
        rows = makes.goods[entries] * self.periods + starts
        return matrix_of(
            self._wide(makes.amounts)[entries, starts], rows, columns, (self.flow_count, self.count)
        )

    def terminal_value(self) -> Floats:
        values = np.zeros(self.count)
        by_start = self._wide(self.sector.investments.terminal_value)
        values[self.investment_columns] = by_start[self.projects, self.starts]
        return values

    def upper(self) -> Floats:
        """A limit that falls on one column alone is that column's bound."""
        plants, investments = self.sector.plants, self.sector.investments
        capacity = self._most_output()
        if self.periods == 1:
            capacity = np.minimum(capacity, plants.deposit[:, None] / self.horizon.lengths)
        limit = np.where(investments.starts.sum(axis=1) == 1, investments.limit, np.inf)
        volume = self._wide(self.sector.tiers.limit)
        stocks = np.full(self.count - self.active, np.inf)
        return np.concatenate([capacity.ravel(), limit[self.projects], volume.ravel(), stocks])

    def _most_output(self) -> Floats:
        most = self.capacity.inherited[:, :-1].copy()
        most[self.capacity.expanded] = np.inf
        return most

    def labels(self) -> Labels:
        sector, periods = self.sector, self.horizon.periods
        trade = ["export" if exported else "import" for exported in sector.tiers.exported]
        investments = Labels(
            [sector.investments.names[project] for project in self.projects.tolist()],
            [periods[start] for start in self.starts],
            ["investment"] * len(self.projects),
        )
        plants = in_each_period(sector.plants.names, ["plant"] * self.plant_count, periods)
        tiers = in_each_period(sector.tiers.names, trade, periods)
        return joined([plants, investments, tiers, *self.capacity.labels()])

    def constraints(self) -> Iterator[Rows]:
        for constraint in self.sector.constraints:
            if constraint.per_period:
                periods, weights = self.horizon.periods, constraint.weights
            else:
                periods, weights = ("",), constraint.weights * self.horizon.lengths
            count = len(periods)
            matrix = self._weighted(weights, np.arange(count), constraint.activities, count)
            for good, weight in constraint.final_capacity.items():
                matrix += weight * self.capacity.final[[good]]
            yield Rows(
                in_each_period([constraint.name], ["constraint"], periods),
                matrix,
                np.broadcast_to(constraint.lower, count),
                np.broadcast_to(constraint.upper, count),
            )

    def deposits(self) -> Iterator[Rows]:
        """A row for each deposit that its plant could exhaust."""
        plants, lengths = self.sector.plants, self.horizon.lengths
        scarce = np.flatnonzero((plants.deposit < self._most_output() @ lengths) & (self.periods > 1))
        if len(scarce):
            matrix = self._weighted(lengths, np.arange(len(scarce))[:, None], scarce, len(scarce))
            labels = Labels.plain([plants.names[plant] for plant in scarce.tolist()], "deposit")
            yield at_most(labels, matrix, plants.deposit[scarce])

    def investment_limits(self) -> Iterator[Rows]:
        investments = self.sector.investments
        limited = np.flatnonzero(np.isfinite(investments.limit) & (investments.starts.sum(axis=1) > 1))
        if not len(limited):
            return
        totals = matrix_of(1.0, self.projects, self.investment_columns, (len(investments.names), self.count))
        labels = Labels.plain(
            [investments.names[project] for project in limited.tolist()], "investment limit"
        )
        yield at_most(labels, totals[limited], investments.limit[limited])
