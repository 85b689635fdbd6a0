"""The one door to HiGHS. Everything here maximises, and every status is checked."""

import math
import struct
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from sectors.deadline import OutOfTime, seconds_left
from sectors.duality import FAR, FEASIBLE, NO_PROFIT, allowed_prices, dual_bound, excess
from sectors.linear_program import LinearProgram, with_columns, with_rows
from sectors.lp import Floats, Indices
from sectors.scaling import Units, in_units, natural_units, power_of_two

# HiGHS's tolerances are absolute. An objective is scaled so that its typical entry has the first number of
# binary digits, and its largest at most the second.
TYPICAL_VALUE, LARGEST_VALUE = 4, 22
# An answer that the original LP does not confirm is sought again under this magnification, twice at most.
ZOOM = 2.0**10
# Levels and misses under these shares of the largest level are rounding.
DUST, NOISE = 1e-13, 1e-11
# A value that is the difference of much larger terms is scaled as this share of them.
CANCELLED = 1e-3
# The least coefficient that HiGHS can be told to keep.
SMALLEST_COEFFICIENT = 1e-12
# A solve that takes this many pivots for each row and column is cycling.
CYCLING_PIVOTS = 50
# A healthy solve passes its interrupt check a few times for each pivot.
IDLE_PASSES = 5000
PRIMAL_SIMPLEX = 4
DUAL_SIMPLEX = 1
_DUAL = {"presolve": "off", "solver": "simplex", "simplex_strategy": DUAL_SIMPLEX}
# What to change, in turn, when a solve fails: the magnification of all limits, and options. Each starts cold.
RETRIES: tuple[tuple[float, dict[str, Any]], ...] = (
    (1.0, _DUAL),
    (1.0, {**_DUAL, "simplex_strategy": PRIMAL_SIMPLEX}),
    (1.0, {"presolve": "on", "solver": "ipm"}),
    (1 / ZOOM, _DUAL),
    (1 / ZOOM**2, _DUAL),
)


class Verdict(Enum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    STOPPED = "stopped"


VERDICTS = {
    highspy.HighsModelStatus.kOptimal: Verdict.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Verdict.INFEASIBLE,
    highspy.HighsModelStatus.kUnbounded: Verdict.UNBOUNDED,
    highspy.HighsModelStatus.kTimeLimit: Verdict.STOPPED,
    highspy.HighsModelStatus.kInterrupt: Verdict.STOPPED,
}


class SolveFailure(Exception):
    """HiGHS gave no usable answer. `lp_text` is the LP in MPS format."""

    def __init__(self, message: str, lp_text: str | None = None) -> None:
        super().__init__(message, lp_text)
        self.lp_text = lp_text

    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(frozen=True)
class LPSolution:
    levels: Floats
    prices: Floats
    """The gain from raising each row's binding limit by one."""
    bound: float
    """What the prices prove that no plan exceeds, whatever HiGHS's tolerances let pass."""


def use_threads(count: int) -> None:
    """Size HiGHS's pool for the calling thread. Solvers name no number, and so take the pool as it is."""
    highspy.Highs.resetGlobalScheduler(True)
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", count)
    highs.run()


class Solver:
    """An LP kept hot: changes keep the basis. `owner` names it in errors; `options` are HiGHS's.

    This is where units are converted. HiGHS sees the LP in `units`, by default its natural ones, and all that
    goes in or comes out is in the caller's. An LP that is `prescaled` goes as it is, and is not checked.
    """

    def __init__(
        self,
        lp: LinearProgram,
        owner: str,
        units: Units | None = None,
        prescaled: bool = False,
        **options: Any,
    ) -> None:
        self.owner, self._checks = owner, not prescaled
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._require_finite(lp.value, lp.matrix.data)
        self.lp = lp
        height, width = lp.matrix.shape
        self.units = Units(np.ones(height), np.ones(width)) if prescaled else units or natural_units(lp)
        self.noise, self._is_timed = NOISE, False
        self._zoom, self._pivot_limit = 1.0, 0
        self._sizes: tuple[Any, Any] | None = None
        self._solution: LPSolution | None = None
        self.set_options(output_flag=False, small_matrix_value=SMALLEST_COEFFICIENT, **options)
        scaled = in_units(lp, *self.units)
        self._gross = np.abs(lp.value)
        self._scale = self._objective_scale()
        matrix = scaled.matrix
        status = self._highs.passModel(
            width, height, matrix.nnz, int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMaximize), 0.0, scaled.value * self._scale, scaled.lower, scaled.upper,
            scaled.row_lower, scaled.row_upper, matrix.indptr, matrix.indices, matrix.data,
            np.zeros(width, dtype=np.int32),
        )  # fmt: skip
        self._check(status, "take the LP")

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            self._check(self._highs.setOptionValue(name, value), f"set its option {name}")

    def set_values(self, value: Floats, gross: Floats | None = None) -> None:
        """Where values are differences, `gross` is the sum of their terms, which sets their rounding."""
        self._require_finite(value)
        self._change(value=value)
        self._gross = np.abs(value) if gross is None else gross
        self._pass_values(self._objective_scale())

    def set_row_limits(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        row_lower, row_upper = self.lp.row_lower.copy(), self.lp.row_upper.copy()
        row_lower[rows], row_upper[rows] = lower, upper
        self._change(row_lower=row_lower, row_upper=row_upper)
        factors = self._zoom / self.units.rows[rows]
        status = self._highs.changeRowsBounds(len(rows), rows, lower * factors, upper * factors)
        self._check(status, "change row limits")

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        all_lower, all_upper = self.lp.lower.copy(), self.lp.upper.copy()
        all_lower[columns], all_upper[columns] = lower, upper
        self._change(lower=all_lower, upper=all_upper)
        factors = self._zoom / self.units.columns[columns]
        status = self._highs.changeColsBounds(len(columns), columns, lower * factors, upper * factors)
        self._check(status, "change bounds")

    def add_columns(
        self, matrix: sparse.sparray, lower: Floats, upper: Floats, units: Floats | None = None
    ) -> None:
        """They have no value until `set_values`. By default their largest entries become about 1."""
        scaled = sparse.csc_array(sparse.diags_array(1 / self.units.rows) @ matrix)
        units = 1 / power_of_two(_largest_entries(scaled)) if units is None else units
        data, factors = scaled.data * np.repeat(units, np.diff(scaled.indptr)), self._zoom / units
        count, places = len(units), (scaled.indptr[:-1], scaled.indices)
        status = self._highs.addCols(
            count, np.zeros(count), lower * factors, upper * factors, scaled.nnz, *places, data
        )
        self._check(status, "add columns")
        self.lp, self._sizes = with_columns(self.lp, matrix, lower, upper), None
        self.units = Units(self.units.rows, np.append(self.units.columns, units))
        self._gross = np.append(self._gross, np.zeros(count))

    def add_rows(self, matrix: sparse.sparray, lower: Floats, upper: Floats) -> None:
        scaled = sparse.csr_array(matrix @ sparse.diags_array(self.units.columns))
        units = power_of_two(_largest_entries(scaled))
        data, factors = scaled.data / np.repeat(units, np.diff(scaled.indptr)), self._zoom / units
        places = (scaled.indptr[:-1], scaled.indices)
        status = self._highs.addRows(len(units), lower * factors, upper * factors, scaled.nnz, *places, data)
        self._check(status, "add rows")
        self.lp, self._sizes = with_rows(self.lp, matrix, lower, upper), None
        self.units = Units(np.append(self.units.rows, units), self.units.columns)

    def stop_when(self, should_stop: Callable[[], bool]) -> None:
        def interrupt(event: Any) -> None:
            if should_stop():
                event.interrupt()

        self._highs.cbSimplexInterrupt.subscribe(interrupt)
        self._highs.cbIpmInterrupt.subscribe(interrupt)

    def guard_against_hanging(self) -> None:
        """Give up a solve that goes round without pivoting, as the primal simplex can on a doubtful basis."""
        last_pivot = idle = 0

        def interrupt(event: Any) -> None:
            nonlocal last_pivot, idle
            pivot = event.data_out.simplex_iteration_count
            last_pivot, idle = pivot, idle + 1 if pivot == last_pivot else 0
            event.interrupt(idle > IDLE_PASSES)

        self._highs.cbSimplexInterrupt.subscribe(interrupt)

    def solve(self, *, expect: tuple[Verdict, ...] = tuple(Verdict)) -> Verdict:
        """Solve from the last basis. A failure, or a verdict that is not expected, is retried cold."""
        verdict = self.solve_once()
        for zoom, options in RETRIES:
            if verdict in expect:
                break
            verdict = self._run_cold(zoom, options)
        if verdict is None or verdict not in expect:
            status = self._highs.modelStatusToString(self._highs.getModelStatus())
            raise self.failure(f'HiGHS ended with "{status}", also from a cold start')
        return verdict

    def solve_once(self, pivots: int | None = None) -> Verdict | None:
        """Solve from the last basis. Give None for a failure, or if it takes more than so many pivots."""
        verdict = self._run(pivots)
        while self._checks and verdict is Verdict.OPTIMAL and self._magnify_doubts():
            verdict = self._run(pivots)
        return verdict

    def optimum(self) -> LPSolution:
        """Solve an LP that is known to have an optimum."""
        self.solve(expect=(Verdict.OPTIMAL,))
        return self.solution()

    def solution(self) -> LPSolution:
        if self._solution is None:
            lp, (levels, prices) = self.lp, self._answer()
            gross = self._gross + self._absolute()[1] @ np.abs(prices)
            # Where all terms of a reduced cost vanish, the rounding is that of the whole objective.
            typical = 2.0**TYPICAL_VALUE / self._objective_scale()
            noise = NOISE * typical + DUST * np.abs(prices * self.units.rows).max(initial=0.0)
            gross += noise / NO_PROFIT / self.units.columns
            self._solution = LPSolution(levels, prices, dual_bound(lp, prices, gross, self.units.columns))
        return self._solution

    def basis(self) -> tuple[list[Any], list[Any]]:
        """The status of each column and row, for `start_from`."""
        basis = self._highs.getBasis()
        return basis.col_status, basis.row_status

    def start_from(self, columns: list[Any], rows: list[Any]) -> None:
        """Start from a basis, which HiGHS completes if need be. None marks a new column."""
        basis = highspy.HighsBasis()
        at_lower = highspy.HighsBasisStatus.kLower
        basis.col_status = [at_lower if status is None else status for status in columns]
        basis.row_status = rows
        basis.alien = True
        self._check(self._highs.setBasis(basis), "take a basis")

    def failure(self, cause: str) -> SolveFailure:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "failed.mps"
            self._highs.writeModel(str(path))
            return SolveFailure(f"{self.owner}: {cause}", path.read_text() if path.exists() else None)

    def _run(self, pivots: int | None = None) -> Verdict | None:
        self._solution, (height, width) = None, self.lp.matrix.shape
        if width == 0:
            # HiGHS calls an LP without columns empty, whatever its rows demand.
            fits = self.lp.row_lower.max(initial=0) <= 0 <= self.lp.row_upper.min(initial=0)
            self._solution = LPSolution(np.zeros(0), np.zeros(height), 0.0)
            return Verdict.OPTIMAL if fits else Verdict.INFEASIBLE
        pivots = min(pivots or CYCLING_PIVOTS * (width + height + 100), 2**31 - 1)
        if pivots != self._pivot_limit:
            self._pivot_limit = pivots
            self.set_options(simplex_iteration_limit=pivots)
        if (left := seconds_left()) < math.inf or self._is_timed:
            # HiGHS's limit counts all runs of one LP together.
            self._is_timed = left < math.inf
            self.set_options(time_limit=self._highs.getRunTime() + left)
        if self._highs.run() == highspy.HighsStatus.kError:
            return None
        if self._is_timed and self._highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
            raise OutOfTime
        return VERDICTS.get(self._highs.getModelStatus())

    def _run_cold(self, zoom: float, options: dict[str, Any]) -> Verdict | None:
        usual = {name: self._highs.getOptionValue(name)[1] for name in options}
        self._check(self._highs.clearSolver(), "clear its basis")
        self._pass_limits(zoom)
        self._pass_values(self._objective_scale())
        self.set_options(**options)
        checks, self._checks = self._checks, self._checks and zoom == 1
        verdict = self.solve_once()
        self._checks = checks
        self.set_options(**usual)
        return verdict

    def _answer(self) -> tuple[Floats, Floats]:
        found, lp = self._highs.getSolution(), self.lp
        levels = _floats(found.col_value)
        sizes = np.abs(levels)
        levels = levels * (sizes >= min(DUST * sizes.max(), NOISE)) + 0.0
        levels = np.minimum(np.maximum(levels * (self.units.columns / self._zoom), lp.lower), lp.upper)
        prices = _floats(found.row_dual) / (self._scale * self.units.rows)
        return levels, allowed_prices(prices, lp.row_lower, lp.row_upper)

    def _magnify_doubts(self) -> bool:
        """Check an optimal verdict in the LP's own terms, and magnify the side on which it fails."""
        lp = self.lp
        if self._solution is not None:
            return False
        if not any(self._highs.getInfoValue(f"max_{side}_infeasibility")[1] for side in ("primal", "dual")):
            levels, prices = self._answer()
            if np.abs(levels / self.units.columns).max() < FAR:
                self._solution = LPSolution(levels, prices, float(lp.value @ levels))
                return False
        found = self.solution()
        sizes = np.abs(found.levels)
        noise = self.noise * min(float((sizes / self.units.columns).max()), 1.0)
        missed = np.abs(excess(lp.matrix @ found.levels, lp.row_lower, lp.row_upper))
        if (missed > FEASIBLE * (self._absolute()[0] @ sizes) + noise * self.units.rows).any():
            if self._zoom >= ZOOM**2:
                return False
            self._pass_limits(self._zoom * ZOOM)
            return True
        stake = (self._gross + self._absolute()[1] @ np.abs(found.prices)) @ sizes
        if found.bound - lp.value @ found.levels <= 0.1 * NO_PROFIT * stake + noise / self._scale:
            return False
        if self._scale >= ZOOM**2 * self._objective_scale():
            return False
        self._pass_values(self._scale * ZOOM)
        return True

    def _change(self, **parts: Floats) -> None:
        self.lp = type(self.lp)(**{**vars(self.lp), **parts})

    def _absolute(self) -> tuple[Any, Any]:
        """The matrix without signs, and its transpose."""
        if self._sizes is None:
            sizes = abs(self.lp.matrix)
            self._sizes = sizes, sizes.T
        return self._sizes

    def _pass_values(self, scale: float) -> None:
        self._scale, columns = scale, np.arange(len(self.lp.value), dtype=np.int32)
        costs = self.lp.value * self.units.columns * scale
        self._check(self._highs.changeColsCost(len(columns), columns, costs), "change values")

    def _pass_limits(self, zoom: float) -> None:
        if zoom != self._zoom:
            self._zoom, lp = zoom, self.lp
            self.set_row_limits(np.arange(len(lp.row_lower)), lp.row_lower, lp.row_upper)
            self.set_bounds(np.arange(len(lp.lower)), lp.lower, lp.upper)

    def _objective_scale(self) -> float:
        """A power of two, so that scaling rounds nothing."""
        value = np.maximum(np.abs(self.lp.value), CANCELLED * self._gross) * self.units.columns
        if not (count := np.count_nonzero(value)):
            return 1.0
        largest = math.frexp(value.max())[1]
        if not self._checks:
            return math.ldexp(1.0, min(max(1 - largest, 0), LARGEST_VALUE - largest, 200))
        typical = int(np.frexp(value)[1].sum()) // int(count)
        return math.ldexp(1.0, min(TYPICAL_VALUE - typical, LARGEST_VALUE - largest, 200))

    def _check(self, status: Any, action: str) -> None:
        if status == highspy.HighsStatus.kError:
            raise self.failure(f"HiGHS could not {action}")

    def _require_finite(self, *arrays: Floats) -> None:
        # HiGHS would call an LP with a NaN in its objective optimal.
        if not all(np.isfinite(array).all() for array in arrays):
            raise SolveFailure(f"{self.owner}: a coefficient is not a finite number")


def _floats(numbers: list[float]) -> Floats:
    """Read-only. NumPy's own conversion takes four times as long, which tells in short, hot solves."""
    return np.frombuffer(struct.pack(f"{len(numbers)}d", *numbers))


def _largest_entries(matrix: Any) -> Floats:
    """Of each row of a CSR matrix, or each column of a CSC one."""
    lengths = np.diff(matrix.indptr)
    largest = np.zeros(len(lengths))
    largest[lengths > 0] = np.maximum.reduceat(np.abs(matrix.data), matrix.indptr[:-1][lengths > 0])
    return largest
