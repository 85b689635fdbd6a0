"""Benders' subproblem: what a sector can earn once the centre has fixed decisions and allocations.

Its rows are its uses of the balances and then its own rows. The centre's amounts only move their limits.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sectors.allocation import Allocation, within
from sectors.certificates import gainful_ray
from sectors.duality import FEASIBLE
from sectors.highs import Solver, Verdict
from sectors.hot_solver import MANY_ROWS, HotSolver
from sectors.linear_program import LinearProgram, with_columns
from sectors.lp import Floats, Indices, SectorLP
from sectors.lp_sector import LPSector
from sectors.plan import IDLE_SHARE
from sectors.scaling import Units, natural_units
from sectors.scenario import ScenarioLP, with_copied_decisions

# The first penalty, as a multiple of the decision's cost, or else of such an amount's usual worth.
FIRST_PENALTY, PENALTY_RISE = 2.0, 4.0
FEW_ROWS = 500
# Enough rises to span any prices that double precision can hold beside the values.
MOST_RISES = 60


class Amounts(NamedTuple):
    """What the centre hands down to one sector."""

    decisions: Floats
    allocation: Floats


class Answer(NamedTuple):
    value: float
    """The best value, less a penalty on any miss; infinite if there is no best."""
    prices: Floats
    miss: float = 0.0
    """By how much the rows are missed at the least, in their natural units."""
    miss_prices: Floats | None = None
    """By how much the miss falls when each row's limits rise by one."""

    @property
    def is_plan(self) -> bool:
        return not self.miss and self.value < np.inf


class Subproblem:
    """The subproblems of the scenarios that share a core. Any other sector is its own only scenario.

    `sides` is 0 where an allocation limits use, and else infinite. `shares` are typical allocations.
    """

    def __init__(
        self, first: ScenarioLP, sign: float, decisions: SectorLP, sides: Allocation, shares: Floats
    ) -> None:
        self._variation, self._sign, self._decisions = first.variation, sign, decisions
        self._sides, self._shares = sides, shares
        core = first.variation.core
        self._count, self._width = len(core.balances), len(core.value)
        self._rows = np.arange(self._count + len(core.own_lower))
        self._uncoupled = sparse.csr_array((len(core.own_lower), len(decisions.value)))
        rows, columns = natural_units(self._with_own_decisions(first, 1.0))
        self._units = Units(rows[self._rows], columns[: self._width])
        self.units = Amounts(columns[self._width :], rows[: self._count])
        """Amounts that are about one unit of this sector's activities."""
        terms = np.abs(core.value * self._units.columns)[core.value != 0]
        self.value_size = float(np.median(terms)) if len(terms) else 0.0
        """A usual term of the objective."""
        lowest, highest = _range_of_uses(core)
        self.possible = Allocation(
            np.where(sides.upper == 0, lowest, -np.inf), np.where(sides.lower == 0, highest, np.inf)
        )
        coupling = self._coupling(first)
        self._transposed = sparse.csr_array(coupling.T)
        self._linked = np.flatnonzero(np.append(np.ones(self._count), np.diff(coupling.indptr)))
        random = [
            self._count + places
            for part, (places, _) in first.variation.varying.items()
            if part in ("own_lower", "own_upper")
        ]
        self._moving = np.unique(np.concatenate([self._linked, *random]))
        self._penalties, self._slack = np.zeros(0), sparse.csc_array((len(self._rows), 0))
        self._slack_units = np.zeros(0)
        self._solver: HotSolver | None = None
        self._miss_costs: Floats | None = None
        """The objective of phase one, once the subproblem is elastic."""
        self._shift: tuple[Floats | None, Floats] = None, np.zeros(0)

    def answer(self, scenario: ScenarioLP, amounts: Amounts, strict: bool = True) -> Answer:
        """Unless it must be `strict`, a large sector takes what pays at the penalty, and proves no miss."""
        if self._solver is not None and self._shift[0] is not amounts.decisions:
            self._solver.begin_round()
        limits = self._limits(scenario, amounts)
        if self._miss_costs is None and len(self._rows) > MANY_ROWS:
            self._turn_elastic(scenario, limits)
        if self._miss_costs is None:
            self._solver = self._solver or HotSolver(
                self._lp(scenario, limits), _owner(scenario), self._units
            )
            solver = self._loaded(self._solver, scenario, limits)
            if solver.solve_once() is Verdict.OPTIMAL:
                return Answer(*self._earnings(scenario, solver))
            self._turn_elastic(scenario, limits)
        return self._elastic_answer(scenario, amounts, limits, strict or len(self._rows) <= MANY_ROWS)

    def levels(self) -> Floats:
        """The activities' levels in the last answer."""
        assert self._solver is not None
        return self._solver.solution().levels[: self._width]

    def slopes(self, scenario: ScenarioLP, prices: Floats) -> Amounts:
        """What one more unit of each amount gains, at these prices of the rows."""
        varies = "coupling" in self._variation.varying
        transposed = self._coupling(scenario).T if varies else self._transposed
        return Amounts(-(transposed @ prices[self._count :]), prices[: self._count])

    def weightiest_row(self, prices: Floats) -> int:
        """The row that counts most in a proof. Only one that the centre's amounts move is blamed."""
        return int(self._linked[np.argmax(np.abs(prices * self._units.rows)[self._linked])])

    def own_choice(self, scenario: ScenarioLP, share: float) -> Floats | None:
        """The decisions that the sector would take alone, if it bore `share` of their cost."""
        if not self._transposed.nnz:
            return None
        solver = HotSolver(self._with_own_decisions(scenario, share), _owner(scenario))
        return solver.solution().levels[self._width :] if solver.solve_once() is Verdict.OPTIMAL else None

    def gain_along(self, scenario: ScenarioLP, direction: Amounts) -> float:
        """The value's rate of change far out along a direction; minus infinity if no plan follows."""
        lp = self._lp(scenario, self._limits(scenario, direction))
        shift = np.append(-direction.allocation, self._coupling(scenario) @ direction.decisions)
        limits = (lp.lower, lp.upper, lp.row_lower, lp.row_upper)
        lower, upper, row_lower, row_upper = (np.where(np.isinf(side), side, 0.0) for side in limits)
        cone = LinearProgram(lp.value, lower, upper, lp.matrix, row_lower - shift, row_upper - shift)
        solver = Solver(cone, _owner(scenario))
        if solver.solve() is not Verdict.OPTIMAL:
            return -np.inf
        return scenario.probability * float(cone.value @ solver.solution().levels)

    def endless_activities(self, scenario: ScenarioLP) -> Indices:
        """Those that gain without limit whatever the amounts; none if the sector's value is bounded."""
        nothing = Amounts(np.zeros(len(self._decisions.value)), np.zeros(self._count))
        ray = gainful_ray(self._lp(scenario, self._limits(scenario, nothing)), _owner(scenario))
        return np.zeros(0, np.intp) if ray is None else np.flatnonzero(ray)

    def _turn_elastic(self, scenario: ScenarioLP, limits: Allocation) -> None:
        """From now on the sector may take more or less than it is given, at a penalty."""
        lp, (rows, columns) = self._lp(scenario, limits), self._units
        each_row = sparse.eye_array(len(rows), format="csc")
        if "coupling" in self._variation.varying:
            # No columns would suit all scenarios, so it is the rows that give way.
            self._slack, sizes = each_row[:, self._linked], rows[self._linked]
            costs = np.zeros(len(sizes))
        else:
            used = np.flatnonzero(np.diff(self._transposed.indptr))
            decided = each_row[:, self._count :] @ self._transposed[used].T
            self._slack = sparse.hstack([each_row[:, : self._count], decided], format="csc")
            sizes = np.append(self.units.allocation, self.units.decisions[used])
            costs = np.append(np.zeros(self._count), np.abs(self._decisions.value[used])) * sizes
        usual = np.median(costs[costs > 0]) if costs.any() else np.abs(lp.value * columns).max(initial=0.0)
        self._penalties, self._slack_units = FIRST_PENALTY * np.maximum(costs, usual or 1.0) / sizes, sizes
        lp = with_columns(lp, sparse.hstack([self._slack, -self._slack]))
        self._miss_costs = np.concatenate([np.zeros(self._width), -1 / sizes, -1 / sizes])
        units = Units(rows, np.concatenate([columns, sizes, sizes]))
        self._solver = HotSolver(lp, _owner(scenario), units)

    def _elastic_answer(
        self, scenario: ScenarioLP, amounts: Amounts, limits: Allocation, strict: bool
    ) -> Answer:
        assert self._solver is not None
        miss: tuple[float, Floats | None] | None = None
        for _ in range(MOST_RISES):
            solver = self._loaded(self._solver, scenario, limits)
            is_bounded = solver.solve() is Verdict.OPTIMAL
            if is_bounded and not self._misses(solver, scenario, amounts):
                return Answer(*self._earnings(scenario, solver))
            if is_bounded:
                earnings, taken = self._earnings(scenario, solver), self._taken(solver)
                if not strict:
                    return Answer(*earnings, float(np.abs(taken) @ (1 / self._slack_units)))
            miss = miss or self._least_miss(scenario, amounts)
            if not is_bounded:
                if len(self.endless_activities(scenario)):
                    return Answer(np.inf, np.zeros(len(self._rows)), *miss)
            elif miss[0]:
                return Answer(*earnings, *miss)
            self._penalties = PENALTY_RISE * self._penalties
        raise solver.failure("no penalty keeps it within its rows")

    def _taken(self, solver: Solver) -> Floats:
        """How much the solver's plan departs from each of the amounts."""
        more, less = solver.solution().levels[self._width :].reshape(2, -1)
        return np.asarray(more - less)

    def _misses(self, solver: Solver, scenario: ScenarioLP, amounts: Amounts) -> bool:
        """Whether the solver's plan misses a row by more than rounding."""
        if not (taken := self._taken(solver)).any():
            return False
        decided = np.append(np.zeros(self._count), abs(self._coupling(scenario)) @ np.abs(amounts.decisions))
        turnover = abs(solver.lp.matrix) @ np.abs(solver.solution().levels) + decided
        allowed = FEASIBLE * np.maximum(turnover, IDLE_SHARE * self._units.rows)
        return bool((np.abs(self._slack @ taken) > allowed).any())

    def _least_miss(self, scenario: ScenarioLP, amounts: Amounts) -> tuple[float, Floats | None]:
        """Phase one goes on from the penalised plan, and leaves that plan's basis for the next round."""
        solver = self._solver
        assert solver is not None and self._miss_costs is not None
        solver.lend_to(f"the least miss of {_owner(scenario)}")
        solver.set_values(self._miss_costs)
        if solver.solve() is not Verdict.OPTIMAL:
            self._blame_own_rows(scenario)
            solver.optimum()
        if (least := solver.bound()) < 0 and self._misses(solver, scenario, amounts):
            return -least, solver.solution().prices
        return 0.0, None

    def _blame_own_rows(self, scenario: ScenarioLP) -> None:
        """Raise OwnRowsConflict, if no amounts at all would leave the sector a plan."""
        free = np.full(len(self._decisions.value), np.inf)
        anything = replace(self._decisions, lower=-free, upper=free)
        lp = with_copied_decisions(scenario.build(), anything, np.arange(len(free)), 0)
        LPSector(lp, 1.0).prove_conflict()

    def _earnings(self, scenario: ScenarioLP, solver: HotSolver) -> tuple[float, Floats]:
        return scenario.probability * solver.bound(), scenario.probability * solver.solution().prices

    def _loaded(self, solver: HotSolver, scenario: ScenarioLP, limits: Allocation) -> HotSolver:
        """The solver, with this scenario's numbers and basis."""
        varying, core = self._variation.varying, self._variation.core
        # Under another matrix or objective a basis is not dual feasible, and mending a large one is slow.
        is_alike = not {"own", "value"} & varying.keys()
        solver.hand_to(_owner(scenario), inherits=is_alike or len(self._rows) <= FEW_ROWS)
        if "own" in varying:
            places, given = varying["own"]
            rows = self._count + np.searchsorted(core.own.indptr, places, side="right") - 1
            solver.set_entries(rows, core.own.indices[places], scenario.numbers[given])
        if "lower" in varying or "upper" in varying:
            solver.set_bounds(
                np.arange(self._width), self._part(scenario, "lower"), self._part(scenario, "upper")
            )
        if "value" in varying or len(self._penalties):
            value = np.concatenate(
                [self._sign * self._part(scenario, "value"), -self._penalties, -self._penalties]
            )
            if not np.array_equal(value, solver.lp.value):
                solver.set_values(value)
        solver.set_row_limits(self._moving, limits.lower[self._moving], limits.upper[self._moving])
        return solver

    def _limits(self, scenario: ScenarioLP, amounts: Amounts) -> Allocation:
        if "coupling" in self._variation.varying or self._shift[0] is not amounts.decisions:
            self._shift = amounts.decisions, self._coupling(scenario) @ amounts.decisions
        lower, upper = (self._part(scenario, side) - self._shift[1] for side in ("own_lower", "own_upper"))
        if not self._count:
            return Allocation(lower, upper)
        return Allocation(
            np.append(amounts.allocation + self._sides.lower, lower),
            np.append(amounts.allocation + self._sides.upper, upper),
        )

    def _lp(self, scenario: ScenarioLP, limits: Allocation) -> LinearProgram:
        lp = within(scenario.build(), self._sign * self._part(scenario, "value"), self._sides)
        return replace(lp, row_lower=limits.lower, row_upper=limits.upper)

    def _with_own_decisions(self, scenario: ScenarioLP, share: float) -> LinearProgram:
        lp, decisions = scenario.build(), self._decisions
        blocks = [[lp.uses, None], [lp.own, self._coupling(scenario)], [None, decisions.own]]
        return LinearProgram(
            self._sign * np.append(lp.value, share * decisions.value),
            np.append(lp.lower, decisions.lower),
            np.append(lp.upper, decisions.upper),
            sparse.block_array(blocks, format="csr"),
            np.concatenate([self._shares + self._sides.lower, lp.own_lower, decisions.own_lower]),
            np.concatenate([self._shares + self._sides.upper, lp.own_upper, decisions.own_upper]),
        )

    def _part(self, scenario: ScenarioLP, name: str) -> Floats:
        vector: Floats = self._variation.part(name, scenario.numbers)
        return vector

    def _coupling(self, scenario: ScenarioLP) -> sparse.csr_array:
        coupling = self._variation.part("coupling", scenario.numbers)
        return self._uncoupled if coupling is None else coupling


def _range_of_uses(lp: SectorLP) -> tuple[Floats, Floats]:
    uses = lp.uses.tocoo()
    uses.eliminate_zeros()
    ends = uses.data * np.array([lp.lower[uses.col], lp.upper[uses.col]])
    lowest, highest = (np.bincount(uses.row, end, len(lp.balances)) for end in np.sort(ends, axis=0))
    return lowest.astype(float), highest.astype(float)


def _owner(scenario: ScenarioLP) -> str:
    return f'sector "{scenario.name}"'
