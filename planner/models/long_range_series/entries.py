"""Turns the coefficients that a user gave, in one section or in layers, into a checked structure."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from planner.errors import Fault, Key
from planner.models.frame import Section
from planner.models.long_range_series.structure import AXES, SOURCES, Activity, Names, Structure
from planner.models.matrices import negative_faults, shape_faults
from sectors.lp import Floats

# Lets thirds be written with six decimals.
SHARE_SUM = 2e-6

NOUNS: Mapping[Activity, str] = {
    "output": "sectors",
    "imports": "kinds of import",
    "exports": "kinds of export",
    "labour": "kinds of labour",
    "consumption": "consumer groups",
}


class Entry(NamedTuple):
    """A value, and where it stands in the config."""

    value: Any
    key: Key


Entries: TypeAlias = dict[str, Entry]


def entries_of(section: Section, key: Key) -> Entries:
    """The keys that were given, but for subsections."""
    given = ((name, value) for name, value in section if value is not None and not isinstance(value, Section))
    return {name: Entry(value, (*key, name)) for name, value in given}


def array_faults(
    entry: Entry, axes: Sequence[Activity], names: Names, signed: bool = False
) -> Iterator[Fault]:
    """A plain number fits any shape."""
    array = entry.value
    if absent := [NOUNS[axis] for axis in axes if not names[axis]]:
        remedy = "Remove it, or give `import_content` and `export_content` in the structure."
        yield Fault(f"{title(entry.key)} is given, but there are no {absent[0]}.", remedy, key=entry.key)
    elif array.ndim:
        layout = " × ".join(NOUNS[axis] for axis in axes)
        yield from shape_faults(array, tuple(len(names[axis]) for axis in axes), entry.key, layout)
    if not signed:
        yield from negative_faults(np.atleast_1d(array), entry.key)


def title(key: Key) -> str:
    return f"`{next(part for part in reversed(key) if isinstance(part, str))}`"


def coefficient_faults(entries: Entries, names: Names, lag: int) -> Iterator[Fault]:
    for name, entry in entries.items():
        if name.endswith("construction_shares"):
            if len(entry.value) != lag:
                cause = f"`{name}` has {len(entry.value)} years, but construction takes {lag}."
                yield Fault(cause, "Give a share for each; it may be 0.", key=entry.key)
            for year, share in enumerate(entry.value):
                yield from array_faults(Entry(share, (*entry.key, year)), AXES[name], names)
            continue
        yield from array_faults(entry, AXES[name], names)
        array = np.atleast_1d(entry.value)
        if name.startswith("untied_") and array.max() >= 1:
            cause = f"`{name}` has {array.max():g} as entry {array.argmax() + 1}."
            yield Fault(cause, "It is a share, from 0 to below 1.", key=entry.key)
        if name.endswith("scrapping_rates") and array.max() > 1:
            place = ", ".join(str(index + 1) for index in np.unravel_index(array.argmax(), array.shape))
            cause = f"`{name}` has {array.max():g} in cell {place}."
            yield Fault(cause, "It is a yearly share, from 0 to 1.", key=entry.key)


def structure_of(entries: Entries, names: Names) -> Structure:
    """What is not given is zero, but imports follow the products' rates and shares if those are numbers."""
    given = {name: entry.value for name, entry in entries.items()}
    shares, rates = given["construction_shares"], given.get("scrapping_rates", 0.0)
    given.setdefault(
        "imported_construction_shares", [0.0] * len(shares) if any(map(np.ndim, shares)) else shares
    )
    given.setdefault("imported_scrapping_rates", 0.0 if np.ndim(rates) else rates)
    arrays: dict[str, Floats] = {}
    for name, axes in AXES.items():
        zeros = np.zeros([len(names[axis]) for axis in axes])
        if name.endswith("construction_shares"):
            arrays[name] = _adding_up_to_one(np.array([zeros + share for share in given[name]]))
        else:
            arrays[name] = zeros + given.get(name, 0.0)
    return Structure(arrays)


def _adding_up_to_one(shares: Floats) -> Floats:
    totals = shares.sum(0)
    return np.asarray(shares / np.where(np.abs(totals - 1) <= SHARE_SUM, totals, 1))


def scrapping_faults(entries: Entries, structure: Structure) -> Iterator[Fault]:
    rates = entries.get("scrapping_rates")
    unknown = rates and rates.value.ndim and "imported_scrapping_rates" not in entries
    if rates and unknown and structure["imported_fixed_capital"].any():
        remedy = "It is needed where `scrapping_rates` is a matrix, and may be 0."
        yield Fault("`imported_scrapping_rates` is missing.", remedy, key=rates.key)


def share_faults(entries: Entries, structure: Structure, served: Sequence[Structure]) -> Iterator[Fault]:
    """The shares must add up wherever one of the years that they serve has fixed capital."""
    for prefix in SOURCES.values():
        name = prefix + "construction_shares"
        totals = structure[name].sum(0)
        held = np.any([year[prefix + "fixed_capital"] for year in served], axis=0)
        for row, column in np.argwhere(held & (np.abs(totals - 1) > SHARE_SUM))[:1]:
            if name in entries:
                cause = f"The construction shares for cell {row + 1}, {column + 1} add up to "
                cause += f"{totals[row, column]:.7g}, not 1."
                yield Fault(cause, f"Correct `{name}`.", key=entries[name].key)
            else:
                remedy = "It is needed where `construction_shares` has matrices."
                yield Fault(f"`{name}` is missing.", remedy, key=entries["construction_shares"].key)
