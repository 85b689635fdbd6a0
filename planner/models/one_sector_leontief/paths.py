"""Output when all that is left over is invested: γx − β·(growth of x) = y, with γ = 1 − α and r = γ/β.

Growth is x'(t) in continuous time, and x(t + 1) − x(t) in discrete time.
"""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import exprel

from sectors.lp import Floats

Method: TypeAlias = Literal["continuous", "discrete"]
METHODS: tuple[Method, ...] = ("continuous", "discrete")

ROUNDING = 1e-13
"""A surplus this small beside its terms is 0. Left as it is, it would grow exponentially."""
LAST_YEAR_SEARCHED = 10_000


@dataclass(frozen=True)
class Technique:
    net_share: float
    """γ, what is left of a unit of output after current inputs."""
    capital: float
    """β."""

    @property
    def rate(self) -> float:
        return self.net_share / self.capital

    def force(self, method: Method) -> float:
        """The logarithm of the factor by which a surplus grows in a year."""
        return self.rate if method == "continuous" else math.log1p(self.rate)


def _net(*terms: float) -> float:
    total = sum(terms)
    return 0.0 if abs(total) < ROUNDING * sum(map(abs, terms)) else total


@dataclass(frozen=True)
class Linear:
    """Final use y₀ + δ₁t."""

    initial: float
    increment: float = 0.0

    def at(self, years: Floats) -> Floats:
        return self.initial + self.increment * years

    def from_year(self, year: int) -> "Linear":
        return Linear(self.initial + self.increment * year, self.increment)

    def needed_investment(self, technique: Technique) -> float:
        """What the next rise in final use needs."""
        return self.increment / technique.rate

    def surplus(self, technique: Technique, start: float, method: Method) -> float:
        """K, the same by both methods."""
        return _net(technique.net_share * start, -self.initial, -self.needed_investment(technique))

    def output(self, technique: Technique, start: float, method: Method, years: Floats) -> Floats:
        surplus = self.surplus(technique, start, method)
        expansion = surplus * np.expm1(technique.force(method) * years) if surplus else 0.0
        return start + (self.increment * years + expansion) / technique.net_share


@dataclass(frozen=True)
class Exponential:
    """Final use y₀·exp(δ₂t), with y₀ > 0."""

    initial: float
    growth: float

    def at(self, years: Floats) -> Floats:
        return self.initial * np.exp(self.growth * years)

    def from_year(self, year: int) -> "Exponential":
        return Exponential(self.initial * np.exp(self.growth * year), self.growth)

    def surplus(self, technique: Technique, start: float, method: Method) -> float | None:
        """None at or beyond resonance, where no output can keep up with final use."""
        growth = self.growth if method == "continuous" else math.expm1(self.growth)
        free_share = _net(1, -growth / technique.rate)
        return _net(technique.net_share * start, -self.initial / free_share) if free_share > 0 else None

    def output(self, technique: Technique, start: float, method: Method, years: Floats) -> Floats:
        """The start less the present value of final use so far, compounded. This holds at resonance too."""
        if self.surplus(technique, start, method) == 0:
            return start * np.exp(self.growth * years)
        force = technique.force(method)
        used = self.initial / technique.capital * years * exprel((self.growth - force) * years)
        if method == "discrete":
            used /= (1 + technique.rate) * exprel(self.growth - force)
        return np.asarray(np.exp(force * years) * (start - used))


@dataclass(frozen=True)
class Yearly:
    """Final use that is constant within each year. The year after the last has none."""

    values: tuple[float, ...]

    def at(self, years: Floats) -> Floats:
        return np.take([*self.values, math.nan], years.astype(np.intp))

    def from_year(self, year: int) -> Linear:
        return Linear(self.values[year])


Trend: TypeAlias = Linear | Exponential


@dataclass(frozen=True)
class Projection:
    """An economy with one course of final use. It has a technique for each year of the horizon."""

    techniques: tuple[Technique, ...]
    start: float
    final_use: Trend | Yearly

    @property
    def years(self) -> Floats:
        return np.arange(len(self.techniques) + 1.0)

    @property
    def fixed(self) -> tuple[Technique, Trend] | None:
        """The technique and the trend, if they hold for ever."""
        if isinstance(self.final_use, Yearly) or len(set(self.techniques)) > 1:
            return None
        return self.techniques[0], self.final_use

    def output(self, method: Method) -> Floats:
        """In closed form, or else by the exact step of each year. What overflows is not finite."""
        with np.errstate(all="ignore"):
            if self.fixed:
                technique, trend = self.fixed
                return trend.output(technique, self.start, method, self.years)
            levels, one_year = [self.start], np.ones(1)
            for year, technique in enumerate(self.techniques):
                levels.append(
                    self.final_use.from_year(year).output(technique, levels[-1], method, one_year)[0]
                )
            return np.array(levels)

    def compounded(self, method: Method) -> Floats:
        """What a unit more of output in year 0 adds in each year."""
        with np.errstate(over="ignore"):
            forces = np.array([0.0, *(technique.force(method) for technique in self.techniques)])
            return np.asarray(np.exp(forces.cumsum()))

    def regime(self, method: Method) -> tuple[float | None, str | None]:
        """The surplus and what follows from it. Values that change by year have neither."""
        if not self.fixed:
            return None, None
        technique, trend = self.fixed
        surplus = trend.surplus(technique, self.start, method)
        if surplus is None or surplus < 0:
            return surplus, "collapse"
        return surplus, "expansion" if surplus else "follows final use"

    def collapse_year(self, method: Method) -> int | None:
        """The first whole year with no output left; also beyond the horizon, if nothing changes by year."""
        levels = self.output(method)
        if self.fixed and (isinstance(self.final_use, Linear) or self.regime(method)[1] == "collapse"):
            technique, trend = self.fixed
            with np.errstate(all="ignore"):
                levels = trend.output(technique, self.start, method, np.arange(LAST_YEAR_SEARCHED + 1.0))
        return next(iter(np.flatnonzero(levels <= 0).tolist()), None)

    def ratio(self) -> Floats:
        """Continuous over discrete output, and NaN where the second is not positive."""
        discrete = self.output("discrete")
        return self.output("continuous") / np.where(discrete > 0, discrete, np.nan)
