"""What the interior-point methods share: the Newton method, and Dantzig-Wolfe's restricted master."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from sectors.lp import Floats, Indices


class Cholesky:
    """A dense factor, in single or double precision."""

    def __init__(self, lower: NDArray[Any]) -> None:
        self._lower = lower
        self._solve = linalg.get_blas_funcs("trsv", [lower])

    @classmethod
    def in_place(cls, matrix: NDArray[Any], added: Floats) -> "Cholesky | None":
        """Of the lower triangle of a column-major matrix, with `added` on its diagonal; None if it fails."""
        np.fill_diagonal(matrix, matrix.diagonal() + added)
        factor, failed = linalg.get_lapack_funcs("potrf", [matrix])(matrix, lower=1, clean=0, overwrite_a=1)
        return None if failed or not np.isfinite(factor.diagonal()).all() else cls(factor)

    def solve(self, right: Floats) -> Floats:
        half = self._solve(self._lower, right, lower=1)
        return np.asarray(self._solve(self._lower, half, lower=1, trans=1), dtype=float)


def entries_of(starts: Indices, lines: Indices) -> tuple[Indices, Indices]:
    """All entries of these rows or columns of a compressed matrix: whose each is, and where it is stored."""
    firsts = starts[lines]
    lengths = starts[lines + 1] - firsts
    whose = np.repeat(np.arange(len(lines)), lengths)
    return whose, np.arange(len(whose)) + (firsts + lengths - np.cumsum(lengths))[whose]


def outer_products(rows: sparse.csr_array) -> tuple[Indices, sparse.csc_array]:
    """The places in the flattened triangle of Σ weight · a aᵀ, and the matrix from weights to its entries."""
    partners = np.repeat(rows.indptr[1:], np.diff(rows.indptr)) - np.arange(rows.nnz)
    ends = np.cumsum(partners)
    first = np.repeat(np.arange(rows.nnz), partners)
    second = first + np.arange(len(first)) - (ends - partners)[first]
    one, other = rows.indices[first].astype(np.intp), rows.indices[second].astype(np.intp)
    flat = np.minimum(one, other) * rows.shape[1] + np.maximum(one, other)
    if rows.shape[1] ** 2 < 20 * len(flat):
        # Quicker than sorting, where the triangle is well filled.
        used = np.zeros(rows.shape[1] ** 2, bool)
        used[flat] = True
        places, entries = np.flatnonzero(used), np.cumsum(used, dtype=np.int32)[flat] - 1
    else:
        places, entries = np.unique(flat, return_inverse=True)
    starts = np.concatenate([[0], ends])[rows.indptr]
    products = (rows.data[first] * rows.data[second], entries, starts)
    return places, sparse.csc_array(products, shape=(len(places), rows.shape[0]))


def steepest_fall(amounts: Floats, changes: Floats) -> float:
    """The largest share of itself that a positive amount loses in a whole step."""
    return -float((changes / amounts).min(initial=0.0))


def towards_centre(products: Floats, mu: float) -> Floats:
    """Gondzio's correction: the change that brings outlying products within a tenfold of their aim."""
    return np.maximum(np.clip(products, 0.1 * mu, 10 * mu) - products, -10 * mu)
