import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from pytest import approx

from planner.errors import InputError
from planner.models.von_neumann.config import Term
from planner.models.von_neumann.functions import Functions
from planner.models.von_neumann.growth import fastest_growth
from planner.models.von_neumann.technology import Technology
from scripts.benchmarks.von_neumann import random_technology
from tests.models.workers import run


def linear(*weights):
    return {"type": "linear", "weights": weights}


def cobb_douglas(*weights, scale=1):
    return {"type": "cobb_douglas", "weights": weights, "scale": scale}


def ces(*weights, r, scale=1):
    return {"type": "ces", "weights": weights, "r": r, "scale": scale}


LEONTIEF = [[linear(0.2, 0.1), cobb_douglas(0.5, 0.5, scale=0.3)], [ces(0.6, 0.4, r=2, scale=0.5)]]
CONVEX = {
    "input_functions": [[ces(1, 0.25, 0.5, r=2)], [linear(0.3, 0.8, 0.5)]],
    "output_functions": [
        [linear(1, 0, 0.2), cobb_douglas(0.5, 0.5, 0, scale=0.6)],
        [linear(0, 0.5, 0.4), cobb_douglas(0, 0.5, 0.5)],
    ],
}


def test_the_nonlinear_leontief_eigenvector():
    result = run("von-neumann", input_functions=LEONTIEF)
    assert result.value("eigenvalue") == approx(0.559006, abs=1e-6)
    assert result.table("eigenvectors")["intensity"] == approx([0.543421, 0.456579], abs=1e-6)
    assert result.table("eigenvalues")["real"][2:] == approx([0.559006, -0.042623], abs=1e-6)
    assert result.check("theorem_3").passed and result.status == "converged"


def test_a_limit_gives_bounds_and_no_eigenvalue():
    result = run("von-neumann", input_functions=LEONTIEF, max_iterations=3)
    assert (
        result.status == "limit" and "have not met" in result.notes[0] and result.value("eigenvalue") is None
    )
    assert result.value("eigenvalue_lower") < 0.559006 < result.value("eigenvalue_upper")


def test_damping_ends_a_cycle_and_reducibility_is_flagged():
    assert run("von-neumann", input_functions=[[linear(0, 4)], [linear(1, 0)]]).value("eigenvalue") == approx(
        2
    )
    reducible = run("von-neumann", input_functions=[[linear(2, 1)], [linear(0, 1)]])
    assert reducible.value("eigenvalue") == approx(2) and "may be reducible" in reducible.notes[0]


@pytest.mark.parametrize("iterations", [2000, 30])
def test_a_convex_system_has_a_proved_optimum(iterations):
    result = run("von-neumann", **CONVEX, max_iterations=iterations)
    assert [result.value("growth_factor"), result.value("growth_factor_bound")] == approx(
        [1.258895] * 2, abs=2e-6
    )
    assert result.table("activities")["intensity"] == approx([0.2642, 0.3569, 0.3788], abs=1e-4)
    assert result.table("goods")["price"] == approx([0.407, 0.593], abs=1e-3)
    assert (result.value("optimum"), result.status) == ("global", "converged")


def test_a_convex_system_cut_short_keeps_true_bounds():
    result = run("von-neumann", **CONVEX, max_iterations=1)
    assert result.status == "limit"
    assert result.value("growth_factor") < 1.258895 < result.value("growth_factor_bound")


def test_a_system_that_is_not_convex_refutes_the_printed_uniqueness():
    system = {"input_functions": [[linear(1, 1)]], "output_functions": [[ces(4, 9, r=2)]]}
    result = run("von-neumann", **system, trial_intensities=[9, 4], trial_prices=[1])
    assert result.table("equilibria")["factor"] == approx([3, 2])
    assert result.table("activities")["intensity"] == [0, 1, 1, 0]
    assert (result.value("optimum"), result.value("growth_factor_bound")) == ("local", None)
    assert not result.check("theorem_5_as_printed").passed
    assert any("may not be the fastest" in note for note in result.notes)
    trial = [result.value("trial_growth_factor"), result.value("trial_interest_factor")]
    assert trial == approx([1.664101] * 2, abs=1e-6)


def test_derivatives_too_steep_for_the_lp_solver_are_no_failure():
    steep = Technology(
        np.array([[1e40, 1], [1, 1e-40]]) + np.eye(2)[::-1] * 1e-30, np.array([[1, 1e-40], [1e40, 1]])
    )
    found = fastest_growth(steep)
    assert steep.growth(found.intensities) == approx(found.lower) and 0 < found.lower <= found.upper


def test_output_from_no_input_is_unbounded():
    result = run("von-neumann", input_functions=[[cobb_douglas(0.5, 0.5)]], output_functions=[[linear(1, 1)]])
    assert result.status == "unbounded"


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_linear_terms_match_the_linear_solver(seed):
    technology = random_technology(4, 5, 0.3, seed)
    inputs, outputs = (
        [[linear(*row)] if row.any() else [] for row in m] for m in (technology.inputs, technology.outputs)
    )
    expected = run("von-neumann", inputs=technology.inputs, outputs=technology.outputs)
    found = run("von-neumann", input_functions=inputs, output_functions=outputs)
    for name in ("growth_factor", "interest_factor"):
        assert found.value(name) == approx(expected.value(name), rel=1e-6)


@given(st.lists(st.floats(0.1, 10), min_size=3, max_size=3), st.sampled_from([-3, -0.5, 0.5, 1, 2, 40]))
def test_values_match_their_formulas_and_jacobians_finite_differences(point, r):
    terms = [
        [ces(1, 0, 2, r=r, scale=3)],
        [cobb_douglas(0.2, 0.3, 0.5), linear(1, 2, 0)],
        [ces(0, 5, 0, r=r)],
    ]
    functions = Functions.of([[Term(**term) for term in good] for good in terms], 3)
    x = np.array(point)
    by_hand = [
        3 * (x[0] ** r + 2 * x[2] ** r) ** (1 / r),
        np.prod(x ** [0.2, 0.3, 0.5]) + x[0] + 2 * x[1],
        5 ** (1 / r) * x[1],
    ]
    assert functions(x) == approx(by_hand)
    differences = np.array([functions(x + step) - functions(x - step) for step in 1e-6 * np.eye(3)]).T / 2e-6
    assert functions.jacobian(x) == approx(differences, abs=1e-5)
    assert functions(np.array([1.0, 0, 0])) == approx([3 if r > 0 else 0, 1, 0])


@pytest.mark.parametrize(
    ("term", "message"),
    [
        (cobb_douglas(0.5, 0.4), "good 1, term 2: Cobb-Douglas weights add up to 0.9, not 1"),
        (ces(1, 1, r=0), "CES needs r ≠ 0"),
        (linear(1, 1, 1), "has 3 entries"),
        ({"type": "translog", "weights": [1, 1]}, "'linear', 'cobb_douglas' or 'ces'"),
        ("sqrt(x1 * x2)", "valid dictionary"),
    ],
)
def test_bad_terms_are_explained(term, message):
    with pytest.raises((InputError, ValidationError), match=message):
        run("von-neumann", input_functions=[[linear(1, 1), term], [linear(1, 1)]])
