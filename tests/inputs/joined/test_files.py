import json

import pytest

import planner
from planner.inputs.joined.names import look_alikes
from tests.inputs.joined.cutting import assert_example, cut, example, random_problem, solved

HOURS = "Min\n {cost} a + {cost} b\nST\n {row}: a >= 0\n {next}: b >= 0\nBounds\n a <= 4\n b <= 4\nEnd\n"


@pytest.fixture
def plan(tmp_path):
    return example(tmp_path)


@pytest.fixture
def hourly(tmp_path):
    (tmp_path / "hydro.lp").write_text(HOURS.format(cost=1, row="power(1)", next="power(2)"))
    (tmp_path / "gas.lp").write_text(HOURS.format(cost=3, row="out_1", next="out_2"))
    sectors = {
        "hydro": tmp_path / "hydro.lp",
        "gas": {"file": tmp_path / "gas.lp", "rows": {"power(*)": "out_*"}},
    }
    return lambda balances: planner.join(sectors, balances)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize("method", ["dantzig-wolfe", "whole"])
def test_the_example_has_its_optimum_and_duals(plan, method):
    assert_example(solved(plan, method=method))


def test_a_run_resumes_from_its_own_copies_and_has_a_report(plan, tmp_path):
    assert solved(plan, out=tmp_path / "run", method="dantzig-wolfe", max_rounds=2).status == "limit"
    for name in ("steel.lp", "utility.lp"):
        (tmp_path / name).unlink()
    assert_example(planner.resume(tmp_path / "run", max_rounds=100))
    assert "furnace" in planner.report(tmp_path / "run").page.read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_limit_can_be_set_and_swept(plan):
    assert solved(planner.load(plan, {"balances.co2.at_most": 151})).objective == pytest.approx(-1447.6)
    table = planner.sweep(plan, {"balances.power.at_least": [40, 41]}, engine="inline", gap=1e-9)
    assert list(table["objective"]) == pytest.approx([-1443.6, -1432.2])


@pytest.mark.parametrize(
    ("balances", "cost"),
    [
        ({"power(*)": {"at_least": 5}}, 14),
        ({"power(*)": {"exactly": [5, 2]}}, 9),
        ({"power(*)": {"at_least": {2: 6, 1: 1}}}, 11),
        ({"power(*)": {"at_least": 5}, "power(2)": {"at_least": 1}}, 8),
    ],
)
def test_a_pattern_names_a_balance_for_each_row(hourly, balances, cost):
    assert solved(hourly(balances)).objective == pytest.approx(cost)


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"at_least": [1, 2, 3]}, "2 members, and 3 limits"),
        ({"at_least": {1: 1}}, r'"power\(2\)" has no limit'),
        ({"at_least": 1, "members": [1, 2, 3]}, r'No sector has a row "power\(3\)"'),
        ({"at_least": 1, "members": [1]}, "leave out"),
        ({"at_least": 2, "at_most": 1}, "above"),
    ],
)
def test_a_family_and_its_limits_must_agree(hourly, limits, words):
    with pytest.raises(planner.InputError, match=words):
        hourly({"power(*)": limits})


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        (
            "plan.yaml",
            "  power:",
            "  water: {at_most: 1}\n  power:",
            r'yaml:\d+: No sector has a row "water"',
        ),
        ("plan.yaml", "  power:", "  heat(*): {at_most: 1}\n  power:", "has a row that fits"),
        ("plan.yaml", "co2: emissions", "co2: emission", 'Did you mean "emissions"'),
        ("plan.yaml", "co2: emissions", "co3: emissions", 'no balance "co3"'),
        ("plan.yaml", "sense: min", "", '"sense" is needed'),
        ("plan.yaml", "steel.lp", "steal.lp", "steal.lp"),
        ("plan.yaml", "{at_most: 150}", "{}", "at_most"),
        ("steel.lp", " co2:", " CO2:", 'no row "co2", but has "CO2"'),
        ("steel.lp", " power:", " powr:", 'no row "power", but has "powr"'),
    ],
)
def test_slips_are_refused(plan, file, old, new, words):
    edit(plan.with_name(file), old, new)
    with pytest.raises(planner.InputError, match=words):
        planner.load(plan)


def test_a_sector_can_disown_a_balance(plan):
    edit(plan, "steel: steel.lp", "steel: {file: steel.lp, rows: {co2: null}}")
    # Steel then runs only furnaces, and 46 of power come from coal.
    assert solved(plan).objective == pytest.approx(-1800 + 5 * 46)


def test_rows_of_a_numbered_or_lettered_series_are_no_misspellings():
    assert not list(look_alikes(["R0012", "capA", "x_1_12", "land"], ["R0013", "capB", "x_11_2", "sand"]))


def test_a_free_row_of_an_mps_file_can_be_a_balance(tmp_path):
    lines = [
        "NAME",
        "ROWS",
        " N cost",
        " N co2",
        "COLUMNS",
        " x cost -3 co2 2",
        "RHS",
        " rhs cost -1",
        "ENDATA",
    ]
    (tmp_path / "a.mps").write_text("\n".join(lines))
    solution = solved(planner.join({"a": tmp_path / "a.mps"}, {"co2": {"at_most": 8}}))
    assert solution.objective == pytest.approx(-11) and not solution.notes


@pytest.mark.parametrize("seed", range(5))
def test_a_problem_cut_into_files_keeps_its_optimum(tmp_path, seed):
    problem = random_problem(seed)
    best = solved(problem, method="whole").objective
    assert solved(cut(problem, tmp_path)).objective == pytest.approx(best, rel=1e-7)


@pytest.mark.slow
def test_pds_02_cut_into_a_file_a_sector_has_its_published_optimum(tmp_path, shared_data):
    whole = planner.load(shared_data / "block-lp/pds-02.mps.gz", dec=shared_data / "block-lp/pds-02.dec")
    solution = solved(cut(whole, tmp_path), method="dantzig-wolfe", out=tmp_path / "run")
    assert solution.objective == pytest.approx(2.8857862010e10, rel=1e-8)
    assert len(json.loads((tmp_path / "run/run.json").read_text())["inputs"]) == len(whole.sectors) + 1
