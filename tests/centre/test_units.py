"""Inputs in very large or very small units, whose right values come from their well-scaled whole LPs."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import planner
from planner.centre.bounds import Bounds
from planner.cluster.inline.local_pool import LocalPool
from planner.errors import SolverError
from sectors.deadline import seconds_left
from tests.centre.support import problem_of, run, sector
from tests.centre.unit_changes import METHODS, case, judge

FAULTS = Path(__file__).parent / "faults"
EXACT = [method for method in METHODS if method != "fictitious-play"]
OPTIMA = {
    "bigm.lp": -38,
    "own-rows-1e9-final.mps": -300,
    "own-rows-1e9.lp": -300,
    "economy-in-units.yaml": 49_647_859_334,
    "economy-one-product-1e9.yaml": 25.28,
    "economy-small-objective.yaml": 2.528e-5,
    "link-1e6.lp": -56.252,
    "rounded-limit.lp": 6.666667,
}


def solved(name, method):
    dec = (FAULTS / name).with_suffix(".dec")
    problem = planner.load(FAULTS / name, dec=dec if dec.exists() else None)
    return planner.solve(problem, method=method, engine="inline")


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("name", OPTIMA)
@pytest.mark.slow
def test_the_optimum_is_found_and_no_logged_bound_excludes_it(name, method):
    solution, optimum = solved(name, method), OPTIMA[name]
    assert (solution.status, solution.objective) == ("converged", pytest.approx(optimum, rel=2e-4, abs=0))
    slack = 1e-6 * abs(optimum)
    assert not (solution.convergence["lower"] > solution.objective + slack).any()
    assert not (solution.convergence["upper"] < solution.objective - slack).any()


@pytest.mark.parametrize("method", EXACT)
def test_a_gain_under_the_solvers_tolerance_is_still_unbounded(method):
    assert solved("unbounded-called-optimal.mps", method).status == "unbounded"


@pytest.mark.parametrize("method", EXACT)
def test_a_plan_in_small_units_meets_its_rows_to_a_share_of_their_turnover(method):
    solution = solved("small-units-violation.mps", method)
    used, turnover = np.zeros((2, len(solution.problem.balances)))
    for plan in solution.outcome.plans:
        used[plan.balances] += plan.used
        turnover[plan.balances] += plan.turnover
    balances = solution.problem.balances
    assert (np.maximum(used - balances.upper, balances.lower - used) <= 1e-6 * turnover).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_an_optimum_of_zero_converges(method, unit):
    firms = [
        sector("a", [0.3 * unit], [[1]], own=[[3]], own_upper=1),
        sector("b", [0.1 * unit], [[1]], upper=9),
    ]
    problem = problem_of(firms, [2], offset=-(0.1 + 0.1 * 5 / 3) * unit)
    gap = 0.01 if method == "fictitious-play" else 1e-4
    solution = planner.solve(problem, method=method, engine="inline", gap=gap)
    assert (solution.status, solution.objective) == ("converged", pytest.approx(0, abs=gap**2 * unit))


def test_a_gap_has_no_floor():
    assert Bounds(np.zeros(0), np.zeros(0), 2e-5, 4e-5, value_size=1.0, wanted_gap=1e-4).gap == 0.5


class Dawdling(LocalPool):
    """From the second round on, sectors that take for ever unless they are given a deadline."""

    rounds = 0

    def ask(self, question, arguments):
        self.rounds += question.__name__ == "propose"
        while self.rounds > 1 and question.__name__ == "propose":
            assert seconds_left() < 60
        return super().ask(question, arguments)


@pytest.mark.slow
def test_the_time_limit_ends_a_round_and_keeps_the_best_plan():
    problem = problem_of(
        [sector("a", [3], [[1]], own=[[1]], own_upper=4), sector("b", [2], [[1]], upper=20)], [10]
    )
    outcome = run(
        problem, sectors=Dawdling(problem.sectors, 1.0), method="accelerated", time_limit=0.5
    ).outcome
    assert (outcome.status, outcome.objective) == ("limit", pytest.approx(24))


class Understating(LocalPool):
    def ask(self, question, arguments):
        replies = super().ask(question, arguments)
        if question.__name__ != "propose":
            return replies
        return [type(reply)(reply.profit - 9, reply.values, reply.uses, reply.rays) for reply in replies]


def test_bounds_that_cross_are_a_failure():
    problem = problem_of([sector("a", [3], [[1]], upper=4), sector("b", [2], [[1]], upper=20)], [10])
    with pytest.raises(SolverError, match="a plan worth 24 refutes the bound"):
        run(problem, sectors=Understating(problem.sectors, 1.0), method="accelerated")


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_units_and_huge_bounds_change_no_result(method):
    verdicts = Counter(judge(*case(seed), method) for seed in range(40))
    unproved = {"limit", "refused"} if method == "fictitious-play" else set()
    assert set(verdicts) - unproved == {"right"}


@pytest.mark.slow
@pytest.mark.parametrize("method", [method for method in EXACT if method != "whole"])
def test_prices_at_the_default_gap_are_the_whole_lps(shared_data, method):
    folder = shared_data / "block-lp"
    problem = planner.load(folder / "ship04s.mps.gz", dec=folder / "ship04s.dec")
    solution = planner.solve(problem, method=method, engine="inline")
    assert [solution.price("REGMAX"), solution.price("REGMAX01")] == pytest.approx(
        [-4707.2, -3425.8], rel=1e-3
    )
    assert not solution.outcome.rough_prices


@pytest.mark.parametrize("method", ["dantzig-wolfe", "newton"])
@pytest.mark.parametrize("seed", [7177, 20162, 20254])
def test_an_endless_activity_in_no_balance_is_found_however_small_its_unit(seed, method):
    problem, _, status, _ = case(seed)
    assert planner.solve(problem, method=method, engine="inline").status == status == "unbounded"
