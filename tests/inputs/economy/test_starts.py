import numpy as np
import pytest

from planner.errors import InputError
from planner.inputs.economy import read_economy
from planner.inputs.starts import with_start
from planner.inputs.yaml_file import read_yaml
from tests.inputs.economy.solving import load, solve


@pytest.fixture
def example(configs):
    return configs / "two-sectors.yaml"


def in_first_period(problem):
    return problem.start.allocation.toarray()[:, :: len(problem.periods)]


def test_the_default_is_the_leontief_solution(example):
    problem = load(example)
    industry, farming = np.linalg.solve([[0.8, -0.175], [-0.1, 1]], [50, 35])
    expected = [
        [-0.8 * industry, 0.1 * industry, 0.55 * industry],
        [0.175 * farming, -farming, 0.7 * farming],
    ]
    assert in_first_period(problem) == pytest.approx(np.array(expected))
    assert not problem.start.given


def test_a_supply_task_beyond_capacity_still_fits_the_balance(example):
    problem = load(example, "final_demand.farming=100")
    assert in_first_period(problem).sum(axis=0)[:2] == pytest.approx([-50, -100])
    assert in_first_period(problem)[1, 2] == pytest.approx(0.7 * 80)


def test_an_allocation_in_place_overrules_single_amounts(example):
    problem = load(example, "start={allocation: {farming: {labour: [1, 2, 3, 4], farming: -40}}}")
    assert problem.start.given
    assert problem.start.allocation.toarray()[1, 4:].tolist() == [-40] * 4 + [1, 2, 3, 4]
    assert in_first_period(problem)[0] == pytest.approx(in_first_period(load(example))[0])


def test_the_planners_own_plan(configs):
    expected = [[-40, 23.6, 50, 30], [0, -28.6, 15.5, 20]]
    assert in_first_period(load(configs / "final-year.yaml")) == pytest.approx(np.array(expected))


def test_an_earlier_plan_gives_its_uses(example, tmp_path):
    solution = solve(load(example))
    rows = [",".join([*key, str(level)]) for key, level in solution.levels.items()]
    (tmp_path / "plan.csv").write_text("\n".join(["sector,activity,period,level", *rows]))
    totals = with_start(load(example), tmp_path / "plan.csv").start.allocation.sum(axis=0)
    assert totals == pytest.approx((solution.lp.matrix @ solution.x)[:12])


def test_a_run_folder_gives_its_allocation_and_prices_and_is_saved_with_the_input(example, tmp_path):
    (tmp_path / "allocations.csv").write_text("sector;balance;period;amount\nfarming;labour;1966,0;33,5\n")
    (tmp_path / "prices.csv").write_text("balance,period,price\nindustry,1967,0.8\ngone,1967,2\n")
    document = read_yaml(example, [f"start={tmp_path}"])
    assert read_economy(document).start.prices.tolist() == [0, 0.8] + [0] * 10
    saved = document.save(tmp_path / "input")
    (tmp_path / "allocations.csv").unlink()
    assert in_first_period(load(saved))[1, 2] == 33.5


def test_a_folder_that_is_set_at_the_prompt_is_found_from_there(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "first").mkdir()
    (tmp_path / "first" / "allocations.csv").write_text("sector,balance,amount\nfarming,labour,7\n")
    assert in_first_period(load(example, "start=first"))[1, 2] == 7


def test_bad_starts(example, tmp_path):
    with pytest.raises(InputError, match=r"no allocations\.csv"):
        with_start(load(example), tmp_path)
    rows = [
        "farm,labour,1966,1",
        "farming,labor,1966,1",
        "farming,labour,1999,1",
        *["farming,labour,1966,1"] * 2,
    ]
    (tmp_path / "a.csv").write_text("\n".join(["sector,balance,period,amount", *rows]))
    with pytest.raises(InputError) as caught:
        with_start(load(example), tmp_path / "a.csv")
    assert [(fault.line, fault.remedy) for fault in caught.value.faults] == [
        (2, 'Did you mean "farming"?'),
        (3, 'Did you mean "labour"?'),
        (4, "Its periods are 1966, 1967, 1968, 1969."),
        (6, "Remove one."),
    ]
    with pytest.raises(InputError, match='Did you mean "good land"'):
        load(example, "start={plan: {farming: {god land: 1}}}")
