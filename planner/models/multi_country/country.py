"""The keys of one country. A table of sectors × partners may be one number for all its cells."""

import re
from typing import Annotated, Any

import numpy as np
from pydantic import ValidatorFunctionWrapHandler, WrapValidator

from planner.models.fields import Matrix, Vector
from planner.models.frame import Section
from sectors.lp import Floats


def _one_for_all(raw: Any, handler: ValidatorFunctionWrapHandler) -> Floats:
    if isinstance(raw, int | float) and not isinstance(raw, bool):
        if not abs(raw) < 1e300:
            raise ValueError("must be a finite number.")
        return np.array(float(raw))
    if isinstance(raw, str) and re.fullmatch(r"[-+\d.,%\s]+", raw):
        raise ValueError(f'is the text "{raw}". Write a number, with a decimal point and without quotes.')
    array: Floats = handler(raw)
    return array


Cells = Annotated[Matrix, WrapValidator(_one_for_all)]
Entries = Annotated[Vector, WrapValidator(_one_for_all)]
NONE = np.array(0.0)


class Tier(Section):
    replaces: Cells
    """Sectors × foreign sources: the home units that a unit of the import replaces."""
    cap: Cells
    """The most of this tier, in the import's own unit, for a unit of the sector's use."""


class Sources(Section):
    """In this order: home, the other countries, the rouble partners, and dollars if they count."""

    base_year: Matrix | None = None
    """Sectors × sources: the base year's quantities, each in its own unit."""
    rates: Cells | None = None
    """Sectors × sources: a base-year flow's value at this country's prices, per unit. Home has 1."""
    elasticity: Entries | None = None
    """Each sector's elasticity of substitution among its sources, for the CES form."""
    tiers: tuple[Tier, ...] = ()
    """For the linear form: the steps of each import, the best first."""


class RoubleImports(Section):
    min: Cells = NONE
    """Sectors × partners: the least that is contracted, in roubles."""
    max: Cells
    """The most that can be had."""


class RoubleExports(Section):
    min: Cells = NONE
    """Sectors × partners: the least that is contracted, at home prices."""
    max: Cells
    """The most that can be sold."""
    prices: Cells
    """Roubles for a home unit."""


class DollarImports(Section):
    prices: Entries
    """Dollars for a home unit of each sector."""
    per_activity: Cells = NONE
    """Sectors × activities: dollar imports that nothing can replace."""
    per_final_use: Entries = NONE
    """The same for a unit of final use."""


class DollarExports(Section):
    prices: Entries
    """Dollars for a home unit of each sector."""
    max: Entries
    """The most that can be sold."""


class Objective(Section):
    """What a unit of each quantity adds to the country's welfare."""

    final_use: float = 1
    """A unit of the basket."""
    activities: Entries = NONE
    """A unit of each activity."""
    dollar_imports: Entries = NONE
    """A unit in each sector."""
    dollar_exports: Entries = NONE
    """A unit in each sector."""
    rouble_imports: Cells = NONE
    """Sectors × partners."""
    rouble_exports: Cells = NONE
    """Sectors × partners."""


class Country(Section):
    activities: tuple[str, ...] | None = None
    """A name for each activity."""
    resources: tuple[str, ...] | None = None
    """A name for each resource."""
    net_outputs: Matrix
    """Sectors × activities: outputs positive, inputs negative."""
    resource_use: Matrix
    """Resources × activities."""
    stocks: Vector
    """What there is of each resource."""
    basket: Vector
    """The goods in a unit of final use."""
    sources: Sources
    """How imports replace home goods."""
    final_sources: Sources | None = None
    """The same for final use alone; `sources` then serves intermediate use."""
    rouble_imports: RoubleImports | None = None
    """Trade with the partners outside the region; the default is none."""
    rouble_exports: RoubleExports | None = None
    """The default is none."""
    dollar_imports: DollarImports | None = None
    """They have no cap. The default is none."""
    dollar_exports: DollarExports | None = None
    """The default is none."""
    rouble_deficits: Entries | None = None
    """With `separate_balances`: its own allowed deficit with each partner, in place of its share."""
    dollar_deficit: float | None = None
    """The same in dollars."""
    objective: Objective = Objective()
    """The default is final use."""

    @property
    def uses(self) -> dict[str, Sources]:
        if self.final_sources is None:
            return {"all": self.sources}
        return {"intermediate": self.sources, "final": self.final_sources}
