import numpy as np
import pytest
from pydantic import ValidationError

from planner.errors import InputError
from planner.inputs.model_files import ModelFiles
from planner.models.long_range_series import MODEL
from tests.models.long_range_series.cases import STRUCTURE, without_trade


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"fixed_capital": np.ones((2, 3))},
            r"`fixed_capital` is 2 × 3. It must have 2 × 2 \(sectors × sectors",
        ),
        ({"imported_inventories": [[0.1, -1]]}, "negative in row 1, column 2"),
        ({"inventories": [[0, np.inf], [0, 0]]}, 'row 1 has "inf" as entry 2'),
        ({"construction_shares": [0.6, 0.3]}, "construction shares for cell 1, 1 add up to 0.9, not 1"),
        ({"imported_construction_shares": [0.7, [[0.3, 0.4]]]}, "cell 1, 2 add up to 1.1, not 1"),
        ({"imported_construction_shares": [1]}, "has 1 years, but construction takes 2"),
        ({"imported_construction_shares": None}, "`imported_construction_shares` is missing"),
        ({"imported_scrapping_rates": None}, "`imported_scrapping_rates` is missing"),
        ({"untied_labour": [0.1, 1]}, "`untied_labour` has 1 as entry 2. It is a share, from 0 to below 1"),
        ({"scrapping_rates": [[0, 5], [0, 0]]}, "has 5 in cell 1, 2. It is a yearly share, from 0 to 1"),
        ({"export_content": None}, "lacks `export_content`"),
    ],
)
def test_a_bad_structure_is_explained(changes, message):
    with pytest.raises((InputError, ValidationError), match=message):
        MODEL.config(structure=STRUCTURE | changes)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"structure": without_trade([[1.5]], 0.5)},
            "closed system is singular and does not determine output",
        ),
        ({"structure": without_trade([[0.5]], 1, untied_imports=0.1)}, "there are no kinds of import"),
        ({"forward": {"outputs": [[1, 1]], "years": 5}}, "is 1 × 2. It must have 2 × 2"),
        ({"backward": {"outputs": np.ones((2, 2)), "years": 2}}, "must be 3 or more"),
        ({"plan": {"horizon": 1}}, "at least 2, the years of construction"),
        ({"strategies": {"bold": {}}}, "vary a `plan`"),
        ({"alternative": {"inventories": -1}}, "alternative.inventories"),
        ({"sectors": ["one"]}, "has 1 names"),
    ],
)
def test_sections_that_do_not_fit_are_explained(keys, message):
    with pytest.raises(InputError, match=message):
        MODEL.config(**{"structure": STRUCTURE, **keys})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"construction_years": 3}, "must be from 1 to 2"),
        ({"yearly": {"fixed_capital": [1] * 7}}, "given for 7 years. It is needed from year 1 to year 8"),
        ({"yearly": {"inventories": [1] * 6}}, "to year 7"),
        (
            {"yearly": {"construction_shares": [[0.5, 0.5]] * 5 + [[0.5, 0.6]]}},
            "construction_shares.5.*add up to 1.1",
        ),
        ({"yearly": {"inventories": [1] * 7}, "drift": {"inventories": 1}}, "also as a drift"),
        ({"yearly": {"internal_use": [[np.eye(2)] * 2] * 6}}, "has 2 matrices. It needs 3"),
        ({"drift": {"productivity": [1, 0]}}, r"is a factor and must be positive \(1.03 means \+3%\)"),
        ({"terminal_factor": -1}, "`terminal_factor` is a factor"),
        ({"discount_weights": [1, 1]}, "has 2 entries. It must have 6"),
        ({"work_in_progress": np.ones((2, 2))}, "has 2 rows. It needs 1"),
        ({"least_untied_labour": -1}, "negative"),
        ({"substitutes": [{"members": ["sektor 1"]}]}, 'Did you mean "sector 1"'),
        ({"substitutes": [{}, {"members": [1], "years": [2]}]}, "overlap in year 2"),
        ({"fixed": [{"activity": "labour", "level": 1}]}, "several kinds of labour"),
        ({"fixed": [{"activity": "imports", "level": 1, "years": [7]}]}, "from 1 to 6"),
    ],
)
def test_a_bad_plan_is_explained(keys, message):
    with pytest.raises(InputError, match=message):
        MODEL.config(structure=STRUCTURE, plan={"horizon": 6, **keys})


def test_matrices_and_vectors_may_be_files(tmp_path):
    (tmp_path / "shares.csv").write_text("0.6,0.6\n0.5,0.5\n")
    (tmp_path / "row.csv").write_text("0.1,0.2\n")
    shares = ["shares.csv", STRUCTURE["construction_shares"][1]]
    keys = {"structure": STRUCTURE | {"construction_shares": shares, "untied_labour": "row.csv"}}
    config = MODEL.config.model_validate(keys, context=ModelFiles(tmp_path))
    for name in ("construction_shares", "untied_labour"):
        assert config.base[name].tolist() == STRUCTURE[name]
