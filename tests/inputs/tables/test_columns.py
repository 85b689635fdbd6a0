import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.errors import InputError
from planner.inputs.tables import ReadOptions, grid, read_table, workbooks
from planner.inputs.tables.cells import number_of
from tests.inputs.tables.saving import FORMS, accountant, continental, save_xlsx

PLANTS = [["Plant", "Capacity", "Import cost"], ["Győr, old", 1234.5, -0.25], ["Pécs", 2000000, 7]]


@pytest.fixture
def read(tmp_path):
    def read(text, expected=(), **options):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "t.csv", ReadOptions(**options), expected)

    return read


@pytest.mark.parametrize("form", FORMS)
def test_every_saving_gives_the_same_columns(tmp_path, form):
    table = read_table(FORMS[form](tmp_path, PLANTS))
    assert table.texts("plant") == ["Győr, old", "Pécs"]
    assert table.numbers("CAPACITY").tolist() == [1234.5, 2000000]
    assert table.cells("import_cost") == (-0.25, 7)


@given(st.decimals(-(10**9), 10**9, places=2).map(float).filter(bool))
def test_a_number_survives_each_way_of_printing_it(number):
    assert number_of(accountant(number), "point") == number
    assert number_of(continental(".")(number), "comma") == number
    assert number_of(continental("\u202f")(number).replace("-", "−"), "comma") == number


@pytest.mark.parametrize(
    "cell", ["inf", "nan", "1_000", "1e999", "about 5", "#DIV/0!", "12²", "1 2", "1.2.3"]
)
def test_what_is_no_number_is_refused_with_its_line(read, cell):
    with pytest.raises(InputError, match=r't.csv:4: column "size" holds'):
        read(f"name,size\na,1.5\n\nb,{cell}\n").numbers("size")


def test_marks_for_nothing_are_missing_values(read):
    table = read("name,size\na,-\nb,..\nc,\nd,2\n")
    np.testing.assert_array_equal(table.numbers("size"), [np.nan, np.nan, np.nan, 2])
    assert read("name,size\na,NA\nb,2\n").cells("size") == (None, 2)


def test_an_ambiguous_number_is_refused_until_the_file_or_an_option_settles_it(read):
    with pytest.raises(InputError, match=r't.csv:2: "1,234" .* is 1234 .* and 1.234 .*--decimal'):
        read("name;size\na;1,234\n").numbers("size")
    assert read("name;size\na;1,234\n", decimal="point").numbers("size") == [1234]
    assert read("name;size;share\na;1,234;0,5\n").numbers("size") == [1.234]
    assert read("name;size;share\na;1,234;0.5\n").numbers("size") == [1234]
    assert read("name,size\na,1.234\n").numbers("size") == [1.234]


def test_a_number_in_the_other_convention_is_refused(read):
    with pytest.raises(InputError, match=r"t.csv:4: .*decimal comma"):
        read("name;size\na;1,5\nb;2,5\nc;3.5\n").numbers("size")


@pytest.mark.parametrize("text", ["name,size\na,1\nb,2,5\n", "size\n1\n2,5\n", "name,size\n\nb,2,5\n"])
def test_a_bare_decimal_comma_never_passes_as_two_cells(read, text):
    with pytest.raises(InputError, match=r"t.csv:3: .*under no heading"):
        read(text)


@pytest.mark.parametrize(
    "above", ["Plants\n\n", "Exported,2024-05-01\nBy,me\n\n", "sep=,\n", "Group,Group,Other\n", "```csv\n"]
)
def test_the_header_is_found_below_what_stands_above_it(read, above):
    table = read(f"{above}name,size,cost\na,1,2\nb,3,4\n")
    assert table.names == ("name", "size", "cost")
    assert (
        table.lines
        == (table.header_line + 1, table.header_line + 2)
        == (above.count("\n") + 2, above.count("\n") + 3)
    )


def test_a_row_of_units_is_no_observation(read):
    assert read("name,size\n,(1000 t)\na,(1)\n").numbers("size") == [-1]


def test_only_a_true_total_is_left_out(read):
    assert read("name,size\na,1\nb,2\nTotal,3\n").texts("name") == ["a", "b"]
    assert read("name,size\na,1\nb,2\nTotal,9\n").texts("name") == ["a", "b", "Total"]


def test_names_that_were_guarded_against_spreadsheets_come_back(read):
    assert read("name,size\n'=1+1,1\n's-Hertogenbosch,2\n").texts("name") == ["=1+1", "'s-Hertogenbosch"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ('name,size\n"a,1\nb,2\n', "t.csv:2: has a quotation mark that is never closed"),
        ("name,size,size\na,1,2\n", 'two columns "size"'),
        ("name,sise\na,1\n", 'no column "size". Did you mean "sise"'),
        ("<html><table>", "web page"),
        ("PK\x03\x04 cut short", "damaged"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text).numbers("size")


def test_one_of_several_sheets_must_be_named(tmp_path):
    path = save_xlsx(tmp_path / "t.xlsx", Old=PLANTS, New=PLANTS[:2])
    with pytest.raises(InputError, match=r'"Old", "New".*--sheet'):
        read_table(path)
    assert len(read_table(path, ReadOptions(sheet="new"))) == len(read_table(path, ReadOptions(sheet=2))) == 1


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell(tmp_path):
    path = save_xlsx(tmp_path / "t.xlsx", Data=[["name", "size"], ["a", "=1+1"]])
    with pytest.raises(InputError, match="formula without a saved value"):
        read_table(path).numbers("size")


@pytest.mark.parametrize("form", ["clean", "xlsx", "xls"])
def test_too_many_cells_are_refused(tmp_path, monkeypatch, form):
    monkeypatch.setattr(grid, "MAX_CELLS", 8)
    with pytest.raises(InputError, match="limit of 8 cells"):
        read_table(FORMS[form](tmp_path, PLANTS))


def test_a_workbook_is_measured_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(FORMS["xlsx"](tmp_path, PLANTS))
