"""Runs the planner command, in this process or in one of its own, and reads what it wrote."""

import contextlib
import csv
import io
import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from planner.cli.main import execute

ROOT = Path(__file__).resolve().parents[2]
TWO_SECTORS = ROOT / "configs" / "two-sectors.yaml"
OPTIMUM = 129.541111
INLINE = ("--engine", "inline")
PLAY = (*INLINE, "--method", "fictitious-play")
PATIENCE_SECONDS = 120

# By hand: y = 4 and x = 1 meet the demand most cheaply, for 11. One more unit of demand costs 3.
SMALL_LP = """Minimize
 cost: 3 x + 2 y
Subject To
 demand: x + y >= 5
 first: x <= 10
 second: y <= 4
End
"""
SMALL_DEC = "NBLOCKS\n2\nBLOCK 1\nfirst\nBLOCK 2\nsecond\nMASTERCONSS\ndemand\n"

# The only plant makes 10 of the 25 that policy asks for.
IMPOSSIBLE = """periods: [2030]
final_demand: {steel: 25}
sectors:
  steel:
    plants: {mill: {capacity: 10}}
"""


class Reply(NamedTuple):
    status: int
    out: str
    err: str


def planner(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = execute([str(argument) for argument in arguments])
    return Reply(status, out.getvalue(), err.getvalue())


def succeeded(*arguments):
    reply = planner(*arguments)
    assert reply.status == 0, reply
    return reply


@contextlib.contextmanager
def launched(*arguments, environment=None, **streams):
    command = [sys.executable, "-m", "planner", *map(str, arguments)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    with subprocess.Popen(command, env={**os.environ, **(environment or {})}, cwd=ROOT, **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def written(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def result_of(folder):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads((folder / "result.json").read_bytes(), parse_constant=refuse)


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def assert_unbroken_log(folder, optimum=OPTIMUM):
    """Every round is there once, and its bounds enclose the optimum."""
    log = rows_of(folder / "convergence.csv")
    assert [int(row["round"]) for row in log] == list(range(1, result_of(folder)["rounds"] + 1))
    slack = 1e-6 * abs(optimum)
    for row in log:
        assert float(row["lower"] or "-inf") - slack <= optimum <= float(row["upper"] or "inf") + slack
