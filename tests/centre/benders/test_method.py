import threading
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

from planner.centre.benders import method
from planner.centre.loop import Centre
from planner.cluster.inline.engine import InlineEngine
from planner.cluster.inline.local_pool import LocalPool
from planner.cluster.stepping import Recorder
from planner.problem import DECISIONS, Uncertainty
from planner.results.outcome import Status
from planner.settings import Settings
from planner.stacking import stack
from sectors import cuts
from tests.centre.benders.problems import in_other_units, with_decisions, with_scenarios
from tests.centre.support import INF, problem_of, random_lp, reference, rescaled, run, sector


def assert_agrees_with_the_whole_lp(problem, expected=None):
    status, best = expected or reference(problem)
    result = run(problem, method="benders", gap=1e-8, max_rounds=500)
    outcome = result.outcome
    assert outcome.status == status, outcome.reason
    if outcome.status is not Status.CONVERGED:
        assert outcome.blamed
        return outcome
    margin = 1e-6 * max(abs(best), abs(problem.offset), *(abs(plan.value) for plan in outcome.plans), 1e-6)
    assert outcome.objective == approx(best, abs=margin)
    assert all(line.lower is None or line.lower <= best + margin for line in result.log.rounds)
    assert all(line.upper is None or line.upper >= best - margin for line in result.log.rounds)
    return outcome


def proved_bound(problem, outcome):
    """What the reported prices prove of the whole LP, by weak duality."""
    whole, sign = stack(problem), problem.linking.sign
    prices = np.concatenate([outcome.prices, *(plan.constraint_prices for plan in outcome.plans)])

    def most(gains, lower, upper):
        counts = np.abs(gains) > 1e-7
        return gains[counts] @ np.where(gains > 0, upper, lower)[counts]

    margins = sign * whole.value - prices @ whole.matrix
    gain = most(prices, whole.row_lower, whole.row_upper) + most(margins, whole.lower, whole.upper)
    return problem.offset + sign * gain


def newsvendor(demands=(1.0, 2.0, 3.0), least=0.0, most=INF, cost=1.0):
    """Papers are bought for `cost` each before the demand is known, and sold for 2.5."""
    sectors = [
        replace(
            sector(f"day {day}", [2.5 / len(demands)], [], least, demand, [[1]], -INF, 0),
            coupling=sparse.csr_array([[-1.0]]),
        )
        for day, demand in enumerate(demands)
    ]
    return replace(problem_of(sectors, []), decisions=sector(DECISIONS, [-cost], [], 0, most))


def test_the_newsvendor_buys_the_median_and_the_prices_add_up_to_the_cost():
    outcome = run(newsvendor(), method="benders").outcome
    bought, *days = outcome.plans
    assert (outcome.objective, *bought.levels) == approx((2.5 * 5 / 3 - 2, 2))
    # The second day's price lies at a kink, where only the cost of a paper settles it.
    assert [day.constraint_prices[0] for day in days] == approx([0, 1 - 2.5 / 3, 2.5 / 3])


def test_decisions_that_leave_a_sector_no_plan_are_cut_off():
    problem = newsvendor(cost=10)
    strict = replace(problem.sectors[2], lower=np.array([2.5]))
    result = run(replace(problem, sectors=(*problem.sectors[:2], strict)), method="benders")
    assert result.log.rounds[0].emergency_supply > 0
    assert result.outcome.plans[0].levels == approx([2.5])


def test_a_sector_that_no_decisions_can_serve_is_named():
    outcome = run(newsvendor(least=1.0, most=0.5), method="benders").outcome
    assert outcome.status is Status.INFEASIBLE
    assert 'row 0" of sector "day' in outcome.reason


def test_a_decision_that_gains_without_limit_is_named():
    outcome = run(newsvendor(demands=(1.0, INF)), method="benders").outcome
    assert (outcome.status, outcome.blamed) == (Status.UNBOUNDED, ('"shared decisions0"',))


@pytest.mark.parametrize("first", range(0, 40, 5))
@pytest.mark.slow
def test_random_lps_with_decisions_get_the_verdict_value_and_prices_of_the_whole_lp(first):
    for seed in range(first, first + 5):
        outcome = assert_agrees_with_the_whole_lp(problem := with_decisions(seed))
        if outcome.plans:
            assert proved_bound(problem, outcome) == approx(outcome.bound, abs=1e-4)


@pytest.mark.parametrize("first", range(0, 20, 5))
@pytest.mark.slow
def test_balances_alone_are_met_by_allocations(first):
    for seed in range(first, first + 5):
        assert_agrees_with_the_whole_lp(random_lp(seed))


@pytest.mark.parametrize("seed", range(10))
def test_scenarios_may_differ_in_any_number_and_share_their_core(seed):
    problem = with_scenarios(seed)
    assert len({id(scenario.variation) for scenario in problem.sectors}) == 1
    outcome = assert_agrees_with_the_whole_lp(problem)
    assert proved_bound(problem, outcome) == approx(outcome.bound, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_units_change_nothing(seed):
    status, best = reference(problem := with_decisions(seed, bounded=True))
    scaled, worth = in_other_units(problem, seed)
    assert_agrees_with_the_whole_lp(scaled, (status, worth * best))
    assert_agrees_with_the_whole_lp(
        rescaled(problem := random_lp(seed, bounded=True), seed), reference(problem)
    )


def test_a_shortage_is_as_small_as_the_whole_lp_finds_it():
    problem = problem_of([sector("a", [1], [[1]], 3, 9), sector("b", [1], [[2]], 2, 9)], [5])
    (shortage,) = run(problem, method="benders").outcome.shortages
    assert (shortage.balance, shortage.amount) == (0, approx(3 + 2 * 2 - 5))


@pytest.mark.parametrize("rounds", [1, 3])
def test_a_checkpoint_goes_on_with_new_sectors(rounds):
    problem = with_scenarios(3)
    settings = Settings(method="benders", max_rounds=rounds, gap=0)
    centre = Centre(problem.linking, settings, LocalPool(problem.sectors, 1.0))
    centre.advance(INF)
    result = run(problem, centre.checkpoint(), method="benders", gap=1e-9)
    assert result.log.rounds[0].round == rounds + 1
    assert result.outcome.objective == approx(reference(problem)[1])
    assert result.outcome.rounds <= run(problem, method="benders", gap=1e-9).outcome.rounds + 1


def test_prices_that_were_forgotten_are_worked_out_again(monkeypatch):
    monkeypatch.setattr(cuts, "REMEMBERED_BYTES", 0)
    outcome = assert_agrees_with_the_whole_lp(problem := with_scenarios(1))
    assert proved_bound(problem, outcome) == approx(outcome.bound, abs=1e-4)


@pytest.mark.parametrize("method", ["accelerated", "whole"])
@pytest.mark.parametrize("seed", range(8))
def test_other_methods_take_shared_decisions_and_show_no_copies(method, seed):
    problem = with_decisions(seed) if seed else with_scenarios(seed)
    recorder, (status, best) = Recorder(), reference(problem)
    outcome = InlineEngine().plan(problem, Settings(method=method, gap=1e-8), recorder, threading.Event())
    assert outcome.status == status
    assert all(len(sample.centre) == len(problem.balances) for sample in recorder.log.samples)
    if outcome.plans:
        assert outcome.objective == approx(best, abs=1e-5)
        assert [len(plan.levels) for plan in outcome.plans] == [
            len(lp.value) for lp in stack(problem).sectors
        ]
        assert len(outcome.prices) == len(problem.balances)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_the_ways_of_large_sectors_change_no_result(monkeypatch, seed):
    monkeypatch.setattr("sectors.recourse.MANY_ROWS", 0)
    monkeypatch.setattr("planner.centre.benders.method.DEAR", 0)
    for other in range(100 + 3 * seed, 103 + 3 * seed):
        assert_agrees_with_the_whole_lp(with_decisions(other))


@pytest.mark.parametrize("seed", range(3))
def test_short_steps_change_no_result(monkeypatch, seed):
    monkeypatch.setattr("planner.centre.benders.method.CHEAP_ROUND", 0)
    monkeypatch.setattr("planner.centre.benders.method.FAR_OFF", 0.01)
    assert_agrees_with_the_whole_lp(with_scenarios(seed, count=8))


def test_a_rehearsal_on_a_sample_changes_no_result(monkeypatch):
    monkeypatch.setattr("planner.centre.benders.start.SAMPLE_SIZES", (2, 5))
    outcome = assert_agrees_with_the_whole_lp(problem := with_scenarios(2, count=30))
    assert proved_bound(problem, outcome) == approx(outcome.bound, abs=1e-4)


@pytest.mark.slow
def test_scenarios_that_answer_in_batches_reach_the_same_optimum_and_prices(monkeypatch):
    rounds, cuts_at = [], cuts.cuts_at

    def counted(group, trial):
        if trial.sample is None:
            rounds[-1][trial.serial] += len(trial.batch)
        return cuts_at(group, trial)

    monkeypatch.setattr(method, "DEAR", 0)
    monkeypatch.setattr(cuts, "cuts_at", counted)
    for count in (13, 40):
        rounds.append(Counter())
        demands = np.random.default_rng(0).uniform(1, 9, count)
        problem = replace(newsvendor(demands), uncertainty=Uncertainty(np.full(count, 1 / count)))
        outcome = assert_agrees_with_the_whole_lp(problem)
        assert proved_bound(problem, outcome) == approx(outcome.objective)
    assert min(count for asked in rounds for count in asked.values()) < 13
