import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from tests.models.stochastic_leontief.cases import (
    ONE_CELL,
    SYMMETRIC_LAWS,
    close,
    column,
    solve,
    tables,
    two_sectors,
)

CHEMICALS = dict.fromkeys(["target", "target_per_input", "sector_per_target", "sector_per_input"], 1.3492)
MOMENTS = ["target_mean", "target_sd", "target_lower_bound", "target_upper_bound", "target_theorem_iv_bound"]


def test_the_articles_chemical_industry_with_a_cut_too_far_out_to_matter():
    law = {"law": "normal", "sd": 0.05, "half_width": 0.7}
    result = solve(totals=CHEMICALS, uncertainty=law, distribution={"points": [1.2, 1.3492, 1.5]})
    close(column(result, "distribution", "distribution"), [0.032660, 0.5, 0.931923])
    close(column(result, "distribution", "density"), [1.013796, 4.383161, 1.168145])
    close(column(result, "quantiles", "value"), [1.214443, 1.3492, 1.517595])
    close(result.value("target_mode"), 1.337139)


@pytest.mark.parametrize(
    ("source", "cut"),
    [
        ({"totals": CHEMICALS | {"coefficient": 0.2217}}, {}),
        ({"coefficients": [[1 - 1 / 1.3492]], "final_demand": [1]}, {"half_width": 0.2217}),
    ],
)
def test_the_articles_chemical_industry_cut_at_its_mean(source, cut):
    result = solve(**source, uncertainty={"law": "normal", "sd": 0.05} | cut)
    close([result.value(name) for name in MOMENTS], [1.355425, 0.092714, 1.355339, 1.355942, 1.421410])


def test_reference_uniform_cell():
    result = two_sectors(uncertainty=ONE_CELL, distribution={"points": [0.6, -5, 5]})
    close(
        [result.value(name) for name in MOMENTS if name != "target_sd"], [0.510060, 0.51, 0.510101, 0.517527]
    )
    close(result.value("target_mean"), 0.5 + 3 * (np.arctanh(0.1) / 0.1 - 1), 1e-13)
    close(column(result, "quantiles", "value"), [0.252294, 0.5, 0.796703])
    close(column(result, "distribution", "distribution"), [0.661290, 0, 1])
    close(column(result, "distribution", "density"), [1.560874, 0, 0])


def test_reference_what_if_from_the_table_and_from_four_numbers():
    result = two_sectors(what_if={"input": 1, "sector": 2, "change": 0.15, "relative": True})
    close(column(result, "what_if_requirements", "after"), [1.546392, 0.592784, 0.687285, 1.374570])
    close(column(result, "what_if", "after")[:2], [184.278351, 137.457045])
    close([result.value("direct_effect"), result.value("full_effect")], [6, 9.278351])
    close(result.value("missed"), 9.278351 + 4.123711 - 6)
    totals = {"target": 0.5, "target_per_input": 1.5, "sector_per_target": 4 / 3, "sector_per_input": 2 / 3}
    close(solve(totals=totals, what_if={"change": 0.045}).value("changed_target"), 0.592784)


def test_theorem_iv_as_printed_fails_with_its_witness():
    law = {"input": 1, "sector": 2, "law": "two_point", "half_width": 0.4}
    result = two_sectors(coefficients=[[0, 0.4], [0.01, 0]], uncertainty=law)
    printed, corrected = result.check("theorem_iv_as_printed"), result.check("theorem_iv_corrected")
    assert (printed.passed, corrected.passed) == (False, True)
    assert "by 2.6e-08; the theorem allows 1.7e-09" in printed.detail
    assert "1.7e-07" in corrected.detail
    close(result.value("target_mean"), result.value("target_upper_bound"), 1e-15)
    assert result.table("distribution")["distribution"].tolist() == [0.5, 1]


@given(tables(), st.sampled_from(SYMMETRIC_LAWS))
def test_one_cells_mean_lies_between_its_bounds_and_agrees_with_the_gauss_rule(table, law):
    result = solve(
        **table, uncertainty=law | {"input": 1, "sector": 2, "relative": True}, distribution={"of": 1}
    )
    mean, sd, lower, sharp, loose = (result.value(name) for name in MOMENTS)
    assert lower - 1e-12 <= mean <= min(sharp, loose) + 1e-12
    close([mean, sd], [column(result, "bounds", name)[0] for name in ("exact_mean", "exact_sd")], 1e-9)


@given(tables(), st.floats(-1, 3))
def test_a_change_matches_a_fresh_inversion(table, share):
    result = solve(**table, what_if={"input": 1, "sector": 2, "change": share, "relative": True})
    changed = table["coefficients"].copy()
    changed[0, 1] *= 1 + share
    close(column(result, "what_if_requirements", "after"), np.linalg.inv(np.eye(3) - changed).ravel(), 1e-12)


def test_without_feedback_the_mean_is_the_plan_and_an_unreached_target_is_constant():
    keys = {"coefficients": [[0.2, 0.3], [0, 0.1]], "uncertainty": ONE_CELL}
    result = two_sectors(**keys)
    close(
        column(result, "total_requirements", "exact_mean"),
        column(result, "total_requirements", "planned"),
        1e-15,
    )
    assert result.value("target_mode") is None
    constant = two_sectors(**keys, distribution={"of": 2, "points": [55, 56]})
    assert column(constant, "distribution", "distribution").tolist() == [0, 1]
    assert constant.value("target_sd") == 0


@pytest.mark.parametrize(
    "law", [law for law in SYMMETRIC_LAWS if law["law"] not in ("two_point", "discrete")]
)
def test_the_density_integrates_to_the_distribution_which_inverts_the_quantiles(law):
    keys = {"uncertainty": law | {"input": 1, "sector": 2, "relative": True}, "quantiles": [0.1, 0.5, 0.8]}
    result = two_sectors(**keys)
    values, density = column(result, "distribution", "value"), column(result, "distribution", "density")
    integral = integrate.cumulative_simpson(density, x=values, initial=0)
    close(integral, column(result, "distribution", "distribution"), 1e-4)
    close(integral[-1], 1, 1e-4)
    back = two_sectors(**keys, distribution={"points": column(result, "quantiles", "value")})
    close(column(back, "distribution", "distribution"), keys["quantiles"], 1e-10)
