"""The arithmetic that confirms a reading: which lines are subtotals, and which add up to output."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sectors.lp import Floats

Mask: TypeAlias = NDArray[np.bool_]

# A subtotal's cells may each be off by rounding, but together by no more than this share of it.
_SUBTOTAL_TOLERANCE = 0.02
# Sums of unrounded numbers agree to about this share.
_ARITHMETIC = 1e-7
# In a small table of round numbers, "rounding" must not excuse a real error.
_MOST_ROUNDING = 0.01
# The labels may be wrong about this many lines. More would let chance balance a misread table.
_MOST_CHANGES = 3
_MOST_TRIALS = 12_000


def subtotals(lines: Floats, unit: float, suspects: Collection[int], least_parts: int = 2) -> set[int]:
    """Those of the `suspects` that equal the sum of the lines just before them, or just after."""
    found: set[int] = set()
    sizes = np.abs(lines).sum(axis=1)
    # An inner subtotal is smaller than the outer one, and must be out of the way first.
    for suspect in sorted(suspects, key=lambda line: (sizes[line], -line)):
        before = [line for line in range(suspect - 1, -1, -1) if line not in found]
        after = [line for line in range(suspect + 1, len(lines)) if line not in found]
        if sizes[suspect] and any(
            _adds_up(lines, suspect, run, unit, least_parts) for run in (before, after)
        ):
            found.add(suspect)
    return found


def _adds_up(lines: Floats, total: int, run: list[int], unit: float, least_parts: int) -> bool:
    size = np.abs(lines[total]).sum()
    reached = np.zeros(lines.shape[1])
    for parts, line in enumerate(run, 1):
        reached += lines[line]
        miss = np.abs(reached - lines[total])
        close = miss.max() <= unit * (parts + 1) / 2 + _ARITHMETIC * size
        if parts >= least_parts and close and miss.sum() <= _SUBTOTAL_TOLERANCE * size:
            return True
        # Negative parts, such as imports, may still bring a run down, but not from this far.
        if np.abs(reached).sum() > 10 * size:
            break
    return False


def sums_of_others(lines: Floats, unit: float) -> list[int]:
    """The lines that equal the sum of two or three others, the smallest first."""
    sizes = np.abs(lines).sum(axis=1)
    if comb(len(lines), 3) > _MOST_TRIALS:
        return []
    found = set()
    for parts in (*combinations(range(len(lines)), 2), *combinations(range(len(lines)), 3)):
        misses = np.abs(lines - lines[list(parts)].sum(axis=0)).max(axis=1)
        found |= set(np.flatnonzero((misses <= 2 * unit + _ARITHMETIC * sizes) & (sizes > 0))) - set(parts)
    return sorted(map(int, found), key=lambda line: sizes[line])


def allowance(output: Floats, terms: int, unit: float, tolerance: float) -> Floats:
    """How far a sum of `terms` numbers, each rounded to `unit`, may miss each output.

    Rounding errors add up like the square root of their number; this allows five standard deviations.
    """
    rounding = unit * min((terms + 1) / 2, 1.5 * np.sqrt(terms + 1))
    largest = np.abs(output).max()
    return np.asarray(
        min(rounding, _MOST_ROUNDING * largest) + tolerance * np.abs(output) + _ARITHMETIC * largest
    )


@dataclass(frozen=True)
class Fit:
    """Which lines were added up, and by how much each sector's sum then exceeds its output."""

    chosen: Mask
    excess: Floats
    holds: bool
    cost: float
    """Lower is more plausible: a closer sum, with fewer departures from the labels."""


def best_fit(gap: Floats, lines: Floats, starts: Sequence[Mask], free: Sequence[int], allowed: Floats) -> Fit:
    """The lines that add up to `gap`: those of a start, with a few of the `free` ones added or taken away.

    If no choice comes within `allowed` everywhere, the fit is that which does so for most sectors.
    """
    best: tuple[tuple[int, float], Fit] | None = None
    for later, start in enumerate(starts):
        excess = start @ lines - gap
        changes = np.where(start[:, None], -lines, lines)
        for count in range(_MOST_CHANGES + 1):
            if not 0 < comb(len(free), count) <= _MOST_TRIALS:
                break
            trials = np.array(list(combinations(free, count)), dtype=int)
            excesses = np.tile(excess, (len(trials), 1))
            for changed in trials.T:
                excesses += changes[changed]
            misses = np.abs(excesses) / allowed
            failures = (misses > 1).sum(axis=1)
            # The small constant makes exact fits rank by their number of changes.
            costs = (misses.mean(axis=1) + 1e-4) * 2.0 ** (count + later)
            pick = np.lexsort((costs, failures))[0]
            rank = (int(failures[pick]), float(costs[pick]))
            if best is None or rank < best[0]:
                chosen = start.copy()
                chosen[trials[pick]] ^= True
                best = rank, Fit(chosen, excesses[pick], rank[0] == 0, rank[1])
    assert best is not None
    return best[1]
