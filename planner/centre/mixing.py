"""Chooses the solver for the centre's LP from its shape, and falls back to HiGHS."""

import math
import os

import numpy as np

from planner.centre.interior import InteriorMixer
from planner.centre.mix import Mix, MixProblem, SimplexMixer
from sectors.lp import Floats, Indices

# With fewer balances HiGHS is as quick and exact too; with more, dense matrices outgrow memory.
INTERIOR_BALANCES = (int(os.environ.get("LO", 30)), int(os.environ.get("HI", 6000)))
DENSE_ENTRIES = 2e8
# While the bounds are far apart, the mix is solved to this share of their distance.
GAP_SHARE = float(os.environ.get("SH", 0.1))
# A finished mix is solved to this share of its value.
FINISHED = 1e-9
# After this many failures in a row, the interior-point method is given up.
FAILURES = 3


class Mixer:
    def __init__(self, wanted_gap: float) -> None:
        self._wanted_gap = wanted_gap
        self._simplex = SimplexMixer()
        self._failures = 0
        self.exact = False
        """Whether the last mix was solved to the end."""

    def keep(self, kept: Indices, before: int) -> None:
        self._simplex.keep(kept, before)

    def solve(
        self, problem: MixProblem, prices: Floats, upper: float, value: float, offset: float
    ) -> Mix | None:
        """A good mix, or None if rays make it unbounded.

        `upper` is a bound on its value and `value` that of the last mix; both may be infinite, and both
        leave out `offset`. The mix is exact once it is within the wanted gap of `upper`.
        """
        if self._suits_interior(problem):
            mix = self._solve_interior(problem, prices, upper, value, offset)
            self._failures = 0 if mix else self._failures + 1
            if mix is not None:
                return mix
        return self.solve_exactly(problem)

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
        self, problem: MixProblem, prices: Floats, upper: float, value: float, offset: float
    ) -> Mix | None:
        def tolerance(reached: float) -> float:
            size = max(abs(reached + offset), 1.0)
            gap = upper - reached if math.isfinite(upper) else 0.01 * size
            self.exact = gap <= max(self._wanted_gap, 10 * FINISHED) * size
            return FINISHED * max(size, 0.01 * problem.value_size) if self.exact else GAP_SHARE * gap

        expected = upper - value
        if not math.isfinite(expected):
            expected = problem.value_size
        expected = max(expected, 1e-6 * problem.value_size) * float(os.environ.get("EX", 1))
        mixer = InteriorMixer(problem)
        mix = mixer.solve(prices, expected, tolerance)
        if os.environ.get("DBG"):
            print(
                "   ipm",
                mixer.iterations,
                mix is not None,
                self.exact,
                len(problem.pool),
                problem.group_count,
            )
        return mix
