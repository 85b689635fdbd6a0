import json
import re
import threading

import pytest

from planner.cli import following
from planner.cli.text_chart import HEIGHT, text_chart
from planner.results.records import Chart, Series
from planner.runs.lock import hold
from tests.cli.command_line import INLINE, OPTIMUM, planner, result_of, rows_of, succeeded, written
from tests.runs.review.folders import copied, edit_json, page_parts, table_rows

NAMES = ("accelerated", "play", "whole", "products", "lp", "odd", "impossible", "model")


def inspected(folder):
    return json.loads(succeeded("inspect", folder, "--json").out)


@pytest.mark.slow
def test_inspect_shows_bounds_charts_time_prices_and_events(runs):
    out = succeeded("inspect", runs / "play").out
    for words in (
        "Stopped at a limit after 60 rounds",
        "Upper bound",
        "o lower bound (best plan)",
        "Gap by round",
        "in the sectors",
        "Where the sectors' prices differ most",
        "faults: 0",
        "The optimum is not proved",
    ):
        assert words in out


def test_inspect_serves_scripts(runs):
    facts = inspected(runs / "accelerated")
    assert (facts["status"], facts["diagnosis"], facts["damage"]) == ("converged", [], [])
    assert facts["lower"] == facts["objective"] == pytest.approx(OPTIMUM)
    assert inspected(runs / "lp")["upper"] == pytest.approx(11)
    assert inspected(runs / "model")["values"] == result_of(runs / "model")["values"]
    assert [facts["folder"] for facts in inspected(runs)] == [str(runs / name) for name in sorted(NAMES)]


def test_a_fault_is_not_lost_among_restarts(runs, tmp_path):
    folder = copied(runs / "play", tmp_path)
    restarts = "".join(f"{number},restart,Again.\n" for number in range(3, 53))
    (folder / "events.csv").write_text(f"round,kind,message\n2,fault,An actor was lost.\n{restarts}")
    out = succeeded("inspect", folder).out
    assert "restarts: 50, faults: 1" in out
    assert "An actor was lost." in out


def test_an_impossible_economy_shows_what_is_lacking_and_no_plan(runs):
    assert re.search(r"steel +in 2030 +short by 15\n", succeeded("inspect", runs / "impossible").out)
    succeeded("report", runs / "impossible")
    parts = page_parts(runs / "impossible" / "report.html")
    assert table_rows(parts["What is short"][0]) == [["steel", pytest.approx(15)]]
    assert "Prices by product and period" not in parts


def test_a_crashed_run_is_read_up_to_its_last_whole_line(runs, tmp_path):
    folder = copied(runs / "play", tmp_path)
    (folder / "result.json").unlink()
    log = folder / "convergence.csv"
    last_whole = rows_of(log)[-2]
    log.write_bytes(log.read_bytes()[:-30])
    facts = inspected(folder)
    assert (facts["status"], facts["rounds"], facts["gap"]) == ("crashed", 59, float(last_whole["gap"]))
    assert "planner resume" in facts["diagnosis"][0]
    assert "line 61" in succeeded("report", folder).err
    # No result vouches for the plan's tables, which may be those of an earlier stop.
    assert {"Bounds", "Investment programme"} & set(page_parts(folder / "report.html")) == {"Bounds"}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["play", "lp", "model"])
@pytest.mark.parametrize("share", [None, 0, 0.5])
def test_any_file_may_be_missing_empty_or_half_written(runs, tmp_path, name, share, monkeypatch):
    monkeypatch.setattr("planner.runs.report.page.render", lambda *_: b"")
    folder = copied(runs / name, tmp_path)
    for path in [*folder.glob("*.csv"), *folder.glob("*.json")]:
        whole = path.read_bytes()
        path.unlink()
        if share is not None:
            path.write_bytes(whole[: int(share * len(whole))].rstrip())
        succeeded("inspect", folder)
        complaints = succeeded("report", folder).err
        is_unused = name == "lp" and path.name == "accounts.csv"
        assert path.name in complaints or is_unused or inspected(folder)["status"] == "crashed"
        path.write_bytes(whole)


def test_names_stay_text_in_the_terminal(runs, tmp_path):
    folder = copied(runs / "odd", tmp_path)
    edit_json(folder / "result.json", name="[red]a\x1b[2J\nConverged", notes=["\x1b]0;title\x07"])
    out = succeeded("inspect", folder).out + succeeded("compare", folder, runs / "odd").out
    assert out.startswith(r"[red]a\x1b[2J\nConverged")
    assert "\x1b" not in out


@pytest.mark.parametrize("as_json", [False, True])
def test_follow_reports_new_rounds_until_the_run_ends(runs, tmp_path, monkeypatch, as_json):
    folder = copied(runs / "play", tmp_path)
    log, lines = (
        folder / "convergence.csv",
        (folder / "convergence.csv").read_text().splitlines(keepends=True),
    )
    log.write_text("".join(lines[:11]))
    lock = hold(folder)
    lock.__enter__()
    steps = iter([lambda: log.write_text("".join(lines)), lambda: lock.__exit__(None, None, None)])
    show = following.say

    def say_and_go_on(line):
        show(line)
        if "bound" in line:
            next(steps)()

    monkeypatch.setattr(following, "say", say_and_go_on)
    monkeypatch.setattr(following, "REFRESH_SECONDS", 0)
    out = succeeded("inspect", folder, "--follow", *["--json"] * as_json).out
    if as_json:
        states = [(facts["status"], facts["rounds"]) for facts in map(json.loads, out.splitlines())]
        assert states == [("running", 10), ("running", 60), ("limit", 60)]
    else:
        assert re.search(r"round 10, best.*round 60, best.*Stopped at a limit", out, re.DOTALL)


def test_follow_waits_for_a_run_that_has_just_been_launched(runs, tmp_path):
    late = threading.Timer(0.3, copied(runs / "lp", tmp_path).rename, [tmp_path / "late"])
    late.start()
    assert "Converged" in succeeded("inspect", tmp_path / "late", "--follow").out
    late.join()


def test_the_text_chart_puts_each_line_where_it_belongs():
    lines = Series("falls", [0, 10], [8, 0]), Series("stays", [0, 10], [4, 4])
    rows = text_chart(Chart("", "Title", "x", "y", lines)).split("\n")[1 : HEIGHT + 1]
    assert re.fullmatch(r" +8 \|\*+", rows[0])
    assert re.fullmatch(r" +4 \|o+", rows[HEIGHT // 2])
    assert re.fullmatch(r" +0 \| +\*+", rows[-1])


def test_the_page_holds_the_known_prices_and_discount_rates(runs):
    succeeded("report", runs / "accelerated")
    parts = page_parts(runs / "accelerated" / "report.html")
    name, _, *labour = table_rows(parts["Prices by product and period"][0])[0]
    assert (name, labour) == ("labour", pytest.approx([0.777778, 0.654921, 0.654921, 0], abs=1e-5))
    assert table_rows(parts["Discount rates"][0])[0] == ["labour", 0.1876, 0, None]
    assert table_rows(parts["Investment programme"][0])[0][:2] == ["industry", "new works"]
    assert {"Idle capacity", "Binding limits on trade", "What changed from the starting plan"} < set(parts)


def test_an_lp_gets_the_parts_that_apply(runs):
    succeeded("report", runs / "lp")
    parts = page_parts(runs / "lp" / "report.html")
    assert table_rows(parts["Shared rows"][0]) == [
        ["demand", pytest.approx(3, abs=1e-3), pytest.approx(5), 5, None]
    ]
    assert [row[1:3] for row in table_rows(parts["Columns"][0])] == [["y", 4], ["x", 1]]
    assert not {"Discount rates", "Investment programme"} & set(parts)


@pytest.mark.slow
def test_figures_are_written_on_request_under_safe_names(runs, tmp_path):
    succeeded("report", runs / "odd", "--out", tmp_path, "--figures", "svg", "--balance", "=1+1")
    names = {path.name for path in (tmp_path / "figures").iterdir()}
    assert {"bounds.svg", "gap_by_time.svg", "prices.svg", "output.svg"} < names
    assert all(re.fullmatch(r"[\w.-]+", name) for name in names)
    assert not any("<script" in path.read_text() for path in (tmp_path / "figures").iterdir())


def test_a_folder_of_runs_gets_a_page_for_each_and_one_for_all(runs, tmp_path):
    for name in ("whole", "products"):
        copied(runs / name, tmp_path)
    succeeded("report", tmp_path)
    links = re.findall(r'href="\./(.*?)"', (tmp_path / "report.html").read_text(encoding="utf-8"))
    assert [(tmp_path / link).is_file() for link in links] == [True, True]


def test_compare_sets_methods_side_by_side(runs, tmp_path):
    out = succeeded("compare", runs / "accelerated", runs / "whole", runs / "play", "--by", "time").out
    assert re.search(r"whole +solved whole +converged +129\.541111", out)
    assert "* accelerated" in out
    assert "o play" in out
    assert "different objectives" in out
    succeeded("compare", runs, "--out", tmp_path / "all.png")
    assert (tmp_path / "all.png").read_bytes().startswith(b"\x89PNG")


def test_compare_writes_a_table_that_a_spreadsheet_takes_as_text(runs, tmp_path):
    formula = copied(runs / "whole", tmp_path).rename(tmp_path / "=1+1")
    succeeded("compare", formula, runs / "model", "--out", tmp_path / "table.csv")
    plan, model = rows_of(tmp_path / "table.csv")
    assert (plan["run"], float(plan["objective"])) == ("'=1+1", pytest.approx(OPTIMUM))
    assert set(result_of(runs / "model")["values"]) < set(model)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("inspect", "nowhere"), "nowhere: does not exist"),
        (("report", "play", "--balance", "labor"), 'Did you mean "labour"?'),
        (("report", "play", "--out", "play/plan.csv"), "End the name in .html"),
        (("compare", "play", "lp", "--out", "play/plan.csv"), "never overwritten"),
        (("compare", "play", "lp", "--out", "both.doc"), ".html, .png, .svg or .csv"),
    ],
)
def test_bad_requests_get_a_message(runs, monkeypatch, arguments, words):
    monkeypatch.chdir(runs)
    reply = planner(*arguments)
    assert reply.status == 2
    assert words in reply.err


def test_a_product_that_nobody_makes_or_uses_shows_no_price(tmp_path):
    economy = {
        "periods": [2030],
        "resources": {"labour": 10},
        "sectors": {
            "coal": {"plants": {"pit": {"inputs": {"labour": 1}}}, "exports": {"west": {"price": 2}}},
            "peat": {"plants": {"bog": {"capacity": 0}}},
        },
    }
    config, folder = written(tmp_path / "economy.yaml", json.dumps(economy)), tmp_path / "run"
    out = succeeded("run", config, *INLINE, "--out", folder).out
    assert "coal" in out and "peat" not in out
    assert "peat" in [row["balance"] for row in rows_of(folder / "prices.csv")]
    for options, shown in (((), ["labour", "coal"]), (("--balance", "peat"), ["labour", "coal", "peat"])):
        succeeded("report", folder, *options)
        (table,) = page_parts(folder / "report.html")["Prices by product and period"]
        assert [row[0] for row in table_rows(table)] == shown
