from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given as for_any
from hypothesis import strategies as st
from pytest import approx

from planner.models.consumer_demand import elasticities, systems
from planner.models.consumer_demand.rotterdam import Rotterdam
from planner.models.consumer_demand.systems import Situation
from tests.models.consumer_demand import cases
from tests.models.consumer_demand.cases import (
    AT,
    BUDGET,
    HABIT,
    LES,
    PREVIOUS,
    PRICE_ELASTICITIES,
    SHARES,
    WEIGHTS,
    column,
    demand,
    failed,
    given,
    square,
)

seeds = st.integers(0, 10_000)


def close(expected):
    return approx(np.array(expected), abs=1e-6)


@pytest.mark.parametrize(
    ("system", "quantities", "income", "first_row"),
    [
        ("linear-expenditure", [32, 14, 10], [0.625, 1.071429, 1.25], [-0.5, -0.0625, -0.0625]),
        (
            "houthakker",
            [4.652116, 13.956349, 16.858796],
            [0.253520, 0.753520, 1.153520],
            [-0.523261, 0, 0.269741],
        ),
        (
            "ces",
            [27.054416, 15.404773, 10.534010],
            [0.869625, 0.986862, 1.093316],
            [-0.778225, -0.047046, -0.044355],
        ),
        (
            "geometric",
            [48.371054, 15.236748, 5.288863],
            [1.016838, 0.992231, 0.972691],
            [-0.810797, -0.123625, -0.082417],
        ),
    ],
)
def test_static_systems_give_the_reference_demand(system, quantities, income, first_row):
    result = given(system, at=AT)
    assert column(result, "demand", "quantity") == close(quantities)
    assert column(result, "demand", "income_elasticity") == close(income)
    assert square(result)[0] == close(first_row)
    assert not failed(result)


def test_frisch_recovers_the_linear_expenditure_table():
    linear = given("linear-expenditure", at=AT)
    assert square(linear) == close(PRICE_ELASTICITIES)
    assert linear.value("money_flexibility") == close(-1.666667)
    for known in (
        {"own_price_elasticity": -0.5},
        {"good": 3, "own_price_elasticity": -0.875},
        {"money_flexibility": -5 / 3},
    ):
        result = demand(frisch=BUDGET | known)
        assert result.value("frisch_money_flexibility") == close(-1.666667)
        assert square(result, "frisch_price_elasticities") == close(PRICE_ELASTICITIES)
        assert not failed(result)


def test_frisch_rescales_when_asked():
    doubled = {"income_elasticities": [1.25, 30 / 14, 2.5], "own_price_elasticity": -0.5, "rescale": True}
    assert square(demand(frisch=BUDGET | doubled), "frisch_price_elasticities") == close(PRICE_ELASTICITIES)


def test_one_real_price_elasticity_gives_the_whole_ces_table():
    ces = given("ces", at=AT)
    assert [ces.value("price_index"), ces.value("common_constant")] == close([1.753675, 0.198640])
    assert column(ces, "demand", "real_price_elasticity") == close([-0.722781, -0.793442, -0.857604])
    names = {"shares": "share", "index_weights": "index_weight", "income_elasticities": "income_elasticity"}
    known = {key: column(ces, "demand", name) for key, name in names.items()}
    result = demand(
        goods=cases.GOODS, two_variable={**known, "good": "clothing", "real_price_elasticity": -0.793442}
    )
    assert square(result, "two_variable_price_elasticities") == close(square(ces))


def test_permanent_income_is_homogeneous_only_with_permanent_income_scaled():
    result = given(
        "permanent-income", {"basket": WEIGHTS, "marginal_shares": SHARES}, at=AT | {"permanent_income": 90}
    )
    assert column(result, "demand", "quantity") == close([25.684211, 15.710526, 10.723684])
    assert "symmetry" in failed(result) and "homogeneity" not in failed(result)


def test_trend_at_a_later_time():
    slopes = {"subsistence_trend": [0.5, 0, 0.1], "marginal_share_trend": [-0.01, 0, 0.01]}
    assert column(given("trend", LES | slopes, at=AT | {"time": 4}), "demand", "quantity") == close(
        [31.024, 13.46, 10.514]
    )
    path = given("trend", LES | slopes, forecast=AT | {"periods": [1, 2, 3, 4, 5]})
    assert column(path, "forecast", "quantity")[-3:] == close([31.024, 13.46, 10.514])


def test_habit_settles_in_its_steady_state():
    keys = {"at": AT, "previous": PREVIOUS | {"quantities": [30, 15, 10]}}
    result, steady = (
        given("habit", HABIT, **keys, forecast=AT | {"periods": list(range(40))}),
        [38.823529, 13.823529, 8.382353],
    )
    assert column(result, "demand", "quantity") == close([35.2, 14.65, 8.875])
    assert column(result, "demand", "steady_state_quantity") == close(steady)
    assert column(result, "forecast", "quantity")[-3:] == close(steady)
    in_shares = given("habit-in-shares", HABIT | {"marginal_share_habit": [0.002, 0, 0]}, **keys)
    assert column(in_shares, "demand", "quantity") == close([37.509434, 14.216981, 8.514151])


def test_rotterdam_meets_the_budget_and_the_printed_form_nearly_does():
    at = {"prices": [1.1, 2, 4], "income": 105}
    result = given(
        "independent-rotterdam",
        {"marginal_shares": SHARES, "income_flexibility": -0.6},
        at=at,
        previous=PREVIOUS,
    )
    assert column(result, "demand", "quantity") == close([31.454659, 14.449967, 10.374985])
    assert not failed(result)
    coefficients = {
        "income_elasticities": square(result, "first_order_coefficients", "income")[:, 0],
        "price_coefficients": square(result, "first_order_coefficients", "price"),
    }
    alone = demand(rotterdam_step={**coefficients, **at, "previous": PREVIOUS})
    for step, name in ((result, "first_order_step"), (alone, "rotterdam_step")):
        assert column(step, name, "quantity") == close([31.455526, 14.453100, 10.378592])
        assert step.value(f"{name}_budget_gap") == close(0.021647)
    # By hand: b is diagonal, with φ E, and only the first price rises.
    rise, income = np.log(1.1), np.array(SHARES) / BUDGET["shares"]
    assert column(alone, "rotterdam_step", "specific_substitution") == close([-0.6 * income[0] * rise, 0, 0])
    assert column(alone, "rotterdam_step", "general_substitution") == close(0.6 * income * 0.2 * rise)


def test_double_log_reports_its_budget_gap():
    parameters = {
        "scales": [2, 1, 1],
        "income_elasticities": [0.5, 1, 1],
        "price_elasticities": -np.diag([0.5, 1, 1]),
    }
    result = given("double-log", parameters, at=AT)
    assert result.value("budget_gap") == approx(20 + 100 + 100 - 100)
    assert "adding_up" in failed(result) and "homogeneity" not in failed(result)


def test_own_table_is_checked_with_a_witness_and_forecasts_locally():
    table = BUDGET | {
        "price_elasticities": PRICE_ELASTICITIES,
        "income_change": 0.02,
        "price_changes": [0.01, 0, 0],
    }
    result = demand(goods=cases.GOODS, elasticity_table=table)
    assert not failed(result)
    assert column(result, "local_forecast", "change")[0] == approx(0.625 * 0.02 - 0.5 * 0.01)
    # The entry that the printed formula (29) gives.
    misprinted = [[-0.5, -0.109375, -0.0625], *PRICE_ELASTICITIES[1:]]
    result = demand(goods=cases.GOODS, elasticity_table=table | {"price_elasticities": misprinted})
    assert failed(result) == {"given_cournot", "given_homogeneity", "given_symmetry"}
    assert '"food" and "clothing"' in result.check("given_symmetry").detail


def test_negativity_can_fail_in_a_two_variable_system():
    assert failed(given("ces", cases.STATIC["ces"] | {"price_exponent": 3, "scale": 5}, at=AT)) == {
        "negativity"
    }


def random_systems(seed):
    generator = np.random.default_rng(seed)
    count = generator.integers(2, 7)
    one, other = generator.dirichlet(np.full(count, 20), 2)
    small, subsistence = generator.uniform(-0.01, 0.01, count), generator.uniform(0.5, 3, count)
    prices, before = generator.uniform(0.7, 1.4, (2, count))
    at = Situation(prices, 100.0, 2, 95.0, before, 90 * one / before)
    static = [
        systems.LinearExpenditure(subsistence, one),
        systems.Houthakker(one, generator.uniform(-0.5, 0.3, count)),
        systems.CES(one, 2.0, 0.4, other, generator.uniform(0.1, 2) * generator.choice([-1, 1])),
        systems.Geometric(one, 2.0, 0.4, small - small.mean()),
        systems.Trend(subsistence, one, small, small - small.mean()),
        systems.Habit(subsistence, one, 10 * small, small / 10),
    ]
    return at, static, systems.PermanentIncome(other, one), Rotterdam.independent(other, -0.5)


@for_any(seeds)
def test_restrictions_hold(seed):
    at, static, _, rotterdam = random_systems(seed)
    tables = [system.elasticities(at) for system in (*static, rotterdam)]
    tables.append(elasticities.additive(tables[1].shares, tables[1].income, -2))
    for table in tables:
        assert all(size < 1e-9 for name, (size, _) in table.residuals().items() if name != "negativity")


@for_any(seeds)
def test_elasticities_are_the_derivatives(seed):
    at, static, permanent, _ = random_systems(seed)
    for system in (*static, permanent):

        def slope(field, direction, system=system):
            up, down = (
                replace(at, **{field: getattr(at, field) * np.exp(step * direction)})
                for step in (1e-6, -1e-6)
            )
            return np.log(system.quantities(up) / system.quantities(down)) / 2e-6

        table = system.elasticities(at)
        assert table.income == close(slope("income", 1))
        assert close([slope("prices", unit) for unit in np.eye(len(at.prices))]) == table.price.T


@for_any(seeds)
def test_income_is_spent_and_the_unit_of_money_does_not_matter(seed):
    at, static, *others = random_systems(seed)
    inflated = replace(at, prices=7 * at.prices, income=700, permanent_income=665)
    for system in (*static, *others):
        assert at.prices @ system.quantities(at) == approx(100, rel=1e-12)
        assert system.quantities(inflated) == approx(system.quantities(at), rel=1e-9)


@for_any(seeds)
def test_linear_expenditure_is_a_ces_system_without_complements(seed):
    at, (linear, *_), *_ = random_systems(seed)
    scale = linear.subsistence.sum()
    ces = systems.CES(linear.subsistence / scale, scale, 0.0, linear.marginal_shares, 1.0)
    assert ces.quantities(at) == approx(linear.quantities(at))
    table = linear.elasticities(at)
    assert (table.slutsky[~np.eye(len(at.prices), dtype=bool)] > 0).all()
    flexibility = elasticities.money_flexibility(table.shares[0], table.income[0], table.price[0, 0])
    assert flexibility == approx(-100 / (100 - linear.subsistence @ at.prices))
    low, middle, high = (linear.quantities(replace(at, income=income)) for income in (50, 100, 150))
    assert middle == approx((low + high) / 2)


@for_any(seeds)
def test_ratios_of_houthakker_shares_have_constant_elasticities(seed):
    at, (_, system, *_), *_ = random_systems(seed)
    growth = np.log(system.quantities(replace(at, income=300)) / system.quantities(at)) / np.log(3)
    assert growth - growth[0] == close(system.exponents - system.exponents[0])
