import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.text import csv_text, from_csv_text, terminal_text


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "'=1"])
def test_a_formula_is_kept_as_text(name):
    assert csv_text(name) == "'" + name


@pytest.mark.parametrize("name", ["steel", "-1", "+2.5e3", "'t Hooft", "a=b", "Győr", ""])
def test_other_cells_are_left_alone(name):
    assert csv_text(name) == name


@given(st.text("=+-@' 1a", max_size=5))
def test_a_cell_reads_back_as_it_was(name):
    assert from_csv_text(csv_text(name)) == name


def test_control_codes_are_spelled_out():
    assert terminal_text("\x1b[31mred\nline\u202e") == r"\x1b[31mred\nline\u202e"
