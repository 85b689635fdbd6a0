import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.errors import InputError
from planner.inputs.published.options import TableOptions
from planner.inputs.published.published_file import read_published
from tests.inputs.published.examples import (
    BELOW,
    EXPORTS,
    FINAL,
    FLOWS,
    GOVERNMENT,
    HOUSEHOLDS,
    IMPORTED,
    INVESTMENT,
    NAMES,
    OUTPUT,
    STOCKS,
    USES,
    VALUE_ADDED,
    WAGES,
    laid_out,
    read_rows,
    textbook,
)
from tests.inputs.tables.saving import FORMS, save_text, save_xlsx

CODES = ["CPA_A", "CPA_C", "CPA_P85"]
EUROSTAT_USES = {
    "TOTAL": FLOWS.sum(axis=1),
    "P3": HOUSEHOLDS + GOVERNMENT,
    "P3_S13": GOVERNMENT,
    "P3_S14": HOUSEHOLDS,
    "P5": INVESTMENT + STOCKS,
    "P51G": INVESTMENT,
    "P52": STOCKS,
    "P53": 0 * STOCKS,
    "P5M": STOCKS,
    "P6": EXPORTS,
    "P6_B0": EXPORTS * 0.7,
    "P6_D0": EXPORTS * 0.3,
    "P6_U2": EXPORTS * 0.4,
    "P6_U3": EXPORTS * 0.6,
    "TFU": FINAL,
    "TU": OUTPUT,
}
EUROSTAT_BELOW = {"B1G": VALUE_ADDED, "D1": WAGES, "D11": WAGES * 0.8, "IMP": IMPORTED, "P1": OUTPUT}


def with_sector(position, name, weights):
    """The textbook table with one more row and column: a weighted sum of the three."""
    joins = np.insert(np.eye(3), position, weights, axis=0)
    names = [*NAMES[:position], name, *NAMES[position:]]
    uses, below = ({label: joins @ line for label, line in lines.items()} for lines in (USES, BELOW))
    return laid_out(names, names, uses, below, joins @ FLOWS @ joins.T)


def numbered():
    """Rows and columns that are numbered throughout, as the German and Hungarian offices print them."""
    header, *rows = laid_out([f"Products of {name}" for name in "ABC"], ["I", "II", "III"], USES, BELOW)
    return [["No.", *header], ["", "", *range(1, 9)], *([number, *row] for number, row in enumerate(rows, 1))]


def long_form(year=2020):
    header, *rows = laid_out(CODES, CODES, EUROSTAT_USES, EUROSTAT_BELOW)
    cells = [
        [row[0], user, year, cell] for row in rows for user, cell in zip(header[1:], row[1:], strict=False)
    ]
    return [["prd_ava", "prd_use", "TIME_PERIOD", "OBS_VALUE"], *sorted(cells)]


def grouped():
    uses = {
        "Households": FINAL - EXPORTS - INVESTMENT,
        "Investment": INVESTMENT,
        "EU": EXPORTS / 2,
        "Asia": EXPORTS / 2,
    }
    return [["", "Sectors", "", "", "Final demand", "", "Exports", ""], *laid_out(NAMES, NAMES, uses, BELOW)]


def footnoted():
    rows = laid_out(["Farming¹", "Industry (a)", "Services"], NAMES, USES, BELOW)
    rows[1][1], rows[2][2], rows[-1][0] = "150*", "2500 p", "Total output [note 3]"
    return [*rows, ["1) With forestry, since 2010", 2010]]


def reworded(down):
    return laid_out(down, NAMES, USES, BELOW)


LAYOUTS = {
    "capitals": laid_out(NAMES, [name.upper() for name in NAMES], USES, BELOW),
    "eurostat": laid_out(CODES, [code[4:] for code in CODES], EUROSTAT_USES, EUROSTAT_BELOW),
    "one value a line": long_form(),
    "oecd": laid_out(
        ["DOM_01T03", "DOM_10T33", "DOM_45"],
        ["D01T03", "D10T33", "D45"],
        {"HFCE": HOUSEHOLDS, "GGFC": GOVERNMENT, "GFCF": INVESTMENT, "INVNT": STOCKS, "EXPO": EXPORTS},
        {"IMP_01T03": IMPORTED * 0.1, "IMP_10T33": IMPORTED * 0.7, "IMP_45": IMPORTED * 0.2}
        | {"LABR": WAGES, "VALU": VALUE_ADDED, "OUTPUT": OUTPUT},
    ),
    "codes that are numbers": laid_out(["01", "10", "45"], [1, 10, 45], USES, BELOW),
    "P1 down and across": laid_out(CODES, CODES, USES | {"P1": OUTPUT}, EUROSTAT_BELOW),
    "products called P1": laid_out(["P1", "P2", "P3"], ["P1", "P2", "P3"], USES, BELOW),
    "sectors that sound like totals": laid_out(
        *[["Employment services", "Production of electricity", "Households as employers"]] * 2, USES, BELOW
    ),
    "numbered": numbered(),
    "reversed columns": [(row + [""] * 9)[:9][::-1] for row in textbook()],
    "group headings": grouped(),
    "footnotes": footnoted(),
    "subtotal after": with_sector(2, "Goods", [1, 1, 0]),
    "subtotal before": with_sector(0, "Goods", [1, 1, 0]),
    "subtotal of one": with_sector(2, "Making things", [0, 1, 0]),
    "of which": with_sector(2, "of which: steel", [0, 0.3, 0]),
    "part by its code": with_sector(2, "Industry A", [0, 0.3, 0]),
    "middle label differs": reworded(["Farming", "Manufactures", "Services"]),
    "last label differs": reworded(["Farming", "Industry", "Servces"]),
    "last sector sounds like a final use": laid_out(
        ["Farming", "Industry", "Public services"],
        ["Farming", "Industry", "Government services"],
        USES,
        BELOW,
    ),
    "first label differs": reworded(["Crops", "Industry", "Services"]),
    "an unmarked part of a final use": laid_out(
        NAMES, NAMES, USES | {"Consumption by tourists": HOUSEHOLDS / 9}, BELOW
    ),
    "all labels differ": reworded(["Crops", "Manufactures", "Haircuts"]),
    "output only in a column": laid_out(
        NAMES, NAMES, USES | {"Total": OUTPUT}, {name: BELOW[name] for name in list(BELOW)[:3]}
    ),
    "no output at all": laid_out(NAMES, NAMES, USES, {name: BELOW[name] for name in list(BELOW)[:3]}),
    "hungarian": laid_out(
        *[["Mezőgazdaság", "Ipar", "Szolgáltatás"]] * 2,
        {"Összesen": FLOWS.sum(axis=1), "Fogyasztás": HOUSEHOLDS + GOVERNMENT}
        | {"Felhalmozás": INVESTMENT, "Készletváltozás": STOCKS, "Export": EXPORTS},
        {"Import": IMPORTED, "Bérek": WAGES, "Hozzáadott érték": VALUE_ADDED, "Kibocsátás": OUTPUT},
    ),
}


def assert_is_the_example(accounts):
    assert accounts.flows == pytest.approx(FLOWS)
    assert accounts.output == pytest.approx(OUTPUT)
    assert accounts.exports == pytest.approx(EXPORTS)
    assert accounts.investment == pytest.approx(INVESTMENT)
    assert accounts.imported_inputs == pytest.approx(IMPORTED)
    assert accounts.labour == pytest.approx(WAGES)
    assert accounts.findings.columns_confirmed
    assert not accounts.findings.warnings


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_accounts(tmp_path, layout):
    assert_is_the_example(read_rows(tmp_path, LAYOUTS[layout]))


@pytest.mark.parametrize("form", FORMS)
def test_every_saving_gives_the_same_accounts(tmp_path, form):
    accounts = read_published(TableOptions(file=str(FORMS[form](tmp_path, textbook()))))
    assert_is_the_example(accounts)
    assert accounts.sectors == tuple(NAMES)


def test_multipliers_of_a_table_worked_by_hand(tmp_path):
    rows = [["", "a", "b", "Final demand", "Total"], ["a", 150, 500, 350, 1000], ["b", 200, 100, 1700, 2000]]
    # A = [[0.15, 0.25], [0.2, 0.05]], so the inverse of I - A is [[0.95, 0.25], [0.2, 0.85]] / 0.7575.
    assert read_rows(tmp_path, rows).multipliers() == pytest.approx([1.15 / 0.7575, 1.1 / 0.7575])


@pytest.mark.parametrize("place", ["negative column", "positive column", "row"])
def test_imports_that_the_flows_include_are_imports_of_products(tmp_path, place):
    imports = np.array([200, 1500, 0])
    output = OUTPUT - imports
    uses = (
        USES
        | {"negative column": {"IMPO": -imports}, "positive column": {"Less imports": imports}, "row": {}}[
            place
        ]
    )
    below = {"Value added": output - FLOWS.sum(axis=0), "Output": output}
    below |= {"P7": imports, "Total supply": OUTPUT} if place == "row" else {}
    accounts = read_rows(tmp_path, laid_out(NAMES, NAMES, uses, below))
    assert accounts.output == pytest.approx(output)
    assert accounts.imports == pytest.approx(imports)
    assert not accounts.imported_inputs.any()


@given(st.integers(1, 3), st.integers(1, 8), st.integers(40, 5000))
@pytest.mark.slow
def test_a_wrong_cell_is_never_read_silently(tmp_path_factory, row, column, error):
    rows = textbook()
    rows[row][column] += error
    with pytest.raises(InputError, match=f't.csv:{row + 1}: the row of "{NAMES[row - 1]}" adds up to'):
        read_rows(tmp_path_factory.mktemp("wrong"), rows)


@pytest.mark.parametrize("layout", ["last label differs", "all labels differ", "first label differs"])
@pytest.mark.parametrize("row", [1, 3])
def test_a_sector_with_a_wrong_cell_is_not_dropped_to_make_the_sums_agree(tmp_path, layout, row):
    rows = [list(cells) for cells in LAYOUTS[layout]]
    rows[row][4] += 500
    with pytest.raises(InputError):
        read_rows(tmp_path, rows)


@given(st.integers(2, 12), st.integers(0, 10**6))
def test_rounded_tables_of_any_size_are_read_whole(tmp_path_factory, count, seed):
    random = np.random.default_rng(seed)
    flows = random.uniform(0, 300, (count, count)) * (random.random((count, count)) < 0.7)
    uses = {name: random.uniform(50, 200 * count, count) for name in USES}
    output = flows.sum(axis=1) + sum(uses.values())
    uses = {"Intermediate": flows.sum(axis=1), **uses, "Final demand": output - flows.sum(axis=1)}
    below = {"Value added": np.round(output - flows.sum(axis=0)), "Output": np.round(output)}
    names = list(range(1, count + 1))
    rows = laid_out(names, names, {name: np.round(use) for name, use in uses.items()}, below, np.round(flows))
    accounts = read_rows(tmp_path_factory.mktemp("rounded"), rows)
    np.testing.assert_array_equal(accounts.flows, np.round(flows))
    np.testing.assert_array_equal(accounts.exports, np.round(uses["Exports"]))


def test_a_published_imbalance_passes_with_a_wider_tolerance(tmp_path):
    rows = textbook()
    rows[1][4] += 50
    with pytest.raises(InputError, match="--tolerance"):
        read_rows(tmp_path, rows)
    assert ("Row sums", "equal output to within 50") in read_rows(
        tmp_path, rows, tolerance=0.03
    ).findings.facts


def test_a_word_among_the_flows_is_refused_with_its_cell(tmp_path):
    rows = textbook()
    rows[2][3] = "#REF!"
    with pytest.raises(InputError, match=r't.csv:3: cell D3 holds "#REF!"'):
        read_rows(tmp_path, rows)


def test_labels_in_an_unknown_language_are_settled_by_the_sums_and_by_options(tmp_path):
    uses = {"Vartojimas": FINAL - EXPORTS - INVESTMENT, "Kapitalas": INVESTMENT, "Išvežimas": EXPORTS}
    rows = laid_out(
        NAMES, NAMES, uses, dict(zip(["Įvežimas", "Algos", "Pelnas", "Gamyba"], BELOW.values(), strict=True))
    )
    guessed = read_rows(tmp_path, rows)
    assert guessed.output == pytest.approx(OUTPUT)
    for label, warning in zip(["Gamyba", "Išvežimas", "Įvežimas"], guessed.findings.warnings, strict=True):
        assert label in warning
    labels = {
        "vartojimas": "consumption",
        "column F": "investment",
        "Išvežimas": "Exports",
        "row 5": "imports",
    }
    labels |= {"Algos": "labor", "Pelnas": "other income", "Gamyba": "output"}
    assert_is_the_example(read_rows(tmp_path, rows, labels=labels))
    with pytest.raises(InputError, match='Did you mean "Išvežimas"'):
        read_rows(tmp_path, rows, labels={"Išvežimos": "exports"})


@pytest.mark.parametrize("down", [["Crops", *NAMES[1:]], [*NAMES[:2], "Haircuts"]])
def test_a_reworded_sector_is_kept_among_unknown_words(tmp_path, down):
    rows = laid_out(down, NAMES, {"Paklausa": FINAL}, {"Vertė": OUTPUT - FLOWS.sum(axis=0), "Gamyba": OUTPUT})
    assert read_rows(tmp_path, rows).flows == pytest.approx(FLOWS)


def test_a_product_without_a_column_is_not_dropped(tmp_path):
    rows = textbook()
    rows.insert(2, ["Oil", *rows.pop(4)[1:]])
    with pytest.raises(InputError, match=r'"Oil" .* --label "row 3=imports"'):
        read_rows(tmp_path, rows)
    assert_is_the_example(read_rows(tmp_path, rows, labels={"row 3": "imports"}))


def test_total_supply_is_not_taken_for_output_under_an_unknown_name(tmp_path):
    imports = np.array([200, 1500, 0])
    below = {"Made at home": OUTPUT - imports, "Imports": imports, "Total supply": OUTPUT}
    assert read_rows(tmp_path, laid_out(NAMES, NAMES, USES, below)).output == pytest.approx(OUTPUT - imports)


def test_two_tables_on_one_sheet_need_a_range(tmp_path):
    doubled = [[cell if isinstance(cell, str) else 2 * cell for cell in row] for row in textbook()]
    rows = [*textbook(), [], *doubled]
    with pytest.raises(InputError, match="--flows B2:D4"):
        read_rows(tmp_path, rows)
    assert_is_the_example(read_rows(tmp_path, rows, flows="B2:D4"))
    assert read_rows(tmp_path, rows, flows="B11:D13").output == pytest.approx(2 * OUTPUT)


def test_several_years_of_one_value_a_line_are_refused(tmp_path):
    with pytest.raises(InputError, match=r'TIME_PERIOD is 2020, 2021.*--select "TIME_PERIOD=2020"'):
        read_rows(tmp_path, [*long_form(), *long_form(2021)[1:]])


def test_the_sheet_is_found_unless_two_are_tables(tmp_path):
    others = {"Notes": [["About this file"]], "A": laid_out(NAMES, NAMES, {}, {}, FLOWS / OUTPUT)}
    path = str(save_xlsx(tmp_path / "t.xlsx", **others, Domestic=textbook()))
    assert_is_the_example(read_published(TableOptions(file=path)))
    save_xlsx(path, **others, Domestic=textbook(), Total=textbook())
    with pytest.raises(InputError, match=r'tables: "Domestic", "Total".*--sheet'):
        read_published(TableOptions(file=path))
    assert_is_the_example(read_published(TableOptions(file=path, sheet="domestic")))


def test_the_sums_settle_what_a_comma_means(tmp_path):
    rows = [
        ["", "a", "b", "Final demand", "Total"],
        ["a", 150, 500, 350, "1,000"],
        ["b", 200, 100, "1,700", "2,000"],
    ]
    path = save_text(tmp_path / "t.csv", rows, ";")
    assert read_published(TableOptions(file=str(path))).output.tolist() == [1000, 2000]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (laid_out(NAMES, NAMES, {}, {}, FLOWS / OUTPUT), "no row or column of output"),
        ([["name", "size"], ["a", 1], ["b", 2]], "--flows"),
        ([textbook()[0]], "--flows"),
    ],
)
def test_what_is_no_table_of_flows_is_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        read_rows(tmp_path, rows)


def test_a_table_without_totals_is_read_with_a_warning(tmp_path):
    accounts = read_rows(tmp_path, laid_out(NAMES, NAMES, {}, {"Output": OUTPUT}))
    assert accounts.flows == pytest.approx(FLOWS)
    assert "no totals" in accounts.findings.warnings[0]


def test_aggregation_adds_rows_and_columns(tmp_path):
    mapping = [["sector", "group"], ["services", "Rest"], ["Farming", "Goods"], ["INDUSTRY", "goods."]]
    accounts = read_rows(tmp_path, textbook(), aggregate=str(save_text(tmp_path / "g.csv", mapping, ";")))
    assert accounts.sectors == ("Rest", "Goods")
    assert accounts.flows.tolist() == [[1300, 910], [950, 4150.5]]
    assert accounts.labour.tolist() == [3300, 3400]


def test_a_faulty_mapping_is_refused_with_every_fault(tmp_path):
    mapping = save_text(tmp_path / "g.csv", [["Farming", "a"], ["Industri", "a"], ["Farming", "b"]])
    with pytest.raises(InputError) as raised:
        read_rows(tmp_path, textbook(), aggregate=str(mapping))
    for part in (
        'no group for "Industry" and "Services"',
        'g.csv:2: the table has no sector "Industri"',
        "both",
    ):
        assert part in str(raised.value)
