import pytest

from planner.errors import InputError
from planner.inputs.model_files import ModelFiles
from tests.inputs.published.examples import FLOWS, OUTPUT, textbook
from tests.inputs.tables.saving import FORMS, save_text

MATRIX = [[0.5, 0], [7, 1234.5]]


def matrix(folder, text, **options):
    (folder / "m.csv").write_text(text)
    return ModelFiles(folder).matrix({"file": "m.csv", **options}).tolist()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("rows", [MATRIX, [["", "a", "b"], ["a", *MATRIX[0]], ["b", *MATRIX[1]]]])
def test_a_matrix_is_the_same_in_every_saving_with_or_without_labels(tmp_path, form, rows):
    assert ModelFiles(tmp_path).matrix(FORMS[form](tmp_path, rows).name).tolist() == MATRIX


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n0.5,0\n7,1234.5",
        "a,0.5,\nb,7,1234.5",
        ",0,1\n0,0.5,0\n1,7,1234.5",
        "sector,1,2\n1,0.5,-\n2,7,1234.5",
        "sector,1966,1967\nsteel,0.5,0\ncoal,7,1234.5",
        "year,a,b\n1966,0.5,0\n1967,7,1234.5",
        ",b,a\na,0,0.5\nb,1234.5,7",
        "sector,a,b\n-,(t),(t)\na,0.5,0\nb,7,1234.5",
        ",a,b,Total\na,0.5,0,0.5\nb,7,1234.5,1241.5\nTotal,7.5,1234.5,1242",
        "5.0e-01 0.0e+00\n7.0e+00 1.2345e+03\n",
    ],
)
def test_labels_units_and_totals_are_left_out(tmp_path, text):
    assert matrix(tmp_path, text) == MATRIX


def test_numbers_that_merely_count_are_not_taken_for_labels(tmp_path):
    assert matrix(tmp_path, "0,1,2\n1,0,1\n2,1,0") == [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
    assert matrix(tmp_path, "a,b\n1,5\n2,6") == [[1, 5], [2, 6]]
    assert matrix(tmp_path, "1\n2\n3") == [[1], [2], [3]]


def test_a_range_picks_the_cells(tmp_path):
    assert matrix(tmp_path, "1,2,3\n4,5,6", range="B1:C2") == [[2, 3], [5, 6]]
    with pytest.raises(InputError, match="past the last cell, C2"):
        matrix(tmp_path, "1,2,3\n4,5,6", range="B1:D2")


@pytest.mark.parametrize("cell", ["x", "NaN", "#REF!"])
def test_a_word_in_a_matrix_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match=r"m.csv:2: cell A2 holds"):
        matrix(tmp_path, f"1,2\n{cell},4")


def test_a_short_row_is_not_filled_with_zeros(tmp_path):
    with pytest.raises(InputError, match=r"m.csv:2: .*fewer"):
        matrix(tmp_path, "1,2,3\n4,5\n7,8,9")


def test_a_misspelt_option_is_refused(tmp_path):
    with pytest.raises(ValueError, match='Did you mean "sheet"'):
        matrix(tmp_path, "1", shet="A")


def test_observations_keep_their_lines(tmp_path):
    (tmp_path / "d.csv").write_text(
        "Survey\n\nyear;town;income\n1966;Pécs;1,5\n\n1967;;..\n", encoding="utf-8"
    )
    data = ModelFiles(tmp_path).observations("d.csv")
    assert data.columns == {"year": (1966, 1967), "town": ("Pécs", None), "income": (1.5, None)}
    assert data.lines == (4, 6)


def test_a_published_table_lists_the_files_that_it_opened(tmp_path):
    save_text(tmp_path / "t.csv", textbook())
    save_text(tmp_path / "g.csv", [["Farming", "all"], ["Industry", "all"], ["Services", "all"]])
    files = ModelFiles(tmp_path)
    table = files.input_output({"file": "t.csv", "aggregate": "g.csv"})
    assert table.final_demand == pytest.approx([OUTPUT.sum() - FLOWS.sum()])
    assert files.opened == [tmp_path / "t.csv", tmp_path / "g.csv"]
