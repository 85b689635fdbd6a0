import numpy as np
import pytest
from pytest import approx

from tests.models.trade_equilibrium.cases import (
    NO_TRADE,
    PRICE_LEVEL,
    THREE_BASKETS,
    THREE_EQUILIBRIA,
    column,
    solve,
    span,
)

either_search = pytest.mark.parametrize("search", ["frontier", "branch-and-bound"])


def near(expected, tolerance=1e-6):
    return approx(np.array(expected, dtype=float), abs=tolerance)


def proposal(prices, levels, consumption, **keys):
    plans = zip("abc", levels, consumption, strict=False)
    return {"prices": prices, "plans": {k: {"levels": x, "consumption": z} for k, x, z in plans}, **keys}


@either_search
def test_the_printed_example_has_exactly_three_equilibria(search):
    result = solve(THREE_EQUILIBRIA, balances=[0, 0], search=search)
    assert (result.value("verdict"), result.value("equilibria"), result.status) == ("several", 3, "converged")
    weights = np.array([[15, 15], [12, 18], [10, 20]]) / 30
    prices = np.tile([[0.2, 0.1], [0.12, 0.16], [1 / 15, 0.2]], 2)
    assert column(result, "welfare") == near([[8, 6], [6, 8], [4, 9]])
    assert column(result, "weight") == near(weights)
    assert column(result, "home_units_per_world_unit") == near(1 / weights)
    assert column(result, "level", "production") == near([[20, 0, 2, 26], [20, 0, 0, 30], [17, 1, 0, 30]])
    assert column(result, "net_imports", "trade") == near([[-4, 8, 4, -8], [-8, 6, 8, -6], [-9, 3, 9, -3]])
    assert column(result, "world_price", "trade") == near(prices)
    assert column(result, "home_price", "trade") == near(prices / np.repeat(weights, 2, axis=1))
    assert column(result, "home_rent", "rents")[0] == near([8 / 20, 6 / 30])
    assert column(result, "autarky")[0] == near([4, 6])
    assert column(result, "gain") == near([[4, 0], [2, 2], [0, 3]])
    assert list(result.table("frontier").values()) == near([[14, 6, 0], [0, 8, 11]])
    assert result.check("equilibria_confirmed").passed and result.check("nobody_below_autarky").passed


@either_search
def test_other_balances_in_the_printed_example(search):
    large = solve(THREE_EQUILIBRIA, balances=[1, -1], search=search)
    assert large.value("verdict") == "unique"
    assert column(large, "welfare") == near([[10, 4]])
    assert '"b" in equilibrium 1 (4 against 6)' in large.check("nobody_below_autarky").detail
    small = solve(THREE_EQUILIBRIA, balances=[0.1, -0.1], search=search)
    assert column(small, "welfare") == near([[8.2, 5.8], [6, 8], [4.3, 8.85]])
    assert column(small, "weight")[1, 0] == approx(0.39)


@pytest.mark.parametrize(("weight", "deficits"), [(1 / 2, [-1, 3]), (1 / 3, [-4 / 3, 2 / 3])])
def test_tied_plans_give_a_range_of_balances(weight, deficits):
    assert span(solve(THREE_EQUILIBRIA, weights=[weight, 1 - weight]), "deficit")[0, 0] == near(deficits)


def test_the_printed_weights_of_the_second_equilibrium_are_swapped():
    printed = solve(THREE_EQUILIBRIA, weights=[18 / 30, 12 / 30])
    assert printed.value("objective") == approx(8.4)
    assert column(printed, "welfare") == near([[14, 0]])
    assert span(solve(THREE_EQUILIBRIA, weights=[12 / 30, 18 / 30]), "deficit") == near(np.zeros((1, 2, 2)))


def test_multiplicity_that_comes_from_the_price_level():
    result = solve(PRICE_LEVEL, balances=[-12, -72, 84], normalisation="first", weight_range=(0.01, 20))
    assert (result.value("verdict"), result.value("equilibria")) == ("continuum", 2)
    assert column(result, "kind")[:, 0].tolist() == ["isolated", "continuum of weights only"]
    assert column(result, "welfare") == near([[13, 13, 39], [0, 0, 52]])
    assert span(result, "weight") == near([[[1, 1], [6, 6], [6, 6]], [[1, 1], [0.01, 2], [3, 3]]], 1e-4)
    outputs = [[1, 1, 3, 6, 6, 18, 6, 6, 18], [0, 0, 4, 0, 0, 24, 0, 0, 24]]
    assert column(result, "net_output", "trade") == near(outputs)
    assert result.table("weights_searched")["most_weight"] == near([1, 20, 20])


@pytest.mark.parametrize(
    ("weights", "objective", "balances"),
    [([1, 2, 3], 156, [-2, -12, 14]), ([1, 6, 6], 325, np.array([-12, -72, 84]) / 13)],
)
def test_weights_that_add_to_one_tell_those_two_apart(weights, objective, balances):
    result = solve(PRICE_LEVEL, weights=np.divide(weights, sum(weights)))
    assert result.value("objective") == approx(objective / sum(weights))
    least, most = span(result, "deficit")[0].T
    assert (least - 1e-7 <= balances).all() and (balances <= most + 1e-7).all()


@pytest.mark.parametrize(("consumed", "passes"), [(13, True), (7, False)])
def test_the_printed_consumption_of_seven_is_no_equilibrium(consumed, passes):
    levels, consumption = [[0, 1], [0, 6], [0, 6]], np.diag([consumed, consumed, 39])
    proposed = proposal([1, 6, 6], levels, consumption, balances=[-12, -72, 84])
    result = solve(PRICE_LEVEL, weights=[1, 6, 6], proposal=proposed)
    assert result.check("proposal_is_equilibrium").passed == passes
    assert result.table("proposal")["best_welfare"] == near([13, 13, 39])
    assert result.table("proposal")["weight"] == near([1, 6, 6])


@pytest.mark.parametrize(
    ("prices", "levels", "consumption", "failure"),
    [
        ([0.2, 0.1], [[20, 0], [0, 30]], [[8], [6]], 'markets clear fails for "good 1"'),
        ([0.2, 0.1], [[20, 0], [2, 26]], [[9], [6]], 'budgets kept fails for "a"'),
        ([0.2, 0.1], [[20, 0], [2, 27]], [[8], [6]], 'resources suffice fails for "b"'),
        ([0.2, 0.1], [[20, 0], [2, 26]], [[8], [5]], 'countries optimal fails for "b"'),
        ([0, 0], [[20, 0], [2, 26]], [[8], [6]], "countries optimal fails"),
    ],
)
def test_a_proposal_is_told_what_it_breaks(prices, levels, consumption, failure):
    result = solve(THREE_EQUILIBRIA, weights=[1, 1], proposal=proposal(prices, levels, consumption))
    assert failure in result.check("proposal_is_equilibrium").detail
    assert not result.check("proposal_is_equilibrium").passed


@either_search
@pytest.mark.parametrize(
    ("deficit", "weights", "welfare", "verdict"),
    [
        (0, [0.5, 2], [20, 20], "continuum"),
        (5, [0.5, 0.5], [25, 10], "unique"),
        (-5, [2, 2], [15, 22.5], "unique"),
    ],
)
def test_balances_fix_welfare_but_not_the_weights(search, deficit, weights, welfare, verdict):
    result = solve(NO_TRADE, balances=[deficit, -deficit], normalisation="first", search=search)
    assert result.value("verdict") == verdict
    assert span(result, "weight")[:, 1] == near([weights])
    assert span(result, "welfare") == near([np.transpose([welfare, welfare])])


def test_three_countries_with_one_equilibrium():
    result = solve(THREE_BASKETS, balances=[0, 0, 0])
    assert result.value("verdict") == "unique"
    assert column(result, "weight") * 24 == near([[7, 9, 8]])
    assert column(result, "world_price", "trade")[:, :3] * 24 == near([[1, 2, 4]])
    assert column(result, "welfare") == near([[24 / 7, 4, 6]])


@either_search
def test_a_continuum_of_welfare_is_given_by_its_ends(search):
    # Both need the two goods in equal parts and each makes only one, so any price ratio clears the market.
    countries = {
        name: {"resource_use": [[1]], "stocks": [10], "net_inputs": made, "basket": [1, 1]}
        for name, made in (("a", [[-1], [0]]), ("b", [[0], [-1]]))
    }
    result = solve(countries, balances=[0, 0], search=search)
    assert column(result, "kind").tolist() == [["continuum of welfare"] * 2]
    assert span(result, "welfare") == near([[[0, 10], [0, 10]]])


def test_the_scan_shows_why_there_are_three():
    result = solve(THREE_EQUILIBRIA, balances=[0, 0], scan=5)
    falls = [values[0] for values in result.table("falling_deficits").values()]
    assert falls == approx(["a", 1 / 3, 1 / 2, 2 / 3, -1])
    repeated = result.table("repeated_balances")
    deficit, *welfare = (repeated[name][0] for name in ("deficit", "welfare", "other_welfare"))
    found = column(solve(THREE_EQUILIBRIA, balances=[deficit, -deficit]), "welfare")[:, 0]
    assert welfare[0] != approx(welfare[1]) and all(np.isclose(found, each).any() for each in welfare)
    assert not result.check("scanned_balances_fix_welfare").passed


def test_a_scan_of_three_countries_varies_each_weight():
    scan = solve(THREE_BASKETS, weights=[7, 9, 8], scan=3).table("scan")
    weights = np.reshape(scan["weight"], (3, 3, 3))
    assert weights[:, 1] * 24 == near([[7, 9, 8]] * 3)
    assert weights[2, 2] * 40 == near([7, 9, 24])


def test_a_baseline_is_held_against_each_equilibrium():
    countries = THREE_EQUILIBRIA | {"a": THREE_EQUILIBRIA["a"] | {"baseline": 5}}
    check = solve(countries, balances=[0, 0]).check("nobody_below_baseline")
    assert (check.passed, check.detail) == (False, 'Below baseline: "a" in equilibrium 3 (4 against 5).')


@pytest.mark.parametrize("boxes", [1, 2, 3])
def test_a_search_that_is_cut_short_never_says_unique(boxes):
    result = solve(THREE_EQUILIBRIA, balances=[0, 0], search="branch-and-bound", max_boxes=boxes)
    assert (result.value("verdict"), result.status) == ("search incomplete", "limit")
    assert result.notes[0].startswith("Search incomplete")
    assert result.check("equilibria_confirmed").passed


def test_the_conjecture_gets_counts_and_no_proof():
    result = solve(NO_TRADE, weights=[1, 1], conjecture={"trials": 5})
    assert result.table("conjecture") == {"verdict": ["unique"], "worlds": [5]}
    assert "stays unproved" in result.notes[-1]
