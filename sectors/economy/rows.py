"""The pieces from which the LPs of an economy's sectors are put together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from sectors.economy.frame import Frame, Horizon
from sectors.lp import Accounts, Floats, Indices, Labels, SectorLP


class Rows(NamedTuple):
    labels: Labels
    matrix: sparse.csr_array
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class ChangeLimits:
    """For each of several levels: the shares by which it may change in a year. NaN is not given."""

    max_fall: Floats
    max_rise: Floats
    previous: Floats
    """The level in the year before the plan."""

    def rows(self, names: Sequence[str], horizon: Horizon, width: int) -> Iterator[Rows]:
        """The levels are the LP's first columns, with periods innermost."""
        count = len(horizon)
        for kind, factors in (("max_fall", 1 - self.max_fall), ("max_rise", 1 + self.max_rise)):
            has_past = ~np.isnan(self.previous)[:, None] | (np.arange(count) > 0)
            levels, periods = np.nonzero(~np.isnan(factors)[:, None] & has_past)
            if not len(levels):
                continue
            growth, rows = factors[levels] ** horizon.steps[periods], np.arange(len(levels))
            columns, shape = levels * count + periods, (len(levels), width)
            change = sum_of_entries(
                [(1.0, rows, columns), (-growth * (periods > 0), rows, columns - 1)], shape
            )
            limit = np.where(periods > 0, 0.0, growth * self.previous[levels])
            labels = Labels(
                [names[level] for level in levels.tolist()],
                [horizon.periods[period] for period in periods],
                [kind] * len(levels),
            )
            none = np.full(len(levels), np.inf)
            yield Rows(labels, change, *((limit, none) if kind == "max_fall" else (-none, limit)))


def sector_lp(
    name: str,
    frame: Frame,
    activities: Labels,
    value: Floats,
    bounds: tuple[Floats, Floats],
    own: Sequence[Rows],
    uses: sparse.csr_array,
    accounts: Accounts,
    national: sparse.csr_array | None = None,
    supplied: Indices | None = None,
) -> SectorLP:
    """`uses` has a row for each flow, and `national` one for each row of the national constraints.

    The sector takes part in the balances of the goods that are `supplied`, even if no column touches them.
    """
    balanced = frame.flows_of(frame.balanced)
    stacked = uses if national is None else sparse.vstack([uses, national], format="csr")
    shared = np.append(balanced, np.arange(uses.shape[0], stacked.shape[0]))
    touched = np.diff(stacked.indptr)[shared] > 0
    if supplied is not None:
        touched[: len(balanced)] |= np.isin(balanced, frame.flows_of(supplied))
    balances = np.flatnonzero(touched)
    matrices = [rows.matrix for rows in own] or [sparse.csr_array((0, len(value)))]
    return SectorLP(
        name=name,
        activities=activities,
        value=value,
        lower=bounds[0],
        upper=bounds[1],
        constraints=joined([rows.labels for rows in own]),
        own=_sorted(sparse.vstack(matrices, format="csr")),
        own_lower=np.concatenate([[], *(rows.lower for rows in own)]),
        own_upper=np.concatenate([[], *(rows.upper for rows in own)]),
        balances=balances,
        uses=_sorted(stacked[shared[balances]]),
        accounts=accounts,
    )


def _sorted(matrix: sparse.csr_array) -> sparse.csr_array:
    matrix.sort_indices()
    return matrix


def matrix_of(values: Any, rows: Any, columns: Any, shape: tuple[int, int]) -> sparse.csr_array:
    """The nonzero `values` at `rows` and `columns`, all three broadcast together."""
    return sum_of_entries([(values, rows, columns)], shape)


def sum_of_entries(parts: Sequence[tuple[Any, Any, Any]], shape: tuple[int, int]) -> sparse.csr_array:
    """Each part is as for `matrix_of`. With small sectors, every matrix that SciPy need not check counts."""
    nonzero = []
    for part in parts:
        values, rows, columns = np.broadcast_arrays(*part)
        kept = values != 0
        nonzero.append((values[kept], rows[kept].astype(np.int32), columns[kept].astype(np.int32)))
    values, rows, columns = nonzero[0] if len(parts) == 1 else map(np.concatenate, zip(*nonzero, strict=True))
    order, starts = rows.argsort(kind="stable"), np.zeros(shape[0] + 1, np.int32)
    np.cumsum(np.bincount(rows, minlength=shape[0]), out=starts[1:])
    matrix = sparse.csr_array((values[order], columns[order], starts), shape)
    matrix.sum_duplicates()
    return matrix


def at_most(labels: Labels, matrix: sparse.csr_array, upper: Floats) -> Rows:
    return Rows(labels, matrix, np.full(len(upper), -np.inf), upper)


def in_each_period(names: Sequence[str], kinds: Sequence[str] | str, periods: Sequence[str]) -> Labels:
    kinds = [kinds] * len(names) if isinstance(kinds, str) else kinds
    return Labels(
        [name for name in names for _ in periods],
        list(periods) * len(names),
        [kind for kind in kinds for _ in periods],
    )


def joined(parts: Sequence[Labels]) -> Labels:
    return Labels(
        [name for part in parts for name in part.names],
        [period for part in parts for period in part.periods],
        [kind for part in parts for kind in part.kinds],
    )
