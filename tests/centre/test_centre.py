"""What holds for every method: values, prices, verdicts, limits and checkpoints."""

import threading

import numpy as np
import pytest

import planner
from planner.centre.loop import Centre
from planner.cluster.inline.local_pool import LocalPool
from planner.errors import SolverError
from planner.inputs.economy.generate import economy_data
from planner.settings import Settings
from planner.whole import solve_whole
from sectors import highs
from tests.centre.support import (
    INF,
    assert_bounds_enclose,
    assert_plan_is_feasible,
    problem_of,
    random_lp,
    reference,
    run,
    sector,
)

LOOPS = ["accelerated", "fictitious-play"]
METHODS = [*LOOPS, "whole"]


def outcome_of(problem, method, **settings):
    if method == "whole":
        return solve_whole(problem, Settings(**settings))
    return run(problem, method=method, **settings).outcome


def two_firms(sense="max"):
    """Ten units of one input earn 3 each in the first firm, which can use four, and 2 in the second."""
    sign = 1 if sense == "max" else -1
    firms = [
        sector("a", [3 * sign], [[1]], own=[[1]], own_upper=4),
        sector("b", [2 * sign], [[1]], upper=20),
    ]
    return problem_of(firms, [10], sense=sense, offset=100.0)


@pytest.mark.parametrize("method", ["accelerated", "whole"])
def test_the_two_sector_example_has_its_known_value_and_prices(configs, method):
    problem = planner.load(configs / "two-sectors.yaml")
    outcome = outcome_of(problem, method, gap=1e-9)
    labour = np.array(problem.balances.labels.names) == "labour"
    assert outcome.objective == pytest.approx(129.541111, abs=1e-6)
    assert outcome.prices[labour] == pytest.approx([0.777778, 0.654921, 0.654921, 0], abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("sense", "optimum"), [("max", 124), ("min", 76)])
def test_values_are_in_the_problems_sense_and_prices_are_gains(method, sense, optimum):
    outcome = outcome_of(two_firms(sense), method, gap=1e-6)
    assert outcome.status == "converged"
    assert (outcome.objective, outcome.bound) == pytest.approx((optimum, optimum), rel=1e-6)
    assert outcome.prices == pytest.approx([2], abs=1e-3)
    assert outcome.plans[0].constraint_prices == pytest.approx([1], abs=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_balance_that_nothing_can_move_is_worth_nothing(method):
    firms = [sector("a", [3, 0], [[1, 0], [0, -1], [0, 0]], upper=[4, 0])]
    assert outcome_of(problem_of(firms, [10, 0, 0]), method).prices.tolist() == [0, 0, 0]


@pytest.mark.parametrize("method", METHODS)
def test_a_shortage_is_named_with_its_size(method):
    firms = [sector("a", [1], [[1], [1]], lower=4, upper=9), sector("b", [1], [[0], [2]], lower=3, upper=9)]
    outcome = outcome_of(problem_of(firms, [100, 7]), method)
    assert outcome.status == "infeasible"
    assert [(short.balance, short.amount) for short in outcome.shortages] == [(1, pytest.approx(3))]
    assert '"link 1" is over its upper limit by 3' in outcome.reason


@pytest.mark.parametrize("method", METHODS)
def test_own_rows_that_conflict_are_named(method):
    firm = sector(
        "a", [1, 1], [[1, 1]], upper=9, own=[[1, 0], [0, 1], [1, 0]], own_lower=[3, 0, 0], own_upper=[9, 9, 2]
    )
    outcome = outcome_of(problem_of([firm], [10]), method)
    assert outcome.status == "infeasible"
    assert outcome.blamed == ('"a row 0"', '"a row 2"')


@pytest.mark.parametrize("method", METHODS)
def test_an_activity_that_gains_without_limit_is_named(method):
    firms = [sector("a", [1, 1], [[1, 0]], upper=[5, INF]), sector("b", [1], [[1]], upper=5)]
    outcome = outcome_of(problem_of(firms, [6]), method)
    assert outcome.status == "unbounded"
    assert outcome.blamed == ('"a1" of sector "a"',)


@pytest.mark.parametrize("method", LOOPS)
def test_a_penalty_that_is_too_low_is_raised(configs, method):
    solved = run(planner.load(configs / "two-sectors.yaml"), method=method, penalty=1e-3, gap=0.02)
    assert solved.outcome.status == "converged"
    assert "penalty" in {event.kind for event in solved.log.events}
    assert_bounds_enclose(solved.log.rounds, 129.541111)


@pytest.mark.parametrize("method", LOOPS)
@pytest.mark.parametrize("limit", [{"max_rounds": 3}, {"time_limit": 1e-9}])
@pytest.mark.slow
def test_a_limit_is_not_convergence(configs, method, limit):
    problem = planner.load(configs / "synthetic-14x3.yaml")
    outcome = run(problem, method=method, **limit).outcome
    assert outcome.status == "limit"
    assert "before the bounds met" in outcome.reason


def test_the_whole_lp_can_be_interrupted():
    stop = threading.Event()
    stop.set()
    outcome = solve_whole(planner.load(economy_data(10, 3, 10, 1)), Settings(), stop)
    assert (outcome.status, outcome.plans) == ("interrupted", ())


@pytest.mark.parametrize("first", [0, 30])
@pytest.mark.slow
def test_the_whole_method_proves_its_verdicts(first):
    for problem in map(random_lp, range(first, first + 30)):
        status, optimum = reference(problem)
        outcome = solve_whole(problem, Settings())
        assert (outcome.status, outcome.objective) == (status, pytest.approx(optimum))
        assert bool(outcome.blamed) == (optimum is None)


@pytest.mark.parametrize("method", LOOPS)
@pytest.mark.parametrize("rounds", [1, 4])
@pytest.mark.slow
def test_a_checkpoint_goes_on_with_new_sectors(method, rounds):
    problem = planner.load(economy_data(4, 3, 4, 2))
    sectors = LocalPool(problem.sectors, 1.0)
    centre = Centre(problem.linking, Settings(method=method, max_rounds=rounds, gap=0), sectors)
    last = centre.advance(INF).rounds[-1]
    solved = run(problem, centre.checkpoint(), method=method, gap=0.05 if method != "accelerated" else 1e-7)
    assert solved.outcome.status == "converged"
    assert solved.log.rounds[0].round == rounds + 1
    assert last.upper is None or solved.log.rounds[0].upper <= last.upper
    assert_bounds_enclose(solved.log.rounds, reference(problem)[1])
    assert_plan_is_feasible(problem, solved.outcome)


class Overstating(LocalPool):
    """Sectors that claim more profit than their proposals make, so that the bounds cannot meet."""

    def ask(self, question, arguments):
        replies = super().ask(question, arguments)
        if question.__name__ != "propose":
            return replies
        return [type(reply)(reply.profit + 1, reply.values, reply.uses, reply.rays) for reply in replies]


def test_a_stall_is_reported_as_one():
    problem = two_firms()
    solved = run(problem, sectors=Overstating(problem.sectors, 1.0))
    assert (solved.outcome.status, solved.outcome.objective) == ("limit", pytest.approx(124))
    assert "stalled" in solved.outcome.reason
    assert solved.log.events[-1].kind == "stall"
    assert solved.outcome.rounds < 20


def failing(monkeypatch, owner, times):
    """Make the solves of `owner` fail so many times."""
    solve, left = highs.Solver.solve_once, [times]

    def solve_once(solver, *arguments, **keywords):
        if solver.owner == owner and left[0] > 0:
            left[0] -= 1
            return None
        return solve(solver, *arguments, **keywords)

    monkeypatch.setattr(highs.Solver, "solve_once", solve_once)
    return left


@pytest.mark.parametrize("method", LOOPS)
def test_a_failed_solve_is_tried_again(monkeypatch, method):
    left = failing(monkeypatch, 'sector "a"', 2)
    assert run(two_firms(), method=method).outcome.objective == pytest.approx(124, rel=1e-4)
    assert left == [0]


@pytest.mark.parametrize("method", LOOPS)
def test_a_solve_that_keeps_failing_names_sector_and_round_and_gives_its_lp(monkeypatch, method):
    failing(monkeypatch, 'sector "a"', 1000)
    with pytest.raises(SolverError, match=r'In round 1, sector "a".*cold start') as raised:
        run(two_firms(), method=method)
    assert "COLUMNS" in raised.value.lp_text
