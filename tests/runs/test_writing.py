import csv
import io
import json
import math
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import planner
from planner.errors import InputError, StorageError
from planner.problem import Problem
from planner.results.outcome import Event, Progress, Round
from planner.results.records import Chart, Check, ModelResult, Series, Table, Value
from planner.runs.archive import read_archive, write_archive
from planner.runs.checkpoint import read_checkpoint, write_checkpoint
from planner.runs.files import csv_lines, replacing
from planner.runs.folder import distinct_names
from planner.runs.log import RunLog
from planner.runs.results import write_model_result
from planner.stacking import stack
from planner.text import csv_text
from tests.cli.command_line import TWO_SECTORS, result_of, rows_of

AWKWARD_LETTERS = st.sampled_from("a1ő ,;\"'=+-@.\n\r\t\x00\x85\u2028")


@pytest.fixture(scope="module")
def problem():
    return planner.load(TWO_SECTORS)


def rounds(first, last):
    return tuple(Round(n, None, 2.0, None, 0.1, 1.0, 2.0, 0.0, None, 0, 0, 0) for n in range(first, last + 1))


@given(st.lists(st.tuples(st.text(AWKWARD_LETTERS), st.floats(allow_nan=False)), min_size=1))
def test_any_name_and_number_reads_back_from_one_line(rows):
    names, numbers = zip(*rows, strict=True)
    lines = csv_lines([names, np.array(numbers), numbers]).decode()
    assert len(lines.splitlines()) == len(rows)
    found = [(name, float(one), float(other)) for name, one, other in csv.reader(io.StringIO(lines))]
    assert found == [(csv_text(name), number, number) for name, number in rows]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("old")
    with pytest.raises(StorageError, match=r"plan\.csv"), replacing(path) as file:
        file.write(b"half")
        raise OSError("gone")
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no device that acts as a full disk")
def test_a_full_disk_under_the_log_is_named(tmp_path, problem):
    (tmp_path / "convergence.csv").symlink_to("/dev/full")
    with pytest.raises(StorageError, match=r"convergence\.csv.*disk is full"):
        RunLog(tmp_path, problem).on_progress(Progress(rounds(1, 2)))


def test_a_rewind_drops_later_rounds_and_keeps_the_faults(tmp_path, problem):
    log = RunLog(tmp_path, problem)
    events = (Event(2, "realistic", "a"), Event(7, "restart", "b"), Event(8, "fault", "two\nlines, one row"))
    log.on_progress(Progress(rounds(1, 10), events))
    log.on_rewind(4)
    log.on_progress(Progress(rounds(5, 6)))
    assert [row["round"] for row in rows_of(tmp_path / "convergence.csv")] == list("123456")
    assert [row["kind"] for row in rows_of(tmp_path / "events.csv")] == ["realistic", "fault"]
    log.on_rewind(0)
    assert rows_of(tmp_path / "convergence.csv") == []


@pytest.mark.slow
def test_the_log_keeps_no_round_in_memory(tmp_path, problem):
    log = RunLog(tmp_path, problem)
    tracemalloc.start()
    for first in range(1, 5000, 100):
        log.on_progress(Progress(rounds(first, first + 99)))
    log.on_rewind(4990)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < (tmp_path / "convergence.csv").stat().st_size


@pytest.mark.slow
def test_damage_anywhere_in_a_checkpoint_never_yields_other_numbers(tmp_path):
    write_checkpoint(tmp_path, {"round": np.array(1), "prices": np.arange(5.0)}, "layout")
    write_checkpoint(tmp_path, {"round": np.array(2), "prices": np.arange(5.0) + 1}, "layout")
    whole = (tmp_path / "checkpoint.npz").read_bytes()
    for at in range(0, len(whole), 5):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            (tmp_path / "checkpoint.npz").write_bytes(damaged)
            state, remarks = read_checkpoint(tmp_path, "layout")
            assert state["round"] == (1 if remarks else 2)
            assert state["prices"].tolist() == (np.arange(5.0) + state["round"] - 1).tolist()


def test_a_pickle_is_never_opened(tmp_path):
    np.savez(tmp_path / "checkpoint.npz", _format=1, _layout="x", round=np.array([{}], dtype=object))
    with pytest.raises(InputError, match="damaged"):
        read_checkpoint(tmp_path, "x")


def test_an_archived_problem_is_the_same_lp_with_the_same_names(tmp_path, problem):
    write_archive(tmp_path / "problem.npz", problem)
    copy = read_archive(tmp_path / "problem.npz", Problem)
    before, after = stack(problem), stack(copy)
    assert (before.matrix != after.matrix).nnz == 0
    for part in ("value", "lower", "upper", "row_lower", "row_upper"):
        assert np.array_equal(getattr(before, part), getattr(after, part))
    assert (copy.kind, copy.periods, copy.settings) == (problem.kind, problem.periods, problem.settings)
    assert list(after.sectors[0].activities.names) == list(before.sectors[0].activities.names)


def test_a_models_numbers_are_strict_json(tmp_path):
    result = ModelResult(
        values=(Value("count", np.int64(3), ""), Value("horizon", math.inf, ""), Value("rate", math.nan, "")),
        tables=(Table("cells", "", {"mixed": [np.True_, None, 1, np.float64(0.5), "=x"]}),),
        figures=(Chart("path", "", "", "", (Series("", range(2), np.array([1, np.nan])),)),),
        checks=(Check("theorem", np.False_, "a witness"),),
    )
    write_model_result(tmp_path, "model", "name", result, 1.0)
    assert result_of(tmp_path)["values"] == {"count": 3, "horizon": "infinity", "rate": None}
    assert result_of(tmp_path)["checks"][0]["passed"] is False
    assert json.loads((tmp_path / "figures.json").read_bytes())[0]["series"][0]["y"] == [1, None]
    assert [row["mixed"] for row in rows_of(tmp_path / "cells.csv")] == ["true", "", "1", "0.5", "'=x"]


def test_folder_names_are_plain_and_distinct():
    assert distinct_names(["Győr", "gyor", "../..", "gyor-2"]) == ["gyor", "gyor-2", "run", "gyor-2-2"]
