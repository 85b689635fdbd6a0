import json
import time

import pytest

import planner
from planner.centre.choice import choose_method
from planner.centre.dantzig_wolfe.method import DantzigWolfe
from planner.centre.method import RoundResult
from planner.cluster import automatic
from planner.inputs.economy.generate import economy_data


@pytest.mark.parametrize(("shape", "method"), [((3, 2, 2), "accelerated"), ((40, 4, 2), "newton")])
@pytest.mark.slow
def test_the_method_follows_the_shape_and_the_result_names_it(tmp_path, shape, method):
    problem = planner.load(economy_data(*shape, 0))
    assert choose_method(problem).method == method
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(automatic, "HEAD_START", 60)
        planner.solve(problem, engine="inline", out=tmp_path)
    assert json.loads((tmp_path / "result.json").read_text())["method"] == method


@pytest.mark.slow
@pytest.mark.parametrize("stall", [None, "No further."])
def test_highs_closes_the_bounds_of_rounds_that_get_nowhere(configs, tmp_path, monkeypatch, stall):
    planner.solve(configs / "two-sectors.yaml", engine="inline", method="accelerated", out=tmp_path / "named")
    monkeypatch.setattr(automatic, "HEAD_START", 60 if stall else 0)
    monkeypatch.setattr(DantzigWolfe, "step", lambda _: time.sleep(0.02) or RoundResult(stall=stall))
    solution = planner.solve(configs / "two-sectors.yaml", engine="inline", out=tmp_path / "auto")
    assert (solution.status, solution.objective) == ("converged", pytest.approx(129.541111))
    assert "finished first" in solution.reason and solution.convergence["gap"][-1] == 0
    assert json.loads((tmp_path / "auto" / "result.json").read_text())["method"] == "whole"
    named, auto = ({path.name for path in (tmp_path / name).iterdir()} for name in ("named", "auto"))
    assert named - {"checkpoint.previous.npz"} <= auto


def test_a_named_method_gets_no_help(configs, monkeypatch):
    monkeypatch.setattr(DantzigWolfe, "step", lambda _: RoundResult(stall="No further."))
    assert (
        planner.solve(configs / "two-sectors.yaml", engine="inline", method="accelerated").status == "limit"
    )
