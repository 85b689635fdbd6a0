import numpy as np
import pytest
import yaml

from planner.models.stochastic_leontief import sampling
from planner.models.stochastic_leontief.config import StochasticLeontief
from tests.models.stochastic_leontief.cases import (
    ALL_CELLS,
    SYMMETRIC_LAWS,
    TWO_SECTORS,
    close,
    column,
    solve,
    two_sectors,
)
from tests.models.workers import PlainWorkers


def deviations(uncertainty, **keys):
    cells = StochasticLeontief.model_validate(TWO_SECTORS | {"uncertainty": uncertainty}).cells
    experiment = sampling.Experiment(cells, np.asarray, len(cells), sampling.Sampling(**keys))
    return sampling.simulate(experiment, PlainWorkers())


def test_the_shipped_example_gives_the_reference_simulation(configs):
    keys = yaml.safe_load((configs / "models" / "stochastic-leontief.yaml").read_text())
    del keys["name"]
    result = solve(**keys)
    close(column(result, "simulation", "mean")[:2], [178.114701, 136.315784])
    close(column(result, "simulation", "standard_error")[:2], [0.086747, 0.098777])
    close(column(result, "simulation", "quantile_95")[:2], [230.095899, 192.631065])
    assert all(check.passed for check in result.checks)


def test_cells_take_their_uniforms_row_by_row_in_whatever_order_they_are_listed():
    columns = [{"sector": 2, "half_width": 0.1}, {"sector": 1, "half_width": 0.1}]
    close((deviations(columns, seed=1977)[1][0] / 0.1 + 1) / 2, [0.524551, 0.178477, 0.188797, 0.056937])


@pytest.mark.parametrize("law", SYMMETRIC_LAWS)
def test_simulated_moments_agree_with_the_exact_ones(law):
    keys = {"contents": {"wages": [0.3, 0.5]}, "watch": [{"of": 2, "per_unit_of": 1}]}
    uncertainty = [law | {"input": 1, "relative": True}, {"input": 2, "sector": 1, "half_width": 0.0001}]
    result = two_sectors(uncertainty=uncertainty, simulation={"draws": 20_000}, **keys)
    error = column(result, "simulation", "mean") - column(result, "bounds", "exact_mean")
    assert np.all(np.abs(error) <= 4 * column(result, "simulation", "standard_error"))
    close(column(result, "simulation", "sd") / column(result, "bounds", "exact_sd"), 1, 0.03)


def test_tasks_and_slices_change_no_digit(monkeypatch):
    keys = {"uncertainty": ALL_CELLS, "simulation": {"draws": 2345, "block_size": 100}, "exact": False}
    expected = two_sectors(**keys)
    monkeypatch.setattr(sampling, "MOST_TASKS", 3)
    monkeypatch.setattr(sampling, "SLICE_NUMBERS", 28)
    result = two_sectors(**keys)
    for name in ("mean", "sd", "quantile_5", "chance_above_plan"):
        assert column(result, "simulation", name).tolist() == column(expected, "simulation", name).tolist()


def test_more_draws_leave_the_earlier_ones_and_merged_moments_are_the_pooled_ones():
    (_, few), (moments, many) = (deviations(ALL_CELLS, draws=draws, block_size=64) for draws in (100, 333))
    assert many.shape == (333, 4)
    assert np.array_equal(many[:100], few)
    close([moments.mean, moments.sd], [many.mean(axis=0), many.std(axis=0, ddof=1)], 1e-15)
