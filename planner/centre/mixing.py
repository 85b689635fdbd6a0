"""Chooses the solver for the centre's LP from its shape, and falls back to HiGHS."""

import math

import numpy as np

from planner.centre.interior import InteriorMixer
from planner.centre.mix import Mix, MixProblem
from planner.centre.normal_equations import ThinProducts
from planner.centre.simplex import SimplexMixer
from sectors.lp import Floats, Indices

# With fewer balances HiGHS is as quick and exact too; with more, dense matrices outgrow memory.
INTERIOR_BALANCES = (30, 6000)
DENSE_ENTRIES = 2e8
# Simplex is tried first if the first proposals have a basis with at most so many entries a column, and
# for as long as those that touch over the second share of the balances touch under the third on average.
SPARSE_BASIS, LONG_SHARE, SPARSE_SHARE = 10, 1 / 16, 0.15
# An interior-point solve takes as long as the pivots that read this share of its multiplications.
PIVOT_SHARE = 0.15
# While the bounds are far apart, the mix is solved to this share of their distance.
GAP_SHARE = 0.1
# A finished mix is solved to this share of its value.
FINISHED = 1e-9
# After this many failures in a row, the interior-point method is given up.
FAILURES = 3


class Mixer:
    def __init__(self, wanted_gap: float) -> None:
        self._wanted_gap = wanted_gap
        self._simplex = SimplexMixer()
        self._products = ThinProducts()
        self._simplex_is_slow = False
        self._failures = 0
        self._finished = False
        self.exact = False
        """Whether the last mix is an optimal vertex."""

    def keep(self, kept: Indices, before: int) -> None:
        self._simplex.keep(kept, before)

    def solve(
        self, problem: MixProblem, prices: Floats, upper: float, offset: float, stuck: bool
    ) -> Mix | None:
        """A good mix, or None if rays make it unbounded.

        `upper` bounds its value, less `offset`, and may be infinite. The mix is finished once it is within
        the wanted gap of `upper`. Each round that is `stuck` for proposals asks for more precision.
        """
        if not self._suits_interior(problem) or (stuck and (self._finished or self.exact)):
            return self.solve_exactly(problem)
        if not self._simplex_is_slow:
            pivots = _affordable_pivots(problem, cold=not self.exact)
            if pivots and (mix := self._simplex.solve_within(problem, pivots)) is not None:
                self.exact = True
                return mix
            self._simplex_is_slow = True
        mix = self._solve_interior(problem, prices, upper, offset, stuck)
        self._failures = 0 if mix else self._failures + 1
        return mix or self.solve_exactly(problem)

    def solve_exactly(self, problem: MixProblem) -> Mix | None:
        self.exact = True
        mix = self._simplex.solve(problem)
        if mix is None:
            self._failures = 0
        return mix

    def _suits_interior(self, problem: MixProblem) -> bool:
        layout, count = problem.layout, len(problem.row_sizes)
        return (
            INTERIOR_BALANCES[0] <= count <= INTERIOR_BALANCES[1]
            and count * len(problem.grouped) <= DENSE_ENTRIES
            and self._failures < FAILURES
            and bool((layout.capped | layout.floored).all())
        )

    def _solve_interior(
        self, problem: MixProblem, prices: Floats, upper: float, offset: float, finish: bool
    ) -> Mix | None:
        def tolerance(reached: float) -> float:
            size = max(abs(reached + offset), 1.0)
            gap = upper - reached if math.isfinite(upper) else 0.01 * size
            self._finished = finish or gap <= max(self._wanted_gap, 10 * FINISHED) * size
            return FINISHED * max(size, 0.01 * problem.value_size) if self._finished else GAP_SHARE * gap

        self.exact = False
        return InteriorMixer(problem, self._products).solve(prices, tolerance)


def _affordable_pivots(problem: MixProblem, cold: bool) -> int:
    """How many pivots take about as long as a dense solve; none where the proposals are dense."""
    count, lengths = len(problem.row_sizes), np.diff(problem.pool.uses.indptr)
    if cold and np.sort(lengths)[-count:].sum() > SPARSE_BASIS * count:
        return 0
    thick = lengths[lengths > LONG_SHARE * count]
    if thick.sum() > SPARSE_SHARE * count * len(thick):
        return 0
    multiplications = (len(problem.grouped) + len(thick) + count / 3) * count**2
    return count + int(PIVOT_SHARE * multiplications / (lengths.sum() + 10 * count))
