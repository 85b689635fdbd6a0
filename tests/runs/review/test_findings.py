import os

import numpy as np
import pytest

from planner import open_run
from planner.runs.columns import Pivot, keys_of
from planner.runs.lock import hold
from planner.runs.review import plan, prices
from planner.runs.review.charts import MOST_POINTS, bounds_chart
from planner.runs.review.progress import diagnosis, standing
from tests.runs.review.folders import FORMULA, SCRIPT, copied, with_log

ROUNDS = np.arange(1, 101)


def levels(run, sector, activity):
    table = run["plan"]
    return table["level"][(table["sector"] == sector) & (table["activity"] == activity)]


def lines_of(run, product):
    return dict(zip((*plan.SOURCES, *plan.USES), plan.sources_and_uses(run)[product], strict=True))


@pytest.mark.slow
def test_sources_and_uses_follow_from_the_plan_and_the_coefficients(runs):
    run = open_run(runs / "accelerated")
    lines, old = lines_of(run, "industry"), levels(run, "industry", "old works")
    first, second = levels(run, "industry", "new works")
    new = first * np.array([0, 0.6, 1, 1]) + second * np.array([0, 0, 0.6, 1])
    farms = 0.15 * levels(run, "farming", "good land") + 0.2 * levels(run, "farming", "poor land")
    assert lines["output"] == pytest.approx(old + new)
    assert lines["used in production"] == pytest.approx(0.2 * old + 0.15 * new + farms)
    assert lines["used for building"] == pytest.approx(
        [0.5 * first, 0.1 * first + 0.5 * second, 0.1 * second, 0]
    )
    assert lines["final demand"] == pytest.approx([50, 53, 56, 60])


def test_sources_equal_uses_also_for_a_product_from_outside(runs):
    run = open_run(runs / "products")
    assert lines_of(run, "crude oil")["supply from outside"] == pytest.approx([40, 42])
    assert lines_of(run, "crude oil")["used in production"] == pytest.approx(
        levels(run, "refining", "distillery")
    )
    for amounts in plan.sources_and_uses(run).values():
        assert amounts.min() >= 0
        assert amounts[: len(plan.SOURCES)].sum(axis=0) == pytest.approx(
            amounts[len(plan.SOURCES) :].sum(axis=0)
        )


def test_idle_capacity_and_use_of_labour(runs):
    run = open_run(runs / "odd")
    idle = plan.idle_shares(run)
    assert {plant: shares for (_, plant), shares in zip(idle.rows, idle.values.tolist(), strict=True)} == {
        SCRIPT: pytest.approx([20 / 40, 10 / 40], abs=1e-4),
        "works": pytest.approx([3 / 8, 3 / 8], abs=1e-4),
    }
    assert plan.use_of(run, FORMULA).values == pytest.approx(np.array([[10, 15], [5, 5]]), abs=1e-3)


def test_binding_limits_are_those_that_are_reached(runs):
    assert keys_of(plan.binding_constraints(open_run(runs / "lp")), "constraint", "price") == [
        ("second", pytest.approx(-1))
    ]
    reached = plan.activities_at_limit(open_run(runs / "accelerated"), ["export"])
    assert ("industry", 20) in keys_of(reached, "sector", "limit")
    assert reached["level"] == pytest.approx(reached["limit"])


def test_discount_rates_are_yearly_and_absent_where_a_price_is_zero():
    rates = prices.discount_rates(np.array([[1.1, 1.0, 0.0]]), [1, 1, 1])
    np.testing.assert_allclose(rates, [[0.1, np.nan]])
    # A unit a year for three years, each worth 1, two years after a unit worth 1.21.
    np.testing.assert_allclose(prices.discount_rates(np.array([[1.21, 3.0]]), [1, 3]), [[0.1]])


def test_prices_settle_swing_or_vanish():
    paths = np.array([[9, 5, 2, 2.01, 2], [1, 2, 1, 2, 1], [5, 4, 3, 1, 1e-7], [0, 0, 0, 0, 0]])
    found = prices.settling(Pivot(list("abcd"), [1, 10, 50, 80, 100], paths))
    assert found.settled.tolist() == [True, False, False, True]
    assert found.swinging.tolist() == [False, True, False, False]
    assert found.settled_from[found.settled].tolist() == [50, 1]
    assert found.late_swing[1] == 0.5


def test_disagreement_is_read_from_the_last_whole_sample(runs, tmp_path):
    folder = copied(runs / "play", tmp_path)
    sample = "{0},a,,,2\n{0},b,,,1\n{0},a,,x,{1}\n{0},a,,y,4\n{0},b,,x,1\n{0},b,,y,1\n"
    cut = "3,a,,,2\n3,b,,,1\n3,a,,x,9\n3,a,,y"
    history = "round,balance,period,sector,price\n" + sample.format(1, 1) + sample.format(2, 3) + cut
    (folder / "price_history.csv").write_text(history)
    assert prices.disagreements(open_run(folder)) == [prices.PriceRange("a", "", 3, "x", 4, "y", 0.25)]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"lower": np.where(ROUNDS < 30, 50, 90), "upper": 100}, "stood at about 10% since round 30"),
        ({"emergency_supply": 7}, "at best 7. It has stopped falling"),
        ({"emergency_supply": 100 / ROUNDS}, "at best 1. It is still falling"),
        ({"lower": 90}, "No prices so far prove a bound"),
        ({"lower": 90, "upper": 100, "centre_seconds": 0.9, "sector_seconds": 0.1}, "The centre took 90%"),
        ({"lower": 90, "upper": 100, "message_seconds": 1}, "Try --engine inline"),
    ],
)
def test_a_slow_or_stuck_run_is_diagnosed(runs, tmp_path, columns, words):
    assert words in " ".join(diagnosis(open_run(with_log(runs / "play", tmp_path / "run", 100, **columns))))


def test_the_rounds_that_play_still_needs_are_estimated(runs, tmp_path):
    run = open_run(with_log(runs / "play", tmp_path / "run", 100, lower=100 - 100 / ROUNDS, upper=100))
    run.record["settings"]["gap"] = 1e-4
    assert "0.01% would take roughly 10,000 rounds" in " ".join(diagnosis(run))


def test_a_silent_run_is_noticed_and_a_good_one_needs_no_diagnosis(runs, tmp_path):
    folder = with_log(runs / "play", tmp_path / "run", 5, lower=90, upper=100)
    with hold(folder):
        assert diagnosis(open_run(folder)) == []
        os.utime(folder / "convergence.csv", (0, 0))
        assert "No round has ended for" in diagnosis(open_run(folder))[0]


@pytest.mark.slow
def test_a_long_log_is_thinned_but_keeps_its_landmarks(runs, tmp_path):
    rounds = np.arange(1, 100_001)
    lower = np.where(rounds < 54_321, np.nan, 100 - 1e4 / rounds)
    run = open_run(with_log(runs / "play", tmp_path / "run", len(rounds), lower=lower, upper=100))
    _, best_plan, mark = bounds_chart(run).series
    assert len(best_plan.x) <= MOST_POINTS + 3
    assert (best_plan.x[0], best_plan.x[-1], best_plan.y[-1]) == (1, 100_000, 99.9)
    assert standing(run).realistic_from == mark.x[0] == 54_321


def test_an_investment_that_is_only_rounding_is_not_listed(runs, tmp_path):
    folder = copied(runs / "accelerated", tmp_path)
    rows = "big,old,1966,7e6,plant,\nbig,new,1966,2e-6,investment,\nsmall,new,1966,2e-6,investment,\n"
    (folder / "plan.csv").write_text("sector,activity,period,level,kind,limit\n" + rows)
    assert plan.investments(open_run(folder)).rows == [("small", "new")]
