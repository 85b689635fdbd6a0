"""The manual's page on the format, against the reader."""

import re

import pytest

from planner.inputs.economy.json_schema import economy_schema
from tests.inputs.economy.solving import load, solve


@pytest.fixture
def page(configs):
    return (configs.parent / "docs" / "economy-format.md").read_text(encoding="utf-8")


def test_every_key_is_described(page):
    schema = economy_schema()
    sections = [part for name, part in schema["$defs"].items() if name != "Settings"]
    keys = {key for section in (schema, *sections) for key in section["properties"]}
    assert {key for key in keys if not re.search(f"[`{{ ]{key}[`:]", page)} == set()


def test_the_opening_economy_and_the_table_of_plants(page, tmp_path):
    for kind in ("yaml", "csv"):
        (tmp_path / f"e.{kind}").write_text(re.search(f"```{kind}\n(.*?)```", page, re.DOTALL)[1])
    # Labour and capacity suffice to fill the export market without importing grain.
    assert solve(load(tmp_path / "e.yaml")).value == pytest.approx(2 * 1.2 * 25)
    plants = load(tmp_path / "e.yaml", "sectors.steel.plants=e.csv").sectors[0].plants
    assert plants.capacity.tolist() == [[40, 35], [20, 20]]
