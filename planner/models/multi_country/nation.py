"""One country's columns in the region's LP, and the rows by which its sectors are supplied."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from planner.models.exchange.joint import Draft, Term
from planner.models.matrices import names_or_numbers
from planner.models.multi_country.ces import Ces
from planner.models.multi_country.config import DOLLARS, RegionConfig
from planner.models.multi_country.country import Sources
from sectors.lp import Floats, Indices


@dataclass(frozen=True)
class Supply:
    """How one use of a sector's good is met. Lists run over the open sources, home first."""

    country: str
    sector: str
    use: str
    sources: list[str]
    columns: list[Indices]
    """Each source's tiers; in the CES form there is one."""
    base_year: Floats | None
    base_rates: Floats | None
    row: int
    ces: Ces | None = None
    total: int = -1
    """In the CES form, the column of the supply itself."""

    def quantities(self, levels: Floats) -> Floats:
        return np.array([levels[tiers].sum() for tiers in self.columns])


def _no_columns() -> Indices:
    return np.zeros(0, dtype=np.intp)


class Nation:
    """`purchases` and `outside_sales` give a flow's columns by sector and partner: none if it is closed."""

    def __init__(self, draft: Draft, config: RegionConfig, name: str, elasticity: float | None) -> None:
        self._draft, self._config, self._sectors = draft, config, config.sector_names
        self.name, self.number, self.keys = name, list(config.countries).index(name), config.countries[name]
        keys, self._elasticity = self.keys, elasticity
        self.activities = names_or_numbers(keys.activities, keys.net_outputs.shape[1], "activity")
        self.resources = names_or_numbers(keys.resources, len(keys.stocks), "resource")
        self.for_home = draft.columns(self.number, (f"{each} for home use" for each in self.activities))
        self.for_export = draft.columns(self.number, (f"{each} for export" for each in self.activities))
        self.final_use = draft.columns(self.number, ["final use"])
        self.purchases: dict[tuple[int, str], Indices] = defaultdict(_no_columns)
        self.outside_sales: dict[tuple[int, str], Indices] = defaultdict(_no_columns)
        self.supplies: list[Supply] = []
        self.limits: dict[int, int] = {}
        """The rows that the user set, with the sign that turns each back into the user's terms."""
        for i, sector in enumerate(self._sectors):
            self._add_supplies(i)
            if sector not in config.non_traded:
                self._add_rouble_contracts(i)
                self._add_dollar_limits(i)

    def on_activities(self, coefficients: Floats) -> list[Term]:
        return [(self.for_home, coefficients), (self.for_export, coefficients)]

    def add_limit(self, name: str, terms: list[Term], amount: float, sign: int = 1) -> None:
        self.limits[self._draft.row(self.number, name, terms, amount)] = sign

    def outside_deficit(self, partner: str) -> list[Term]:
        """With a rouble partner or in dollars, in that currency."""
        keys, paid, earned = self.keys, np.ones(len(self._sectors)), np.ones(len(self._sectors))
        if partner == DOLLARS:
            paid *= keys.dollar_imports.prices if keys.dollar_imports else 0
            earned *= keys.dollar_exports.prices if keys.dollar_exports else 0
        elif keys.rouble_exports:
            earned *= self._with(partner, keys.rouble_exports.prices)
        return self._on_flows(partner, paid, -earned)

    def welfare(self) -> list[Term]:
        worth = self.keys.objective
        terms = [(self.final_use, worth.final_use), *self.on_activities(worth.activities)]
        terms += self._on_flows(
            DOLLARS, self._by_sector(worth.dollar_imports), self._by_sector(worth.dollar_exports)
        )
        for partner in self._config.rouble_partners:
            bought, sold = (
                self._with(partner, worth.rouble_imports),
                self._with(partner, worth.rouble_exports),
            )
            terms += self._on_flows(partner, bought, sold)
        return terms

    def _on_flows(self, partner: str, bought: Floats, sold: Floats) -> list[Term]:
        flows = ((self.purchases, bought), (self.outside_sales, sold))
        return [
            (flow[i, partner], each) for flow, coefficients in flows for i, each in enumerate(coefficients)
        ]

    def _by_sector(self, entries: Floats) -> Floats:
        return np.broadcast_to(entries, len(self._sectors))

    def _with(self, partner: str, cells: Floats) -> Floats:
        partners = self._config.rouble_partners
        return np.broadcast_to(cells, (len(self._sectors), len(partners)))[:, partners.index(partner)]

    def _buy(self, i: int, source: str, names: list[str]) -> Indices:
        columns = self._draft.columns(self.number, names)
        self.purchases[i, source] = np.append(self.purchases[i, source], columns)
        return columns

    def _sell(self, i: int, partner: str) -> Indices:
        self.outside_sales[i, partner] = self._draft.columns(
            self.number, [f"{self._sectors[i]} to {partner}"]
        )
        return self.outside_sales[i, partner]

    def _add_supplies(self, i: int) -> None:
        net_output = self.keys.net_outputs[i]
        inputs = self.on_activities(np.maximum(-net_output, 0))
        final: list[Term] = [(self.final_use, self.keys.basket[i])]
        demands = {"all": inputs + final, "intermediate": inputs, "final": final}
        self.supplies += [self._supply(i, use, keys, demands[use]) for use, keys in self.keys.uses.items()]
        terms: list[Term] = [(self.purchases[i, self.name], 1), (self.for_home, -np.maximum(net_output, 0))]
        self._draft.row(self.number, f"home output of {self._sectors[i]}", terms)

    def _supply(self, i: int, use: str, keys: Sources, demand: list[Term]) -> Supply:
        config, sector, names = self._config, self._sectors[i], self._config.source_names(self.name)
        good, is_ces = sector if use == "all" else f"{sector} for {use} use", config.form == "ces"
        is_traded = sector not in config.non_traded
        opened = (
            np.flatnonzero(keys.base_year[i])
            if is_ces and keys.base_year is not None
            else np.arange(len(names))
        )
        opened = opened if is_traded else opened[:1]
        tiers = [""] if is_ces else [f", tier {number}" for number in range(1, len(keys.tiers) + 1)]
        columns = [
            self._buy(i, names[p], [f"{good} from {names[p]}{tier}" for tier in (tiers if p else [""])])
            for p in opened
        ]
        terms, ces, total = list(demand), None, -1
        if is_traded and self.keys.dollar_imports and not config.dollars_as_source:
            terms.append((self._buy(i, DOLLARS, [f"{good} from {DOLLARS}"]), -1))
        shape = (len(self._sectors), len(names))
        base, rates = (
            None if cells is None else np.broadcast_to(cells, shape)[i, opened]
            for cells in (keys.base_year, keys.rates)
        )
        if is_ces and base is not None and rates is not None and keys.elasticity is not None:
            ces = Ces(base, rates, self._elasticity or float(self._by_sector(keys.elasticity)[i]))
            total = self._draft.columns(self.number, [f"supply of {good}"]).item()
            terms.append((total, -1))
        else:
            terms += [(columns[0], -1), *self._tiers(keys, i, columns[1:], demand, good)]
        row = self._draft.row(self.number, f"use of {good}", terms)
        sources = [names[p] for p in opened]
        return Supply(self.name, sector, use, sources, columns, base, rates, row, ces, total)

    def _tiers(
        self, keys: Sources, i: int, imports: list[Indices], demand: list[Term], good: str
    ) -> list[Term]:
        """Cap each tier, and give the home goods that it replaces as a negative use."""
        names = self._config.source_names(self.name)[1:]
        terms: list[Term] = []
        for number, tier in enumerate(keys.tiers):
            replaces, caps = (
                np.broadcast_to(cells, (len(self._sectors), len(names)))[i]
                for cells in (tier.replaces, tier.cap)
            )
            for p, tiers in enumerate(imports):
                allowed = [(columns, -caps[p] * np.asarray(each)) for columns, each in demand]
                self.add_limit(
                    f"cap on tier {number + 1} of {good} from {names[p]}", [(tiers[number], 1), *allowed], 0.0
                )
                terms.append((tiers[number], -replaces[p]))
        return terms

    def _add_rouble_contracts(self, i: int) -> None:
        imports, exports, none = self.keys.rouble_imports, self.keys.rouble_exports, np.array(0.0)
        for partner in self._config.rouble_partners:
            flows = [("imports", "from", self.purchases[i, partner], imports)]
            sales = [("exports", "to", self._sell(i, partner), exports)] if exports else []
            for noun, direction, columns, limits in (*flows, *sales):
                subject = f"{noun} of {self._sectors[i]} {direction} {partner}"
                least, most = (self._with(partner, getattr(limits, end, none))[i] for end in ("min", "max"))
                if len(columns):
                    self.add_limit(f"most {subject}", [(columns, 1)], most)
                if least > 0:
                    self.add_limit(f"least {subject}", [(columns, -1)], -least, sign=-1)

    def _add_dollar_limits(self, i: int) -> None:
        sector = self._sectors[i]
        if exports := self.keys.dollar_exports:
            most = self._by_sector(exports.max)[i]
            self.add_limit(f"most dollar exports of {sector}", [(self._sell(i, DOLLARS), 1)], most)
        if imports := self.keys.dollar_imports:
            per_activity = np.broadcast_to(imports.per_activity, self.keys.net_outputs.shape)[i]
            per_final_use = self._by_sector(imports.per_final_use)[i]
            if per_activity.any() or per_final_use:
                needs = [*self.on_activities(per_activity), (self.final_use, per_final_use)]
                terms = [*needs, (self.purchases[i, DOLLARS], -1)]
                self.add_limit(f"irreplaceable dollar imports of {sector}", terms, 0.0)
