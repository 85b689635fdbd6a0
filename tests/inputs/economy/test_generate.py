import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.errors import InputError
from planner.inputs.economy import read_economy
from planner.inputs.economy.generate import economy_data, write_economy
from planner.inputs.yaml_file import read_mapping, read_yaml
from planner.stacking import stack
from tests.inputs.economy.solving import load, solve


@settings(max_examples=20)
@given(st.integers(1, 6), st.integers(1, 5), st.integers(1, 4), st.integers(0, 1000))
@pytest.mark.slow
def test_any_shape_has_a_plan_with_positive_prices(sectors, periods, plants, seed):
    solution = solve(read_economy(read_mapping(economy_data(sectors, periods, plants, seed))))
    assert all(min(prices) > 0 for name, prices in solution.prices.items() if name != "labour")


def test_the_work_is_honest(tmp_path):
    problem = load(write_economy(5, 4, 25, 0, tmp_path))
    solution, count = solve(problem), len(problem.balances)
    assert solution.row_prices[:count].min() > 0.3
    kinds = np.concatenate([sector.constraints.kinds for sector in solution.lp.sectors])
    for kind in ("deposit", "investment limit"):
        assert 0.2 < np.mean(solution.row_prices[count:][kinds == kind] > 1e-9) < 0.9


def test_tables_hold_the_same_economy_as_yaml(tmp_path):
    listed = stack(load(write_economy(3, 3, 21, 5, tmp_path)))
    in_place = stack(read_economy(read_mapping(economy_data(3, 3, 21, 5))))
    assert (tmp_path / "sectors" / "s1-plants.csv").is_file()
    assert listed.matrix.toarray() == pytest.approx(in_place.matrix.toarray())
    for part in ("value", "upper", "row_upper"):
        assert getattr(listed, part) == pytest.approx(getattr(in_place, part))


def test_a_sector_of_500_plants_has_the_expected_shape(tmp_path):
    sector = load(write_economy(5, 5, 500, 0, tmp_path)).sectors[0]
    lp = sector.build()
    assert lp.own.shape == (500 + 100, 5 * 500 + 4 * 100 + 5 * 5)
    assert set(np.bincount(sector.plants.inputs.activities)) == {2 + 1 + 1}
    assert sector.size == pytest.approx(lp.size, rel=0.3)


def test_the_shipped_economy_is_the_generated_one(configs):
    assert read_yaml(configs / "synthetic-14x3.yaml").data == read_mapping(economy_data(14, 3, 3, 1)).data


def test_nothing_is_overwritten_and_bad_shapes_are_refused(tmp_path):
    text = write_economy(1, 1, 1, 0, tmp_path).read_text()
    with pytest.raises(InputError, match="exists already"):
        write_economy(1, 1, 1, 1, tmp_path)
    assert (tmp_path / "economy.yaml").read_text() == text
    with pytest.raises(InputError) as caught:
        write_economy(0, 5000, -1, -1, tmp_path / "other")
    assert len(caught.value.faults) == 4
