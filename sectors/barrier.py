"""A block's part of a primal-dual interior point: its iterate, and its moves in answer to prices.

The block maximises c·x with B x = b and x within bounds, and adds A x to the balances, whose prices are y.
Each finite bound has a slack s and a multiplier z, and w prices the own rows. See Mehrotra, "On the
implementation of a primal-dual interior point method" (1992).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sectors.duality import FAR, NO_PROFIT, best_profit
from sectors.elimination import OwnRows, Response
from sectors.interior import steepest_fall, towards_centre
from sectors.lp import Floats
from sectors.plan import IDLE_SHARE

# A proximal term holds each column as would a bound so many units away. Free columns need one.
REACH = 1e5
# It is at least this share of the column's natural stiffness, or rounding would drown the responses.
PROXIMAL = 1e-8
# A reduced cost under this share of the usual value of its column's unit is rounding.
ROUNDING = 1e-13
# And so is a level under this share of the unit.
DUST = 1e-11
# The error of a sum, as a share of its terms.
ARITHMETIC = 1e-15


@dataclass(frozen=True)
class Block:
    value: Floats
    lower: Floats
    upper: Floats
    uses: sparse.csc_array
    own: sparse.csr_array
    right: Floats
    units: Floats


class Point(NamedTuple):
    x: Floats
    s: Floats
    z: Floats
    w: Floats


class Reach(NamedTuple):
    """How far a direction can be followed."""

    falls: Floats
    """For each weight of the last correction, the steepest fall of a slack and that of a multiplier."""
    products: Floats
    """s·z, ds·z, s·dz and ds·dz, from which the centre foresees the gap after any step."""
    use: Floats
    """Of the balances, after a whole step."""


class Standing(NamedTuple):
    """What a point is worth, and what it proves."""

    value: float
    use: Floats
    turnover: Floats
    violation: float
    profit: float
    """What the block can earn at most at the prices, by its own multipliers."""
    gap: float
    dual_residual: float
    """The worth of a unit of each column at its unexplained reduced cost."""


class Barrier:
    def __init__(self, block: Block) -> None:
        self.block = block
        self._uses, self._uses_t = block.uses, block.uses.T
        self._own, self._own_t = block.own, sparse.csr_array(block.own.T)
        self.sizes, self._own_sizes = abs(block.uses), abs(block.own)
        self._sizes_t, self._own_sizes_t = self.sizes.T, self._own_sizes.T
        self.movable = block.lower < block.upper
        spans = block.upper - block.lower
        self._units = np.where(self.movable & (spans < FAR * block.units), spans, block.units)
        floors, caps = (
            np.flatnonzero(np.isfinite(side) & self.movable) for side in (block.lower, block.upper)
        )
        self.bounded = np.append(floors, caps)
        self._signs = np.repeat([1.0, -1.0], [len(floors), len(caps)])
        self._limits = np.append(block.lower[floors], block.upper[caps])
        self.idle = IDLE_SHARE * (self._own_sizes @ block.units)
        self._rows = OwnRows(block.own)
        self.response = Response(block.uses, block.own, self.movable)
        self._nothing = Point(
            *(np.zeros(len(part)) for part in (block.value, self._signs, self._signs, block.right))
        )
        self.point = self._nothing._replace(x=np.clip(0.0, block.lower, block.upper))

    def set_aim(self, weight: float, value_size: float) -> None:
        """`weight` is the objective's: 1, or 0 while the centre seeks only a plan."""
        self._value, self.value_size = weight * self.block.value, value_size
        self._stiffness = value_size / self._units**2

    def factorise(self, prices: Floats, boost: float, mu: float | None) -> Floats:
        """The entries of the response's H. Without `mu`, moves are least squares in the columns' units."""
        x, s, z, w = self.point
        stiffness, units = self._stiffness, self._units
        if mu is not None:
            least = PROXIMAL * self._gross(prices, w) / np.maximum(np.abs(x), units)
            stiffness = self._by_column(z / s) + mu / (REACH * units) ** 2 + least
        self._theta = self.movable / stiffness
        self._rows.factorise(self._theta, boost)
        self._margins = self._value - self._uses_t @ prices - self._own_t @ w
        self._direction = self._nothing
        return self.response.entries(self._theta, self._rows)

    def aim(self, wanted: Floats | None, push: Floats | None = None) -> Floats:
        """Begin to correct the direction, for a change `wanted` in the products s·z and a `push` on x.

        Whatever the direction leaves unmet in the rows is corrected with it, which refines it for nothing.
        Gives the use of the balances that would follow at unchanged prices.
        """
        self._pull = np.zeros(len(self._signs)) if wanted is None else wanted / self.point.s
        self._push = self._by_column(self._signs * self._pull) + (0.0 if push is None else push)
        levels = self.point.x + self._direction.x
        self._unmet = self.block.right - self._own @ levels
        use: Floats = self._uses @ (levels + self._move(self._push)[0])
        return use

    def aim_at_optimum(self) -> Floats:
        """Mehrotra's predictor."""
        _, s, z, _ = self.point
        return self.aim(-s * z, self._margins + self._by_column(self._signs * z))

    def aim_at_path(self, mu: float) -> Floats:
        """Mehrotra's corrector."""
        return self.aim(mu - self._direction.s * self._direction.z)

    def aim_at_centre(self, mu: float, primal: float, dual: float) -> Floats:
        """Gondzio's corrector, for steps of these lengths."""
        (_, s, z, _), (_, ds, dz, _) = self.point, self._direction
        return self.aim(towards_centre((s + primal * ds) * (z + dual * dz), mu))

    def try_prices(self, change: Floats, weights: Sequence[float] = (1.0,)) -> Reach:
        """Complete the correction, given the change of prices that it takes."""
        (x, s, z, _), base = self.point, self._direction
        dx, dw = self._move(self._push - self._uses_t @ change)
        ds = self._signs * dx[self.bounded]
        dz = self._pull - z / s * ds
        falls = [
            [steepest_fall(s, base.s + weight * ds), steepest_fall(z, base.z + weight * dz)]
            for weight in weights
        ]
        self._trial = Point(base.x + dx, base.s + ds, base.z + dz, base.w + dw)
        dx, ds, dz, _ = self._trial
        return Reach(np.array(falls), np.array([s @ z, ds @ z, s @ dz, ds @ dz]), self._uses @ (x + dx))

    def restart(self) -> None:
        self._direction = self._nothing

    def accept(self, primal: float = 1.0, dual: float = 1.0) -> None:
        """Keep the correction, at these weights."""
        parts = zip(self._direction, self._trial, (primal, primal, dual, dual), strict=True)
        self._trial = Point(*(new if by == 1 else old + by * (new - old) for old, new, by in parts))
        self._direction = self._trial

    def advance(self, primal: float, dual: float) -> None:
        lengths = (primal, primal, dual, dual)
        self.point = Point(
            *(at + by * way for at, way, by in zip(self.point, self._direction, lengths, strict=True))
        )

    def fit_levels(self) -> Floats:
        """For the start: aim at the nearest levels that meet all rows."""
        self.point = self.point._replace(s=np.ones(len(self._signs)))
        return self.aim(None)

    def learn_units(self) -> None:
        """For the start: where the fitted levels are larger than the units, they are the better guess."""
        levels = np.abs(self.point.x + self._trial.x)
        self._units = np.maximum(self._units, np.minimum(levels, self.block.upper - self.block.lower))
        self._stiffness = self.value_size / self._units**2

    def fit_prices(self) -> Floats:
        """For the start: keep those levels, and aim at the prices that leave the least reduced costs."""
        self.point = self.point._replace(x=self.point.x + self._trial.x)
        self._direction = self._nothing
        return self.aim(None, self._margins)

    def misfits(self) -> Floats:
        """Sums over the bounds, in natural units: the count, slacks, overruns and reduced costs."""
        units = self._units[self.bounded]
        slacks = self._signs * (self.point.x[self.bounded] - self._limits) / units
        margins = (self._trial.x * self._stiffness)[self.bounded] * units / self.value_size
        levels = (self.point.x / self._units)[self.bounded]
        return np.array(
            [len(units), levels @ levels, np.minimum(slacks, 0) @ np.minimum(slacks, 0), margins @ margins]
        )

    def move_inside(self, depth: float, loss: float) -> None:
        """Start `depth` units inside the bounds, with multipliers of at least `loss` usual values a unit."""
        block, units = self.block, self._units
        room = np.minimum(depth * units, (block.upper - block.lower) / 2)
        x = np.clip(self.point.x, block.lower + room, block.upper - room)
        x = np.where(self.movable, x, block.lower)
        s = np.maximum(self._signs * (x[self.bounded] - self._limits), room[self.bounded])
        margins = (self._trial.x * self._stiffness)[self.bounded]
        z = np.maximum(-self._signs * margins, 0.0) * (s < FAR * units[self.bounded])
        self.point = Point(x, s, z + depth * loss * self.value_size / s, self._trial.w)

    def settle(self) -> Floats:
        """Put each level that the direction takes towards a bound on it, and `aim` to mend the rows."""
        (_, s, z, _), (_, ds, dz, _) = self.point, self._direction
        at_bound = ds / s < dz / z
        self._fixed, self._places = self.bounded[at_bound], self._limits[at_bound]
        return self.settle_again()

    def settle_again(self) -> Floats:
        self._direction = self._direction._replace(x=self.settled().x - self.point.x)
        return self.aim(None)

    def settled(self) -> Point:
        x = self.point.x + self._direction.x
        x[self._fixed] = self._places
        x[np.abs(x) < DUST * self._units] = 0.0
        return self.point._replace(x=np.clip(x, self.block.lower, self.block.upper))

    def report(self, prices: Floats, settled: bool) -> tuple[Standing, Floats]:
        """Also the point as one vector."""
        point = self.settled() if settled else self.point
        return self.standing(point, prices), np.concatenate(point)

    def point_of(self, vector: Floats) -> Point:
        return Point(*np.split(vector, np.cumsum([len(part) for part in self._nothing[:-1]])))

    def go_to(self, vector: Floats) -> None:
        self.point = self.point_of(vector)

    def standing(self, point: Point, prices: Floats) -> Standing:
        block, (x, s, z, w) = self.block, point
        sizes = np.abs(x)
        missed = np.abs(self._own @ x - block.right)
        violation = (missed / np.maximum(self._own_sizes @ sizes + self.idle, 1e-300)).max(initial=0.0)
        margins = self._value - self._uses_t @ prices - self._own_t @ w
        gross = self._gross(prices, w)
        reach = np.maximum(self._units, sizes)
        profit = float(w @ block.right) + best_profit(margins, block.lower, block.upper, gross, reach)
        profit += ARITHMETIC * float(gross @ sizes)
        residual = np.abs(margins + self._by_column(self._signs * z)) @ (block.units * self.movable)
        uses = self._uses @ x, self.sizes @ sizes
        return Standing(float(self._value @ x), *uses, violation, profit, float(s @ z), residual)

    def _gross(self, prices: Floats, w: Floats) -> Floats:
        """The sum of each reduced cost's terms, and where they all vanish, the objective's rounding."""
        gross: Floats = np.abs(self._value) + self._sizes_t @ np.abs(prices) + self._own_sizes_t @ np.abs(w)
        return gross + ROUNDING / NO_PROFIT * self.value_size / self._units

    def _move(self, push: Floats) -> tuple[Floats, Floats]:
        """The changes of x and w under a push, that meet the own rows."""
        free = self._theta * push
        if not len(self._unmet):
            return free, self._unmet
        dw = self._rows.solve(self._own @ free - self._unmet)
        return free - self._theta * (self._own_t @ dw), dw

    def _by_column(self, by_bound: Floats) -> Floats:
        return np.bincount(self.bounded, by_bound, len(self.movable)).astype(float, copy=False)
