import pytest
from pydantic import ValidationError

from planner.errors import InputError
from tests.models.consumer_demand.cases import (
    AT,
    BUDGET,
    DATA,
    GOODS,
    HABIT,
    LES,
    PREVIOUS,
    STATIC,
    demand,
    given,
)

GIVEN = {"goods": GOODS, "parameters": LES, "at": AT}
PLAN = {"income": 100, "prices": [1, 2, 4]}


def changed(name, row, value):
    return {"data": DATA | {name: [*DATA[name][:row], value, *DATA[name][row + 1 :]]}}


def first(count):
    return {name: series[:count] for name, series in DATA.items()}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "Nothing is asked"),
        ({"at": AT}, "`at` needs a demand system"),
        ({"data": {"a": [1, 2], "b": [3, 4]}}, 'Head each good\'s columns "GOOD price"'),
        (changed("food price", 2, None), '"food price" has no value in observation 3'),
        (changed("clothing quantity", 0, 0), '"clothing quantity" is 0 in observation 1'),
        ({"data": DATA | {"fuel prices": [1] * 12, "fuel quantity": [2] * 12}}, 'no column "fuel price"'),
        ({"data": DATA | {name: [1] * 12 for name in DATA if "quantity" in name}}, "have no effect"),
        ({"data": DATA, "goods": ["food", "cloths"]}, 'Did you mean "clothing price"'),
        ({"data": DATA | {"income": [101] * 12}}, "Income must equal total spending; subtract saving or add"),
        ({"data": DATA | {"year": list(range(12, 0, -1))}, "label": "year"}, "11 comes after 12"),
        ({"data": first(2)}, "needs at least 3 periods; got 2"),
        ({"data": first(5), "system": "double-log"}, "needs at least 6 periods; got 5"),
        ({"data": first(3), "system": "rotterdam"}, "needs at least 4 periods; got 3"),
        ({"data": DATA, "system": "ces"}, "needs `price_exponent`"),
        ({"data": DATA, "parameters": LES}, "`subsistence` is estimated from `data`"),
        (
            GIVEN | {"parameters": LES | {"marginal_shares": [0.26, 0.3, 0.5]}},
            "Marginal shares sum to 1.06; they must sum to 1.",
        ),
        (
            GIVEN | {"parameters": LES | {"subsistence": [1, 2]}},
            "`subsistence` has 2 entries. It must have 3",
        ),
        (GIVEN | {"system": "houthakker"}, 'The system "houthakker" lacks `weights`'),
        (GIVEN | {"system": "habit", "parameters": HABIT}, "Add `previous`"),
        (
            GIVEN | {"system": "ces", "parameters": STATIC["ces"] | {"price_exponent": 0}},
            "Use `system: geometric`",
        ),
        (GIVEN | {"at": AT | {"prices": [1, -2, 4]}}, '`prices` is -2 for "clothing"'),
        (GIVEN | {"at": AT | {"income": 15}}, 'The predicted quantity of "durables" is -0.625'),
        (GIVEN | {"plan": PLAN | {"income": [100, 15]}}, '"durables" is -0.625 in period 2'),
        (GIVEN | {"plan": PLAN | {"income": [100, 0]}}, "`income` is 0 in period 2"),
        (
            GIVEN | {"plan": PLAN | {"prices": [[1, 2, 4], [1, 0, 4]]}},
            '`prices` is 0 for "clothing" in period 2',
        ),
        (GIVEN | {"plan": PLAN | {"prices": {"food": 1, "clothing": 2}}}, '`prices` lacks "durables"'),
        (
            GIVEN | {"plan": PLAN | {"income": [1, 2], "periods": [1, 2, 3]}},
            "covers 2 periods, and there are 3",
        ),
        (GIVEN | {"plan": PLAN | {"income_sd": -1}}, "`income_sd` is -1. It cannot be negative"),
        (GIVEN | {"plan": PLAN | {"spending": 5}}, "exactly one of `income`"),
        (GIVEN | {"plan": PLAN | {"bridge": [[1, -1, 1]]}}, '-1 of "product 1" in "clothing"'),
        (GIVEN | {"plan": PLAN | {"bridge": [[1, 1]]}}, "`bridge` is 1 × 2. It must have 1 × 3"),
        (GIVEN | {"plan": PLAN | {"bridge": [[1, 1, 0]]}}, '`bridge` makes "durables" of nothing'),
        (GIVEN | {"plan": PLAN | {"bridge": {"a": {"fod": 1}}}}, 'Did you mean "food"'),
        ({"data": DATA, "system": "rotterdam", "plan": PLAN | {"income_sd": 5}}, "Remove `income_sd`"),
        (
            {"frisch": BUDGET | {"own_price_elasticity": -0.1}},
            "These elasticities do not fit additive preferences.",
        ),
        (
            {"frisch": {"shares": [0.5, 0.5], "income_elasticities": [2.2, -0.2], "money_flexibility": -2}},
            "do not fit additive",
        ),
        (
            {"frisch": BUDGET | {"income_elasticities": [1, 1, 1.2], "money_flexibility": -2}},
            "sum to 1.08; they must sum to 1. Add `rescale",
        ),
        ({"engel_curve": {"data": {"income": [5, 5, 5], "consumption": [1, 2, 3]}}}, '"income" is constant'),
    ],
)
def test_bad_input_is_named(keys, message):
    with pytest.raises((InputError, ValidationError)) as caught:
        demand(**keys)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("system", "parameters", "income", "warning"),
    [
        ("linear-expenditure", LES, 38, "does not exceed the cost of subsistence, 40"),
        (
            "linear-expenditure",
            LES | {"marginal_shares": [-0.1, 0.6, 0.5]},
            100,
            'marginal share of "food" is -0.1',
        ),
        (
            "houthakker",
            STATIC["houthakker"] | {"exponents": [0, -1.2, 0]},
            100,
            'exponent of "clothing" is -1.2',
        ),
        ("habit", HABIT | {"subsistence_habit": [1, 0, 0]}, 100, 'The habit in "food" is 1'),
    ],
)
def test_irregular_systems_give_a_result_with_a_warning(system, parameters, income, warning):
    at = AT | {"income": income}
    result = given(system, parameters, at=at, forecast=at, previous=PREVIOUS)
    assert not result.check("regularity").passed and warning in result.check("regularity").detail
    assert any(warning in note for note in result.notes)
