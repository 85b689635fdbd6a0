from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from planner.models.multi_country.ces import Ces

BASE, RATES, POINT = np.array([60.0, 10, 5]), np.array([1, 0.8, 2]), np.array([50.0, 20, 5])


@pytest.mark.parametrize(
    ("elasticity", "coefficients", "supply", "rates"),
    [
        (3, [0.916260, 0.403390, 0.800427], 74.770905, [1, 0.597521, 1.882072]),
        (1, [0.769231, 0.102564, 0.128205], 72.788174, [1, 0.333333, 1.666667]),
        (0.5, [0.591716, 0.013149, 0.008218], 70.744186, [1, 0.138889, 1.388889]),
    ],
)
def test_calibration(elasticity, coefficients, supply, rates):
    ces = Ces(BASE, RATES, elasticity)
    assert ces.coefficients == approx(coefficients, abs=5e-7)
    assert ces.supply(POINT) == approx(supply, abs=5e-7)
    assert ces.gradient(POINT) / ces.gradient(POINT)[0] == approx(rates, abs=5e-7)
    assert (ces.supply(POINT * [1, 1, 0]) == 0) == (elasticity <= 1)


def test_the_printed_form_misses_the_base_year():
    home, *imports = Ces(BASE, RATES, 3).coefficients
    own = home * BASE[0] ** (2 / 3)
    assert (own + imports @ BASE[1:] ** (2 / 3)) ** 1.5 == approx(78)
    assert (own + ((imports * BASE[1:]) ** (2 / 3)).sum()) ** 1.5 == approx(83.46, abs=0.005)


@given(st.integers(0, 10**6), st.sampled_from([0.05, 0.5, 1, 1.5, 8, 100]))
def test_supply_is_calibrated_concave_and_homogeneous(seed, elasticity):
    base, rates, first, second, prices = np.random.default_rng(seed).uniform(1, 9, (5, 4))
    ces = Ces(base, rates, elasticity)
    assert ces.supply(base) == approx(rates @ base)
    assert ces.gradient(base) == approx(rates)
    assert ces.supply(7 * first) == approx(7 * ces.supply(first))
    assert ces.supply(first + second) >= ces.supply(first) + ces.supply(second)
    for side in (1 - 1e-9, 1 + 1e-9):
        assert replace(ces, elasticity=side).supply(first) == approx(Ces(base, rates, 1).supply(first))
    mix = ces.cheapest_mix(prices)
    assert (ces.supply(mix), prices @ mix) == approx((1, ces.unit_cost(prices)))
    assert prices @ mix <= prices @ first / ces.supply(first)
