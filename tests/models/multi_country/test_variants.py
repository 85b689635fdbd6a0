"""The variants without reference values, in regions small enough to work out by hand."""

import pytest
from pytest import approx

from tests.models.multi_country.cases import changed, column, objective, solve


def country(labour):
    sources = {"base_year": [[1, 0]], "rates": 1, "elasticity": 1, "tiers": [{"replaces": 1, "cap": 0}]}
    return {
        "net_outputs": [[1]],
        "resource_use": [[1]],
        "stocks": [labour],
        "basket": [1],
        "sources": sources,
    }


# Each makes one good from labour, and neither has a use for the other's.
APART = {"countries": {"a": country(100), "b": country(50)}, "weights": [1, 1]}
either_form = pytest.mark.parametrize("form", ["ces", "linear"])


@either_form
def test_a_pool_converts_each_countrys_unit(form):
    assert objective(APART, form=form) == approx(150)
    assert objective(APART, form=form, pooled={"resource 1": [1, 3]}) == approx(100 + 3 * 50)


def test_dollars_as_a_source_are_an_imperfect_substitute():
    dollars = {"a.dollar_imports": {"prices": 1}, "b.dollar_imports": {"prices": 1e3}}
    assert objective(changed(dollars, APART), dollar_deficit=4) == approx(154)
    sources = {"a.sources.base_year": [[1, 0, 1]], "b.sources.base_year": [[1, 0, 0]]}
    result = solve(changed(dollars | sources, APART), dollar_deficit=4, dollars_as_source=True)
    assert column(result, "final_use") == approx([2 * (100 * 4) ** 0.5, 50])


def test_final_use_has_sources_of_its_own():
    # Half a unit goes into each unit made, from home only. Final use is 2 √(home × imported).
    split = {
        "a.net_outputs": [[1, -0.5]],
        "a.resource_use": [[1, 0], [-1, 1], [1, -1]],
        "a.stocks": [100, 0, 0],
    }
    split["a.final_sources"] = {"base_year": [[1, 1]], "rates": 1, "elasticity": 1}
    result = solve(changed(split, APART), weights=[1, 0.1])
    assert column(result, "final_use") == approx([2 * (50 * 50) ** 0.5, 0], abs=1e-5)
    assert column(result, "quantity", "sources", country="a", use="intermediate") == approx([50])
    assert column(result, "quantity", "sources", country="a", use="final") == approx([50, 50])


@either_form
def test_a_sector_that_is_not_traded_is_supplied_from_home(form):
    trading = {"a.sources.base_year": [[1, 1]], "a.sources.tiers": [{"replaces": 1, "cap": 1}]}
    region = changed(trading, APART) | {"form": form, "weights": [3, 1]}
    assert objective(region) == approx(3 * 150 if form == "linear" else 3 * 2 * (100 * 50) ** 0.5)
    assert objective(region, non_traded=["sector 1"]) == approx(3 * 100 + 50)


@either_form
def test_another_national_objective(form):
    earning = {"a.dollar_exports": {"prices": 1, "max": 30}, "a.objective": {"dollar_exports": 2}}
    result = solve(changed(earning, APART), form=form)
    assert column(result, "final_use") == approx([70, 50])
    assert column(result, "welfare") == approx([130, 50])


@either_form
def test_separate_balances_give_each_country_its_own_credit(form):
    buying = {"a.dollar_imports": {"prices": 1}, "b.dollar_imports": {"prices": 2}}
    region = changed(buying, APART) | {"form": form, "dollar_deficit": 8}
    assert objective(region) == approx(158)
    assert objective(region, separate_balances=True, shares=[1, 3]) == approx(150 + 2 + 6 / 2)
    assert objective(changed({"a.dollar_deficit": 5}, region), separate_balances=True) == approx(150 + 5 + 2)


def test_bilateral_trade_balances_at_the_agreed_prices():
    result = solve(form="linear", bilateral=[{"between": ["north", "south"], "prices": [[1, 2], 3]}])
    exports, imports = (
        column(result, "amount", "flows", **{"from": seller, "to": buyer})
        for seller, buyer in (("north", "south"), ("south", "north"))
    )
    assert exports @ [1, 2] == approx(3 * imports.sum()) and imports.sum() > 1
