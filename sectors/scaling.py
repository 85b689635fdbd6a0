"""Units in which an LP's numbers are about 1, whatever units it was written in.

Natural units are powers of two, so that scaling rounds nothing.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sectors.linear_program import LinearProgram
from sectors.lp import Floats, Indices, SectorLP

# The sweeps end when no unit moves by this many binary digits.
MOST_SWEEPS, SETTLED = 30, 0.1
# Most limits may be a huge number that means "none". So a part's magnitude is its median limit, but at most
# the first number of binary digits above its smallest, unless that is over the second below the median.
ABOVE_SMALLEST, BELOW_MEDIAN = 10, 20


class Units(NamedTuple):
    rows: Floats
    columns: Floats


class Sizes(NamedTuple):
    """What a sector tells of its orders of magnitude, with an entry for each balance that it touches.

    Its matrix may fall into parts. Within one, sizes hold up to a common factor.
    """

    uses: Floats
    values: Floats
    """The typical term of the objective in the balance's part; 0 if there is none."""
    parts: Indices
    limited: Floats
    """1 where the part's own limits settle the factor, and infinity where they do not."""


def natural_units(lp: LinearProgram) -> Units:
    """A unit for each row and column, in which coefficients and typical limits are about 1."""
    return _units(lp)[0]


def sector_units(lp: SectorLP) -> tuple[Units, Sizes]:
    """Units for the balances and then the own rows, and for the activities."""
    count = len(lp.balances)
    none = np.full(count, np.inf)
    limits = (np.append(-none, lp.own_lower), np.append(none, lp.own_upper))
    matrix = sparse.vstack([lp.uses, lp.own], format="csr")
    units, part, limited, values = _units(LinearProgram(lp.value, lp.lower, lp.upper, matrix, *limits))
    uses, part = abs(lp.uses) @ units.columns, part[:count]
    return units, Sizes(uses, values[part], part, np.where(limited[part], 1.0, np.inf))


def telling_units(matrix: sparse.csr_array, units: Units) -> Units:
    """Each row's turnover at these units, and the level at which a column alone matches one of its rows'.

    Where a row's coefficients span many orders of magnitude, a column that has no other row is far too small
    in natural units.
    """
    sizes, columns = np.abs(matrix.data), matrix.indices
    turnover = sparse.csr_array((sizes, columns, matrix.indptr), matrix.shape) @ units.columns
    shares = np.zeros(matrix.shape[1])
    np.maximum.at(shares, columns, sizes / np.repeat(turnover, np.diff(matrix.indptr)))
    return Units(
        np.where(turnover > 0, turnover, units.rows),
        np.divide(1, shares, out=units.columns.copy(), where=shares > 0),
    )


def in_units(lp: LinearProgram, rows: Floats, columns: Floats) -> LinearProgram:
    matrix = sparse.csc_array(lp.matrix)
    data = matrix.data * np.repeat(columns, np.diff(matrix.indptr)) / rows[matrix.indices]
    return LinearProgram(
        lp.value * columns,
        lp.lower / columns,
        lp.upper / columns,
        sparse.csc_array((data, matrix.indices, matrix.indptr), shape=matrix.shape),
        lp.row_lower / rows,
        lp.row_upper / rows,
    )


def power_of_two(sizes: Floats) -> Floats:
    """The next above each size, and 1 for 0."""
    return np.asarray(np.exp2(np.frexp(sizes)[1]), dtype=float)


def _units(lp: LinearProgram) -> tuple[Units, Indices, np.ndarray, Floats]:
    """Also each row's and column's connected part; and by part, if it has limits, and its typical value."""
    matrix = sparse.csr_array(lp.matrix)
    if not matrix.data.all():
        matrix = matrix.copy()
        matrix.eliminate_zeros()
    height, width = matrix.shape
    logs = np.concatenate(_least_squares(matrix))
    # That leaves one factor free in each connected part.
    starts = np.append(matrix.indptr, np.full(width, matrix.nnz, matrix.indptr.dtype))
    graph = sparse.csr_array((matrix.data, matrix.indices + height, starts), shape=(height + width,) * 2)
    count, part = connected_components(graph, directed=False)
    limits = np.array([np.append(lp.row_lower, lp.lower), np.append(lp.row_upper, lp.upper)])
    side, index = np.nonzero(np.isfinite(limits) & (limits != 0))
    sizes = np.log2(np.abs(limits[side, index])) - logs[index]
    members = np.bincount(part[index], minlength=count)
    ordered, first = np.append(sizes[np.lexsort((sizes, part[index]))], 0.0), np.cumsum(members) - members
    median = ordered[first + np.maximum(members - 1, 0) // 2]
    magnitudes = np.clip(ordered[first] + ABOVE_SMALLEST, median - BELOW_MEDIAN, median)
    limited = members > 0
    logs += np.where(limited, magnitudes, 0.0)[part]
    # A part without limits gets the size at which it is worth as much as the others.
    valued = np.flatnonzero(lp.value)
    terms = np.bincount(part[height + valued], minlength=count)
    worth = np.bincount(
        part[height + valued], np.log2(np.abs(lp.value[valued])) + logs[height + valued], count
    )
    usual = worth[limited].sum() / max(terms[limited].sum(), 1)
    means = worth / np.maximum(terms, 1)
    shifts = np.where(~limited & (terms > 0), usual - means, 0.0)
    units = np.exp2(np.round(logs + shifts[part]))
    return Units(units[:height], units[height:]), part, limited, np.exp2(means + shifts) * (terms > 0)


def _least_squares(matrix: sparse.csr_array) -> tuple[Floats, Floats]:
    """Curtis and Reid's scaling: the units' logarithms that bring the coefficients' nearest to zero."""
    height, width = matrix.shape
    pattern = sparse.csr_array((np.log2(np.abs(matrix.data)), matrix.indices, matrix.indptr), matrix.shape)
    transposed = pattern.T
    row_sums, column_sums = pattern @ np.ones(width), transposed @ np.ones(height)
    pattern.data[:] = transposed.data[:] = 1.0
    in_row, in_column = np.maximum(np.diff(matrix.indptr), 1), np.maximum(transposed @ np.ones(height), 1)
    of_row, of_column = np.zeros(height, float), np.zeros(width, float)
    for _ in range(MOST_SWEEPS):
        before, of_row = of_row, (row_sums + pattern @ of_column) / in_row
        of_column = (transposed @ of_row - column_sums) / in_column
        if np.abs(of_row - before).max(initial=0.0) < SETTLED:
            break
    return of_row, of_column
