import json
import pickle
import shutil

import jsonschema
import numpy as np
import pytest

from planner.errors import InputError
from planner.inputs.economy import read_economy
from planner.inputs.economy.json_schema import economy_schema
from planner.inputs.yaml_file import read_yaml
from tests.inputs.economy.solving import load, solve

EXAMPLES = [
    "two-sectors",
    "hungary-1965",
    "synthetic-14x3",
    "objectives",
    "several-products",
    "unequal-periods",
    "final-year",
]
OLD_WORKS, NEW_WORKS = "sectors.industry.plants.old works", "sectors.industry.investments.new works"


@pytest.fixture
def example(configs):
    return configs / "two-sectors.yaml"


def faults_of(path, *overrides):
    with pytest.raises(InputError) as caught:
        load(path, *overrides)
    return caught.value.faults


def test_the_published_schema_is_current(configs):
    published = json.loads((configs / "economy.schema.json").read_text(encoding="utf-8"))
    remedy = "python -m planner.inputs.economy.json_schema > configs/economy.schema.json"
    assert published == economy_schema(), remedy


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples_fit_the_schema_and_state_their_optimum(configs, name):
    path = configs / f"{name}.yaml"
    validator, data = jsonschema.Draft202012Validator(economy_schema()), read_yaml(path).data
    validator.validate(data)
    assert not validator.is_valid({**data, "final_demand": {"steel": -1}})
    text, problem = path.read_text(encoding="utf-8"), load(path)
    assert text.startswith("# yaml-language-server: $schema=economy.schema.json")
    assert f"{solve(problem).value:.6f}" in text
    assert not problem.notes


def test_hungary_invests_and_every_price_is_near_that_of_1965(configs):
    solution = solve(load(configs / "hungary-1965.yaml"))
    assert all(0.5 < price < 2 for prices in solution.prices.values() for price in prices)
    builders = {
        key[0]
        for key, kind, level in zip(solution.levels, solution.kinds, solution.x, strict=True)
        if kind == "investment" and level > 1
    }
    assert builders == {"industry", "agriculture", "other"}


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("hungary-1965", ()),
        ("several-products", ()),
        ("final-year", ()),
        ("unequal-periods", ()),
        ("objectives", ("objective=least-labour",)),
        ("objectives", ("objective=least-cost", "home_prices={labour: 600}", "currencies.dollar.rate=1000")),
    ],
)
def test_typical_prices_are_of_the_right_order_of_magnitude(configs, name, overrides):
    problem = load(configs / f"{name}.yaml", *overrides)
    ratios = solve(problem).row_prices[: len(problem.balances)] / problem.balances.typical_prices
    assert ratios.max() < 10 and ratios[ratios > 1e-9].min() > 0.1


def test_a_sector_has_only_the_rows_that_it_needs(example):
    industry, farming = load(example, "ceilings={farming: [50, unlimited, 50, 50]}").sectors
    assert industry.build().constraints.kinds == ["constraint", "investment limit"]
    assert farming.build().constraints.periods == ["1966", "1968", "1969"]
    lp = load(example, f"{NEW_WORKS}.starts=[1967]", f"{OLD_WORKS}.deposit=410").sectors[0].build()
    assert (lp.constraints.names, lp.upper[4]) == (["ore"], 60)
    assert load(example, f"{OLD_WORKS}.deposit=409").sectors[0].build().constraints.kinds[1] == "deposit"


def test_accounts_add_up_to_the_net_supply(example):
    source = pickle.loads(pickle.dumps(load(example).sectors[0]))
    lp = source.build()
    levels = np.arange(1.0, len(lp.value) + 1)
    labels = lp.accounts.labels
    amounts = dict(
        zip(zip(labels.kinds, labels.periods, strict=True), lp.accounts.weights @ levels, strict=True)
    )
    # Levels are 2 for the old works in 1967, and 5 and 6 for the two starts of the new.
    assert amounts["output", "1967"] == pytest.approx(2 + 0.6 * 5)
    assert amounts["building", "1967"] == pytest.approx(0.1 * 5 + 0.5 * 6)
    assert amounts["capacity added", "1967"] == 6
    sources = amounts["output", "1967"] + amounts["imports", "1967"]
    uses = amounts["exports", "1967"] + amounts["building", "1967"] + 0.2 * 2 + 0.15 * 3
    assert (lp.uses @ levels)[1] == pytest.approx(uses - sources)


def test_faults_of_every_kind_come_together_with_their_lines(tmp_path):
    (tmp_path / "e.yaml").write_text(
        """periods: [1966, 1967]
resources: {labour: [1, 2, 3]}
final_demand: {NO: -1}
sectors:
  NO:
    plants:
      mill: {capacity: .inf}
      kiln: {inputs: {labor: 1}}
      oven: {capacty: 1}
    exports: {west: {price: [1, 2]}}
    imports: {east: {price: 1.5}}
    constraints: {ore: {terms: {mil: 1}, at_most: 1}}
"""
    )
    expected = {
        2: "has 3 numbers, and the plan has 2 periods",
        3: "cannot be negative",
        7: 'a finite number or "unlimited"',
        8: 'Did you mean "labour"?',
        9: 'Did you mean "capacity"?',
        10: 'In period 1967, "NO" can be exported to "west" at 2 and imported from "east" at 1.5',
        12: 'Did you mean "mill"?',
    }
    faults = faults_of(tmp_path / "e.yaml")
    assert [fault.line for fault in faults] == list(expected)
    for fault in faults:
        assert expected[fault.line] in str(fault)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("periods=[1966, 1967, 1968, 1968]", '"1968" twice'),
        ("period_lengths=0", "above 0"),
        ("+resources.farming=1", "both a product and a resource"),
        ("outside_supply={farmin: 1}", 'Did you mean "farming"?'),
        ("objective=national-income", "a home price for every product"),
        ("objective=least-cost", "nothing has a price"),
        ("sectors.farming.products=[farming, wool]", "does not say which product"),
        ("sectors.farming.exports.west.product=industry", "not among the products"),
        ("sectors.farming.exports.west.currency=lira", "not a currency"),
        ("sectors.farming={}", "no plant, investment or trade"),
        ("+sectors.industry.plants.new works={}", 'two activities called "new works"'),
        ("sectors.industry.plants.old work.capacity=1", 'Did you mean "old works"?'),
        ("sectors.industry.constraints.ore.terms={west: 1}", 'Write "export west" or "import west"'),
        ("sectors.industry.constraints.ore.at_least=600", '"at_least" above "at_most"'),
        ("sectors.industry.constraints.ore.at_most=[1, 2, 3, 4]", "per_period: true"),
        (f"{NEW_WORKS}.starts=[1965]", "not a period"),
        (f"{NEW_WORKS}.limit=true", "not a number"),
        (f"{OLD_WORKS}.import_cost=1e300", "a finite number"),
        (f"{NEW_WORKS}.limit=inf", 'Write a number, or "unlimited"'),
        ("discount_rate=5", "0.05 for 5%"),
        ("discount_rate=-0.999999", "outweigh"),
        ("+sectors.industry.plants.import_cost=1", "check the indentation"),
        ("solve.method=play", "fictitious-play"),
    ],
)
def test_bad_economies(example, override, message):
    assert message in str(faults_of(example, override)[0])


def test_a_single_name_needs_no_brackets_and_a_title_may_be_empty(example):
    bare = load(example, f"{NEW_WORKS}.starts=1967", "sectors.farming.products=farming", "name=")
    assert bare.name == "two-sectors"
    assert solve(bare).levels == solve(load(example, f"{NEW_WORKS}.starts=[1967]")).levels


def test_a_short_file_that_stands_for_an_enormous_lp_is_refused(tmp_path):
    projects = ", ".join(f"p{number}: {{inputs: {{a: 0.1}}}}" for number in range(100))
    (tmp_path / "e.yaml").write_text(f"periods: 1000\nsectors:\n  a: {{investments: {{{projects}}}}}")
    (fault,) = faults_of(tmp_path / "e.yaml")
    assert fault.line == 3 and "the limit is 50,000,000" in fault.cause


def test_a_limit_or_a_constraint_excuses_a_dear_export(example):
    dear = "sectors.farming.exports.west={price: 2}"
    assert "endless profit" in str(faults_of(example, dear)[0])
    quota = "sectors.farming.constraints={quota: {terms: {overseas: 1}, at_most: 5}}"
    for excuse in (quota, "sectors.farming.imports.overseas.limit=5"):
        assert np.isfinite(solve(load(example, dear, excuse)).value)


def test_free_imports_are_pointed_out(example):
    assert "are free" in load(example, "objective=least-labour").notes[0]


PLANTS = """Plants of the ministry

Plant;capacity;capacity 1967;capacity 1968;capacity 1969;industry;farming;Labour;import cost;notes
old works;110;105;100;95;0,2;0,1;0,55;0,05;from 1912
"""
PROJECTS = """investment,limit,starts,output year 2,output year 3,build industry,build industry year 2,\
build labour,build_import_cost,industry,farming,labour,import_cost
new works,60,1966 1967,0.6,1,0.5,0.1,0.1,0.1,0.15,0.08,0.3,0.04
"""


@pytest.fixture
def tabled(tmp_path, example):
    """The two sectors, with industry's plants and investments in tables."""
    (tmp_path / "plants.csv").write_text(PLANTS, encoding="utf-16")
    (tmp_path / "projects.csv").write_text(PROJECTS)
    tables = {"plants": tmp_path / "plants.csv", "investments": tmp_path / "projects.csv"}
    document = read_yaml(example, [f"sectors.industry.{key}={path}" for key, path in tables.items()])
    read_economy(document)
    return document.save(tmp_path / "economy")


@pytest.mark.parametrize(
    "overrides",
    [
        (),
        (f"{OLD_WORKS}.capacity=*0.9", f"{OLD_WORKS}.inputs.labour.1968=0.7"),
        ("sectors.industry.plants.*.capacity=unlimited", f"{OLD_WORKS}.deposit=300"),
        (f"{NEW_WORKS}.build.industry=*0.5", f"{NEW_WORKS}.terminal_value=0.3"),
    ],
)
def test_tables_give_what_yaml_gives_also_when_changed_and_saved(tabled, example, tmp_path, overrides):
    document = read_yaml(tabled, overrides)
    read_economy(document)
    saved = document.save(tmp_path / "run")
    shutil.rmtree(tabled.parent)
    assert solve(load(saved)).value == pytest.approx(solve(load(example, *overrides)).value)


def test_a_table_may_name_products_and_leave_capacity_open(configs, tmp_path):
    (tmp_path / "p.csv").write_text(
        "plant,capacity,makes,makes petrol,makes fuel oil,crude oil,fuel oil,machines,labour,"
        "import_cost rouble\n"
        "distillery,45,,0.3,0.6,1,,,0.1,\ncracker,unlimited,petrol,,,,1.2,0.02,0.2,0.1\n"
    )
    path = configs / "several-products.yaml"
    in_place = load(path, "sectors.refining.plants.cracker.capacity=unlimited").sectors[0].build()
    listed = load(path, f"sectors.refining.plants={tmp_path / 'p.csv'}").sectors[0].build()
    assert (listed.uses != in_place.uses).nnz == 0 and listed.upper.tolist() == in_place.upper.tolist()


def test_a_table_may_have_remarks_and_years_as_pandas_writes_them(tabled):
    (tabled.parent / "projects.csv").write_text("investment,starts,# county,Remarks\na,1967.0,12,x\nb,,3,\n")
    starts = load(tabled, "sectors.industry.constraints={}").sectors[0].investments.starts
    assert starts.tolist() == [[False, True, False, False], [True] * 4]


@pytest.mark.parametrize(("cell", "message"), [("", "lacks a limit"), ("n/a", 'has "n/a" for "limit"')])
def test_a_missing_limit_never_passes_for_no_limit(tabled, cell, message):
    (tabled.parent / "projects.csv").write_text(f"investment,limit,labour\nnew works,{cell},1\n")
    (fault,) = faults_of(tabled)
    assert fault.line == 2 and message in fault.cause


def test_faults_in_tables_name_their_rows(tabled):
    (tabled.parent / "plants.csv").write_text("plant,capacity,labor,farming\na,1,1,x\na,-1,1,1\nb,,1,1\n")
    (tabled.parent / "projects.csv").write_text("investment,starts\nc,1966 1976\n")
    faults = [
        str(fault).removeprefix(f"{tabled.parent}/") for fault in faults_of(tabled, f"{NEW_WORKS}.limit=1")
    ]
    expected = [
        ("plants.csv:1:", 'Did you mean "labour"?'),
        ("plants.csv:2:", "not a number"),
        ("plants.csv:3:", "is repeated"),
        ("plants.csv:3:", "cannot be negative"),
        ("plants.csv:4:", "lacks a capacity"),
        ("projects.csv:", 'no investment "new works"'),
        ("projects.csv:2:", '"1976", which is not a period'),
    ]
    for fault, (place, message) in zip(faults, expected, strict=True):
        assert fault.startswith(place) and message in fault
