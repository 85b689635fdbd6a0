"""An actor's sectors as one block of the Newton method, so that each call is a few long array operations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from sectors.barrier import Barrier, Block
from sectors.duality import where_binding
from sectors.group import SectorGroup
from sectors.highs import Solver, Verdict
from sectors.linear_program import LinearProgram
from sectors.lp import Floats, Indices, SectorLP
from sectors.plan import IDLE_SHARE, SectorPlan, checked_plan
from sectors.scaling import natural_units, telling_units
from sectors.schur import SchurProduct, sparse_work

# Own prices have drifted if they charge an activity so many times what all activities earn and pay.
DRIFT = 10.0

Call: TypeAlias = tuple[Any, ...]
"""A method of `Barrier`, and its arguments."""


class Setup(NamedTuple):
    """The balances in the order of their panels."""

    places: Indices
    edges: Indices
    lower: Floats
    upper: Floats


class Opening(NamedTuple):
    owners: Indices
    """The sector to which each entry of the block's point belongs."""
    bounds: int
    amounts: Floats
    """The turnover of each balance, with every movable column at its unit."""
    fixed_use: Floats
    values: Floats
    """The count and the sum of logarithms of the objective's terms, likewise."""
    is_crossed: bool
    factors: tuple[sparse.csc_array, sparse.csr_array] | None
    """U and the pattern of H; None where their product is quicker to send than for the centre to work out."""


@dataclass
class HeldSectors:
    lps: dict[int, SectorLP]
    barrier: Barrier
    owners: Indices
    setup: Setup
    multiplies: bool
    """Whether the response is multiplied out here."""
    product: SchurProduct | None = None


def open_block(group: SectorGroup, setup: Setup) -> Opening:
    lps = dict(sorted(group.lps().items()))
    block = _stacked(list(lps.values()), group.sign, setup)
    barrier, count = Barrier(block), len(setup.places)
    ranged = np.concatenate([lp.own_lower != lp.own_upper for lp in lps.values()])
    row_owners = np.repeat(list(lps), [len(lp.own_lower) for lp in lps.values()])
    owners = np.append(np.repeat(list(lps), [len(lp.value) for lp in lps.values()]), row_owners[ranged])
    owners = np.concatenate([owners, *[owners[barrier.bounded]] * 2, row_owners])
    factors = barrier.response.factors, barrier.response.pattern
    multiplies = count**2 < 2 * sparse_work(*factors, setup.edges)
    group.keep(HeldSectors(lps, barrier, owners, setup, multiplies))
    terms = np.abs(block.value * block.units)[barrier.movable & (block.value != 0)]
    return Opening(
        owners,
        len(barrier.bounded),
        barrier.sizes @ (block.units * barrier.movable),
        block.uses @ np.where(barrier.movable, 0.0, block.lower),
        np.array([len(terms), np.log(terms).sum()]),
        bool((block.lower > block.upper).any()),
        None if multiplies else factors,
    )


def set_aim(group: SectorGroup, question: tuple[float, float, Floats]) -> None:
    """Given the objective's weight and usual size, and the balances' usual amounts."""
    held, (weight, value_size, amounts) = group.recall(HeldSectors), question
    held.barrier.set_aim(weight, value_size)
    if held.multiplies and held.product is None:
        response = held.barrier.response
        held.product = SchurProduct(response.factors, response.pattern, held.setup.edges, amounts)


def act(group: SectorGroup, calls: Sequence[Call]) -> list[Any]:
    barrier = group.recall(HeldSectors).barrier
    return [method(barrier, *arguments) for method, *arguments in calls]


def respond(group: SectorGroup, question: tuple[Sequence[Call], bool]) -> list[Any]:
    """`act`, where the first call factorises. A product is in single precision, if that is asked for."""
    held, (calls, single) = group.recall(HeldSectors), question
    response, *replies = act(group, calls)
    if held.product is None:
        return [response, *replies]
    matrix = np.zeros((held.barrier.block.uses.shape[0],) * 2, np.float32 if single else float)
    held.product.fill(response * held.barrier.value_size, matrix)
    return [matrix, *replies]


def go_to(group: SectorGroup, question: tuple[Floats, Indices]) -> None:
    held = group.recall(HeldSectors)
    held.barrier.go_to(_own_part(held, *question))


def plans(
    group: SectorGroup, question: tuple[Floats, Floats, Indices, Floats, bool]
) -> dict[int, SectorPlan]:
    """Given the points of the best plan and bound, their owners, the prices, and if the two have met."""
    held, (primal, dual, owners, prices, is_optimal) = group.recall(HeldSectors), question
    x = held.barrier.point_of(_own_part(held, primal, owners)).x
    w = held.barrier.point_of(_own_part(held, dual, owners)).w
    block, found, column, row = held.barrier.block, {}, 0, 0
    gross = np.abs(block.value) + np.abs(prices[np.argsort(held.setup.places)]) @ held.barrier.sizes
    charges = np.abs(w) @ abs(block.own) * block.units
    for number, lp in held.lps.items():
        columns, rows = slice(column, column + len(lp.value)), slice(row, row + len(lp.own_lower))
        levels, idle, own_prices, paid = x[columns], held.barrier.idle[rows], w[rows], prices[lp.balances]
        if is_optimal and charges[columns].max(initial=0.0) > DRIFT * (gross[columns] @ block.units[columns]):
            own_prices = _at_vertex(lp, group.sign, paid, own_prices, gross[columns])
        plan = checked_plan(lp, levels, lp.uses @ levels, paid, own_prices, idle=idle)
        if is_optimal:
            limits = (plan.constraint_levels, lp.own_lower, lp.own_upper, idle / IDLE_SHARE)
            plan = replace(plan, constraint_prices=where_binding(plan.constraint_prices, *limits))
        found[number] = plan
        column, row = columns.stop, rows.stop
    return found


def _at_vertex(lp: SectorLP, sign: float, prices: Floats, own_prices: Floats, gross: Floats) -> Floats:
    """Rows that leave no interior let their prices drift apart without limit. A vertex has modest ones."""
    margins = sign * lp.value - prices @ lp.uses
    priced = LinearProgram(margins, lp.lower, lp.upper, lp.own, lp.own_lower, lp.own_upper)
    solver = Solver(priced, f'sector "{lp.name}"')
    solver.set_values(margins, gross)
    return solver.solution().prices if solver.solve_once() is Verdict.OPTIMAL else own_prices


def _own_part(held: HeldSectors, vector: Floats, owners: Indices) -> Floats:
    """`vector` runs sector by sector, so that it holds however the sectors are dealt out to actors."""
    part = np.empty(len(held.owners))
    part[np.argsort(held.owners, kind="stable")] = vector[np.isin(owners, list(held.lps))]
    return part


def _stacked(lps: Sequence[SectorLP], sign: float, setup: Setup) -> Block:
    def joined(name: str) -> Any:
        return np.concatenate([getattr(lp, name) for lp in lps])

    firsts = np.cumsum([0, *(len(lp.value) for lp in lps)])
    count, width = len(setup.places), int(firsts[-1])

    def side_by_side(name: str, rows: Indices, height: int) -> sparse.csr_array:
        parts = [getattr(lp, name) for lp in lps]
        columns = np.concatenate([part.indices + first for part, first in zip(parts, firsts, strict=False)])
        rows = np.repeat(rows, np.concatenate([np.diff(part.indptr) for part in parts]))
        at = rows.astype(np.int32), columns.astype(np.int32)
        matrix = sparse.csr_array((np.concatenate([part.data for part in parts]), at), shape=(height, width))
        matrix.eliminate_zeros()
        return matrix

    value, lower, upper, floors, caps = map(joined, ("value", "lower", "upper", "own_lower", "own_upper"))
    uses = side_by_side("uses", setup.places[joined("balances")], count)
    own = side_by_side("own", np.arange(len(caps)), len(caps))
    limits = np.append(setup.lower, floors), np.append(setup.upper, caps)
    matrix = sparse.vstack([uses, own], format="csr")
    units = telling_units(matrix, natural_units(LinearProgram(value, lower, upper, matrix, *limits)))
    ranged = np.flatnonzero(floors != caps)
    slacks = sparse.csr_array(
        (-np.ones(len(ranged)), (ranged, np.arange(len(ranged)))), (len(caps), len(ranged))
    )
    uses.resize((count, width + len(ranged)))
    return Block(
        np.append(sign * value, np.zeros(len(ranged))),
        np.append(lower, floors[ranged]),
        np.append(upper, caps[ranged]),
        uses.tocsc(),
        sparse.hstack([own, slacks], format="csr"),
        np.where(floors == caps, caps, 0.0),
        np.append(units.columns, units.rows[count + ranged]),
    )
