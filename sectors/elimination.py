"""Eliminates sectors' own rows B from Newton's equations, which leaves their response to prices.

With the balances' rows A and the barrier's diagonal Θ, the response is A (Θ − Θ Bᵀ (B Θ Bᵀ)⁻¹ B Θ) Aᵀ. It is
kept as U H Uᵀ, where U never changes, and H has a dense block for each independent part of the own rows.
"""

import numpy as np
import qdldl
from scipy import sparse

from sectors.interior import entries_of, outer_products
from sectors.lp import Floats, Indices
from sectors.parts import find_parts

# A column with more entries would fill B Θ Bᵀ, so it keeps a row and column of its own there.
LONG_COLUMN = 60
# Added to the diagonal, as a share of it, so that dependent rows factorise.
REGULARISATION = 2e-16
# Likewise for the long columns' part: a row that leans on them alone would give a pivot of next to nothing.
LONG_REGULARISATION = 1e-12
# The most numbers that are solved for at once.
BATCH_NUMBERS = 4_000_000


class Singular(Exception):
    """The own rows do not factorise without more regularisation."""


class OwnRows:
    """B Θ Bᵀ for all sectors of a group, in one sparse factorisation."""

    def __init__(self, own: sparse.csr_array) -> None:
        self._height, columns = own.shape[0], sparse.csr_array(own.T)
        is_long = np.diff(columns.indptr) > LONG_COLUMN
        self._long, self._short = np.flatnonzero(is_long), np.flatnonzero(~is_long)
        places, self._products = outer_products(columns[self._short])
        first, second = np.divmod(places, max(self._height, 1))
        self._on_diagonal, self._diagonal_rows = first == second, first[first == second]
        border, size = columns[self._long].tocoo(), self._height + len(self._long)
        self._border = border.data
        self._border_squares = sparse.csr_array(
            (border.data**2, (border.col, border.row)), border.shape[::-1]
        )
        # Numbers come in the order: the triangle's, the border's, the diagonal's.
        upper = np.append(np.flatnonzero(first != second), len(places) + np.arange(border.nnz))
        diagonal = np.arange(size)
        at = (
            np.append(np.append(first, border.col)[upper], diagonal),
            np.append(np.append(second, self._height + border.row)[upper], diagonal),
        )
        sources = np.append(upper, len(places) + border.nnz + diagonal)
        self._matrix = sparse.csc_matrix((sources + 1.0, at), shape=(size, size))
        self._sources = self._matrix.data.astype(np.intp) - 1
        if self._height:
            # Only the places count here: they settle the order of elimination.
            self._matrix.data = np.where(self._sources < len(places) + border.nnz, 1 / size, 1.0)
            self._factor = qdldl.Solver(self._matrix, upper=True)

    def factorise(self, theta: Floats, boost: float) -> None:
        """`boost` multiplies the regularisation."""
        if not self._height:
            return
        entries, diagonal = self._products @ theta[self._short], np.zeros(self._height)
        diagonal[self._diagonal_rows] = entries[self._on_diagonal]
        long = np.maximum(theta[self._long], 1e-200)
        added = REGULARISATION * diagonal + LONG_REGULARISATION * (self._border_squares @ long)
        diagonal += np.where(added > 0, boost * added, 1.0)
        self._matrix.data = np.concatenate([entries, self._border, diagonal, -1 / long])[self._sources]
        self._factor.update(self._matrix, upper=True)
        # The library stops at a zero pivot without a word.
        if not self._factor.factors()[1].all():
            raise Singular

    def solve(self, right: Floats) -> Floats:
        if not self._height:
            return right
        if len(self._long):
            right = np.append(right, np.zeros(len(self._long)))
        solved: Floats = self._factor.solve(right)[: self._height]
        return solved


class Response:
    """U and H. A part's block is over its columns in the balances, or over its balances if those are fewer.

    U is A, followed by a unit column for each balance of a part of the second kind.
    """

    def __init__(self, uses: sparse.csc_array, own: sparse.csr_array, movable: np.ndarray) -> None:
        self._own = own
        count, width = uses.shape
        parts = find_parts(own)
        in_own = np.bincount(own.indices, minlength=width) > 0
        linked = np.flatnonzero(movable & in_own & (np.diff(uses.indptr) > 0))
        entries = uses[:, linked].tocoo()
        lengths = np.bincount(parts[linked], minlength=parts.max(initial=0) + 1)
        # Only a part with many columns can have fewer balances.
        candidates = (lengths > LONG_COLUMN)[parts[linked]][entries.col]
        keys = parts[linked][entries.col[candidates]] * count + entries.row[candidates]
        touched = np.bincount(np.unique(keys) // max(count, 1), minlength=len(lengths))
        by_balance = (lengths > LONG_COLUMN) & (touched < lengths)
        kept, chosen = linked[~by_balance[parts[linked]]], by_balance[keys // max(count, 1)]
        pairs, pair = np.unique(keys[chosen], return_inverse=True)
        pair_parts, pair_balances = np.divmod(pairs, max(count, 1))
        added = np.arange(len(pairs))
        units = sparse.csc_array((np.ones(len(pairs)), (pair_balances, added)), shape=(count, len(pairs)))
        self.factors = sparse.hstack([uses, units], format="csc")
        """U."""
        # A probe is one row and column of a block. It stands for a weighted sum of activities.
        probes = np.append(kept, width + added)
        weights = np.append(np.ones(len(kept)), entries.data[candidates][chosen])
        at = (
            np.append(kept, linked[entries.col[candidates][chosen]]),
            np.append(np.arange(len(kept)), len(kept) + pair),
        )
        self._lay_out(probes, np.append(parts[kept], pair_parts), len(pairs) + width)
        self._place_pushes(*at, weights)

    def _place_pushes(self, columns: Indices, probes: Indices, weights: Floats) -> None:
        """A probe p pushes on the own rows by B Θ p, whose places never change."""
        by_column, height = self._own.tocsc(), max(self._own.shape[0], 1)
        terms, entries = entries_of(by_column.indptr, columns)
        keys, pushes = np.unique(probes[terms] * height + by_column.indices[entries], return_inverse=True)
        self._pushing = sparse.csr_array(
            (weights[terms] * by_column.data[entries], (pushes, columns[terms])),
            shape=(len(keys), self._own.shape[1]),
        )
        pushers, rows = np.divmod(keys, height)
        self._pushes = sparse.csr_array((np.ones(len(keys)), (pushers, rows)), (len(self._slots), height))
        self._push_slots = self._slots[pushers]

    def _lay_out(self, probes: Indices, parts: Indices, size: int) -> None:
        """Parts are independent, so one right-hand side serves a probe of each: those of the same slot."""
        order, counts = np.argsort(parts, kind="stable"), np.bincount(parts)
        firsts = np.cumsum(counts) - counts
        self._slots = np.empty(len(parts), np.intp)
        self._slots[order] = np.arange(len(parts)) - firsts[parts[order]]
        self._widest, lengths = int(counts.max(initial=0)), counts[parts]
        rows = np.repeat(np.arange(len(parts)), lengths)
        slots = np.arange(len(rows)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        self._picks = rows * self._widest + slots
        others = np.setdiff1d(np.arange(size), probes)
        columns = probes[order[firsts[parts[rows]] + slots]]
        at = np.append(probes[rows], others), np.append(columns, others)
        self.pattern = sparse.csr_array((np.arange(1.0, len(at[0]) + 1), at), shape=(size, size))
        """The places of H's entries."""
        self._sources = np.minimum(self.pattern.data.astype(np.intp) - 1, len(rows))
        self._picks = np.append(self._picks, len(parts) * self._widest)[self._sources]
        in_row = np.repeat(np.arange(size), np.diff(self.pattern.indptr))
        self._diagonal = np.flatnonzero(in_row == self.pattern.indices)[: self._own.shape[1]]

    def entries(self, theta: Floats, own_rows: OwnRows) -> Floats:
        """H's entries, once `own_rows` is factorised for `theta`."""
        pushes, slots, widest = self._pushes, self._push_slots, self._widest
        count, height = pushes.shape
        blocks = np.zeros(count * widest + 1)
        pushes.data = self._pushing @ theta
        table, batch = blocks[:-1].reshape(count, widest), max(BATCH_NUMBERS // height, 1)
        for first in range(0, widest, batch):
            inside = (slots >= first) & (slots < first + batch)
            sides = np.zeros((min(batch, widest - first), height))
            sides[slots[inside] - first, pushes.indices[inside]] = -pushes.data[inside]
            for side in sides:
                side[:] = own_rows.solve(side)
            table[:, first : first + batch] = pushes @ sides.T
        entries: Floats = blocks[self._picks]
        entries[self._diagonal] += theta
        return entries
