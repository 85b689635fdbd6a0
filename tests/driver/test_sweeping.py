import pytest

from planner.driver.batches import Batch, Order, Request
from planner.driver.sessions import Monitor
from planner.driver.sweeping import run_sweep
from tests.cli.command_line import OPTIMUM, TWO_SECTORS


@pytest.mark.slow
def test_a_sweep_runs_without_printing(tmp_path, capsys):
    request = Request(settings={"engine": "inline", "method": "whole"})
    order = Order([TWO_SECTORS], request, ["resources.labour=*1,*1.1,none at all"])
    sweep = run_sweep(Batch(order, tmp_path / "sweep"), Monitor())
    assert [finding.status for finding in sweep.findings][:2] == ["converged", "converged"]
    assert sweep.findings[0].number("objective") == pytest.approx(OPTIMUM)
    assert sweep.exit_status == 2 and (sweep.folder / "sweep.csv").exists()
    assert tuple(capsys.readouterr()) == ("", "")
