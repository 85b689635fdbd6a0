"""What the centre itself knows of a point: its rows, its places' sizes, and where to begin."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from planner.centre.layout import Layout
from planner.problem import LinkingData
from sectors.allocation import Allocation
from sectors.cuts import Opening, Setup
from sectors.linear_program import LinearProgram
from sectors.lp import Floats, Indices, Labels, SectorLP

# More bundles take fewer rounds, and make the master dearer.
MOST_BUNDLES = 250
# The first decisions come from those that a few sectors would take alone: one in so many, or two.
MOST_PILOTS, SECTORS_PER_PILOT = 12, 10
GENEROSITY = 1.25
SAMPLE_SIZES = 20, 300
# Large scenarios are dearest in the long first steps, so even a sample of so few pays.
FEW_LARGE = 4


def setup_of(linking: LinkingData, layout: Layout) -> Setup:
    decisions, balances = linking.decisions or _no_decisions(), linking.balances
    counts = [len(outline.balances) for outline in layout.outlines]
    limits = np.where(layout.capped, balances.upper, np.where(layout.floored, balances.lower, 0.0))
    return Setup(
        decisions,
        Allocation(np.where(layout.floored, 0.0, -np.inf), np.where(layout.capped, 0.0, np.inf)),
        limits / np.maximum(layout.sharers, 1),
        len(decisions.value) + np.cumsum([0, *counts]),
        np.arange(len(counts)) * min(MOST_BUNDLES, len(counts)) // len(counts),
    )


def frame_of(
    linking: LinkingData, layout: Layout, decisions: SectorLP, openings: Sequence[Opening]
) -> LinearProgram:
    """The LP of a point, without the sectors' values. The balances are its first rows."""
    balances, size, uses = linking.balances, layout.size, decisions.uses.tocoo()
    shape = len(balances), len(decisions.value)
    used = sparse.csr_array((uses.data, (decisions.balances[uses.row], uses.col)), shape=shape)
    allotted = sparse.csr_array(
        (np.ones(size), (layout.balance, np.arange(size))), shape=(len(balances), size)
    )
    return LinearProgram(
        np.append(linking.sign * decisions.value, np.zeros(size)),
        np.append(decisions.lower, np.max([one.least for one in openings], axis=0)[shape[1] :]),
        np.append(decisions.upper, np.min([one.most for one in openings], axis=0)[shape[1] :]),
        sparse.block_array([[used, allotted], [decisions.own, None]], format="csr"),
        np.append(balances.lower, decisions.own_lower),
        np.append(balances.upper, decisions.own_upper),
    )


def pilots(linking: LinkingData) -> dict[int, float]:
    """A few sectors from all over the list, each with its share of the decisions' cost."""
    count, chances = len(linking.sector_names), linking.probabilities
    wanted = min(max(count // SECTORS_PER_PILOT, 2), MOST_PILOTS, count)
    # Actors take sectors in turns, so an odd stride gives each some pilots.
    numbers = range(0, count, (count // wanted - 1) | 1)[:wanted]
    return {n: 1 / count if chances is None else float(chances[n] / chances.sum()) for n in numbers}


def rehearsal_sample(linking: LinkingData, are_large: bool) -> Indices:
    """A tenth of the scenarios or so, if they are many."""
    likely = np.zeros(0) if linking.probabilities is None else np.flatnonzero(linking.probabilities)
    size = min(len(likely) // SECTORS_PER_PILOT, SAMPLE_SIZES[1])
    if size < (FEW_LARGE if are_large else SAMPLE_SIZES[0]):
        return np.zeros(0, np.intp)
    return np.sort(np.random.default_rng(0).choice(likely, size, replace=False)).astype(np.intp)


def first_decisions(choices: Sequence[Floats], linking: LinkingData) -> Floats:
    """Scenarios meet halfway. Other sectors tend to share capacities, and are slow to solve when short."""
    if linking.probabilities is not None:
        return np.asarray(np.mean(choices, axis=0))
    largest = np.take_along_axis(np.array(choices), np.abs(choices).argmax(axis=0)[None, :], axis=0)
    return np.asarray(GENEROSITY * largest[0])


def sizes(natural: Floats, samples: Sequence[Floats]) -> Floats:
    """A size for each place of a point: its natural unit, times what the samples typically hold of theirs."""
    held = np.abs(samples).max(axis=0) / natural
    return natural * (np.median(held[held > 0]) if held.any() else 1.0)


def _no_decisions() -> SectorLP:
    nothing, none, empty = np.zeros(0), Labels((), (), ()), sparse.csr_array((0, 0))
    return SectorLP(
        "", none, nothing, nothing, nothing, none, empty, nothing, nothing, np.zeros(0, np.intp), empty
    )
