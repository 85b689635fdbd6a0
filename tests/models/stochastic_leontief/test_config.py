import pytest
from pydantic import ValidationError

from planner.errors import InputError
from planner.models.stochastic_leontief.config import StochasticLeontief
from tests.models.stochastic_leontief.cases import ALL_CELLS, ONE_CELL, TWO_SECTORS, A

TOTALS = dict.fromkeys(["target", "target_per_input", "sector_per_target", "sector_per_input"], 2)
FOUR_NUMBERS = {"coefficients": None, "final_demand": None, "totals": TOTALS}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"coefficients": [[0.1, 0.2, 0.3], [0, 0, 0]]}, "is 2 × 3.*square"),
        ({"coefficients": None}, "Exactly one of"),
        ({"final_demand": [1, 2, 3]}, "has 3 entries. It must have 2"),
        ({"final_demand": None}, "`final_demand` is missing"),
        ({"final_demand": [1, -2]}, "negative in entry 2"),
        ({"contents": {"wages": [1]}}, "`wages` has 1 entries"),
        ({"coefficients": [[0.2, 0.3], [-0.1, 0.1]]}, "negative in row 2, column 1"),
        ({"coefficients": A * 2.08}, "not productive .spectral radius 1.04"),
        (
            {"uncertainty": ONE_CELL | {"half_width": 0.4}},
            '"sector 1" to "sector 2".* 0.4 exceeds the mean 0.3',
        ),
        ({"uncertainty": {"half_width": A * 0.9}, "coefficients": A * 1.14}, "upper limits.*radius 1.02"),
        (
            {"uncertainty": {"law": "normal", "sd": 0.01}, "coefficients": [[0, 0.1], [0.1, 0.1]]},
            "its mean is 0",
        ),
        ({"uncertainty": {"law": "discrete", "deviations": [0, 0.1], "probabilities": [0.5, 0.5]}}, "mean 0"),
        ({"uncertainty": {"law": "discrete", "deviations": [0], "probabilities": [0.9]}}, "must sum to 1"),
        ({"uncertainty": {"law": "cauchy"}}, "'uniform', 'two_point'"),
        ({"uncertainty": {"law": "normal"}}, "lacks `sd`"),
        ({"uncertainty": {"half_width": 0.1, "sd": 0.1}}, "takes `half_width`"),
        ({"uncertainty": {"half_width": -0.1}}, "0 or more"),
        ({"uncertainty": {"half_width": [[0.1, 0.1]]}}, "is 1 × 2. It must have 2 × 2"),
        ({"uncertainty": ONE_CELL | {"correlations": 0.5}}, "cells must be independent"),
        ({"uncertainty": [ALL_CELLS, ONE_CELL]}, '"sector 1" to "sector 2" has two laws'),
        (
            {"uncertainty": ONE_CELL | {"input": "stele"}, "sectors": ["steel", "coal"]},
            'Did you mean "steel"',
        ),
        ({"uncertainty": ALL_CELLS, "distribution": {}}, "exactly one random cell, found 4"),
        ({"uncertainty": {"law": "symmetric", "variance": 1e-4}, "simulation": {}}, "needs whole laws"),
        ({"uncertainty": ALL_CELLS, "exact": True, "nodes": 40}, "fewer `nodes`"),
        ({"what_if": {"input": 1, "sector": 2, "change": 1.5}}, "unproductive; it must stay below 1.5"),
        ({"what_if": {"input": 1, "sector": 2, "change": -0.4}}, "negative; it must be at least -0.3"),
        ({"what_if": {"change": 0.1}}, "needs an `input` and a `sector`"),
        ({"expansion": {"deviations": A * 2}}, "not productive"),
        ({"simulation": {"draws": 1}}, "(?s)draws.*greater than or equal to 2"),
        ({"simulation": {"draws": 10**9}}, "Use at most 16666666 draws"),
        ({"simulation": {"block_size": 0}}, "(?s)block_size.*greater than or equal to 1"),
        ({"simulation": {"seed": -1}}, "(?s)seed.*greater than or equal to 0"),
        ({"simulation": {"seed": 1.5}}, "(?s)seed.*fractional"),
        (FOUR_NUMBERS | {"uncertainty": {"half_width": 0.5}}, "feedback times half-width 1"),
        (FOUR_NUMBERS | {"uncertainty": {"law": "normal", "sd": 0.1}}, "needs the coefficient's mean"),
        (FOUR_NUMBERS | {"uncertainty": ONE_CELL}, "`input` needs a whole table"),
    ],
)
def test_bad_input_is_named(keys, message):
    given = {key: value for key, value in (TWO_SECTORS | keys).items() if value is not None}
    with pytest.raises((InputError, ValidationError), match=message):
        StochasticLeontief.model_validate(given)
