"""Demand across different incomes: Engel curves, lognormal means, and the bias of a cross-section."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from planner.models.consumer_demand.systems import LinearExpenditure, PermanentIncome, Situation, System
from sectors.lp import Floats

NODES = 40

Form = Literal["power", "semi-log"]


@dataclass(frozen=True)
class Lognormal:
    mean: float
    log_sd: float

    @classmethod
    def with_sd(cls, mean: float, sd: float) -> "Lognormal":
        return cls(mean, math.sqrt(math.log1p((sd / mean) ** 2)))

    @classmethod
    def fitted(cls, incomes: Floats) -> "Lognormal":
        logs = np.log(incomes)
        return cls(float(np.exp(logs.mean() + logs.var() / 2)), float(logs.std()))

    @property
    def sd(self) -> float:
        return float(self.mean * np.sqrt(np.expm1(self.log_sd**2)))

    @property
    def log_mean(self) -> float:
        return math.log(self.mean) - self.log_sd**2 / 2

    def share_below(self, income: float) -> float:
        if income <= 0 or self.log_sd == 0:
            return float(self.mean < income)
        return float(special.ndtr((math.log(income) - self.log_mean) / self.log_sd))

    def rule(self) -> tuple[Floats, Floats]:
        """Incomes and weights of the Gauss-Hermite rule in log income."""
        nodes, weights = special.roots_hermitenorm(NODES)
        return np.exp(self.log_mean + self.log_sd * nodes), weights / weights.sum()


def mean_demand(system: System, at: Situation, incomes: Lognormal) -> tuple[Floats, Floats]:
    """Mean quantities, and their rise with mean income when all incomes rise in proportion."""
    levels, weights = np.array([incomes.mean]), np.ones(1)
    if incomes.log_sd > 0 and not isinstance(system, LinearExpenditure | PermanentIncome):
        levels, weights = incomes.rule()
    situations = [replace(at, income=level) for level in levels]
    quantities = np.array([system.quantities(situation) for situation in situations])
    elasticities = np.array([system.elasticities(situation).income for situation in situations])
    return weights @ quantities, weights @ (elasticities * quantities) / incomes.mean


@dataclass(frozen=True)
class EngelCurve:
    """q = a R^b or q = a + b ln R, with `constant` a and `slope` b."""

    form: Form
    constant: float
    slope: float

    @classmethod
    def fitted(cls, form: Form, incomes: Floats, consumption: Floats) -> "EngelCurve":
        slope, intercept = np.polyfit(
            np.log(incomes), np.log(consumption) if form == "power" else consumption, 1
        )
        return cls(form, float(np.exp(intercept) if form == "power" else intercept), float(slope))

    def at(self, incomes: Floats | float) -> Floats:
        if self.form == "power":
            return np.asarray(self.constant * np.power(incomes, self.slope))
        return np.asarray(self.constant + self.slope * np.log(incomes))

    def aggregate(self, log_sd: float) -> "EngelCurve":
        """Mean demand as a curve in mean income."""
        return self._shifted(log_sd**2 / 2)

    def individual(self, log_sd: float) -> "EngelCurve":
        """The curve of which this one is the aggregate."""
        return self._shifted(-(log_sd**2) / 2)

    def _shifted(self, half_variance: float) -> "EngelCurve":
        if self.form == "power":
            factor = np.exp((self.slope**2 - self.slope) * half_variance)
            return replace(self, constant=float(self.constant * factor))
        return replace(self, constant=self.constant - self.slope * half_variance)

    def rise_with_spread(self, incomes: Lognormal) -> float:
        """The derivative of mean demand in the standard deviation of income, at a fixed mean."""
        mean = float(self.aggregate(incomes.log_sd).at(incomes.mean))
        by_half_variance = mean * (self.slope**2 - self.slope) if self.form == "power" else -self.slope
        return by_half_variance * incomes.sd / (incomes.sd**2 + incomes.mean**2)


def cross_section_elasticity(permanent: float, transitory: float, permanent_share: float) -> float:
    """`permanent_share` is the permanent part's share in the variance of log income."""
    return permanent * permanent_share + transitory * (1 - permanent_share)


def permanent_elasticity(cross_section: float, transitory: float, permanent_share: float) -> float:
    return (cross_section - transitory * (1 - permanent_share)) / permanent_share
