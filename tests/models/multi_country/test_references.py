import numpy as np
import pytest
from pytest import approx

from tests.models.multi_country.cases import BALANCED, changed, column, objective, solve


@pytest.mark.parametrize(
    ("form", "weight", "value", "final_use", "deficit"),
    [
        ("ces", 0.5, 165.32017, [14.73, 315.91], -55.49),
        ("ces", 0.6, 143.17010, [88.98, 224.46], -21.71),
        ("ces", 0.7, 139.83889, [173.10, 62.22], 21.02),
        ("linear", 0.5, 152.86892, [77.5224, 228.2154], -23.9389),
        ("linear", 0.6, 140.84115, [104.6206, 195.1720], -12.1516),
    ],
)
def test_given_weights(form, weight, value, final_use, deficit):
    # The CES optimum is flat, so quantities are less sure than the objective.
    result, digits = solve(form=form, weights=[weight, 1 - weight]), 0.015 if form == "ces" else 1e-4
    assert result.value("objective") == approx(value, abs=1e-5)
    assert column(result, "final_use") == approx(final_use, abs=digits)
    assert column(result, "deficit") == approx([deficit, -deficit], abs=digits)
    assert result.status == "converged" and all(check.passed for check in result.checks)


def test_the_parts_of_the_example_fit_together():
    result = solve()
    assert column(result, "regional_deficit") == approx([-18.09, 18.09], abs=0.01)
    assert result.value("bound") == approx(143.17010, abs=1e-5)
    assert column(result, "deficit", "outside_balances", market="east").sum() == approx(0, abs=1e-7)
    machines = {"country": "north", "sector": "machines"}
    assert column(result, "alpha", "calibration", **machines) == approx(
        [0.91626, 0.40339, 0.800427], abs=1e-6
    )
    quantities = column(result, "quantity", "sources", **machines)
    growth = quantities / [60, 10, 5]
    rates = np.array([1, 0.8, 2]) * (growth[0] / growth) ** (1 / 3)
    assert column(result, "marginal_rate", "sources", **machines) == approx(rates)
    assert column(result, "base_share", "sources", **machines) * 78 == approx([60, 8, 10])
    assert column(result, "amount", "flows", sector="machines", to="north")[:2] == approx(quantities[1:])


def test_a_shadow_price_is_what_one_more_unit_adds():
    price = column(solve(form="linear"), "price", "limits", country="north", limit="labour")
    more = objective(changed({"north.stocks": [200.01, 120]}), form="linear")
    assert price == approx((more - objective(form="linear")) / 0.01)


@pytest.mark.parametrize(
    ("form", "weight", "final_use", "digits"),
    [("ces", 0.67275, [137.87, 138.40], 0.015), ("linear", 0.623907, [125.8405, 160.1594], 1e-4)],
)
def test_weights_for_balanced_trade(form, weight, final_use, digits):
    result = solve(form=form, **BALANCED)
    assert column(result, "weight") == approx([weight, 1 - weight], abs=digits / 100)
    assert column(result, "final_use") == approx(final_use, abs=digits)
    assert column(result, "deficit") == approx([0, 0], abs=1e-3)
    assert result.status == "converged" and all(check.passed for check in result.checks)


@pytest.mark.parametrize(("weight", "deficit"), [(0.623905, -8.689), (0.623909, 2.034)])
def test_the_linear_balance_lies_inside_a_jump(weight, deficit):
    result = solve(form="linear", weights=[weight, 1 - weight])
    assert column(result, "deficit")[0] == approx(deficit, abs=1e-3)


@pytest.mark.parametrize(
    ("variant", "ces", "linear"),
    [
        ({"separate_balances": True}, 142.85037, 140.05695),
        ({"bilateral": [{"between": ["north", "south"]}]}, 141.75525, 140.27476),
        ({"pooled": {"labour": 1}}, 147.70719, 146.91924),
    ],
)
def test_variants(variant, ces, linear):
    assert (objective(**variant), objective(form="linear", **variant)) == approx((ces, linear), abs=1e-5)


def test_a_sweep_of_the_elasticity_and_the_directions_that_survive_it():
    result = solve(sweep={"elasticity": [0.5, 1, 8], "weights": [[0.5, 0.5], [0.7, 0.3]]})
    expected = [165.32017, 139.83889, 138.50431, 141.02423, 147.29314]
    assert column(result, "objective", "sweep", country="north") == approx(expected, abs=1e-5)
    source = {"country": "north", "sector": "food", "source": "south"}
    quantities = column(result, "quantity", "sweep_sources", **source)
    directions = column(result, "direction", "directions", measure="quantity", **source)
    assert quantities[0] < 20 < quantities[1:].min()
    assert directions.tolist() == ["mixed", "rises"]


@pytest.mark.parametrize(
    ("keys", "value"),
    [({}, 140.84115), ({"pooled": {"labour": 1}}, 146.91924), ({"separate_balances": True}, 140.05695)],
)
def test_the_centre_and_its_countries_reach_the_direct_value(keys, value):
    result = solve(form="linear", two_level=True, solve={"gap": 1e-7}, **keys)
    assert result.value("two_level_objective") == approx(value, rel=1e-5)
    assert result.check("two_level_agrees").passed
    assert [sector.name for sector in result.plan[0].sectors] == ["north", "south"]


def test_an_iteration_limit_leaves_a_feasible_plan_and_an_honest_bound():
    result = solve(max_iterations=3)
    assert result.status == "limit" and "Not converged: the plan is feasible" in result.notes[0]
    assert result.value("objective") < 143.17 < result.value("bound")
    assert result.check("plan_feasible").passed


@pytest.mark.parametrize("keys", [{"balances": [0, 0], "max_iterations": 2}, {"balances": [900, -900]}])
def test_balances_that_are_not_met_are_reported_with_their_residual(keys):
    result = solve(form="linear", weights=None, **keys)
    assert result.status == "limit" and "misses a target deficit" in result.notes[0]
    assert result.value("balance_residual") > 1e-3
