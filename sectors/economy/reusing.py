"""The LPs of an economy that differs little from one whose LPs are built, as a scenario does."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from sectors.economy.building import EconomySector
from sectors.economy.columns import Columns
from sectors.lp import SectorLP, SectorSource


def built_like(
    sources: Sequence[SectorSource], models: Sequence[SectorSource], lps: Sequence[SectorLP]
) -> Iterator[SectorLP]:
    """The sources' LPs. `lps` are those of `models`, and are shared where the descriptions allow."""
    known = {model.name: (model, lp) for model, lp in zip(models, lps, strict=True)}
    for source in sources:
        yield _like(source, *known[source.name]) if source.name in known else source.build()


def _like(source: SectorSource, model: SectorSource, lp: SectorLP) -> SectorLP:
    if isinstance(source, EconomySector) and isinstance(model, EconomySector):
        # The limits on trade are bounds, and enter nothing else.
        if _same(source, replace(model, tiers=replace(model.tiers, limit=source.tiers.limit))):
            return replace(lp, upper=Columns(source).upper())
        return source.build()
    return lp if _same(source, model) else source.build()


def _same(one: Any, other: Any) -> bool:
    if type(one) is not type(other):
        return False
    if isinstance(one, np.ndarray):
        return (one.shape, one.dtype, one.tobytes()) == (other.shape, other.dtype, other.tobytes())
    if isinstance(one, sparse.csr_array):
        return _same(*((each.shape, each.indptr, each.indices, each.data) for each in (one, other)))
    if is_dataclass(one):
        return _same(vars(one), vars(other))
    if isinstance(one, Mapping):
        return list(one) == list(other) and all(map(_same, one.values(), other.values()))
    if isinstance(one, tuple | list) and one and not isinstance(one[0], str):
        return len(one) == len(other) and all(map(_same, one, other))
    return bool(one == other)
