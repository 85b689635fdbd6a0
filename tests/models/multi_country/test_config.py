import pytest
from pydantic import ValidationError
from pytest import approx

from planner.errors import InputError
from tests.models.multi_country.cases import changed, column, solve

NO_ELASTICITY = "needs a positive elasticity; base-year data cannot supply it"


@pytest.mark.parametrize(
    ("changes", "keys", "message"),
    [
        ({"north.sources.elasticity": [3, 0]}, {}, f'Sector "food" of "north" {NO_ELASTICITY}'),
        ({"south.sources.elasticity": None}, {}, f'of "south" {NO_ELASTICITY}'),
        (
            {"north.sources.base_year": [[6, 1, 5], [4, -2, 5]]},
            {},
            '"north", sector "food", source "south" is -2',
        ),
        ({"north.sources.base_year": [[0, 1, 5], [4, 2, 5]]}, {}, '"machines", source "north" is 0'),
        ({"north.sources.base_year": [[6, 1], [4, 2]]}, {}, '2 . 2.*2 . 3.*of "north"'),
        (
            {"north.sources.rates": [[1, 0, 2], [1, 1, 2]]},
            {},
            '`sources.rates` of "north", sector "machines".* is 0',
        ),
        ({"north.sources.rates": 2}, {}, "Home goods are the measure"),
        (
            {"south.dollar_exports.prices": [1, -1]},
            {},
            '`dollar_exports.prices` of "south", sector "food" is -1',
        ),
        ({"south.dollar_exports.max": float("nan")}, {}, "south.dollar_exports.max\n.*finite number"),
        ({"south.dollar_exports.max": "0,5"}, {}, "Write a number, with a decimal point"),
        ({"south.basket": [0, 0]}, {}, 'The basket of "south" is empty'),
        ({"south.basket": [1, 1, 1]}, {}, '`basket` has 3 entries. It must have 2.*"south"'),
        (
            {"north.rouble_imports.min": 11},
            {},
            'minimum rouble import of sector "machines" .* exceeds its max',
        ),
        (
            {"north.sources.base_year": [[6, 1, 0], [4, 2, 5]]},
            {},
            "is compulsory but has no base-year trade to calibrate on",
        ),
        ({"north.sources.tiers": []}, {"form": "linear"}, 'The linear form needs `tiers` of "north"'),
        ({"north.dollar_deficit": 1}, {}, "Set `separate_balances: true`"),
        ({}, {"weights": [1, -1]}, 'The weight of "south" must be positive'),
        ({}, {"sweep": {"weights": [[0, 1]]}}, 'The weight of "north" must be positive'),
        ({}, {"pooled": {"labor": 1}}, 'Did you mean "labour"'),
        ({}, {"bilateral": [{"between": ["north", "sout"]}]}, 'Did you mean "south"'),
        ({}, {"non_traded": ["food"]}, "is compulsory, but the sector is not traded"),
        ({}, {"two_level": True}, "Set `form: linear`"),
        ({}, {"form": "linear", "sweep": {"elasticity": [2]}}, "The linear form has no elasticity"),
    ],
)
def test_bad_input_is_explained(changes, keys, message):
    with pytest.raises((InputError, ValidationError), match=message):
        solve(changed(changes), **keys)


def test_a_better_later_tier_gets_a_warning():
    tiers = [{"replaces": 1, "cap": 0.1}, {"replaces": 2, "cap": 0.1}]
    result = solve(changed({"south.sources.tiers": tiers}), form="linear")
    assert result.notes == ('In "south" a later tier is better than an earlier one and will be used first.',)


def test_a_closed_essential_source_gets_a_warning():
    result = solve(changed({"north.rouble_imports": {"max": [[10], [0]]}}))
    assert 'no "food" from "east". This source is essential; only dollar imports' in result.notes[0]
    assert result.status == "converged" and all(check.passed for check in result.checks)


def test_a_source_without_base_year_trade_stays_closed():
    result = solve(changed({"north.sources.base_year": [[60, 10, 5], [40, 0, 5]]}))
    assert column(result, "source", "sources", country="north", sector="food").tolist() == ["north", "east"]
    assert result.value("bound") == approx(result.value("objective"))


@pytest.mark.parametrize("form", ["ces", "linear"])
def test_an_impossible_or_limitless_region_has_no_plan(form):
    impossible = solve(form=form, rouble_deficits=-20)
    assert impossible.status == "infeasible"
    assert '"deficit with east"' in impossible.notes[0] and "least imports of" in impossible.notes[0]
    free = {"resource_use": [[0, 0], [0, 0]], "dollar_imports": None, "sources.elasticity": 3}
    limitless = solve(changed({f"north.{key}": value for key, value in free.items()}), form=form)
    assert limitless.status == "unbounded"
    assert 'of "north" has no limit' in limitless.notes[0]


def test_essential_imports_are_limit_enough():
    free = {"resource_use": [[0, 0], [0, 0]], "dollar_imports": None, "sources.elasticity": 0.5}
    result = solve(changed({f"north.{key}": value for key, value in free.items()}))
    assert result.status == "converged" and result.value("bound") == approx(result.value("objective"))
