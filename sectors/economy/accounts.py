"""What a sector reports beside its levels. Each argument called `flows` has a row for each flow."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from sectors.economy.frame import Frame
from sectors.economy.rows import in_each_period, joined, matrix_of
from sectors.lp import Accounts

VALUE_ADDED = "value added"
INVESTMENT = "investment at cost"
CONSUMPTION = "consumption at cost"
IMPORT_COSTS = "import costs"
USE = "use"
DEBT = "debt"


def accounts_of(
    frame: Frame,
    by_product: Mapping[str, sparse.csr_array],
    taken: sparse.csr_array,
    in_money: Mapping[str, sparse.csr_array],
) -> Accounts:
    """`taken` is what the sector uses up, trade apart. Sums of money are kept only with home prices."""
    parts = [by_good(frame, account, flows, "product") for account, flows in by_product.items()]
    # A resource with a balance has its use among the allocations.
    parts.append(by_good(frame, USE, taken, "resource", unbalanced=True))
    if frame.home_prices is not None:
        parts += [_valued(frame, name, flows, ("product", "currency")) for name, flows in in_money.items()]
        parts.append(_valued(frame, IMPORT_COSTS, taken, ("currency",)))
    weights = sparse.vstack([part.weights for part in parts], format="csr")
    return Accounts(joined([part.labels for part in parts]), weights)


def by_good(
    frame: Frame, account: str, flows: sparse.csr_array, kind: str, unbalanced: bool = False
) -> Accounts:
    chosen = frame.are(kind)
    if unbalanced:
        chosen[frame.balanced] = False
    rows = np.flatnonzero((np.diff(flows.indptr) > 0) & np.repeat(chosen, len(frame.horizon)))
    return Accounts(frame.labels_of(rows, account), flows[rows])


def _valued(frame: Frame, account: str, flows: sparse.csr_array, kinds: tuple[str, ...]) -> Accounts:
    assert frame.home_prices is not None
    prices, count = frame.home_prices * frame.are(*kinds)[:, None], len(frame.horizon)
    every_flow = np.arange(prices.size).reshape(prices.shape)
    totals = matrix_of(prices, np.arange(count), every_flow, (count, prices.size)) @ flows
    return Accounts(in_each_period([""], account, frame.horizon.periods), totals)
