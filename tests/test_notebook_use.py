"""The commands as functions, pandas objects, short forms, plots, and the notebook that ships."""

import shutil

import numpy as np
import pandas as pd
import pytest
import yaml

import planner
from planner.cluster.ray.isolation import private_folder
from planner.display import Table
from tests.cli.command_line import OPTIMUM, ROOT, TWO_SECTORS

INLINE = {"engine": "inline", "gap": 1e-9}
YEARS = [1966, 1967, 1968, 1969]


@pytest.fixture(scope="module")
def solution():
    return planner.solve(planner.load(TWO_SECTORS), method="dantzig-wolfe", **INLINE)


def labour(problem):
    return problem.balances.upper[np.array(problem.balances.labels.names) == "labour"].tolist()


@pytest.mark.parametrize(
    "series",
    [
        pd.Series([1, 2, 3, 4]),
        pd.Series([4.0, 3, 2, 1], YEARS[::-1]),
        pd.Index([1, 2, 3, 4]),
        np.arange(1, 5),
    ],
)
def test_a_series_is_a_list_in_the_order_of_the_periods(series):
    config = yaml.safe_load(TWO_SECTORS.read_text(encoding="utf-8"))
    assert labour(planner.load(TWO_SECTORS, {"resources.labour": series})) == [1, 2, 3, 4]
    assert labour(planner.load({**config, "resources": {"labour": series}})) == [1, 2, 3, 4]


def test_a_series_of_other_years_is_refused():
    with pytest.raises(planner.InputError, match="the periods are 1966"):
        planner.load(TWO_SECTORS, {"resources.labour": pd.Series(1.0, range(1967, 1971))})


@pytest.mark.parametrize("shape", [lambda f: f, lambda f: f.reset_index(names="plant").iloc[::-1]])
def test_a_frame_lists_plants(shape):
    plants = pd.DataFrame({"capacity": [10, 5], "labour": [1.125, np.nan]}, ["old", "new"])
    mill = {"plants": shape(plants), "exports": {"west": {"price": 2}}}
    economy = {"periods": 1, "resources": pd.Series({"labour": 4.5}), "sectors": {"mill": mill}}
    assert planner.solve(economy, **INLINE).objective == pytest.approx(2 * (4 + 5))


def test_overrides_add_up_and_leave_the_loaded_problem_alone():
    first = planner.load(TWO_SECTORS, {"resources.labour": 10})
    assert labour(planner.load(first, ["resources.labour=*2"])) == [20] * 4
    assert labour(planner.load(first, {"resources.labour.1966": 5})) == [5, 10, 10, 10]
    with pytest.raises(planner.InputError, match="no paths to set"):
        planner.load(planner.from_matrices([1], [[1]], sense="min"), {"name": "other"})


def test_a_frame_gives_the_economy_that_its_file_gives(tmp_path):
    rows = {
        "farms": [10, 30, 40, 20, 100],
        "mills": [20, 40, 90, 50, 200],
        "wages": [50, 80, None, None, None],
    }
    frame = pd.DataFrame.from_dict(
        rows, "index", columns=["farms", "mills", "households", "exports", "output"]
    )
    frame.to_csv(tmp_path / "table.csv")
    made = planner.from_table(frame, periods=2), planner.from_table(tmp_path / "table.csv", periods=2)
    assert made[0].accounts.flows.tolist() == [[10, 30], [20, 40]]
    first, second = (planner.solve(economy, **INLINE).objective for economy in made)
    assert first == second is not None


@pytest.mark.slow
def test_a_sweep_of_a_loaded_problem_is_a_table_and_writes_nothing_here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = planner.sweep(
        planner.load(TWO_SECTORS), {"resources.labour.1966": pd.Series([100, 101])}, **INLINE
    )
    assert np.diff(table.to_pandas()["objective"]) == pytest.approx([0.777778], abs=1e-5)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_solution_in_memory_can_be_stressed_compared_and_reported(solution, tmp_path):
    calm, rough = (planner.stress(solution, spread=s, draws=50, engine="inline") for s in (0, "20%"))
    assert max(calm.tables["shortages"]["chance"]) == 0 < max(rough.tables["shortages"]["chance"])
    short = planner.solve(TWO_SECTORS, engine="inline", method="dantzig-wolfe", max_rounds=2)
    table = planner.compare({"full": solution, "short": short})
    assert (table["run"], table["status"]) == (["full", "short"], ["converged", "limit"])
    assert table["objective"][0] == pytest.approx(OPTIMUM)
    assert "new works" in planner.report(solution, tmp_path / "page.html").page.read_text(encoding="utf-8")
    saved = planner.open_run(solution.save(tmp_path / "run"))
    assert not saved.damage and len(saved["convergence"]["round"]) == solution.rounds


def test_everything_shows_briefly(solution):
    large = planner.generate(sectors=30, periods=4).problem
    for thing in (large, solution, solution.plan, solution.convergence, solution.shortages):
        assert len(repr(thing)) < 2500 and len(thing._repr_html_()) < 5000
    assert "30 sectors" in repr(large) and "34 rows" in repr(solution.plan)


def test_users_text_stays_text():
    name = "<script>\x1b[2J"
    problem = planner.load(TWO_SECTORS, {"name": "'<script>'"})
    for thing in (problem, Table({name: [name]})):
        assert "&lt;script&gt;" in thing._repr_html_() and "<script>" not in thing._repr_html_()
        assert "\x1b" not in repr(thing)


@pytest.mark.slow
def test_plots_draw_the_solutions_numbers(solution):
    def heights(figure):
        return list(figure.axes[0].lines[0].get_ydata())

    assert heights(solution.plot_prices("labour")) == [solution.price("labour", year) for year in YEARS]
    assert heights(solution.plot_paths("good land")) == [solution.level("good land", year) for year in YEARS]
    assert heights(solution.plot_convergence())[-1] == pytest.approx(OPTIMUM)
    with pytest.raises(KeyError, match='Did you mean "labour"'):
        solution.plot_prices("labor")


def test_progress_is_shown_or_passed_on_only_when_asked_for(capsys):
    rounds, how = [], {**INLINE, "method": "dantzig-wolfe"}
    solution = planner.solve(TWO_SECTORS, progress=rounds.append, **how)
    assert [line.round for line in rounds] == list(range(1, solution.rounds + 1))
    assert capsys.readouterr() == ("", "")
    planner.solve(TWO_SECTORS, progress=True, **how)
    lines = capsys.readouterr().err.splitlines()
    assert lines[0].startswith("round ") and lines[-1].startswith("converged")


@pytest.mark.slow
def test_the_notebook_runs(tmp_path, monkeypatch):
    import nbformat
    from jupyter_client import AsyncKernelManager
    from nbclient import NotebookClient

    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook, sockets = nbformat.read(ROOT / "docs" / "tour.ipynb", as_version=4), private_folder()
    kernel = AsyncKernelManager(transport="ipc", ip=str(sockets / "kernel"))
    try:
        NotebookClient(notebook, km=kernel, timeout=120).execute(cleanup_kc=True, cwd=str(tmp_path))
    finally:
        shutil.rmtree(sockets)
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in data for data in shown) >= 4
    assert any("-1443.6" in data.get("text/html", "") for data in shown)
