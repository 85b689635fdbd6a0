"""The coefficients that tie output, imports, exports, labour and consumption together."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from sectors.lp import Floats

Activity: TypeAlias = Literal["output", "imports", "exports", "labour", "consumption"]
Levels: TypeAlias = Mapping[Activity, Floats]
Names: TypeAlias = Mapping[Activity, tuple[str, ...]]

ACTIVITIES: tuple[Activity, ...] = get_args(Activity)
EXTERNAL = ACTIVITIES[1:]

SOURCES: Mapping[Activity, str] = {"output": "", "imports": "imported_"}
"""Production draws on products and on imports. The coefficients of both differ only by this prefix."""
INTERNAL = ("current_inputs", "fixed_capital", "inventories", "scrapping_rates", "construction_shares")

LINKS: Mapping[str, tuple[Activity, Activity]] = {
    "import_content": ("output", "imports"),
    "export_content": ("output", "exports"),
    "consumption_content": ("output", "consumption"),
    "imported_consumption": ("imports", "consumption"),
    "exports_per_import": ("exports", "imports"),
    "labour_inputs": ("labour", "output"),
    "earned_consumption": ("consumption", "labour"),
}
"""Coefficients within one year: the activity that is called for, and the one that calls for it."""

AXES: Mapping[str, tuple[Activity, ...]] = {
    **{prefix + name: (source, "output") for source, prefix in SOURCES.items() for name in INTERNAL},
    **LINKS,
    **{f"untied_{activity}": (activity,) for activity in EXTERNAL},
}


@dataclass(frozen=True)
class Structure:
    """An array for each name in `AXES`. Construction shares have a first axis more, of length K."""

    arrays: Mapping[str, Floats]

    def __getitem__(self, name: str) -> Floats:
        return self.arrays[name]

    def size(self, activity: Activity) -> int:
        return len(self["current_inputs" if activity == "output" else f"untied_{activity}"])

    @property
    def lag(self) -> int:
        """K, the years that an investment takes."""
        return len(self["construction_shares"])

    def link(self, name: str) -> Floats:
        """As a use. Imports add to the supply of products."""
        return -self[name] if name == "import_content" else self[name]

    def internal_use(self, source: Activity) -> Floats:
        """G_0..G_K: what next years' output calls for today, as inputs, stockbuilding and investment."""
        inputs, capital, inventories, scrapping, shares = (self[SOURCES[source] + name] for name in INTERNAL)
        use = np.zeros((self.lag + 1, *capital.shape))
        use[1:] += shares * capital
        use[:-1] -= shares * capital * (1 - scrapping)
        use[0] += inputs - inventories
        use[1] += inventories
        return use

    def investment(self, source: Activity, outputs: Floats) -> Floats:
        """This year's payments for what is commissioned in it and the next ones. `outputs` is x(t..t+K)."""
        _, capital, _, scrapping, shares = (self[SOURCES[source] + name] for name in INTERNAL)
        commissioned = capital * (np.diff(outputs, axis=0)[:, None] + scrapping * outputs[:-1, None])
        return np.asarray((shares * commissioned).sum((0, 2)))

    def stockbuilding(self, source: Activity, outputs: Floats) -> Floats:
        return np.asarray(self[SOURCES[source] + "inventories"] @ (outputs[1] - outputs[0]))

    def imbalance(self, levels: Levels, outputs: Floats) -> float:
        """The largest miss in one year's five identities, as a share of the flows in it. Uses no G_k."""
        flows: dict[Activity, list[Floats]] = {activity: [-levels[activity]] for activity in ACTIVITIES}
        sizes = {activity: np.abs(levels[activity]) for activity in ACTIVITIES}
        for activity in EXTERNAL:
            flows[activity].append(self[f"untied_{activity}"] * levels[activity])
        for name, (row, column) in LINKS.items():
            flows[row].append(self.link(name) @ levels[column])
            sizes[row] += self[name] @ np.abs(levels[column])
        for source, prefix in SOURCES.items():
            current = self[prefix + "current_inputs"] @ outputs[0]
            flows[source] += [current, self.stockbuilding(source, outputs), self.investment(source, outputs)]
            sizes[source] += sum(self[prefix + name] for name in INTERNAL[:3]) @ np.abs(outputs).max(0)
        misses, scales = (
            np.concatenate([sum(flows[each]) for each in ACTIVITIES]),
            np.hstack([*sizes.values()]),
        )
        # A sector that stands still has no flows to be measured by, only the others' rounding.
        return float((np.abs(misses) / np.maximum(scales, 1e-6 * scales.max() or 1)).max())


def shortened(shares: Floats, years: int) -> Floats:
    """Construction shares for a shorter time: those of the years cut off are spread evenly."""
    return np.asarray(shares[:years] + shares[years:].sum(0) / years)
