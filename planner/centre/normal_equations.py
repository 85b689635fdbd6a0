"""The linear algebra of the interior-point mix, on dense LAPACK."""

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from sectors.lp import Floats, Indices

# A column with under this share of the rows is cheaper to multiply out sparsely.
THIN_SHARE = 1 / 16
# Tried in turn on the diagonal, relative to it, until the matrix factorises.
REGULARISATIONS = (1e-14, 1e-11, 1e-8)


class Columns:
    """The columns of an LP, a row of `uses` each. The first ones belong to `groups`."""

    def __init__(self, uses: sparse.csr_array, groups: Indices, group_count: int) -> None:
        self.count, self.rows = uses.shape
        self.groups, self.group_count, self.grouped = groups, group_count, len(groups)
        thin = np.diff(uses.indptr) <= max(THIN_SHARE * self.rows, 1)
        thin[: self.grouped] = False
        self._dense_at, self._thin_at = np.flatnonzero(~thin), np.flatnonzero(thin)
        self._dense = uses[self._dense_at].toarray()
        self._thin = uses[self._thin_at]
        self._thin_transposed = sparse.csr_array(self._thin.T)
        self._products = _outer_products(self._thin)
        self._members = sparse.csr_array(
            (np.ones(self.grouped), (groups, np.arange(self.grouped))), shape=(group_count, len(self._dense))
        )
        self._work = np.empty_like(self._dense)

    def totals(self, weights: Floats) -> Floats:
        totals: Floats = (
            weights[self._dense_at] @ self._dense + self._thin_transposed @ weights[self._thin_at]
        )
        return totals

    def costs(self, prices: Floats) -> Floats:
        costs = np.empty(self.count)
        costs[self._dense_at] = self._dense @ prices
        costs[self._thin_at] = self._thin @ prices
        return costs

    def group_sums(self, amounts: Floats) -> Floats:
        return np.bincount(self.groups, amounts[: self.grouped], self.group_count).astype(float)

    def factorise(self, scaling: Floats) -> Floats | None:
        """The Cholesky factor of Σ θ (a − ā)(a − ā)ᵀ, where ā is the θ-weighted mean of a's group.

        Centring eliminates the groups' rows, and avoids the cancellation of subtracting them afterwards.
        """
        members, work = self._members, self._work
        members.data = (scaling[: self.grouped] / self.group_sums(scaling)[self.groups])[members.indices]
        np.take(members @ self._dense, self.groups, axis=0, out=work[: self.grouped], mode="clip")
        work[self.grouped :] = 0.0
        np.subtract(self._dense, work, out=work)
        work *= np.sqrt(scaling[self._dense_at])[:, None]
        thin = (self._products @ scaling[self._thin_at]).reshape(self.rows, self.rows).T
        matrix = blas.dsyrk(1.0, work.T, beta=1.0, c=thin, lower=1, overwrite_c=1)
        diagonal = matrix.diagonal().copy()
        for regularisation in REGULARISATIONS:
            np.fill_diagonal(matrix, diagonal * (1 + regularisation))
            factor: Floats
            factor, failed = lapack.dpotrf(matrix, lower=1, clean=0)
            if not failed:
                return factor
        return None


def solve_factorised(factor: Floats, right: Floats) -> Floats:
    solution: Floats = blas.dtrsv(factor, blas.dtrsv(factor, right, lower=1), lower=1, trans=1)
    return solution


def _outer_products(rows: sparse.csr_array) -> sparse.csc_array:
    """A matrix that takes a weight for each row a to the flattened Σ weight · a aᵀ."""
    lengths = np.diff(rows.indptr).astype(np.intp)
    partners = np.repeat(lengths, lengths)
    first = np.repeat(np.arange(rows.nnz), partners)
    place = np.arange(len(first)) - np.repeat(np.cumsum(partners) - partners, partners)
    second = np.repeat(rows.indptr[:-1], lengths**2) + place
    width = rows.shape[1]
    return sparse.csc_array(
        (
            rows.data[first] * rows.data[second],
            rows.indices[first].astype(np.intp) * width + rows.indices[second],
            np.concatenate([[0], np.cumsum(lengths**2)]),
        ),
        shape=(width * width, len(lengths)),
    )
