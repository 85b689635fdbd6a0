import pytest

import planner as package
from planner.cluster.inline.engine import InlineEngine
from planner.driver import trade_offs
from planner.driver.scenarios import read_parameters
from planner.errors import SolverError
from tests.cli.command_line import (
    IMPOSSIBLE,
    INLINE,
    OPTIMUM,
    ROOT,
    TWO_SECTORS,
    planner,
    result_of,
    rows_of,
    succeeded,
    written,
)


@pytest.mark.slow
def test_each_scenario_has_the_value_of_its_own_whole_lp(tmp_path):
    vary = ("--vary", "resources.labour=*0.9,*1", "--vary", "final_demand.farming=35,[30,30,40,40]")
    reply = succeeded("sweep", TWO_SECTORS, *vary, *INLINE, "--gap", 1e-8, "--out", tmp_path / "sweep")
    rows = rows_of(tmp_path / "sweep" / "sweep.csv")
    assert len(rows) == 4
    for row in rows:
        alone = tmp_path / row["scenario"]
        changes = [f"--set={path}={row[path]}" for path in ("resources.labour", "final_demand.farming")]
        succeeded("run", TWO_SECTORS, *changes, "--method", "whole", "--out", alone)
        assert float(row["objective"]) == pytest.approx(result_of(alone)["objective"])
    assert float(rows[2]["objective"]) == pytest.approx(OPTIMUM) and "129.541111" in reply.out
    assert float(rows[2]["change"]) == pytest.approx(OPTIMUM - float(rows[0]["objective"]))
    assert float(rows[2]["price of labour in 1966"]) == pytest.approx(0.777778, abs=1e-5)
    assert len(rows_of(tmp_path / "sweep" / "sweep_prices.csv")) == 4 * 12
    assert (tmp_path / "sweep" / "sweep.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_scenario_starts_from_its_neighbour_where_the_balances_match(tmp_path):
    config = written(tmp_path / "e.yaml", IMPOSSIBLE.replace("25", "5"))
    vary = ("--vary", "periods=[2030],[2031]", "--vary", "final_demand.steel=5,6")
    succeeded("sweep", config, *vary, *INLINE, "--out", tmp_path / "sweep")
    runs = sorted((tmp_path / "sweep").glob("scenario-*"))
    assert [(run / "input" / "start.npz").exists() for run in runs] == [False, True, False, True]


@pytest.mark.slow
def test_a_bad_impossible_or_failed_scenario_loses_no_other(tmp_path, monkeypatch):
    plan = InlineEngine.plan

    def fail_at_seven(engine, problem, *arguments):
        if problem.balances.final_demand[0] == 7:
            raise SolverError("HiGHS gave up.")
        return plan(engine, problem, *arguments)

    monkeypatch.setattr(InlineEngine, "plan", fail_at_seven)
    config, out = written(tmp_path / "e.yaml", IMPOSSIBLE), tmp_path / "sweep"
    reply = planner("sweep", config, "--vary", "final_demand.steel=-1,25,7,5", *INLINE, "--out", out)
    assert [row["status"] for row in rows_of(out / "sweep.csv")] == [
        "bad input",
        "infeasible",
        "failed",
        "converged",
    ]
    assert reply.status == 1 and "--vary final_demand.steel=-1" in reply.err and "HiGHS gave up." in reply.err


@pytest.mark.slow
def test_a_model_is_swept_too(tmp_path):
    config = ROOT / "configs" / "models" / "pension-financing.yaml"
    succeeded("sweep", config, "--vary", "force_of_interest=0.01,0.05", *INLINE, "--out", tmp_path)
    low, high = rows_of(tmp_path / "sweep.csv")
    # Interest earned on a reserve lowers the contributions.
    assert float(high["reserve_ratio_rate"]) < float(low["reserve_ratio_rate"])
    assert (tmp_path / "sweep.png").exists()


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("resources.labour", "PATH=V1,V2"),
        ("resources.labour=1,,2", "PATH=V1,V2"),
        ("resources.labour=1,000,2,000", "thousands separator"),
        ("resources.labour=5..5", "empty"),
        ("resources.labour=1..*2", "Only one end"),
        ("resources.labour=-1..2", "--vary resources.labour=-1"),
        ("sectors.*.exports.*.price=*1..*2", "more than limits"),
        ("solve.engine=ray,inline", "--engine would overrule"),
        ("resources.labor=1,2", '"labour"'),
        ("resources.labour=" + ",".join(map(str, range(1001))), "1,001 scenarios"),
    ],
    ids=lambda text: text[:24],
)
def test_a_bad_vary_is_refused_before_anything_is_written(tmp_path, vary, words):
    reply = planner("sweep", TWO_SECTORS, "--vary", vary, *INLINE, "--out", tmp_path / "sweep")
    assert reply.status == 2 and words in reply.err
    assert not (tmp_path / "sweep").exists()


def test_commas_inside_brackets_and_quotes_do_not_split():
    (parameter,) = read_parameters(["a.b = [1, 2], {x: 1, y: [2, 3]}, 'p,q', Zeus's, Hera's"])
    assert parameter.values == ("[1, 2]", "{x: 1, y: [2, 3]}", "'p,q'", "Zeus's", "Hera's")


GROWTH, BUDGET = ROOT / "configs" / "growth.yaml", "constraints.carbon budget.at_most"


def whole(path, value):
    return package.solve(package.load(GROWTH, [f"{path}={value}"]), method="whole", engine="inline")


@pytest.mark.slow
def test_a_range_gives_the_corners_with_their_prices_and_accounts(tmp_path, monkeypatch):
    monkeypatch.setattr(trade_offs, "MOST_FOLDERS", 2)
    succeeded("sweep", GROWTH, "--vary", f"{BUDGET}=253..258", "--out", tmp_path)
    rows = rows_of(tmp_path / "sweep.csv")
    limits, prices = ([float(row[key]) for row in rows] for key in (BUDGET, f"price of {BUDGET}"))
    assert limits == pytest.approx([253, 253.439066, 257.772425, 258], abs=1e-6)
    assert prices[:2] == pytest.approx([1.045171, 1.006145], abs=1e-6)
    for row in rows:
        again = whole(BUDGET, row[BUDGET])
        assert float(row["objective"]) == pytest.approx(again.objective, rel=1e-8)
        assert float(row["gdp"]) == pytest.approx(again.macro["gdp"].mean())
    succeeded("resume", tmp_path)
    assert result_of(tmp_path / "scenario-4")["objective"] == float(rows[-1]["objective"])


@pytest.mark.slow
def test_a_range_begins_where_there_is_a_plan(tmp_path):
    config = written(tmp_path / "e.yaml", IMPOSSIBLE)
    vary = ("--vary", "sectors.steel.plants.mill.capacity=*1..*3", "--out", tmp_path / "sweep")
    assert "Below *2.5 there is no plan" in succeeded("sweep", config, *vary).out
    assert (
        planner("sweep", config, "--vary", "final_demand.steel=11..12", "--out", tmp_path / "no").status == 3
    )


@pytest.mark.slow
def test_listed_values_have_the_price_of_a_varied_bound(tmp_path):
    path = "sectors.industry.exports.west.limit"
    succeeded("sweep", GROWTH, "--vary", f"{path}=5,6", *INLINE, "--method", "whole", "--out", tmp_path)
    row = rows_of(tmp_path / "sweep.csv")[0]
    slope = (whole(path, 5.001).objective - float(row["objective"])) / 0.001
    assert float(row[f"price of {path}"]) == pytest.approx(slope, rel=1e-5) and slope > 0
