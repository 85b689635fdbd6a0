"""The keys of an economy. Their docstrings are what editors show, through the JSON Schema."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Discriminator, Field, Tag, model_validator

from planner.inputs.economy import values
from planner.inputs.economy.values import (
    BY_FORM,
    MAPPING,
    PLAIN,
    Amounts,
    ByAge,
    Input,
    Limit,
    Limits,
    Name,
    Names,
    Product,
    SignedAmounts,
)
from planner.inputs.overrides import names_table
from planner.inputs.tables import ReadOptions
from planner.settings import Settings

MAY_BE_EMPTY = (
    *(
        "name",
        "resources",
        "final_demand",
        "household_demand",
        "outside_supply",
        "ceilings",
        "home_prices",
        "currencies",
        "solve",
    ),
    *("plants", "investments", "exports", "imports", "constraints", "inputs", "build"),
)


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _skip_empty_headings(cls, raw: Any) -> Any:
        """A heading whose entries were all deleted or commented out is as good as none."""
        if isinstance(raw, dict) and None in raw.values():
            return {key: value for key, value in raw.items() if value is not None or key not in MAY_BE_EMPTY}
        return raw


class Technique(Section):
    makes: values.Makes | None = None
    """The product, or several with their amounts for each unit. The default is the sector's only product."""
    inputs: dict[Input, Amounts] = Field(default_factory=dict)
    """Products and resources used for each unit of output."""
    import_cost: values.ImportCost = (0.0,)
    """Foreign exchange for each unit of output, for inputs that the country cannot make; or by currency."""


class Plant(Technique):
    """An existing plant."""

    capacity: Limits = (math.inf,)
    """The most that it can make in a year. The default is unlimited."""
    deposit: Limit = math.inf
    """The most that it can make in all years together."""


class Investment(Technique):
    """New capacity. Once built, it always runs."""

    limit: Limit = math.inf
    """The most capacity that can be built, all starts together."""
    starts: Names[values.Period] | None = None
    """The periods in which building may start. The default is all."""
    output: ByAge = (1.0,)
    """Output as a share of capacity, by year of age. The last value holds."""
    build: dict[Input, ByAge] = Field(default_factory=dict)
    """Products and resources used for each unit of capacity, by year of age; then nothing."""
    build_import_cost: values.BuildImportCost = (0.0,)
    """Foreign exchange for each unit of capacity, by year of age; or by currency."""
    terminal_value: Amounts = (0.0,)
    """What a unit of capacity is worth when the plan ends, in the objective's units, by period of start."""


class Tier(Section):
    """A market in which a product is sold or bought at one price."""

    price: Amounts
    """In the tier's currency."""
    limit: Limits = (math.inf,)
    """The most that can be traded in a year. The default is unlimited."""
    product: Name | None = None
    """One of the sector's products. The default is its only one."""
    currency: values.Currency | None = None
    """The default is the first under `currencies`."""


class Constraint(Section):
    """A sector's own constraint."""

    terms: Annotated[dict[Name, SignedAmounts], Field(min_length=1)]
    """Weights on the output of plants and investments, and on `export NAME` and `import NAME`."""
    at_most: SignedAmounts | None = None
    """The upper limit on the sum."""
    at_least: SignedAmounts | None = None
    """The lower limit on the sum."""
    exactly: SignedAmounts | None = None
    """The value that the sum must have."""
    per_period: bool = False
    """Whether it holds for a year of each period, and not for the sum over all years."""

    @model_validator(mode="after")
    def _limits_agree(self) -> Self:
        limits = [limit for limit in (self.at_least, self.at_most, self.exactly) if limit is not None]
        if not limits or (self.exactly is not None and len(limits) > 1):
            raise ValueError('needs "at_most", "at_least" or both, or else "exactly" alone.')
        if not self.per_period and any(len(limit) > 1 for limit in limits):
            raise ValueError('is summed over all periods. Give one limit, or add "per_period: true".')
        width = max(map(len, limits))
        lowest, highest = (limit * width if len(limit) == 1 else limit for limit in (limits[0], limits[-1]))
        if any(low > high for low, high in zip(lowest, highest, strict=False)):
            raise ValueError('has "at_least" above "at_most". Correct one of them.')
        return self


class TableFile(ReadOptions):
    """A table of plants or investments, with options for reading it."""

    file: str
    """The table's path."""
    changes: list[str] = Field(default_factory=list)
    """Changes to its cells, each as NAME.COLUMN=VALUE."""


_FILE = Tag("(file)")


def _form_of_list(raw: Any) -> str:
    return PLAIN.tag if isinstance(raw, str) else _FILE.tag if names_table(raw) else MAPPING.tag


_Path = Annotated[str, PLAIN]
_Table = Annotated[TableFile, _FILE]
_BY_FORM = Discriminator(_form_of_list)
PlantList = Annotated[Annotated[dict[Name, Plant], MAPPING] | _Path | _Table, _BY_FORM]
InvestmentList = Annotated[Annotated[dict[Name, Investment], MAPPING] | _Path | _Table, _BY_FORM]


class Sector(Section):
    """A sector, or the content of its own file."""

    products: Names[Name] | None = None
    """What it supplies. The default is the product of its own name."""
    plants: PlantList = Field(default_factory=dict)
    """Existing plants by name, or the path of a table of them."""
    investments: InvestmentList = Field(default_factory=dict)
    """Projects that add capacity by name, or the path of a table of them."""
    exports: dict[Name, Tier] = Field(default_factory=dict)
    """Export markets."""
    imports: dict[Name, Tier] = Field(default_factory=dict)
    """Sources of imports that compete with the sector's own output."""
    constraints: dict[Name, Constraint] = Field(default_factory=dict)
    """Limits that concern this sector alone."""


class Currency(Section):
    """A currency in which trade is settled."""

    rate: Amounts = (1.0,)
    """What a unit counts for in the objective. 0 leaves it out."""
    at_least: SignedAmounts | None = None
    """The least net earnings a year; negative for a deficit. It gives the currency a balance."""


class StartInPlace(Section):
    """A starting point. Sectors that are left out start from the input-output solution."""

    allocation: dict[Name, dict[Name, SignedAmounts]] = Field(default_factory=dict)
    """Each sector's quota of each product or resource. Its supply task is a negative amount."""
    plan: dict[Name, dict[Name, Amounts]] = Field(default_factory=dict)
    """Each sector's activity levels. Those that are left out are 0."""


Objective = Literal["foreign-exchange", "least-labour", "national-income", "least-cost"]


class Economy(Section):
    """An economy for two-level planning. Any amount by period is a number, or a list with one a period."""

    model: Literal["economy"] = "economy"
    """May be left out."""
    name: Name = ""
    """The title of reports. The default is the file's name."""
    periods: values.Periods
    """The names of the periods, or their count."""
    period_lengths: values.Lengths = (1.0,)
    """In years."""
    objective: Objective = "foreign-exchange"
    """What the plan is to make the most or the least of."""
    discount_rate: values.DiscountRate = 0.0
    """The objective's discount rate a year, as a fraction."""
    labour_resources: Names[values.Resource] = Field(default=["labour"])
    """The resources that `least-labour` adds up."""
    home_prices: dict[Input, Amounts] = Field(default_factory=dict)
    """For `national-income` and `least-cost`."""
    resources: dict[Name, values.Supply] = Field(default_factory=dict)
    """What all sectors share in a year, such as labour."""
    final_demand: dict[Product, Amounts] = Field(default_factory=dict)
    """What policy requires of each product in a year."""
    household_demand: dict[str, Any] = Field(default_factory=dict)
    """A consumer-demand model with a `plan`, or its file. What it demands is added to `final_demand`."""
    outside_supply: dict[Name, Amounts] = Field(default_factory=dict)
    """Supply a year that is fixed outside the plan. No sector need make these products."""
    ceilings: dict[Product, Limits] = Field(default_factory=dict)
    """The most that a product's sector may supply to the rest of the economy in a year."""
    currencies: dict[Name, Currency] = Field(default_factory=dict)
    """The default is a single currency without a balance."""
    sectors: Annotated[dict[Name, Sector], Field(min_length=1)]
    """Each sector, or the path of its own YAML file."""
    start: Annotated[Annotated[str, PLAIN] | Annotated[StartInPlace, MAPPING], BY_FORM] | None = None
    """Where to begin: a run folder, its allocations.csv or plan.csv, or the values in place."""
    solve: Settings = Field(default_factory=Settings)
    """The method, the engine and when to stop."""
