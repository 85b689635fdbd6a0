"""What a user can say about a published table where it does not speak for itself."""

from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from planner.errors import suggestion
from planner.inputs.published.vocabulary import Role, plain
from planner.inputs.tables import ReadOptions


class TableOptions(ReadOptions):
    """A symmetric table, or a make and a use table, with the options of `planner from-table`."""

    file: str | None = None
    """A symmetric input-output table."""
    make: str | None = None
    """A make or supply table."""
    use: str | None = None
    """The use table that belongs to `make`. `sheet` and `flows` refer to it."""
    make_sheet: str | None = None
    """The make table's sheet."""
    flows: str | None = None
    """The cells of the flows, such as C7:DC111."""
    labels: dict[str, Role] = Field(default_factory=dict)
    """The role of a row or column, which is named by its label, or as `row 12` or `columns AB-AF`."""
    select: dict[str, str] = Field(default_factory=dict)
    """In a file of one value a line, the lines to keep: each column with its value."""
    transpose: bool | None = None
    """Whether users run down and suppliers across. By default the labels decide."""
    tolerance: float = Field(default=1e-3, ge=0, le=0.25)
    """How far a sum may miss a sector's output, as a share of it, on top of rounding."""
    aggregate: str | None = None
    """A table of two columns: each sector, and the group that it joins."""

    @field_validator("labels", mode="before")
    @classmethod
    def _roles_as_people_spell_them(cls, labels: Any) -> Any:
        if not isinstance(labels, dict):
            return labels
        roles = {
            label: plain(str(role)).replace(" ", "-").replace("labor", "labour")
            for label, role in labels.items()
        }
        for label, role in roles.items():
            if role not in list(Role):
                raise ValueError(f'gives "{label}" the unknown role "{role}". {suggestion(role, Role)}')
        return roles

    @model_validator(mode="after")
    def _one_table_or_a_pair(self) -> Self:
        if (self.file is not None, self.make is not None, self.use is not None) not in (
            (True, False, False),
            (False, True, True),
        ):
            raise ValueError("Give either one symmetric table, or both a make table and a use table.")
        return self
