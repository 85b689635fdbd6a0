import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from planner.errors import InputError
from planner.models.pension_financing.flows import Exponentials
from tests.models.workers import run

EXAMPLE = {
    "contribution_base": [[100, 0.02]],
    "outlays": [[30, 0.02], [-30, -0.06]],
    "new_pensions_value": [[240 / 11, 0.02]],
    "force_of_interest": 0.05,
    "boundaries": [0, 10],
    "reserve_ratio": 2,
    "balance_ratio": 0.5,
}


def pension(**changes):
    return run("pension-financing", **EXAMPLE | changes)


def column(result, table, name, scheme):
    columns = result.table(table)
    return [cell for cell, of in zip(columns[name], columns["scheme"], strict=True) if of == scheme]


@pytest.mark.parametrize(
    ("scheme", "rate", "reserve"),
    [
        ("pay_as_you_go", 0.011629, 0),
        ("terminal_funding", 0.218182, 183.4339),
        ("level_premium", 0.218182, 183.4339),
        ("reserve_used_up", 0.089402, 0),
        ("reserve_ratio", 0.117733, 40.3555),
        ("balance_ratio", 0.148091, 83.5963),
    ],
)
def test_reference_rates_and_reserves(scheme, rate, reserve):
    result = pension()
    assert result.value(f"{scheme}_rate") == pytest.approx(rate, abs=5e-7)
    assert result.value(f"{scheme}_reserve") == pytest.approx(reserve, abs=5e-5)
    assert result.check(f"{scheme}_admissible").passed


def test_pay_as_you_go_by_plain_sums_and_from_moment_to_moment():
    assert pension(yearly_rates="undiscounted").value("pay_as_you_go_rate") == pytest.approx(
        0.011725, abs=5e-7
    )
    result = pension(yearly_rates="continuous")
    expected = 0.3 * (1 - np.exp(-0.08 * np.arange(11)))
    assert column(result, "paths", "rate", "pay-as-you-go") == pytest.approx(expected)
    assert set(column(result, "paths", "balance_ratio", "pay-as-you-go")) == {None}
    assert column(result, "paths", "reserve_ratio", "pay-as-you-go")[0] is None


@given(st.floats(0.01, 0.08), st.floats(0, 0.06), st.floats(0, 50), st.booleans())
def test_numerical_integration_meets_each_target(interest, growth, opening, growth_equals_interest):
    growth = interest if growth_equals_interest else growth
    boundaries = [0, 3.5, 8, 12.25]
    result = pension(
        contribution_base=[[100, growth]],
        force_of_interest=interest,
        opening_reserve=opening,
        boundaries=boundaries,
    )

    def outlays(t):
        return 30 * math.exp(0.02 * t) - 30 * math.exp(-0.06 * t)

    def net(t, rate, end):
        return (rate * 100 * math.exp(growth * t) - outlays(t)) * math.exp(interest * (end - t))

    for scheme in ("reserve-used-up", "reserve-ratio", "balance-ratio"):
        reserve = opening
        rates = column(result, "rates", "rate", scheme)
        for start, end, rate in zip(boundaries[:-1], boundaries[1:], rates, strict=True):
            reserve = reserve * math.exp(interest * (end - start)) + quad(net, start, end, (rate, end))[0]
            target = {
                "reserve-used-up": 0,
                "reserve-ratio": 2 * outlays(end),
                "balance-ratio": -net(end, rate, end) / (0.5 * interest),
            }
            assert reserve == pytest.approx(target[scheme], abs=1e-7)


def test_level_premium_of_yearly_values_is_the_ratio_of_two_geometric_sums():
    result = pension(
        contribution_base={"yearly": [100], "tail_growth": 0.01},
        outlays={"yearly": [10, 20], "tail_growth": 0.0},
        opening_reserve=5,
        boundaries=[2030, 2030.5, 2045],
    )
    discount = math.exp(-0.05)
    year = (1 - discount) / 0.05
    expected = (year * (10 + 20 * discount / (1 - discount)) - 5) / (year * 100 / (1 - math.exp(-0.04)))
    assert result.value("level_premium_rate") == pytest.approx(expected)
    assert result.check("level_premium_balanced").passed
    assert column(result, "paths", "reserve_ratio", "reserve-ratio")[-1] == pytest.approx(2)


@pytest.mark.parametrize("boundaries", [[0, 400], [0, 150, 400]])
def test_reserves_keep_their_digits_over_a_long_horizon(boundaries):
    # With a constant base, the level premium's reserve settles where its interest fills the gap.
    flows = {"contribution_base": 100, "outlays": [[30, 0], [-30, -0.1]], "new_pensions_value": 15}
    result = pension(**flows, force_of_interest=0.1, boundaries=boundaries)
    assert result.value("level_premium_rate") == pytest.approx(0.15)
    expected = 150 * (1 - np.exp(-0.1 * np.arange(401)))
    assert column(result, "paths", "reserve", "level-premium") == pytest.approx(expected, rel=1e-9)
    assert result.check("level_premium_balanced").passed
    assert result.value("reserve_ratio_reserve") == pytest.approx(60)
    assert column(result, "paths", "balance_ratio", "balance-ratio")[-1] == pytest.approx(0.5)
    assert any("reserve of terminal funding" in note for note in result.notes)


def test_a_zero_reserve_ratio_uses_the_reserve_up():
    result = pension(reserve_ratio=0, boundaries=[0, 5, 20])
    assert column(result, "rates", "rate", "reserve-ratio") == column(
        result, "rates", "rate", "reserve-used-up"
    )


def test_the_unit_of_money_changes_no_rate():
    flows = ("contribution_base", "outlays", "new_pensions_value")
    scaled = {name: [[1e9 * amount, growth] for amount, growth in EXAMPLE[name]] for name in flows}
    small, large = pension(opening_reserve=7), pension(opening_reserve=7e9, **scaled)
    assert large.table("rates")["rate"] == pytest.approx(small.table("rates")["rate"])
    assert large.table("schemes")["admissible"] == small.table("schemes")["admissible"]


def test_the_first_time_of_a_negative_reserve_is_found_within_a_year():
    # The rate is 0.14, so the reserve of 4 falls by 16 a year.
    result = run(
        "pension-financing",
        contribution_base=[100, 100],
        outlays=[30, 2],
        force_of_interest=0,
        opening_reserve=4,
        boundaries=[2000, 2002],
    )
    assert column(result, "schemes", "first_violation", "reserve-used-up") == [pytest.approx(2000.25)]
    assert "reserve turns negative in year 2000.25" in result.check("reserve_used_up_admissible").detail
    assert any("Left out: level-premium" in note for note in result.notes)


def test_a_negative_rate_is_inadmissible():
    check = pension(opening_reserve=1000).check("reserve_used_up_admissible")
    assert not check.passed
    assert "rate is not positive in year 0" in check.detail


def test_every_change_of_sign_is_found():
    # (u - 2)(u - 3)(u - 3.01) with u = exp(t).
    flow = Exponentials.of(zip(np.poly([2, 3, 3.01]), [3, 2, 1, 0], strict=True))
    assert flow.sign_changes(0, 5) == pytest.approx(np.log([2, 3, 3.01]))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"outlays": [[30, 0.06]], "schemes": ["level-premium"]},
            "Growth 0.06 is not below .* 0.05: .* infinite",
        ),
        ({"new_pensions_value": None, "schemes": ["terminal-funding"]}, "Terminal funding needs"),
        ({"boundaries": [0, 10, 10]}, "Period boundaries must increase"),
        ({"force_of_interest": 0}, "target needs a positive force of interest"),
        ({"outlays": [1, 2, 3]}, "3 yearly values for 10 years"),
        ({"contribution_base": [[100, 0], [-50, 0.1]]}, "must be positive"),
        ({"outlays": [[1, 0.4], [-5, 0.2], [6, 0]]}, "must not be negative"),
        ({"outlays": [[1, 50]]}, "Write 2% as 0.02"),
    ],
)
def test_bad_input_is_explained(changes, message):
    with pytest.raises(InputError, match=message):
        pension(**changes)
