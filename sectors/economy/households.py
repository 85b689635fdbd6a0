"""The households, as a sector that supplies nothing and chooses how much to consume."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sectors.economy.accounts import CONSUMPTION, accounts_of
from sectors.economy.frame import Frame
from sectors.economy.rows import ChangeLimits, Rows, in_each_period, matrix_of, sector_lp
from sectors.lp import Floats, SectorLP

LEVEL = "consumption"


@dataclass(frozen=True)
class Households:
    """The columns are the level in each period, which alone carries the basket, and then the tiers."""

    name: str
    frame: Frame
    basket: Floats
    """Goods by periods, for each unit of the level. Its import cost is a use of currency."""
    tiers: Sequence[str]
    worth: Floats
    """Tiers by periods, as is `limit`."""
    limit: Floats
    change: ChangeLimits

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.basket) + 2 * self.worth.size)

    def consumed(self, levels: Floats) -> Floats:
        """The goods that have a balance, by periods."""
        return self.basket[self.frame.balanced] * levels[: len(self.frame.horizon)]

    def build(self) -> SectorLP:
        frame, horizon = self.frame, self.frame.horizon
        count, periods = len(horizon), horizon.periods
        width = count + self.worth.size
        flows = np.arange(self.basket.size).reshape(self.basket.shape)
        uses = matrix_of(self.basket, flows, np.arange(count), (self.basket.size, width))
        is_currency = frame.are("currency")[:, None]
        spending = (frame.valuation.trade * self.basket * is_currency).sum(axis=0)
        worth = self.worth * horizon.weights * frame.valuation.consumption
        each = sparse.eye_array(count)
        total = sparse.hstack([each, *[-each] * len(self.tiers)], format="csr")
        nothing = np.zeros(count)
        return sector_lp(
            self.name,
            frame,
            in_each_period([LEVEL, *self.tiers], [LEVEL, *["consumption tier"] * len(self.tiers)], periods),
            value=np.concatenate([spending, worth.ravel()]),
            bounds=(np.zeros(width), np.concatenate([nothing + np.inf, self.limit.ravel()])),
            own=[
                Rows(in_each_period([LEVEL], "definition", periods), total, nothing, nothing),
                *self.change.rows([LEVEL], horizon, width),
            ],
            uses=uses,
            accounts=accounts_of(frame, {"consumption": uses}, uses, {CONSUMPTION: uses}),
            national=frame.national_uses({"use": uses}),
        )
