"""A sector's LP from its description."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from sectors.economy.accounts import INVESTMENT, VALUE_ADDED, accounts_of
from sectors.economy.columns import Columns
from sectors.economy.description import SectorDescription
from sectors.economy.rows import Rows, at_most, sector_lp
from sectors.lp import SectorLP


class EconomySector(SectorDescription):
    """The source of a sector's LP."""

    def build(self) -> SectorLP:
        return build_lp(self)


def build_lp(sector: SectorDescription) -> SectorLP:
    frame, columns = sector.frame, Columns(sector)
    output, running = columns.flows(sector.makes), columns.flows(sector.inputs)
    building = columns.building()
    exports, imports = columns.volumes(exported=True), columns.volumes(exported=False)
    trade = exports - imports + columns.payments()
    taken = running + building
    uses = taken + trade - output

    worth = frame.valuation
    value = worth.terminal * columns.terminal_value()
    value += worth.output.ravel() @ output + worth.running.ravel() @ running
    value += worth.building.ravel() @ building + worth.trade.ravel() @ trade

    own = [
        *columns.constraints(),
        *columns.deposits(),
        *columns.investment_limits(),
        *_ceilings(sector, uses),
        *columns.capacity.rows(),
        *sector.plants.change.rows(sector.plants.names, frame.horizon, columns.count),
    ]
    supply = {"output": output, "exports": exports, "imports": imports}
    by_product = {**supply, "building": building, "capacity added": columns.capacity_added()}
    in_money = {} if frame.home_prices is None else {VALUE_ADDED: output - running, INVESTMENT: building}
    return sector_lp(
        sector.name,
        frame,
        columns.labels(),
        value,
        bounds=(np.zeros(columns.count), columns.upper()),
        own=own,
        uses=uses,
        accounts=accounts_of(frame, by_product, taken, in_money),
        national=frame.national_uses({**supply, "use": taken, "final_capacity": columns.capacity.final}),
        supplied=sector.products,
    )


def _ceilings(sector: SectorDescription, uses: sparse.csr_array) -> Iterator[Rows]:
    ceilings = sector.ceilings.ravel()
    flows = sector.frame.flows_of(sector.products)[np.isfinite(ceilings)]
    if len(flows):
        yield at_most(sector.frame.labels_of(flows, "ceiling"), -uses[flows], ceilings[np.isfinite(ceilings)])
