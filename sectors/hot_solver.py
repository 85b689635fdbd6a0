"""What it takes for one HiGHS model to serve thousands of similar LPs in a row, or one with passing rows."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from sectors.duality import dual_bound
from sectors.highs import Solver, Verdict
from sectors.linear_program import LinearProgram
from sectors.lp import Floats, Indices
from sectors.scaling import Units

DEVEX, BY_BASIS = 1, 0
# With more rows, the simplex can take minutes to prove that there is no plan, or to find the last one.
MANY_ROWS = 3000


@dataclass
class _Effort:
    turns: int = 0
    pivots: int = 0


class HotSolver(Solver):
    def __init__(self, lp: LinearProgram, owner: str, units: Units | None = None, **options: Any) -> None:
        # Steepest-edge weights cost a solve for each row whenever a basis is set.
        super().__init__(
            lp, owner, units, simplex_dual_edge_weight_strategy=DEVEX, simplex_strategy=BY_BASIS, **options
        )
        self._bases: dict[str, Any] = {}
        # What it has taken to go on from a neighbour's basis, and in this round from the owners' own.
        self._inheriting, self._resuming = _Effort(), _Effort()
        self._effort = _Effort()

    def begin_round(self) -> None:
        """All owners' LPs have changed in the same way since their last turns."""
        self._resuming, self._effort = _Effort(), _Effort()

    def hand_to(self, owner: str, inherits: bool) -> None:
        """Each owner goes on from its last basis. A new one `inherits` the present one, or starts cold.

        After a long step, a neighbour's new basis is nearer than an owner's old one, and all inherit.
        """
        if owner == self.owner:
            return
        self.lend_to(owner)
        basis = self._bases.get(owner)
        if inherits and (basis is None or self._is_resuming_dear()):
            self._effort = self._inheriting
        else:
            self._effort = self._resuming
            if basis is None or not basis.valid or self._highs.setBasis(basis) == highspy.HighsStatus.kError:
                self._highs.clearSolver()
        self._effort.turns += 1

    def _is_resuming_dear(self) -> bool:
        """Whether it has cost more than inheriting would have for one more owner."""
        own, other = self._resuming, self._inheriting
        return own.pivots * other.turns > other.pivots * (own.turns + 1)

    def lend_to(self, owner: str) -> None:
        """Go on from the present basis, and keep it for the present owner."""
        self._bases[self.owner], self.owner = self._highs.getBasis(), owner

    def bound(self) -> float:
        """What the prices prove. Along a chain of rows, rounding leaves unlimited columns a small margin."""
        if np.isinf(bound := self._proved()):
            # HiGHS updates its duals from pivot to pivot, and they drift. A fresh factor mends that.
            self._check(self._highs.setBasis(self._highs.getBasis()), "take a basis")
            if self.solve() is not Verdict.OPTIMAL or np.isinf(bound := self._proved()):
                raise self.failure("its duals do not confirm its optimum; replace huge limits by none")
        return bound

    def _proved(self) -> float:
        found, lp, (rows, columns) = self.solution(), self.lp, self.units
        if np.isfinite(found.bound):
            return found.bound
        usual = max(np.abs(lp.value * columns).max(), np.abs(found.prices * rows).max(initial=0.0))
        return dual_bound(lp, found.prices, usual / columns, columns)

    def _run(self, pivots: int | None = None) -> Verdict | None:
        verdict = self._run_suitably(pivots)
        self._effort.pivots += max(self._highs.getInfoValue("simplex_iteration_count")[1], 0)
        return verdict

    def _run_suitably(self, pivots: int | None) -> Verdict | None:
        """A large LP without a basis goes to the interior point, unless the simplex soon has it."""
        is_large = len(self.units.rows) > MANY_ROWS
        if (
            not is_large
            or self._highs.getBasis().valid
            or self._highs.getOptionValue("solver")[1] != "choose"
        ):
            return super()._run(pivots)
        if (verdict := super()._run((len(self.units.rows) + MANY_ROWS) // 2)) is not None:
            return verdict
        self._check(self._highs.clearSolver(), "clear its basis")
        self.set_options(solver="ipm")
        try:
            return super()._run(pivots)
        finally:
            self.set_options(solver="choose")

    def set_entries(self, rows: Indices, columns: Indices, entries: Floats) -> None:
        """The matrix is changed in place. It should store these cells, if only as zeros."""
        self.lp.matrix[rows, columns], self._sizes = entries, None
        scaled = entries * self.units.columns[columns] / self.units.rows[rows]
        for cell in zip(rows.tolist(), columns.tolist(), scaled.tolist(), strict=True):
            self._check(self._highs.changeCoeff(*cell), "change a coefficient")

    def delete_rows(self, rows: Indices) -> None:
        self._check(self._highs.deleteRows(len(rows), rows), "delete rows")
        lp, kept = self.lp, np.delete(np.arange(len(self.units.rows)), rows)
        matrix = sparse.csr_array(lp.matrix)[kept]
        self.lp = LinearProgram(lp.value, lp.lower, lp.upper, matrix, lp.row_lower[kept], lp.row_upper[kept])
        self.units, self._sizes = Units(self.units.rows[kept], self.units.columns), None
