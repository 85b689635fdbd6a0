"""What a private sector answers, and what is refused for its sake."""

import pickle
import threading

import pytest

import planner
from planner.cluster.inline.engine import LocalStepper
from planner.cluster.stepping import Recorder, drive
from planner.settings import Settings
from sectors.group import SectorGroup
from tests.inputs.joined.cutting import cut, example, random_problem, solved

PRIVATE = {"sectors.utility": {"file": "utility.lp", "rows": {"co2": "emissions"}, "node": "grid"}}


def outcome_of(problem, method="dantzig-wolfe", gap=1e-9):
    """The sectors as their actors hold them, without the engine that would refuse this."""
    return drive(LocalStepper(problem, Settings(method=method, gap=gap), None), Recorder(), threading.Event())


@pytest.fixture
def problem(tmp_path):
    return planner.load(example(tmp_path), PRIVATE)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_private_sectors_reach_the_optimum_of_the_whole_lp(tmp_path, seed):
    whole = random_problem(seed)
    config = cut(whole, tmp_path)
    config["sectors"] = {name: {"file": file, "node": "own"} for name, file in config["sectors"].items()}
    best = solved(whole, method="whole").objective
    assert outcome_of(planner.load(config)).objective == pytest.approx(best, rel=1e-7)


@pytest.mark.parametrize(("method", "gap"), [("dantzig-wolfe", 1e-9), ("fictitious-play", 1e-2)])
def test_no_answer_holds_a_name_or_a_column(problem, monkeypatch, tmp_path, method, gap):
    told, answer = [], SectorGroup.answer

    def overheard(group, question, arguments):
        replies = answer(group, question, arguments)
        told.append((question.__name__, replies[1]))
        return replies

    monkeypatch.setattr(SectorGroup, "answer", overheard)
    assert outcome_of(problem, method, gap).objective == pytest.approx(-1443.6, rel=gap)
    assert not any(name in pickle.dumps(told) for name in (b"coal", b"wind", b"emissions"))
    assert not any(len(reply.moves.values) for name, reply in told if name == "standing_offer")
    sizes = {size for name, reply in told if name == "outline" for size in reply.sizes.uses}
    assert sizes and sizes <= {1, 10, 100, 1000}
    assert "wind" in next(tmp_path.glob("utility-runs/*/plan.csv")).read_text()


def test_the_reasons_of_a_refusal_or_conflict_stay_on_the_node(problem, tmp_path):
    file = tmp_path / "utility.lp"
    text = file.read_text()
    file.write_text(text.replace("Bounds", " secret: coal + gas >= 80\nBounds"))
    outcome = outcome_of(problem)
    assert outcome.status == "infeasible" and "secret" not in repr(outcome)
    file.write_text(text.replace("Bounds", " secret: gas >= 1\n secret: gas >= 2\nBounds"))
    with pytest.raises(planner.InputError, match="reasons are in") as caught:
        outcome_of(problem)
    assert "secret" not in str(caught.value) and caught.value.__context__ is None
    assert ["secret" in path.read_text() for path in tmp_path.glob("utility-runs/*/faults.txt")] == [True] * 2


def test_whatever_would_read_the_file_elsewhere_is_refused(problem, tmp_path):
    (tmp_path / "utility.lp").unlink()
    planner.load(problem, {"balances.co2.at_most": 100})
    needs = {
        "the centre would read it": lambda: solved(problem, method="dantzig-wolfe"),
        "may need its matrix": lambda: planner.solve(problem, method="whole"),
        "stays on its node": lambda: planner.export(problem, tmp_path / "whole.mps"),
    }
    for words, need in needs.items():
        with pytest.raises(planner.InputError, match=f'"utility" is private.*{words}'):
            need()
