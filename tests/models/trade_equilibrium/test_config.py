import pytest
from pydantic import ValidationError

from planner.errors import InputError
from tests.models.trade_equilibrium.cases import NO_TRADE, PRICE_LEVEL, THREE_BASKETS, THREE_EQUILIBRIA, solve

BALANCED = {"balances": [0, 0]}
PLAN = {"levels": [1, 1], "consumption": [1]}


def changed(**keys):
    return THREE_EQUILIBRIA | {"b": THREE_EQUILIBRIA["b"] | keys}


@pytest.mark.parametrize(
    ("countries", "keys", "message"),
    [
        (THREE_EQUILIBRIA, {"balances": [1, 2]}, "Balances must add to zero; they add to 3"),
        (THREE_EQUILIBRIA, {"weights": [1, 0]}, 'The weight of "b" must be positive'),
        (THREE_EQUILIBRIA, {"weights": [1, 1, 1]}, "has 3 entries. It must have 2"),
        (THREE_EQUILIBRIA, {}, "Give either `weights` or `balances`"),
        (THREE_EQUILIBRIA, BALANCED | {"weights": [1, 1]}, "Give either `weights` or `balances`"),
        ({"a": THREE_EQUILIBRIA["a"]}, {"weights": [1]}, "at least 2"),
        (changed(resource_use=[[1, 2, 3]]), BALANCED, '`resource_use`.* 1 . 3.* 1 . 2.*of "b"'),
        (changed(resource_use=[[1, 2, 3]]), BALANCED | {"goods": ["x", "x"]}, '"x"'),
        (changed(basket=[1, 2, 3]), BALANCED, '`basket` has 3 entries. It must have 2.*in "b"'),
        (changed(stocks=[float("nan")]), BALANCED, 'b.stocks\n.*has "nan" as entry 1'),
        (changed(basket=[0, 0]), BALANCED, '"b" needs one non-negative, nonzero basket or value vector'),
        (changed(basket=[1, -1]), BALANCED, '"b" needs one non-negative'),
        (changed(basket=None), BALANCED, '"b" needs one non-negative'),
        (changed(values=[1, 1]), BALANCED, '"b" needs one non-negative'),
        (
            {name: keys | {"net_inputs": [[1, 0], [0, 1]]} for name, keys in NO_TRADE.items()},
            BALANCED,
            "Nothing is produced. Outputs are negative",
        ),
        (THREE_EQUILIBRIA, BALANCED | {"monotonicity": True}, "Not applicable: .*in place of baskets"),
        (PRICE_LEVEL, {"weights": [1, 1, 1], "monotonicity": True}, "two countries and a positive value"),
        (THREE_BASKETS, {"balances": [0, 0, 0], "search": "frontier"}, "needs two countries"),
        (NO_TRADE, BALANCED | {"weight_range": (2, 1)}, "The range of weights is empty"),
        (NO_TRADE, {"weights": [1, 1], "weight_range": (1, 2)}, "Given weights are not searched for"),
        (changed(), BALANCED | {"proposal": {"prices": [1, 1], "plans": {"a": PLAN}}}, '"b" has no plan'),
        (changed(), BALANCED | {"proposal": {"prices": [1, 1], "plans": {"c": PLAN}}}, "is not a country"),
    ],
)
def test_bad_input_is_explained(countries, keys, message):
    with pytest.raises((InputError, ValidationError), match=message):
        solve(countries, **keys)


@pytest.mark.parametrize(
    ("countries", "keys", "status", "message"),
    [
        (
            changed(resource_use=[[0, 1]], basket=[1, 0]),
            BALANCED,
            "unbounded",
            '"activity 1" of "b" yields goods without using a limited resource',
        ),
        (changed(stocks=[-1]), BALANCED, "infeasible", '"b" cannot meet its own resource limits'),
        (
            changed(resource_use=[[-1, 0]], stocks=[-50], net_inputs=[[1, 0], [0, 0]]),
            BALANCED,
            "infeasible",
            "The world cannot supply what its compulsory activities need",
        ),
        (changed(), {"balances": [99, -99]}, "infeasible", "No equilibrium with these balances for weights"),
        (changed(), BALANCED | {"weight_range": (0.01, 0.4)}, "infeasible", "in the range searched"),
        (THREE_BASKETS, {"balances": [99, 0, -99]}, "infeasible", "No equilibrium with these balances"),
    ],
)
def test_a_world_without_an_answer_says_why(countries, keys, status, message):
    result = solve(countries, **keys)
    assert result.status == status
    assert message in result.notes[0]
