import pytest
from pydantic import model_validator

from planner.errors import Fault, InputError
from planner.inputs.model_files import ModelFiles
from planner.inputs.yaml_file import read_yaml
from planner.models.fields import Matrix
from planner.models.frame import ModelConfig, Section


class Span(Section):
    low: float
    high: float

    @model_validator(mode="after")
    def _check(self):
        if self.high < self.low:
            raise InputError(Fault("The span is upside down.", key=("high",)))
        return self


class Group(Section):
    spans: tuple[Span, ...] = ()
    weights: Matrix | None = None


class Config(ModelConfig):
    high: float = 0
    span: Span | None = None
    groups: dict[str, Group] | None = None


def faults(folder, text):
    (folder / "config.yaml").write_text(text)
    with pytest.raises(InputError) as raised:
        read_yaml(folder / "config.yaml").validate(Config, ModelFiles(folder))
    return [(fault.file.removeprefix(f"{folder}/"), fault.line) for fault in raised.value.faults]


def test_a_nested_sections_fault_has_its_own_line_and_hides_no_other(tmp_path):
    text = """\
high: many
span:
  low: 2
  high: 1
groups:
  north:
    spans:
      - {low: 0, high: 1}
      - low: 5
        high: 4
colour: red
"""
    assert faults(tmp_path, text) == [("config.yaml", line) for line in (1, 4, 10, 11)]


def test_a_bad_table_hides_no_other_fault(tmp_path):
    (tmp_path / "north.csv").write_text("1,2\n3,four\n5,6\n")
    (tmp_path / "south.csv").write_text("1,2\n3,4\n5,six\n")
    text = "groups:\n  north: {weights: north.csv}\n  south: {weights: south.csv}\nhigh: many\n"
    assert faults(tmp_path, text) == [("config.yaml", 4), ("north.csv", 2), ("south.csv", 3)]


def test_a_section_checked_alone_raises_its_own_error():
    with pytest.raises(InputError, match="upside down"):
        Span.model_validate({"low": 2, "high": 1})
