"""The YAML files of an economy whose first period is a table's year.

Needs are rounded down and means up, so that the base year, grown at the trend, stays a feasible plan.
"""

import re
import textwrap
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

import numpy as np

from planner.inputs.published.accounts import Accounts
from planner.inputs.published.assumptions import Assumptions, assumptions_text, comment
from planner.inputs.published.base_year import BaseYear, spare_labour
from planner.inputs.published.vocabulary import plain
from planner.inputs.yaml_writing import dump_yaml
from sectors.lp import Floats

LABOUR = "labour"
EXISTING, NEW = "existing works", "new works"
USUAL, EXTRA, MARGINAL = "usual", "extra", "marginal"

_DIGITS = 9
_DOWN, _UP = Context(_DIGITS, ROUND_FLOOR), Context(_DIGITS, ROUND_CEILING)
_NOT_A_FILE_ON_WINDOWS = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


class EconomyFiles:
    """`texts()` gives each file's content under its path within the economy's folder."""

    def __init__(
        self, accounts: Accounts, base: BaseYear, assumptions: Assumptions, periods: Sequence[int]
    ) -> None:
        self._accounts, self._base, self._assumed, self._periods = accounts, base, assumptions, list(periods)
        self._names = [f"{name} sector" if name.casefold() == LABOUR else name for name in accounts.sectors]
        self._paths = [f"sectors/{stem}.yaml" for stem in _file_stems(self._names)]

    @property
    def trades(self) -> bool:
        return bool(self._base.exports.any())

    def texts(self, name: str, command: str) -> dict[str, str]:
        """`command` is the one that writes this economy, less its assumptions and its folder."""
        again = (
            comment(
                "What the table does not say. The other files were computed from this, and do not read it."
            )
            + comment("After a change here, write the economy again, into a new folder:")
            + f"#   {command} --assumptions THIS_FILE --out NEW_FOLDER\n\n"
        )
        sectors = {path: self._sector_text(sector) for sector, path in enumerate(self._paths)}
        return {
            **sectors,
            "assumptions.yaml": again + assumptions_text(self._assumed),
            "economy.yaml": self._economy_text(name),
        }

    def _economy_text(self, name: str) -> str:
        base, assumed = self._base, self._assumed
        labour_growth = assumed.growth if assumed.labour_growth is None else assumed.labour_growth
        demand = zip(self._names, base.final_demand, strict=True)
        wanted = {product: self._trend(amount, _DOWN) for product, amount in demand if amount > 0}
        supply = zip(self._names, -base.final_demand, strict=True)
        given = {product: self._trend(amount, _UP) for product, amount in supply if amount > 0}
        opening = (
            "An economy from an input-output table, in the table's own units; period "
            f"{self._periods[0]} is its year. The rest follows assumptions.yaml. Edit any figure."
        )
        labour_source = "Assumed from value added" if self._accounts.labour is None else "From the table"
        if spare := spare_labour(self._accounts, assumed):
            labour_source += f", with {_percent(spare)} to spare"
        parts = [
            _section(opening, {"name": name, "periods": self._periods}),
            self._objective(),
            _section(
                f"{labour_source}, and assumed to grow by {_percent(labour_growth)} a year.",
                {"resources": {LABOUR: self._trend(base.labour_force, _UP, labour_growth)}},
            ),
            _section(
                "The table's final use at home, investment included, "
                f"assumed to grow by {_percent(assumed.growth)} a year.",
                {"final_demand": wanted},
            ),
            _section("Where that is negative, as when stocks are run down.", {"outside_supply": given}),
            "sectors:\n" + textwrap.indent(dump_yaml(dict(zip(self._names, self._paths, strict=True))), "  "),
        ]
        return "\n".join(filter(None, parts))

    def _objective(self) -> str:
        if self.trades:
            remark = "Exports less imports. Imports that go straight to final use are constant, and left out."
            return _section(remark, {"objective": "foreign-exchange"})
        remark = "The table shows no exports, so the plan seeks most national income at the table's prices."
        return _section(
            remark, {"objective": "national-income", "home_prices": dict.fromkeys(self._names, 1)}
        )

    def _sector_text(self, sector: int) -> str:
        base, assumed = self._base, self._assumed
        capacity = self._trend(base.output[sector] * (1 + assumed.spare_capacity), _UP)
        exports = self._tiers(
            base.exports[sector],
            (EXTRA, assumed.extra_export_price, assumed.extra_exports),
            (MARGINAL, assumed.marginal_export_price, assumed.marginal_exports),
        )
        imports = self._tiers(
            base.imports[sector], (EXTRA, assumed.extra_import_price, assumed.extra_imports)
        )
        parts = [
            comment("; ".join(self._accounts.labels[sector])),
            _section(
                f"Inputs per unit of output are the table's. Its output was {base.output[sector]:.9g}; "
                f"{_percent(assumed.spare_capacity)} spare capacity is assumed.",
                {"plants": {EXISTING: {"capacity": capacity, **self._needs(sector, labour_saving=0)}}},
            ),
            _section(
                "All assumed, but for the inputs of products.", {"investments": self._investments(sector)}
            ),
            _section("The usual amount is the table's; the rest is assumed.", {"exports": exports}),
            _section("The usual amount is the table's; the rest is assumed.", {"imports": imports}),
        ]
        return "\n".join(filter(None, parts))

    def _needs(self, sector: int, labour_saving: float) -> dict[str, Any]:
        inputs = self._by_product(self._base.inputs[:, sector])
        if labour := self._base.labour[sector] * (1 - labour_saving):
            inputs[LABOUR] = _rounded(labour, _DOWN)
        return _filled({"import_cost": _rounded(self._base.import_cost[sector], _DOWN), "inputs": inputs})

    def _investments(self, sector: int) -> dict[str, Any]:
        base, assumed, count = self._base, self._assumed, len(self._periods)
        limit = assumed.new_capacity * base.output[sector]
        if count == 1 or not limit:
            return {}
        years_of_use = np.arange(count - 1, -1, -1)
        worth = base.capital[sector] * assumed.terminal_share * (1 - assumed.depreciation) ** years_of_use
        imported = _rounded(base.build_import_cost[sector], _UP)
        works = {
            "limit": _rounded(limit, _UP),
            "starts": self._periods[:-1],
            "output": [0, 1],
            "terminal_value": [_rounded(value, _DOWN) for value in worth],
            "build_import_cost": [imported] if imported else [],
            "build": {
                product: [amount] for product, amount in self._by_product(base.build[:, sector]).items()
            },
        }
        return {NEW: _filled(works) | self._needs(sector, assumed.labour_saving)}

    def _tiers(self, usual: float, *further: tuple[str, float, float]) -> dict[str, Any]:
        """Each tier has a name, a price and a share of the usual amount. Who does not trade has none."""
        return {
            name: {"price": price, "limit": self._trend(usual * share, _UP)}
            for name, price, share in ((USUAL, 1, 1), *further)
            if usual * share > 0
        }

    def _by_product(self, amounts: Floats) -> dict[str, float]:
        return {
            self._names[product]: _rounded(amounts[product], _DOWN) for product in np.flatnonzero(amounts)
        }

    def _trend(self, first: float, rounding: Context, growth: float | None = None) -> float | list[float]:
        factor = 1 + (self._assumed.growth if growth is None else growth)
        amounts = [_rounded(first * factor**year, rounding) for year in range(len(self._periods))]
        return amounts if len(set(amounts)) > 1 else amounts[0]


def _rounded(value: float, rounding: Context) -> float:
    # The computer's own error is taken off first, or 100 * 1.1 would become 110.000001.
    number = float(rounding.create_decimal(f"{value:.13g}"))
    return int(number) if number.is_integer() else number


def _filled(mapping: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in mapping.items() if value}


def _section(remark: str, content: dict[str, Any]) -> str:
    return comment(remark) + dump_yaml(content) if all(content.values()) else ""


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _file_stems(names: Iterable[str]) -> list[str]:
    """Names that are safe as files on any system, and differ in more than their case."""
    stems: dict[str, str] = {}
    for name in names:
        safe = name if re.fullmatch(r"\w[\w-]*", name, re.ASCII) else re.sub(r"[^a-z0-9]+", "-", plain(name))
        safe = safe[:60].strip("-") or "sector"
        stem, number = safe, 1
        while stem.casefold() in stems or _NOT_A_FILE_ON_WINDOWS.fullmatch(stem):
            number += 1
            stem = f"{safe}-{number}"
        stems[stem.casefold()] = stem
    return list(stems.values())
