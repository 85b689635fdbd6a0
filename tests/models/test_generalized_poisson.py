import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from planner.errors import InputError
from planner.models.generalized_poisson import law, study
from tests.models.workers import run

TABLES = [
    {
        "dispersion": dispersion,
        "prior": {"rate": prior, "shape": prior},
        "pool_from": pool,
        "frequencies": seen,
    }
    for dispersion, prior, pool, seen in [
        (0.4, 5, 3, [124, 43, 21, 10, 2]),
        (0.7, 4, 5, [113, 46, 19, 11, 6, 3, 2]),
        (0.9, 3, 5, [125, 33, 17, 9, 6, 6, 2, 1, 1]),
    ]
]


def poisson(**keys):
    return run("generalized-poisson", **keys)


def both(result, name):
    return result.value(f"bayes_{name}"), result.value(f"classical_{name}")


@pytest.mark.parametrize(
    ("table", "estimates", "chi_squares"),
    [
        (0, (0.50354, 0.49358), (1.46223, 1.60351)),
        (1, (0.53483, 0.52897), (1.23116, 1.30722)),
        (2, (0.49376, 0.48951), (1.43985, 1.56550)),
    ],
)
def test_estimates_and_fit_of_the_printed_tables(table, estimates, chi_squares):
    result = poisson(**TABLES[table])
    assert both(result, "estimate") == pytest.approx(estimates, abs=1e-5)
    assert both(result, "chi_square") == pytest.approx(chi_squares, abs=1e-5)
    assert result.value("degrees_of_freedom") == TABLES[table]["pool_from"] - 1


@pytest.mark.parametrize(
    ("table", "bayes", "classical", "chi_squares", "p_values"),
    [
        (0, [121, 50, 19, 7, 3], [122, 50, 18, 7, 3], (1.66491, 1.91279), (0.435, 0.384)),
        (1, [118, 43, 19, 10, 5, 3, 2], [119, 44, 19, 9, 5, 3, 1], (0.72117, 1.28787), (0.95, 0.86)),
        (
            2,
            [122, 39, 17, 9, 5, 3, 2, 2, 1],
            [121, 37, 21, 9, 5, 3, 2, 1, 1],
            (1.69685, 2.81228),
            (0.79, 0.59),
        ),
    ],
)
def test_printed_expected_counts_give_the_printed_statistics(table, bayes, classical, chi_squares, p_values):
    result = poisson(**TABLES[table], expected={"bayes": bayes, "classical": classical})
    assert both(result, "chi_square") == pytest.approx(chi_squares, abs=1e-5)
    assert both(result, "p_value") == pytest.approx(p_values, abs=5e-3)


@pytest.mark.parametrize(
    ("dispersion", "prior", "means", "variances", "efficiency"),
    [
        (0.4, 5, (0.508849, 0.499002), (0.001898, 0.001994), 105.07),
        (0.7, 4, (0.504729, 0.498256), (0.001556, 0.001620), 104.07),
        (0.9, 3, (0.501903, 0.497760), (0.001332, 0.001373), 103.05),
    ],
)
def test_exact_moments_and_their_simulation(dispersion, prior, means, variances, efficiency):
    result = poisson(dispersion=dispersion, study={"true_rate": 0.5, "sample_size": 200})
    table = result.table("study")
    row = list(zip(table["prior_rate"], table["prior_shape"], strict=True)).index((prior, prior))
    assert (table["exact_mean"][row], table["exact_mean"][0]) == pytest.approx(means, abs=5e-7)
    assert (table["exact_variance"][row], table["exact_variance"][0]) == pytest.approx(variances, abs=5e-7)
    assert table["exact_efficiency"][row] == pytest.approx(efficiency, abs=5e-3)
    assert (result.value("steadiest_prior_rate"), result.value("steadiest_prior_shape")) == (5, 5)
    assert table["simulated_variance"] == pytest.approx(table["exact_variance"], rel=0.2)
    assert result.check("simulation_agrees").passed
    assert not result.check("bayes_less_biased").passed


def test_blocks_of_a_simulation_are_seeded_and_distinct(monkeypatch):
    monkeypatch.setattr(study, "DRAWS_PER_TASK", 1000)
    keys = {"dispersion": 0.5, "study": {"true_rate": 1.2, "sample_size": 1000, "replications": 300}}
    table = poisson(**keys).table("study")
    assert table == poisson(**keys).table("study")
    assert table["simulated_variance"] == pytest.approx(table["exact_variance"], rel=0.3)


@given(st.floats(0.01, 5000), st.floats(0, 0.95))
def test_probabilities_add_to_one_with_the_known_mean(rate, contagion):
    values = law.support(rate, contagion)
    chances = law.probabilities(values, rate, contagion)
    assert chances.sum() == pytest.approx(1, abs=1e-8)
    assert chances @ values == pytest.approx(rate / (1 - contagion))


def test_without_dispersion_it_is_the_poisson_law_far_into_the_tail():
    expected = [*stats.poisson.pmf(range(30), 2.5), stats.poisson.sf(29, 2.5)]
    assert law.class_probabilities(2.5, 0, 30) == pytest.approx(expected, rel=1e-9, abs=0)


@given(st.floats(0, 20), st.floats(0, 20))
def test_the_prior_pulls_the_estimate_towards_its_own_mean(rate, shape):
    bayes, classical = both(poisson(**TABLES[0] | {"prior": {"rate": rate, "shape": shape}}), "estimate")
    assert (bayes - classical) * (200 + rate + 0.4 * 123) == pytest.approx(shape - rate * classical, abs=1e-9)


def test_the_rate_is_recovered_from_a_branching_process():
    # The law is that of all the descendants of a Poisson number of founders.
    random = np.random.default_rng(3)
    counts = generation = random.poisson(1.5, 5000)
    while generation.any():
        generation = random.poisson(1.5 * 0.3 * generation)
        counts = counts + generation
    result = poisson(counts=counts, dispersion=0.3, credibility=0.999)
    assert result.value("credible_low") < 1.5 < result.value("credible_high") < 1.56
    assert result.value("bayes_p_value") > 0.01
    assert poisson(counts=counts, dispersion=0).value("bayes_p_value") < 1e-6


def test_the_posterior_is_gamma():
    result, posterior = poisson(**TABLES[0]), stats.gamma(128, scale=1 / 254.2)
    assert result.value("posterior_variance") == pytest.approx(posterior.var())
    assert (result.value("credible_low"), result.value("credible_high")) == pytest.approx(
        posterior.interval(0.95)
    )


@pytest.mark.parametrize(
    "observations",
    [
        {"counts": [0, 2, 0, 1]},
        {"data": {"claims": [0, 2, 0, 1]}},
        {"data": {"id": list("abcd"), "claims": [0, 2, 0, 1]}, "column": "claims"},
        {"data": {"claims": [2, 1, 0], "policies": [1, 1, 2]}, "frequency_column": "policies"},
    ],
)
def test_every_form_of_the_observations_gives_the_same_result(observations):
    result = poisson(dispersion=0.2, **observations)
    assert result.values == poisson(dispersion=0.2, frequencies=[2, 1, 1]).values
    assert any("expects fewer than 5" in note for note in result.notes)


def test_all_zeros_need_only_a_prior_and_an_overbearing_prior_has_no_fit():
    result = poisson(frequencies=[3], dispersion=1, prior={"shape": 6})
    assert both(result, "estimate") == (2, 0)
    assert result.value("classical_chi_square") == 0
    assert any("bayes estimate times the dispersion is 2" in note for note in result.notes)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"frequencies": [3, 1.5]}, "Entry 2 is 1.5. Counts must be whole numbers ≥ 0"),
        ({"counts": [-1]}, "Counts must be whole numbers ≥ 0"),
        ({"data": {"claims": [1, 0.5]}}, "observation 2 is 0.5. Counts must be whole"),
        ({"data": {"claims": [1, None]}}, "no value in observation 2"),
        ({"data": {"a": [1], "b": [1]}}, "which column"),
        ({"data": {"a": []}}, "no observations"),
        ({"study": {"true_rate": 1.1, "sample_size": 9}}, "= 1.1 must be below 1"),
        ({"study": {"true_rate": 0.99999, "sample_size": 9}}, "too widely"),
        ({"frequencies": [9]}, "posterior is improper"),
        (
            {"frequencies": [5, 3, 2], "expected": {"bayes": [0.5, 0.3, 0.2]}},
            "add to 1, and the observed to 10",
        ),
        ({}, "no observations"),
    ],
)
def test_bad_input_is_explained(keys, message):
    with pytest.raises(InputError, match=message):
        poisson(dispersion=1, **keys)
