"""The centre's equations: the change of prices that clears all balances, from the sectors' responses."""

import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from threadpoolctl import ThreadpoolController

from sectors.barrier_group import Opening
from sectors.interior import Cholesky
from sectors.lp import Floats, Indices
from sectors.schur import SchurProduct

# Tried in turn on the diagonal, as a share of it, until the matrix factorises.
REGULARISATIONS = {np.float32: (5e-7,), np.float64: (1e-15, 1e-13, 1e-11, 1e-9, 1e-6)}
# From so many balances on, a factorisation repays more threads. The sectors wait meanwhile.
THREADED_BALANCES, MOST_THREADS = 1500, 8
SLOWER = 1.5


class SchurComplement:
    """The sum of the responses, with each balance in units of its usual amount."""

    def __init__(self, openings: Sequence[Opening], edges: Indices, amounts: Floats) -> None:
        self._amounts, self._product = amounts, None
        sent = [opening.factors for opening in openings if opening.factors is not None]
        if sent and len(amounts):
            factors = sparse.hstack([part for part, _ in sent], format="csc")
            pattern = sparse.block_diag([part for _, part in sent], format="csr")
            self._product = SchurProduct(factors, pattern, edges, amounts)
        self._matrix: NDArray[Any] = np.zeros((0, 0))
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self._threads = min(cores, MOST_THREADS)
        self._alone_seconds = 0.0
        self._blas = ThreadpoolController() if len(amounts) >= THREADED_BALANCES else None

    def factorise(
        self, responses: Sequence[Floats], diagonal: Floats, value_size: float, single: bool
    ) -> bool:
        """A response is H's entries, or a whole matrix in our units. `diagonal` is the centre's own."""
        count, kind = len(diagonal), np.float32 if single else np.float64
        self._value_size = value_size
        if not count:
            return True
        if self._matrix.dtype != kind or len(self._matrix) != count:
            self._matrix = np.zeros((count, count), kind)
        matrix, scale = self._matrix, value_size / self._amounts
        for share in REGULARISATIONS[kind]:
            with self._threaded():
                self._fill(responses)
                own = diagonal * scale / self._amounts
                whole = np.abs(matrix.diagonal()) + own
                factor = Cholesky.in_place(matrix.T, own + np.where(whole > 0, share * whole, 1.0))
            if factor is not None:
                self._factor = factor
                return True
        return False

    def _fill(self, responses: Sequence[Floats]) -> None:
        if self._product is None:
            self._matrix.fill(0.0)
        else:
            entries = np.concatenate([part for part in responses if part.ndim == 1])
            self._product.fill(entries * self._value_size, self._matrix)
        for part in responses:
            if part.ndim == 2:
                self._matrix += part

    @contextmanager
    def _threaded(self) -> Iterator[None]:
        """Threads that wait for a busy core are far slower than one, so they stay only while they gain."""
        threads = self._threads if self._alone_seconds else 1
        began = time.perf_counter()
        with self._blas.limit(limits=threads) if self._blas else nullcontext():
            yield
        seconds = (time.perf_counter() - began) / self._matrix.itemsize
        if threads == 1:
            self._alone_seconds = seconds
        elif seconds > SLOWER * self._alone_seconds:
            self._threads = 1

    def prices_for(self, excess: Floats) -> Floats:
        """The change of prices that takes this excess off the balances."""
        if not len(excess):
            return excess
        return self._factor.solve(excess / self._amounts) * self._value_size / self._amounts
