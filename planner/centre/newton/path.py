"""The steps along the central path: Mehrotra's predictor and corrector, then Gondzio's correctors."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.centre.newton.blocks import Blocks
from sectors.barrier import Barrier
from sectors.barrier_group import Call
from sectors.duality import allowed_prices, excess
from sectors.elimination import Singular
from sectors.lp import Floats
from sectors.plan import IDLE_SHARE

# The start lies so many usual levels inside its bounds, with so many usual reduced costs. A deep one costs a
# round or two, and a shallow one may jam.
START_DEPTH, START_LOSS = 50.0, 200.0
# A step goes this share of the way to the nearest bound: at first, and at the end.
STEP_SHARES = (0.97, 0.9995)
# A corrector aims at a step so many times as long and so much longer, and is kept if it gains this much.
STRETCH, LONGER, GAINED = 1.5, 0.3, 0.0125
# It counts at whichever of these weights gives the longest step. See Colombo and Gondzio, "Further
# development of multiple centrality correctors for interior point methods" (2008).
WEIGHTS = (1.0, 0.75, 0.5, 0.25)
# How many correctors are worth their time, up to and beyond so many balances.
CORRECTORS, MANY_BALANCES = (2, 4), 1500
# A direction may miss the balances by this share of what is left to do, and is refined so often to that end.
ACCURACY, REFINEMENTS = 0.1, 3
# From so many balances on, the first factorisations are in single precision.
SINGLE_BALANCES = 300
# Settling is tried when what is left to do is this small, and mends the rows so many times.
SETTLING, MENDINGS = 1e-7, 3
# A balance gives way by at least this share of its turnover when its price doubles in one step.
LEAST_GIVE = 1e-8
# A price is taken to be at most so many times its usual size.
DEAR = 3.0
ACCEPT: Call = (Barrier.accept,)


class Breakdown(Exception):
    """Newton's equations have no usable solution here."""


class Candidate(NamedTuple):
    """A point, as a plan and as a proof."""

    value: float
    violation: float
    own_violation: float
    use: Floats
    misses: Floats
    turnover: Floats
    bound: float
    prices: Floats
    point: Floats
    own_point: Floats


class Direction(NamedTuple):
    prices: Floats
    primal: float
    dual: float
    products: Floats
    error: float
    accept: Call
    """What makes the blocks keep its last correction."""


class CentralPath:
    def __init__(self, blocks: Blocks) -> None:
        self._blocks = blocks
        self.prices = np.zeros(len(blocks.lower))
        self.single = len(self.prices) >= SINGLE_BALANCES
        self.distance = math.inf
        """What is left to do: the largest of the relative gap and the relative residuals."""
        self._turnover, self._stake = blocks.amounts, blocks.aim_size
        self._pull = self._give = np.zeros(len(self.prices))
        self._aimed = 0.0
        self._gap = math.inf
        self._correctors = CORRECTORS[len(self.prices) >= MANY_BALANCES]

    def start(self) -> Candidate:
        """From least-squares levels and prices, moved well inside their bounds."""
        blocks = self._blocks
        for calls in ([(Barrier.learn_units,)], []):
            change = blocks.schur.prices_for(self._factorise(None, (Barrier.fit_levels,)))
            blocks.call((Barrier.try_prices, change), *calls)
        self.prices = blocks.schur.prices_for(_total(blocks.call((Barrier.fit_prices,))[-1]))
        sums = _total(blocks.call((Barrier.try_prices, self.prices), (Barrier.misfits,))[-1])
        levels, overruns, margins = np.sqrt(sums[1:] / max(sums[0], 1))
        depth, loss = START_DEPTH * max(levels, overruns, 1e-3), START_LOSS * max(margins, 1e-3)
        return self._reported([(Barrier.move_inside, depth, loss)], self.prices, False)

    def step(self) -> list[Candidate]:
        """The next point; and near the end, before it, one that has settled on its bounds."""
        affine, candidates = self._predictor(), []
        if self.distance < SETTLING:
            candidates.append(self._settled(affine))
            affine = self._refined(
                self._tried([(Barrier.restart,), (Barrier.aim_at_optimum,)], 0 * self.prices)
            )
        best, calls = self._corrected(affine)
        share = float(np.clip(1 - self.distance, *STEP_SHARES))
        self.prices = self.prices + share * best.dual * best.prices
        calls.append((Barrier.advance, share * best.primal, share * best.dual))
        return [*candidates, self._reported(calls, self.prices, False)]

    def _corrected(self, affine: Direction) -> tuple[Direction, list[Call]]:
        """The direction, and the calls that make the blocks keep it."""
        gap = float(affine.products[0])
        gap_after = float(affine.products @ [1, affine.primal, affine.dual, affine.primal * affine.dual])
        self._aimed = min(gap_after / gap, 1.0) ** 3 if gap else 0.0
        mu = self._aimed * gap / max(self._blocks.bounds, 1)
        best = self._tried([ACCEPT, (Barrier.aim_at_path, mu)], affine.prices)
        calls = [ACCEPT]
        for _ in range(self._correctors):
            if min(best.primal, best.dual) > 0.9:
                break
            aims = (min(STRETCH * length + LONGER, 1.0) for length in (best.primal, best.dual))
            tried = self._tried([*calls, (Barrier.aim_at_centre, mu, *aims)], best.prices, WEIGHTS)
            if tried.primal + tried.dual < best.primal + best.dual + GAINED:
                calls = []
                break
            best, calls = tried, [tried.accept]
        if best.error > ACCURACY**2 * self.distance:
            return self._tried([*calls, (Barrier.aim, None)], best.prices), [ACCEPT]
        return best, calls

    def _predictor(self) -> Direction:
        given = self._blocks.typical_prices
        usual = np.maximum(
            self._stake / self._turnover if given is None else given, np.abs(self.prices) / DEAR
        )
        mu = float(np.clip(self._gap / self._stake, 1e-14, 1e3)) * self._stake / max(self._blocks.bounds, 1)
        self._pull = mu / usual**2 * (given is not None)
        self._give, self._aimed = np.maximum(self._pull, LEAST_GIVE * self._turnover / usual), 0.0
        while True:
            change = self._blocks.schur.prices_for(self._factorise(mu, (Barrier.aim_at_optimum,)))
            affine = self._refined(self._direction(0 * change, change))
            if not self.single or affine.error <= ACCURACY * min(self.distance, 1.0):
                return affine
            self.single = False

    def _excess(self, uses: Sequence[Floats], change: Floats) -> Floats:
        """Prices that are not unique would drift off, so a balance gives a little as its price rises."""
        return np.asarray(sum(uses) - self._aimed * self._pull * self.prices - self._give * change)

    def _refined(self, direction: Direction) -> Direction:
        for _ in range(REFINEMENTS):
            if direction.error <= ACCURACY * min(self.distance, 1.0):
                break
            direction = self._tried([ACCEPT, (Barrier.aim, None)], direction.prices)
        return direction

    def _factorise(self, mu: float | None, aim: Call) -> Floats:
        """Gives the balances' excess that the aim leaves."""
        blocks, boosts = self._blocks, [1.0, 1e3, 1e6]
        while boosts:
            factorise = (Barrier.factorise, self.prices, boosts[0], mu)
            try:
                responses, uses = blocks.respond(self.single, factorise, aim)
            except Singular:
                del boosts[0]
                continue
            diagonal = blocks.own.sizes @ responses[-1] + self._give
            if blocks.schur.factorise(responses[:-1], diagonal, blocks.aim_size, self.single):
                return _total(uses)
            if not self.single:
                del boosts[0]
            self.single = False
        raise Breakdown

    def _tried(self, calls: Sequence[Call], before: Floats, weights: Sequence[float] = (1.0,)) -> Direction:
        change = self._blocks.schur.prices_for(self._excess(self._blocks.call(*calls)[-1], before))
        return self._direction(before, change, weights)

    def _direction(self, before: Floats, change: Floats, weights: Sequence[float] = (1.0,)) -> Direction:
        """The direction whose prices are `before`, with a correction that takes this change of them."""
        reaches = self._blocks.call((Barrier.try_prices, change, weights))[-1]
        falls, products, uses = zip(*reaches, strict=True)
        error = float(np.abs(self._excess(uses, before + change) / self._turnover).max(initial=0.0))
        lengths = 1 / np.max(falls, axis=0, initial=1.0)
        if not (math.isfinite(error) and (lengths > 0).all()):
            raise Breakdown
        primal, dual = (weights[best] for best in lengths.argmax(axis=0))
        steps = lengths.max(axis=0).tolist()
        accept = Barrier.accept, primal, dual
        return Direction(before + dual * change, steps[0], steps[1], _total(products), error, accept)

    def _settled(self, affine: Direction) -> Candidate:
        """The predictor's whole step ends on the optimal face, if it tells which bounds hold there."""
        for settle in [Barrier.settle, *[Barrier.settle_again] * (MENDINGS - 1)]:
            self._tried([ACCEPT, (settle,)], affine.prices)
        return self._reported([ACCEPT], self.prices, True)

    def _reported(self, calls: Sequence[Call], prices: Floats, settled: bool) -> Candidate:
        blocks = self._blocks
        standings, points = zip(*blocks.call(*calls, (Barrier.report, prices, settled))[-1], strict=True)
        values, uses, turnovers, violations, profits, gaps, residuals = zip(*standings, strict=True)
        turnover = sum(turnovers[:-1]) + IDLE_SHARE * blocks.amounts
        use = _total(uses[:-1])
        misses = excess(use, blocks.lower, blocks.upper)
        own_violation = float(max(violations))
        violation = max(float(np.abs(misses / turnover).max(initial=0.0)), own_violation)
        if not np.isfinite([violation, *values]).all():
            raise Breakdown
        if not settled:
            self._turnover, self._stake = turnover + turnovers[-1], max(abs(sum(values)), blocks.aim_size)
            unmet = max(float(np.abs(sum(uses) / self._turnover).max(initial=0.0)), own_violation)
            self._gap = sum(gaps)
            self.distance = max(unmet, self._gap / self._stake, sum(residuals) / self._stake)
        prices = allowed_prices(prices, blocks.lower, blocks.upper)
        proof = float(sum(profits)), blocks.in_given_order(prices)
        vectors = blocks.by_sector(points[:-1]), points[-1]
        return Candidate(
            float(sum(values)), violation, own_violation, use, misses, turnover, *proof, *vectors
        )


def _total(parts: Sequence[Floats]) -> Floats:
    return sum(parts[1:], parts[0])
