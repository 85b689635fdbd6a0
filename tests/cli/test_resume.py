import json
import shutil

import numpy as np
import pytest

from planner.runs.lock import hold
from tests.cli.command_line import (
    IMPOSSIBLE,
    INLINE,
    OPTIMUM,
    PLAY,
    ROOT,
    SMALL_DEC,
    SMALL_LP,
    TWO_SECTORS,
    assert_unbroken_log,
    planner,
    result_of,
    rows_of,
    succeeded,
    written,
)


@pytest.fixture
def run(tmp_path):
    """Play that stopped after 20 rounds, with an earlier checkpoint from round 10."""
    config = shutil.copy(TWO_SECTORS, tmp_path)
    succeeded("run", config, *PLAY, "--max-rounds", 10, "--out", tmp_path / "run")
    succeeded("resume", tmp_path / "run")
    return tmp_path / "run"


def cut_off(path):
    path.write_bytes(path.read_bytes()[:-40])


def test_a_limit_is_granted_again_or_set_anew(run):
    assert result_of(run)["rounds"] == 20
    succeeded("resume", run)
    assert result_of(run)["rounds"] == 30
    succeeded("resume", run, "--max-rounds", 33)
    assert result_of(run)["rounds"] == 33
    assert_unbroken_log(run)
    refusal = planner("resume", run, "--max-rounds", 33)
    assert refusal.status == 2 and "larger total" in refusal.err
    assert result_of(run)["rounds"] == 33


def test_a_time_limit_counts_from_the_resumption(tmp_path):
    succeeded("run", TWO_SECTORS, *PLAY, "--gap", 0, "--time-limit", 0.05, "--out", tmp_path)
    before = result_of(tmp_path)
    succeeded("resume", tmp_path)
    after = result_of(tmp_path)
    assert after["status"] == "limit" and after["rounds"] > before["rounds"]
    assert after["solve_seconds"] >= 0.1 and after["seconds"] > before["seconds"]


@pytest.mark.parametrize("kind", ["economy", "lp", "lp without blocks"])
def test_the_folder_alone_is_enough(tmp_path, kind):
    inputs, optimum = tmp_path / "inputs", OPTIMUM if kind == "economy" else 11
    arguments = {
        "economy": [written(inputs / "e.yaml", TWO_SECTORS.read_text(encoding="utf-8"))],
        "lp": [written(inputs / "m.lp", SMALL_LP), "--dec", written(inputs / "b.dec", SMALL_DEC)],
        "lp without blocks": [inputs / "m.lp"],
    }[kind]
    planner("run", *arguments, *INLINE, "--max-rounds", 1, "--out", tmp_path / "run")
    shutil.rmtree(inputs)
    moved = (tmp_path / "run").rename(tmp_path / "moved")
    succeeded("resume", moved, "--max-rounds", 100)
    assert result_of(moved)["objective"] == pytest.approx(optimum, rel=1e-4)
    assert_unbroken_log(moved, optimum)


def test_a_run_killed_before_its_first_checkpoint_begins_again_from_its_start(tmp_path):
    first, run = tmp_path / "first", tmp_path / "run"
    succeeded("run", TWO_SECTORS, "--method", "whole", "--out", first)
    succeeded("run", TWO_SECTORS, *PLAY, "--start", first, "--max-rounds", 3, "--out", run)
    shutil.rmtree(first)
    for name in ("checkpoint.npz", "result.json"):
        (run / name).unlink()
    assert "from round 1" in succeeded("resume", run).out
    assert float(rows_of(run / "convergence.csv")[0]["lower"]) == pytest.approx(OPTIMUM)
    assert_unbroken_log(run)


@pytest.mark.slow
def test_a_converged_run_goes_on_only_for_a_smaller_gap(run):
    succeeded("resume", run, "--gap", 0.2)
    before = (run / "result.json").read_bytes()
    assert "smaller --gap" in succeeded("resume", run).out
    assert (run / "result.json").read_bytes() == before
    succeeded("resume", run, "--gap", 0.05, "--max-rounds", 5000)
    assert result_of(run)["gap"] <= 0.05
    assert_unbroken_log(run)


def test_a_verdict_stands(tmp_path):
    planner("run", written(tmp_path / "e.yaml", IMPOSSIBLE), *INLINE, "--out", tmp_path / "run")
    reply = planner("resume", tmp_path / "run")
    assert reply.status == 3 and "infeasible" in reply.out


def test_a_model_without_a_result_is_run_again(tmp_path):
    succeeded("run", ROOT / "configs" / "models" / "pension-financing.yaml", *INLINE, "--out", tmp_path)
    values = result_of(tmp_path)["values"]
    (tmp_path / "result.json").unlink()
    succeeded("resume", tmp_path)
    assert result_of(tmp_path)["values"] == values


def test_a_cut_off_checkpoint_is_named_and_the_one_before_is_used(run):
    cut_off(run / "checkpoint.npz")
    reply = succeeded("resume", run)
    assert "checkpoint.npz is cut off" in reply.out and "after round 10" in reply.out
    assert_unbroken_log(run)
    sampled = [(row["round"], *list(row.values())[1:4]) for row in rows_of(run / "price_history.csv")]
    assert len(set(sampled)) == len(sampled)


def test_a_half_written_line_is_dropped(run):
    for name in ("convergence.csv", "events.csv", "price_history.csv"):
        with (run / name).open("a") as file:
            file.write("2")
    succeeded("resume", run)
    assert_unbroken_log(run)
    assert [row["round"] for row in rows_of(run / "events.csv") if row["kind"] == "resume"] == ["10", "20"]


def test_a_change_to_the_original_input_is_named_and_has_no_effect(run):
    written(run.parent / "two-sectors.yaml", IMPOSSIBLE)
    assert "has changed" in " ".join(succeeded("resume", run).out.split())
    assert_unbroken_log(run)


def edit_input(run):
    path = run / "input" / "two-sectors.yaml"
    path.write_text(path.read_text().replace("103", "104"))


def cut_off_both_checkpoints(run):
    for path in run.glob("checkpoint*"):
        cut_off(path)


def raise_the_format(run):
    (run / "run.json").write_text(json.dumps({**json.loads((run / "run.json").read_bytes()), "format": 99}))


def restamped(**stamps):
    def restamp(run):
        with np.load(run / "checkpoint.npz") as arrays:
            state = dict(arrays)
        np.savez(run / "checkpoint.npz", **{**state, **stamps})

    return restamp


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (edit_input, "two-sectors.yaml: has changed"),
        (lambda run: shutil.rmtree(run / "input"), "two-sectors.yaml: is missing"),
        (cut_off_both_checkpoints, "checkpoint.previous.npz: is cut off"),
        (raise_the_format, "run.json: has format 99"),
        (restamped(_format=99), "checkpoint.npz: has format 99"),
        (restamped(_layout="other"), "other sectors or balances"),
        (lambda run: cut_off(run / "run.json"), "run.json: is cut off"),
        (lambda run: (run / "run.json").unlink(), "is not a run's folder"),
    ],
)
@pytest.mark.slow
def test_what_stands_in_the_way_is_named_and_nothing_is_touched(run, damage, words):
    damage(run)
    before = {path: path.read_bytes() for path in run.rglob("*") if path.is_file()}
    reply = planner("resume", run)
    assert reply.status == 2 and words in reply.err
    assert {path: path.read_bytes() for path in run.rglob("*") if path.is_file()} == before


@pytest.mark.slow
def test_a_run_that_is_still_going_is_left_alone(run):
    with hold(run):
        reply = planner("resume", run)
    assert reply.status == 2 and "still going" in reply.err
