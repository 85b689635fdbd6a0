"""The questions that Benders' method puts to an actor's sectors, and the cuts that they answer with.

A point holds all that the centre hands down: the shared decisions, and then each sector's allocations.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sectors.allocation import Allocation
from sectors.group import SectorGroup, StateLost
from sectors.lp import Floats, Indices, SectorLP
from sectors.packed_plan import packed
from sectors.plan import SectorPlan, checked_plan
from sectors.recourse import Amounts, Answer, Subproblem
from sectors.scenario import ScenarioLP

# An actor keeps so many bytes of earlier prices, from which the final ones are mixed. The oldest go first.
REMEMBERED_BYTES = 100e6
# The plans of more sectors than this are packed.
MANY_SECTORS = 2000


@dataclass(frozen=True)
class Setup:
    """What the sectors are told once."""

    decisions: SectorLP
    sides: Allocation
    """For each balance: 0 where an allocation limits use, and else an infinity."""
    shares: Floats
    """An equal share of each balance."""
    starts: Indices
    """Where each sector's allocations begin in a point, and where the last end."""
    bundles: Indices
    """Each sector's bundle. The optimality cuts of a bundle's sectors are summed."""


class Opening(NamedTuple):
    """What an actor's sectors tell once. The vectors are laid out as a point."""

    units: Floats
    """Natural units; 0 for the allocations of other actors' sectors."""
    least: Floats
    most: Floats
    """Allocations beyond these leave no plan, by the activities' bounds alone."""
    size: int
    value_size: float


class Trial(NamedTuple):
    """A point at which the centre asks for cuts."""

    serial: int
    point: Floats
    strict: bool
    """Whether even a large sector must prove that it has no plan, or else raise its penalty."""
    live: Sequence[int]
    """The serial numbers of the points whose cuts the master still holds."""
    best: Floats
    """The best point so far."""
    sample: Indices | None
    """If given, only these sectors answer, each as a bundle by itself."""
    batch: Indices
    """The bundles that answer now. Others may follow under the same serial number."""


class FeasibilityCut(NamedTuple):
    """The sector has no plan at z unless `slopes @ (z - point) >= miss`."""

    sector: int
    miss: float
    slopes: Floats
    row: int
    """The row with most weight in the proof."""


@dataclass(frozen=True)
class Cuts:
    """At any z, this actor's part of each bundle earns at most `values + slopes @ (z - point)`."""

    values: Floats
    slopes: sparse.csr_array
    feasibility: list[FeasibilityCut]
    """The deepest of each bundle."""
    miss: float
    endless: list[str]
    """Activities that gain without limit at any point that leaves their sector a plan."""


class CutWeights(NamedTuple):
    """The master's prices of the cuts that were made at one point."""

    serial: int
    point: Floats
    of_bundle: Floats
    of_feasibility: dict[int, float]
    """By sector."""


class Subproblems:
    """What an actor keeps for Benders' method. All of it can be made again."""

    def __init__(self, group: SectorGroup, setup: Setup) -> None:
        self.setup = setup
        self.members: dict[int, tuple[ScenarioLP, Subproblem]] = {}
        self.answers: dict[int, dict[int, Answer]] = {}
        """By the point's serial number, and then by sector."""
        self.plans: list[tuple[Floats, dict[int, tuple[Indices, Floats]]]] = []
        """The best point and the last, with each sector's levels that are not zero."""
        by_core: dict[str, Subproblem] = {}
        for number, sector in group.sectors.items():
            scenario = sector.as_scenario(None)
            key, balances = scenario.variation.key, scenario.variation.core.balances
            if key not in by_core:
                sides = Allocation(*(side[balances] for side in setup.sides))
                by_core[key] = Subproblem(
                    scenario, group.sign, setup.decisions, sides, setup.shares[balances]
                )
            self.members[number] = scenario, by_core[key]

    def entries(self, number: int) -> slice:
        return slice(self.setup.starts[number], self.setup.starts[number + 1])

    def at(self, point: Floats) -> Iterator[tuple[int, ScenarioLP, Subproblem, Amounts]]:
        decisions = point[: self.setup.starts[0]]
        for number, (scenario, subproblem) in self.members.items():
            yield number, scenario, subproblem, Amounts(decisions, point[self.entries(number)])

    def add(self, total: Floats, number: int, amounts: Amounts) -> Floats:
        """Add a sector's amounts to a vector that is laid out as a point."""
        total[: len(amounts.decisions)] += amounts.decisions
        total[self.entries(number)] += amounts.allocation
        return total

    def levels_at(self, point: Floats) -> dict[int, tuple[Indices, Floats]]:
        return next((levels for at, levels in reversed(self.plans) if np.array_equal(at, point)), {})

    def remember(self, serial: int, answers: dict[int, Answer], live: Sequence[int]) -> None:
        answers = self.answers.pop(serial, {}) | answers
        size = sum(answer.prices.nbytes for answer in answers.values())
        room = int(REMEMBERED_BYTES / max(size, 1))
        kept = [old for old in self.answers if old in live]
        self.answers = {old: self.answers[old] for old in kept[max(len(kept) + 1 - room, 0) :]}
        self.answers[serial] = answers


def open_group(group: SectorGroup, setup: Setup) -> Opening:
    state = None
    with suppress(StateLost):
        state = group.recall(Subproblems)
    state = state or group.keep(Subproblems(group, setup))
    units, least, most = (np.full(setup.starts[-1], unknown) for unknown in (0.0, -np.inf, np.inf))
    for number, (_, subproblem) in state.members.items():
        entries, decisions = state.entries(number), slice(setup.starts[0])
        units[decisions] = np.maximum(units[decisions], subproblem.units.decisions)
        units[entries], (least[entries], most[entries]) = subproblem.units.allocation, subproblem.possible
    size = sum(scenario.size for scenario, _ in state.members.values())
    return Opening(units, least, most, size, max(own.value_size for _, own in state.members.values()))


def own_choices(group: SectorGroup, shares: dict[int, float]) -> dict[int, Floats]:
    """The decisions that each of these sectors would take, if it bore its share of their cost."""
    members = group.recall(Subproblems).members
    choices = {
        number: members[number][1].own_choice(members[number][0], share)
        for number, share in shares.items()
        if number in members
    }
    return {number: choice for number, choice in choices.items() if choice is not None}


def cuts_at(group: SectorGroup, question: Trial) -> Cuts:
    state, point = group.recall(Subproblems), question.point
    bundles = dict(enumerate(state.setup.bundles.tolist()))
    if question.sample is not None:
        bundles = {number: place for place, number in enumerate(question.sample.tolist())}
    values, slopes = np.zeros(count := max(bundles.values()) + 1), np.zeros((count, len(point)))
    deepest: dict[int, FeasibilityCut] = {}
    answers, plans = {}, {}
    endless: list[str] = []
    batch = set(question.batch.tolist())
    for number, scenario, subproblem, amounts in state.at(point):
        if bundles.get(number) not in batch:
            continue
        answers[number] = answer = subproblem.answer(scenario, amounts, question.strict)
        if answer.is_plan:
            levels = subproblem.levels()
            plans[number] = (used := np.flatnonzero(levels)), levels[used]
        bundle = bundles[number]
        values[bundle] += answer.value
        state.add(slopes[bundle], number, subproblem.slopes(scenario, answer.prices))
        if answer.miss_prices is not None and (bundle not in deepest or answer.miss > deepest[bundle].miss):
            slope = state.add(np.zeros(len(point)), number, subproblem.slopes(scenario, answer.miss_prices))
            row = subproblem.weightiest_row(answer.miss_prices)
            deepest[bundle] = FeasibilityCut(number, answer.miss, slope, row)
        if answer.value == np.inf and not endless:
            endless = group.sectors[number].activity_names(subproblem.endless_activities(scenario))
    state.remember(question.serial, answers, question.live)
    state.plans = [(at, state.levels_at(at)) for at in (question.best, point)]
    state.plans[-1][1].update(plans)
    miss = sum(answer.miss for answer in answers.values())
    return Cuts(values, sparse.csr_array(slopes), list(deepest.values()), miss, endless)


def gains_along(group: SectorGroup, direction: Floats) -> list[float]:
    members = group.recall(Subproblems).at(direction)
    return [subproblem.gain_along(scenario, amounts) for _, scenario, subproblem, amounts in members]


def row_names(group: SectorGroup, rows: Sequence[tuple[int, int]]) -> list[str]:
    """Words for these sectors' rows, numbered as in their subproblems."""
    members, names = group.recall(Subproblems).members, []
    for number, row in rows:
        if number in members:
            scenario = members[number][0]
            core = scenario.variation.core
            own = row - len(core.balances)
            what = core.constraints.describe(own) if own >= 0 else "the allocations"
            names.append(f'{what} of sector "{scenario.name}"')
    return names


def plans_at(group: SectorGroup, question: tuple[Floats, Sequence[CutWeights]]) -> dict[int, SectorPlan]:
    """The checked plans at a point, with the prices that prove the master's bound, if it has one.

    A subproblem's own duals would not do: where a decision binds exactly, they are far from unique.
    """
    point, weights = question
    state, plans = group.recall(Subproblems), {}
    kept = state.levels_at(point)
    for number, scenario, subproblem, amounts in state.at(point):
        lp, count = scenario.build(), len(amounts.allocation)
        levels, prices = np.zeros(len(lp.value)), np.zeros(count + len(lp.own_lower))
        if number in kept and weights:
            np.put(levels, *kept[number])
        else:
            own_prices, levels = subproblem.answer(scenario, amounts).prices, subproblem.levels()
            prices = prices if weights else own_prices
        for at in weights:
            prices += _weighted(state, number, at)
        plans[number] = checked_plan(
            lp, levels, amounts.allocation, prices[:count].copy(), prices[count:], amounts.decisions
        )
        if len(state.setup.bundles) > MANY_SECTORS and scenario.variation.varying:
            plans[number] = packed(plans[number], scenario, amounts.decisions)
    return plans


def _weighted(state: Subproblems, number: int, at: CutWeights) -> Floats | float:
    weight, miss_weight = at.of_bundle[state.setup.bundles[number]], at.of_feasibility.get(number, 0.0)
    if not (weight or miss_weight):
        return 0.0
    answer = state.answers.get(at.serial, {}).get(number)
    if answer is None:
        scenario, subproblem = state.members[number]
        amounts = Amounts(at.point[: state.setup.starts[0]], at.point[state.entries(number)])
        answer = subproblem.answer(scenario, amounts)
    prices: Floats = weight * answer.prices
    return prices if answer.miss_prices is None else prices + miss_weight * answer.miss_prices
