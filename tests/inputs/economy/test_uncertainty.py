import re

import numpy as np
import pytest
from pytest import approx

import planner
from planner.errors import InputError
from planner.stacking import stack
from tests.cli.command_line import INLINE, result_of, rows_of, succeeded
from tests.inputs.lp.samples import optimum

BEST, WITH_FORESIGHT, WITHOUT_UNCERTAINTY = 597.939129, 599.188755, 608.072744


@pytest.fixture
def guide(configs):
    """The guide's listed scenarios, and its draws."""
    return re.findall(
        "```yaml\n(.*?)```", (configs.parent / "docs" / "uncertainty.md").read_text(), re.DOTALL
    )


@pytest.fixture
def economy(configs, tmp_path):
    def write(uncertainty):
        (tmp_path / "e.yaml").write_text(uncertainty + "\n" + (configs / "growth.yaml").read_text())
        return tmp_path / "e.yaml"

    return write


@pytest.mark.parametrize("method", ["benders", "whole"])
def test_the_example_has_its_reference_values(economy, guide, method):
    solution = planner.solve(economy(guide[0]), method=method, engine="inline")
    figures = solution.uncertainty
    assert (solution.objective, figures["with_foresight"]) == approx((BEST, WITH_FORESIGHT), abs=1e-6)
    assert figures["value_of_foresight"] == approx(1.249626, abs=2e-6)
    assert (figures["cost_of_ignoring"], figures["no_plan_if_ignored"]) == (None, ["strict"])
    table = solution.scenarios
    assert table["probability"] @ table["objective"] == approx(BEST)
    assert table["with_foresight"][1] == table["ignoring_uncertainty"][1] == approx(WITHOUT_UNCERTAINTY)
    assert solution.level("new halls", 2031) == solution.level("new halls", 2031, scenario="slump") > 0
    with pytest.raises(KeyError, match="Name the scenario"):
        solution.level("new halls", 2033)


def test_a_scenarios_price_is_what_a_unit_gains_if_it_comes(economy, guide):
    path = economy(guide[0])
    solution = planner.solve(path, method="benders", engine="inline")
    looser = optimum(planner.load(economy(guide[0].replace("235}", "235.01}"))))
    price = solution.price("carbon budget", scenario="strict")
    assert 0.2 * price * 0.01 == approx(looser - solution.objective, rel=1e-3)


def test_scenarios_that_change_nothing_cost_nothing(economy):
    path = economy("uncertainty: {commit_until: 2033, scenarios: {one: {}, two: }}")
    solution = planner.solve(path, method="benders", engine="inline")
    assert solution.objective == approx(WITHOUT_UNCERTAINTY)
    assert [solution.uncertainty[key] for key in ("value_of_foresight", "cost_of_ignoring")] == approx(
        [0, 0], abs=1e-5
    )


@pytest.mark.slow
def test_draws_are_seeded_start_when_told_and_share_their_matrix(economy, guide):
    problem = planner.load(economy(guide[1]))
    assert len({id(scenario.variation) for scenario in problem.sectors}) == 1
    labour = np.array(
        [
            one.balances.upper[np.equal(one.balances.labels.names, "labour")]
            for one in problem.uncertainty.economies
        ]
    ) / [100, 102, 104, 106, 108]
    assert (labour[:, :2] == 1).all() and (np.abs(labour - 1) <= 0.03).all()
    assert labour[:, 2] == approx(labour[:, 4]) and len(set(labour[:, 2])) == 20
    fewer = planner.load(economy(guide[1]), ["uncertainty.draws=3"])
    assert fewer.sectors[2].numbers.tolist() == problem.sectors[2].numbers.tolist()
    solution = planner.solve(problem, method="benders", engine="inline")
    assert solution.objective == approx(optimum(problem), rel=1e-6)


@pytest.mark.slow
def test_a_run_resumes_serves_as_a_start_and_is_reported_with_fans(economy, guide, tmp_path):
    path, out, benders = economy(guide[0]), tmp_path / "run", ("--method", "benders", *INLINE)
    succeeded("run", path, *benders, "--gap", "2%", "--out", out)
    assert "foresight is worth 1.2496" in succeeded("resume", out, "--gap", "1e-6").out
    shared = [row for row in rows_of(out / "plan.csv") if not row["scenario"]]
    assert {(row["kind"], row["period"]) for row in shared} == {
        ("investment", "2031"),
        ("investment", "2032"),
    }
    succeeded("report", out)
    page = (out / "report.html").read_text()
    assert "Output over the scenarios" in page and "10% to 90%" in page
    succeeded("run", path, *benders, "--start", out, "--max-rounds", 1, "--out", tmp_path / "again")
    assert result_of(tmp_path / "again")["objective"] == approx(BEST)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.5}", "0.4}", "e.yaml:3: The probabilities add up to 0.9"),
        ("steady: {probability: 0.5}", "steady:", "Only some scenarios have a probability"),
        ("until: 2032", "until: 2040", 'e.yaml:2: .*"2040"'),
        ("resources.labour", "resources.labor", 'e.yaml:9: In scenario "slump": .*Did you mean "labour"'),
        ("[100, 102, 98, 98, 98]", "-5", 'e.yaml:9: In scenario "slump"'),
        (
            "constraints.carbon budget.at_most: 235",
            "objective: least-labour",
            "other periods, early .* or aim",
        ),
        ("  scenarios:", "  draws: 5\n  scenarios:", "either `scenarios` or `draws`"),
    ],
)
def test_faults_are_told_with_their_line_and_scenario(economy, guide, old, new, words):
    with pytest.raises(InputError, match=words):
        planner.load(economy(guide[0].replace(old, new)))


@pytest.mark.parametrize(
    "change",
    [
        "sectors.*.exports.*.limit",
        "sectors.industry.exports.west.price",
        "sectors.*.plants.*.capacity",
        "discount_rate",
    ],
)
def test_a_scenario_that_shares_lps_is_the_economy_with_its_values_set(economy, configs, change):
    path = economy(
        f'uncertainty: {{commit_until: 2032, scenarios: {{one: {{set: {{"{change}": "*1.1"}}}}}}}}'
    )
    shared = stack(planner.load(path).uncertainty.economies[0])
    alone = stack(planner.load(configs / "growth.yaml", [f"{change}=*1.1"]))
    assert (shared.matrix != alone.matrix).nnz == 0
    for part in ("value", "lower", "upper", "row_lower", "row_upper"):
        assert getattr(shared, part).tolist() == getattr(alone, part).tolist()
