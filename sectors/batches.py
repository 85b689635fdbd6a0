"""An LP of many independent parts, solved as a few smaller ones: a pivot's cost grows with the LP."""

from typing import Any

import numpy as np
from scipy import sparse

from sectors.highs import LPSolution, Solver, Verdict
from sectors.linear_program import LinearProgram
from sectors.lp import Floats, Indices
from sectors.parts import group_parts
from sectors.scaling import Units

# Smaller batches lose more in calls to HiGHS than they gain in pivots.
BATCH_ACTIVITIES = 1500
# Presolve would lose the basis. Devex pricing (1) is cheaper than steepest edge over short, hot solves.
OPTIONS: dict[str, Any] = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}


class BatchSolver:
    """As `Solver`, for changes of the objective. `parts` numbers each column's independent part."""

    def __init__(self, lp: LinearProgram, parts: Indices, owner: str, units: Units) -> None:
        self._lp, self._owner, self._units = lp, owner, units
        batch = group_parts(parts, max(round(len(parts) / BATCH_ACTIVITIES), 1))
        matrix = sparse.csc_array(lp.matrix)
        # Rows without entries stay with the first batch.
        row_batch = np.zeros(len(lp.row_lower), np.intp)
        row_batch[matrix.indices] = np.repeat(batch, np.diff(matrix.indptr))
        numbers = range(int(batch.max(initial=0)) + 1)
        self._places = [(np.flatnonzero(row_batch == at), np.flatnonzero(batch == at)) for at in numbers]
        pieces = [_piece(lp, matrix, *places) for places in self._places] if len(numbers) > 1 else [lp]
        self._solvers = [
            Solver(piece, owner, Units(units.rows[rows], units.columns[columns]), **OPTIONS)
            for piece, (rows, columns) in zip(pieces, self._places, strict=True)
        ]

    def as_one(self) -> Solver:
        """A solver of the whole LP, which is hot if there is one batch. This object is not used again."""
        if len(self._solvers) == 1:
            return self._solvers[0]
        return Solver(self._lp, self._owner, self._units, **OPTIONS)

    def set_values(self, value: Floats, gross: Floats) -> None:
        for solver, (_, columns) in zip(self._solvers, self._places, strict=True):
            solver.set_values(value[columns], gross[columns])

    def solve(self, *, expect: tuple[Verdict, ...] = tuple(Verdict)) -> Verdict:
        verdicts = {solver.solve(expect=expect) for solver in self._solvers}
        telling = (Verdict.INFEASIBLE, Verdict.STOPPED, Verdict.UNBOUNDED, Verdict.OPTIMAL)
        return min(verdicts, key=telling.index)

    def solution(self) -> LPSolution:
        levels, prices, bound = np.empty(len(self._lp.value)), np.empty(len(self._lp.row_lower)), 0.0
        for solver, (rows, columns) in zip(self._solvers, self._places, strict=True):
            piece = solver.solution()
            levels[columns], prices[rows], bound = piece.levels, piece.prices, bound + piece.bound
        return LPSolution(levels, prices, bound)


def _piece(lp: LinearProgram, matrix: sparse.csc_array, rows: Indices, columns: Indices) -> LinearProgram:
    entries = matrix[:, columns]
    inside = (entries.data, np.searchsorted(rows, entries.indices).astype(np.int32), entries.indptr)
    return LinearProgram(
        lp.value[columns],
        lp.lower[columns],
        lp.upper[columns],
        sparse.csc_array(inside, shape=(len(rows), len(columns))),
        lp.row_lower[rows],
        lp.row_upper[rows],
    )
