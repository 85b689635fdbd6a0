"""`from-table --aim consumption`: the trend is feasible, and the first year is the table's."""

import numpy as np
import pytest

import planner
from planner.cli.main import execute
from planner.driver.from_table import economy_from_table
from planner.inputs.published.titles import titles_of
from planner.stacking import stack
from sectors.duality import violation
from tests.inputs.published.examples import shared_table
from tests.inputs.tables.saving import save_text

# GDP, the households' consumption, investment and the trade balance, summed by hand from each table.
INVENTED = (75_700, 41_800, 18_550, -1_700)
NINE_DIGITS = 2e-8
OFFICES = {
    "germany_1995.csv": (
        1_624_160 + 38_510,
        813_673 + 80_187,
        334_144 + 41_436,
        379_293 - (385_100 - 42_597),
    ),
    "hungary_2020.csv": (93_587_792 - 24_758_994 - 26_211_270, 19_214_152, 11_747_228, 13_643),
}


@pytest.fixture
def invented(configs):
    return {"file": str(configs / "tables" / "invented.csv")}


def written(reading, folder, periods=10, changes=(), **extensions):
    files = {name: str(path) for name, path in extensions.items()}
    return economy_from_table(reading, folder / "e", "consumption", periods, 0, None, changes, files)


def macro_of(economy):
    return planner.solve(economy.config, method="whole", engine="inline").macro


def assert_believable(macro, first_year):
    gdp, consumption, investment = macro["gdp"], macro["consumption"], macro["investment"]
    balance = macro["exports"] - macro["imports"]
    assert (gdp[0], consumption[0], investment[0], balance[0]) == pytest.approx(first_year, abs=1e-7 * gdp[0])
    assert (np.abs(gdp[1:] / gdp[:-1] - 1.025) <= 0.025).all()
    assert (np.diff(consumption) >= -1e-9 * gdp[0]).all()
    assert investment / gdp == pytest.approx(investment[0] / gdp[0], abs=0.1)
    assert gdp == pytest.approx(consumption + macro["final_demand"] + investment + balance + macro["surplus"])
    assert macro["debt"][-1] <= 1e-9 * gdp[0]


def test_the_invented_table_gives_a_believable_plan(invented, tmp_path):
    assert_believable(macro_of(written(invented, tmp_path)), INVENTED)


@pytest.mark.slow
@pytest.mark.parametrize("name", OFFICES)
def test_an_offices_table_gives_a_believable_plan(shared_data, name, tmp_path):
    reading = {"file": shared_table(shared_data, name).file}
    assert_believable(macro_of(written(reading, tmp_path)), OFFICES[name])


def test_no_sector_may_hoard_the_capital_that_must_be_left(invented, tmp_path):
    lp = stack(planner.load(written(invented, tmp_path).config)).sectors[0]
    most = dict(zip(lp.constraints.names, lp.own_upper, strict=True))
    # The reserve of 5%, and a fifth of the capacity that includes it.
    assert most["room to grow"] == pytest.approx(most["base year"] * (0.05 + 0.2 * 1.05) * 1.02**10)


def random_table(random, path):
    """Domestic or total flows, with an idle sector, falling stocks, and perhaps no trade or investment."""
    unit, count = 10.0 ** random.integers(-3, 7), 4
    flows = unit * random.uniform(0, 1, (count, count)) * (random.random((count, count)) < 0.7)
    uses = {"Households": 5, "Government": 1, "Investment": 2, "Exports": 3, "Imports": -1}
    uses = {
        name: unit * size * random.uniform(0.3, 1, count)
        for name, size in uses.items()
        if name == "Households" or random.random() < 0.7
    }
    uses["Change in stocks"] = unit * random.uniform(-0.3, 0.1, count)
    output = flows.sum(axis=1) + sum(uses.values())
    names = ["Farming", "Industry", "Labour sector", "capital goods"]
    rows = [[name, *flows[at], *(use[at] for use in uses.values())] for at, name in enumerate(names)]
    below = [["Value added", *(output - flows.sum(axis=0))], ["Output", *output]]
    path.write_text("\n".join(",".join(map(str, row)) for row in [["", *names, *uses], *rows, *below]))
    return {"file": str(path)}


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.slow
def test_the_base_year_grown_at_the_trend_is_feasible(seed, tmp_path):
    random = np.random.default_rng(seed)
    growth, wear, periods = [0.02, 0, -0.04, 0.12, 0.03][seed % 5], random.uniform(0.05, 0.2), 1 + seed % 4
    changes = [f"growth={growth}", f"depreciation={wear}", f"spare_capacity={seed % 3 / 10}"]
    economy = written(random_table(random, tmp_path / "t.csv"), tmp_path, periods, changes)
    problem = planner.load(economy.config)
    whole, factors = stack(problem), (1 + growth) ** np.arange(periods)
    levels = np.concatenate([trend_levels(lp, factors, growth, wear) for lp in whole.sectors])
    assert violation(levels, whole.lower, whole.upper, levels) < NINE_DIGITS
    used, turnover = whole.matrix @ levels, abs(whole.matrix) @ levels
    assert violation(used, whole.row_lower, whole.row_upper, turnover) < NINE_DIGITS
    macro = macro_of(economy)
    accounts = economy.accounts
    assert macro["gdp"][0] == pytest.approx(accounts.value_added.sum())
    balance = accounts.exports.sum() - accounts.imports.sum()
    assert macro["exports"][0] - macro["imports"][0] == pytest.approx(balance, abs=1e-6 * macro["gdp"][0])
    assert macro["surplus"][0] <= 1e-6 * macro["gdp"][0]


def trend_levels(lp, factors, growth, wear):
    """From each sector's own figures for the first year."""
    rows = {kind + name: lp.own_lower[at] for at, (name, kind) in reversed(labelled(lp.constraints))}
    limits = {name: lp.upper[at] for at, (name, _) in reversed(labelled(lp.activities))}
    capacity = rows.get("definitioncapacity of works", 0)
    consumed = rows.get("max_fallconsumption", 0)
    first = {name: limits.get(name) for name in ("export steady", "export usual", "import usual")}
    first |= {"works": rows.get("constraintbase year"), "consumption": consumed}
    first |= {"capacity of works": capacity, "expansion": (wear + growth) * capacity}
    for name in (name for name in limits if name.startswith("consumption ")):
        first[name] = min(limits[name], consumed)
        consumed -= first[name]
    return [
        first.get(name, 0) * factors[int(period)] if period else capacity * factors[-1] * (1 + growth)
        for name, period in zip(lp.activities.names, lp.activities.periods, strict=True)
    ]


def labelled(labels):
    return list(enumerate(zip(labels.names, labels.kinds, strict=True)))


def test_an_extension_is_counted_by_sector_or_by_group(invented, configs, tmp_path):
    tables = configs / "tables"
    grouped = {**invented, "aggregate": str(tables / "groups.csv")}
    (tmp_path / "g.csv").write_text("sector;water;CO2\ngoods;1;25,5\nTotal;1;25,5\n")
    for place, (reading, file, total) in enumerate(
        [
            (invented, tables / "emissions.csv", 26_000),
            (grouped, tables / "emissions.csv", 26_000),
            (grouped, tmp_path / "g.csv", 25.5),
        ]
    ):
        economy = written(reading, tmp_path / str(place), 2, co2=file)
        assert macro_of(economy)["co2"][0] == pytest.approx(total)
    assert "counts as 0" in economy.accounts.findings.warnings[-1]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["sector", "co2"], ["Farmng", 1], ["Energy", 2]], ':2: .*Did you mean "Farming"'),
        ([["Energy", 1], ["energy", 2]], ":2: .*repeated"),
        ([["Energy", 1], ["Farming", "lots"]], ":2: .*lots"),
        ([["sector", "a", "b"], ["Energy", 1, 2]], 'Head one of them "co2"'),
        ([["Mining", 1]], "names no sector"),
    ],
)
def test_a_faulty_extension_is_refused_and_nothing_is_written(invented, tmp_path, rows, words):
    save_text(tmp_path / "x.csv", rows)
    with pytest.raises(planner.InputError, match=words):
        written(invented, tmp_path, co2=tmp_path / "x.csv")
    assert not (tmp_path / "e").exists()


def test_the_default_aim_tells_the_true_balance_and_points_to_the_other(invented, tmp_path, capsys):
    assert execute(["from-table", invented["file"], "--out", str(tmp_path)]) == 0
    printed = capsys.readouterr().out
    assert "is 4,600.0" in printed and "true trade balance is -1,700.0" in printed
    assert "--aim consumption" in printed


def test_titles_are_the_tables_own_and_lookalike_codes_get_none():
    assert titles_of(
        ["A", "Mining"], [("A", "Farms and  forests", "farm_group_of_all_kinds"), ("Mining",)]
    ) == [
        "Farms and forests",
        "",
    ]
    assert titles_of(["B", "F"], [("B",), ("F",)]) == ["", ""]
    codes = ["CPA_C10-12", "CPA_C13T15", "CPA_C31_32", *(f"CPA_C{code}" for code in (*range(16, 31), 33))]
    codes += [f"CPA_{code}" for code in (*"BDFIOPTU", "A01", "A02", "A03", "G45", "G46", "G47", "H49", "H50")]
    assert titles_of(codes, [(code,) for code in codes])[1] == "Textiles, clothing and leather"
