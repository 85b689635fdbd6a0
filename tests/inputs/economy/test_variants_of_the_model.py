"""Each example against an LP that is written out here by hand, in the terms of the paper."""

import highspy
import numpy as np
import pytest

from planner.inputs.economy import read_economy
from planner.inputs.yaml_file import read_mapping
from tests.inputs.economy.solving import load, solve


@pytest.fixture
def lp():
    highs = highspy.Highs()
    highs.silent()
    return highs


def optimum(lp, objective, sense="max"):
    (lp.maximize if sense == "max" else lp.minimize)(objective)
    assert lp.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return pytest.approx(lp.getObjectiveValue())


def up_to(lp, *limits):
    return [lp.addVariable(ub=limit) for limit in limits]


def assert_stated(value, path):
    assert f"{value:.6f}" in path.read_text(encoding="utf-8")


def test_two_sectors(configs):
    solution = solve(load(configs / "two-sectors.yaml"))
    assert solution.value == pytest.approx(129.541111, abs=1e-6)
    assert solution.prices["labour"] == pytest.approx([0.777778, 0.654921, 0.654921, 0], abs=1e-6)


@pytest.mark.parametrize("objective", ["foreign-exchange", "least-labour", "national-income", "least-cost"])
def test_objectives(configs, lp, objective):
    (new,) = up_to(lp, 20)
    totals = dict.fromkeys(["foreign-exchange", "least-labour", "national-income", "least-cost"], 0)
    for year, (building, running) in enumerate([(new, 0 * new), (0 * new, new)]):
        mill, farms, steel_out, steel_in, grain_out, grain_in = up_to(lp, 60, 50, 25, 10, 20, 10)
        steel = 0.9 * mill + 0.9 * running - 0.1 * farms - 0.15 * building + steel_in - steel_out
        grain = farms - 0.05 * mill + grain_in - grain_out
        labour = 0.6 * mill + 0.25 * running + 0.05 * building + (0.8, 0.75)[year] * farms
        dollars = 1.2 * steel_out + 0.9 * grain_out - 1.5 * steel_in - grain_in - 0.1 * mill - 0.05 * building
        lp.addConstrs(steel >= (30, 33)[year], grain >= 25, labour <= 60, dollars >= 0)
        # Income by its uses: consumption, accumulation and the trade surplus.
        income = steel + 1.1 * grain + (0.15 + 0.05) * building + dollars
        for name, amount in zip(totals, (dollars, labour, income, 0.6 * labour - dollars), strict=True):
            totals[name] = totals[name] + amount * 1.05**-year
    prices = ["home_prices={labour: 0.6}"] if objective == "least-cost" else []
    problem = load(configs / "objectives.yaml", f"objective={objective}", *prices)
    assert problem.sense == ("min" if objective.startswith("least") else "max")
    value = solve(problem).value
    assert value == optimum(lp, totals[objective], problem.sense)
    assert_stated(value, configs / "objectives.yaml")


def test_several_products_currencies_outside_supply_and_a_ceiling(configs, lp):
    total = 0
    for crude, demand in ((40, 20), (42, 22)):
        still, cracker, petrol_out, fuel_out, works, west, east, bought = up_to(
            lp, 45, 12, 15, 10, 50, 12, 20, np.inf
        )
        fuel = 0.6 * still - 1.2 * cracker - fuel_out
        dollars = 2 * petrol_out + 0.8 * west - 1.4 * bought - 0.1 * works
        lp.addConstrs(
            0.3 * still + cracker - petrol_out >= 12,
            fuel - 0.15 * works >= 10,
            fuel <= 15,
            works + bought - west - east - 0.02 * cracker >= demand,
            still <= crude,
            0.1 * still + 0.2 * cracker + 0.9 * works <= 45,
            0.9 * fuel_out + 1.1 * east - 0.1 * cracker - 0.3 * works >= -4,
            dollars >= 5,
        )
        total = total + dollars
    problem = load(configs / "several-products.yaml")
    solution = solve(problem)
    assert solution.value == optimum(lp, total)
    assert min(solution.prices["rouble"]) > 0 and min(solution.prices["crude oil"]) > 0
    assert solution.value < solve(load(configs / "several-products.yaml", "ceilings={}")).value - 0.01
    assert problem.balances.producers[::2].tolist() == [0, 0, 1, -1, -1, -1, -1]
    assert_stated(solution.value, configs / "several-products.yaml")


def test_unequal_periods_and_terminal_values(configs, lp):
    first, second, third = up_to(lp, 40, 40, 40)
    lp.addConstr(first + second + third <= 40)
    running = [0 * first, 0.5 * first, first + 2.5 / 3 * second + 0.5 * third]
    builders = [0.3 * first, 0.2 * first + 0.3 * second, (0.2 * second + 0.5 * third) / 3]
    machines = [1.2 * first, 0.6 * first + 1.2 * second, (0.6 * second + 1.8 * third) / 3]
    total, mined = (1.2 * first + 1.3 * second + 2.0 * third) * 1.08**-5, 0
    for period, years in enumerate([[0], [1], [2, 3, 4]]):
        pit, deep, old, coal_out, coal_in, power_out, power_in = up_to(
            lp, 35, 40, 22, 15, np.inf, (10, 12, 25)[period], 10
        )
        new = running[period]
        lp.addConstrs(
            pit + deep + coal_in - coal_out - 0.7 * old - 0.4 * new >= (20, 21, 23)[period],
            old + new + power_in - power_out - 0.05 * pit - 0.1 * deep >= (15, 17, 21)[period],
            0.3 * pit + 0.8 * deep + 0.2 * old + 0.1 * new + builders[period] <= (40, 41, 43)[period],
        )
        earned = 0.9 * coal_out + 1.1 * power_out - 1.3 * coal_in - 1.6 * power_in - machines[period]
        total, mined = total + earned * sum(1.08**-year for year in years), mined + len(years) * pit
    lp.addConstr(mined <= 110)
    path, late_start = configs / "unequal-periods.yaml", ("power", "new station", "1968-70")
    solution = solve(load(path))
    assert solution.value == optimum(lp, total)
    assert solution.levels[late_start] > 1
    assert solve(load(path, "sectors.power.investments.new station.terminal_value=0")).levels[late_start] == 0
    assert_stated(solution.value, path)


def test_a_final_year_with_an_investment_budget(configs, lp):
    old, looms, sold, flax, synthetics, cotton = up_to(lp, 45, np.inf, 40, 15, 12, np.inf)
    budget = lp.addConstr(1.5 * looms + 2 * synthetics <= 60)
    lp.addConstrs(
        old + looms - sold >= 40,
        flax + synthetics + cotton - 0.4 * old - 0.38 * looms >= 5,
        old + 0.5 * looms + 0.9 * flax + 0.2 * synthetics <= 70,
    )
    solution = solve(load(configs / "final-year.yaml"))
    assert solution.value == optimum(lp, 1.5 * sold - 1.2 * cotton - 0.15 * synthetics)
    assert solution.prices["investment budget"] == pytest.approx([lp.constrDual(budget)])
    for figure in (solution.value, *solution.prices["investment budget"]):
        assert_stated(figure, configs / "final-year.yaml")


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        ({"terms": {"mine": 1}, "at_most": 12}, 2 * 12),
        ({"terms": {"export west": 1}, "at_most": [3, 4], "per_period": True}, 13 + 2 * 14),
        ({"terms": {"mine": [2, 1]}, "exactly": 8, "per_period": True}, 2 * (4 + 2 * 8)),
        ({"terms": {"east": 1}, "at_least": 6}, 2 * 30 - 6),
        ({"terms": {"east": 1, "mine": -0.5}, "at_least": 0, "at_most": 99}, 2 * 30 - 15),
    ],
)
def test_own_constraints(constraint, expected):
    coal = {
        "plants": {"mine": {"capacity": 10}},
        "exports": {"west": {"price": 2}, "east": {"price": 1}},
        "constraints": {"rule": constraint},
    }
    problem = read_economy(read_mapping({"periods": 2, "period_lengths": [1, 2], "sectors": {"coal": coal}}))
    assert solve(problem).value == pytest.approx(expected)


def test_regions_may_share_a_product_and_labour_may_be_unlimited():
    regions = {
        name: {"products": ["grain"], "plants": {"farms": {"capacity": 10, "inputs": {"labour": labour}}}}
        for name, labour in (("plain", 1), ("hills", 3))
    }
    economy = {"periods": 1, "objective": "least-labour", "resources": {"labour": "unlimited"}}
    problem = read_economy(read_mapping({**economy, "final_demand": {"grain": 14}, "sectors": regions}))
    assert (problem.balances.labels.names, problem.balances.producers.tolist()) == (["grain"], [-1])
    assert (solve(problem).value, solve(problem).prices) == (22, {"grain": [3]})
