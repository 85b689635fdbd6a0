import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sectors.economy.frame import Horizon

LENGTHS = st.lists(st.integers(1, 5), min_size=1, max_size=5)


def horizon(lengths, rate=0.0):
    return Horizon(tuple(map(str, range(len(lengths)))), np.array(lengths, dtype=float), rate)


def by_period(yearly, lengths):
    return np.split(np.array(yearly, dtype=float), np.cumsum(lengths)[:-1])


@given(LENGTHS, st.sampled_from([-0.02, 0, 1e-12, 0.05, 1]))
def test_a_period_weighs_as_much_as_its_years(lengths, rate):
    years = by_period([(1 + rate) ** -year for year in range(sum(lengths))], lengths)
    assert horizon(lengths, rate).weights == pytest.approx([part.sum() for part in years])


@given(LENGTHS, st.lists(st.integers(0, 9), min_size=1, max_size=6), st.data())
def test_a_ramp_is_averaged_over_the_years_of_each_period(lengths, ramp, data):
    start = data.draw(st.integers(0, len(lengths) - 1))
    yearly = ([0] * sum(lengths[:start]) + ramp + ramp[-1:] * 25)[: sum(lengths)]
    averages = horizon(lengths).by_period(np.array([ramp], dtype=float), np.array([start]))
    assert averages[0] == pytest.approx([part.mean() for part in by_period(yearly, lengths)])
