import numpy as np
import pytest

import planner
from planner.inputs.economy.generate import economy_data
from planner.problem import Start
from sectors import batches
from tests.centre.support import (
    assert_bounds_enclose,
    assert_plan_is_feasible,
    bound_at,
    random_lp,
    reference,
    rescaled,
    run,
)

# From the README of the collection.
OPTIMA = {
    "dantzig-thapa.lp": 63.5789473684,
    "block_milp.lp": -120.198809524,
    "gap8_4.lp": 1126.13915027,
    "noswot.mps": -43,
    "atm_5_10_1.mps.gz": 59297.3355114,
    "ship04s.mps.gz": 1798714.70045,
    "four_sea.lp.gz": -148,
    "ken-07.mps.gz": -679520443.382,
    "pds-02.mps.gz": 28857862010,
    "tulipa-eu-24h.mps.gz": 222118383.216,
    "ken-11.mps.gz": -6972382262.52,
    "pds-06.mps.gz": 27761037600,
}


def assert_agrees(problem, status, optimum):
    solved = run(problem, gap=1e-7)
    outcome = solved.outcome
    assert outcome.status == status
    if status != "converged":
        assert outcome.blamed
        assert not outcome.plans
        return
    assert outcome.objective == pytest.approx(optimum, rel=1e-6, abs=1e-6)
    assert_bounds_enclose(solved.log.rounds, optimum, 1e-6)
    assert_plan_is_feasible(problem, outcome)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 150, 30))
def test_random_lps_get_the_verdict_and_value_of_the_whole_lp(first):
    verdicts = set()
    for seed in range(first, first + 30):
        problem = random_lp(seed)
        status, optimum = reference(problem)
        assert_agrees(problem, status, optimum)
        verdicts.add(status)
    assert verdicts == {"converged", "infeasible", "unbounded"}


@pytest.mark.parametrize("seed", range(200, 230))
@pytest.mark.slow
def test_units_that_differ_by_twelve_orders_change_nothing(seed):
    problem = random_lp(seed)
    assert_agrees(rescaled(problem, seed), *reference(problem))


@pytest.mark.slow
def test_sectors_that_are_solved_in_batches_agree_with_the_whole_lp(monkeypatch):
    monkeypatch.setattr(batches, "BATCH_ACTIVITIES", 1)
    for problem in [*map(random_lp, range(400, 440)), planner.load(economy_data(4, 3, 6, 1))]:
        assert_agrees(problem, *reference(problem))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_lps_with_many_balances_agree_with_the_whole_lp(seed):
    problem = random_lp(seed, balances=32 + 3 * seed, free_rows=False)
    assert_agrees(problem, *reference(problem))


@pytest.mark.slow
@pytest.mark.parametrize("gap", [0.05, 1e-7])
def test_the_reported_prices_prove_the_bound(gap):
    problems = [problem for problem in map(random_lp, range(300, 340)) if reference(problem)[1] is not None]
    assert len(problems) > 10
    for problem in problems:
        outcome = run(problem, gap=gap).outcome
        assert bound_at(problem, outcome.prices) == pytest.approx(outcome.bound, rel=1e-6, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", OPTIMA)
@pytest.mark.long
def test_public_lps_reach_their_listed_optimum(shared_data, name):
    model = shared_data / "block-lp" / name
    problem = planner.load(model, dec=model.with_name(name.split(".")[0] + ".dec"), relax=True)
    solved = run(problem, gap=1e-6)
    assert solved.outcome.status == "converged"
    assert solved.outcome.objective == pytest.approx(OPTIMA[name], rel=1e-6)
    assert_bounds_enclose(solved.log.rounds, OPTIMA[name])
    assert_plan_is_feasible(problem, solved.outcome)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "seed", "rounds"), [((14, 3, 3), 1, 15), ((14, 3, 3), 2, 15), ((50, 5, 3), 1, 30)]
)
@pytest.mark.long
def test_generated_economies_take_tens_of_rounds(shape, seed, rounds):
    problem = planner.load(economy_data(*shape, seed))
    solved = run(problem, max_rounds=rounds)
    assert solved.outcome.status == "converged"
    assert_bounds_enclose(solved.log.rounds, reference(problem)[1])
    assert_plan_is_feasible(problem, solved.outcome)


def test_the_allocations_fit_the_balances_and_hold_the_plans():
    problem = planner.load(economy_data(8, 4, 5, 3))
    plans = run(problem).outcome.plans
    totals = np.zeros(len(problem.balances))
    for plan in plans:
        totals[plan.balances] += plan.allocation
        assert (plan.used <= plan.allocation + 1e-6 * np.maximum(plan.turnover, 1)).all()
    assert totals == pytest.approx(problem.balances.upper, rel=1e-7, abs=1e-7)


def test_a_start_from_the_optimum_needs_fewer_rounds():
    problem = planner.load(economy_data(6, 3, 4, 1))
    cold = planner.solve(problem, engine="inline", gap=1e-7)
    warm = planner.solve(problem, engine="inline", start=cold)
    assert warm.objective == pytest.approx(cold.objective, rel=1e-4)
    assert warm.rounds == 1 < cold.rounds


def test_absurd_starting_prices_change_no_result():
    problem = planner.load(economy_data(6, 3, 4, 1))
    start = Start(prices=np.resize([1e6, -5.0, 0.0], len(problem.balances)), given=True)
    solved = planner.solve(problem, engine="inline", start=start, gap=1e-7)
    assert solved.objective == pytest.approx(reference(problem)[1], rel=1e-6)
