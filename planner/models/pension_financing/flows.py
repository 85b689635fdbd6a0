"""Flows of money over time, with present values in closed form. Time runs in years from 0."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from scipy.optimize import brentq
from scipy.special import exprel


@dataclass(frozen=True)
class Exponentials:
    """The flow Σ c·exp(g·t), as pairs (c, g) with distinct g, fastest first."""

    terms: tuple[tuple[float, float], ...]

    @classmethod
    def of(cls, terms: Iterable[tuple[float, float]]) -> "Exponentials":
        amounts: dict[float, float] = defaultdict(float)
        for amount, growth in terms:
            amounts[growth] += amount
        return cls(tuple((amounts[g], g) for g in sorted(amounts, reverse=True) if amounts[g] != 0))

    def __call__(self, time: float) -> float:
        return math.fsum(amount * math.exp(growth * time) for amount, growth in self.terms)

    def __sub__(self, other: "Exponentials") -> "Exponentials":
        return Exponentials.of(self.terms + other.times(-1).terms)

    def times(self, factor: float) -> "Exponentials":
        return Exponentials.of((factor * amount, growth) for amount, growth in self.terms)

    def magnitude(self, time: float) -> float:
        """The terms' absolute sum, which is the scale of rounding errors."""
        return sum(abs(amount) * math.exp(growth * time) for amount, growth in self.terms)

    @property
    def final_growth(self) -> float:
        return self.terms[0][1] if self.terms else -math.inf

    def in_year(self, year: int) -> "Exponentials":
        return self

    def present_value(self, start: float, end: float, interest: float) -> float:
        """∫ f(t)·exp(-interest·t) dt. An infinite `end` needs growth below the interest."""
        total = 0.0
        for amount, growth in self.terms:
            net = growth - interest
            # exprel(x) = (exp(x) - 1)/x stays exact where growth equals interest.
            annuity = -1 / net if math.isinf(end) else (end - start) * float(exprel(net * (end - start)))
            total += amount * math.exp(net * start) * annuity
        return total

    def turning_points(self, start: float, end: float) -> list[float]:
        """Times, with both ends, between which the flow changes its sign at most once.

        Divided by its fastest exponential the flow keeps its signs, and its derivative has a term fewer.
        """
        slope = Exponentials.of((c * (g - self.final_growth), g) for c, g in self.terms)
        return [start, *slope.sign_changes(start, end), end]

    def sign_changes(self, start: float, end: float) -> list[float]:
        if len(self.terms) < 2:
            return []
        stretches = pairwise(self.turning_points(start, end))
        return [brentq(self, a, b) for a, b in stretches if (self(a) < 0) != (self(b) < 0)]


@dataclass(frozen=True)
class Yearly:
    """A flow that is constant within each year. After the last value each year is exp(tail_growth) higher."""

    values: tuple[float, ...]
    tail_growth: float | None

    @property
    def final_growth(self) -> float:
        return -math.inf if self.values[-1] == 0 else self.tail_growth or 0.0

    def in_year(self, year: int) -> Exponentials:
        last = min(year, len(self.values) - 1)
        return Exponentials.of([(self.values[last] * math.exp((self.tail_growth or 0) * (year - last)), 0.0)])

    def present_value(self, start: float, end: float, interest: float) -> float:
        if math.isinf(end):
            tail = max(len(self.values), math.ceil(start))
            first = self.in_year(tail).present_value(tail, tail + 1, interest)
            return self.present_value(start, tail, interest) - first / math.expm1(
                self.final_growth - interest
            )
        return math.fsum(self.in_year(year).present_value(a, b, interest) for year, a, b in years(start, end))


Flow: TypeAlias = Exponentials | Yearly


def years(start: float, end: float) -> Iterator[tuple[int, float, float]]:
    """Each year that [start, end] meets, with the part of it that is covered."""
    for year in range(math.floor(start), math.ceil(end)):
        yield year, max(start, year), min(end, year + 1)


def level_before(flow: Flow, time: float) -> float:
    """At the turn of a year this is the value of the year that ends."""
    return flow.in_year(max(math.ceil(time) - 1, 0))(time)
