"""The keys of a generalized Poisson model."""

from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import Field, NonNegativeFloat, model_validator

from planner.errors import Fault
from planner.models.columns import CELLS_NAMED, Columns
from planner.models.fields import Data, Vector
from planner.models.frame import ModelConfig, Section
from planner.models.generalized_poisson.law import support
from planner.models.matrices import negative_faults, refuse
from sectors.lp import Floats

LARGEST_COUNT = 1_000_000
"""Each value up to the largest count is a class in memory."""
MOST_DRAWS = 10**10
"""Some minutes of simulation; the exact moments need none."""
SAME_TOTAL = 0.05
"""Expected counts that were rounded for print miss the sample's size by less than this share."""
WHOLE = "Counts must be whole numbers ≥ 0."


class PriorSection(Section):
    """A gamma prior on the rate, with mean shape/rate. Zeros give the classical estimate."""

    rate: float = Field(default=0, ge=0)
    """The prior's weight, in observations."""
    shape: float = Field(default=0, ge=0)
    """The prior's weight, in events."""


class Study(Section):
    """How the two estimators vary from sample to sample."""

    true_rate: float = Field(gt=0)
    """The rate of the law that is sampled."""
    sample_size: int = Field(ge=1, le=10_000_000)
    """Observations in each sample."""
    replications: int = Field(default=1000, ge=2, le=10_000_000)
    """Samples to simulate."""
    seed: int = Field(default=0, ge=0)
    """Seeds the simulation."""
    prior_rates: tuple[NonNegativeFloat, ...] = Field(default=(1, 2, 3, 4, 5), min_length=1, max_length=100)
    """Each is tried with each of `prior_shapes`."""
    prior_shapes: tuple[NonNegativeFloat, ...] = Field(default=(1, 2, 3, 4, 5), min_length=1, max_length=100)
    """Each is tried with each of `prior_rates`."""


class PoissonConfig(ModelConfig):
    frequencies: Vector | None = None
    """How often 0, 1, 2, ... was observed."""
    counts: Vector | None = None
    """The observations themselves, instead of `frequencies`."""
    data: Data | None = None
    """A table of the observations, instead of either."""
    column: str | None = None
    """The column of `data` that holds the counts; needed if it has several."""
    frequency_column: str | None = None
    """A column of `data` that says how often each row's count was observed."""
    dispersion: float = Field(ge=0)
    """Taken as known; 0 is the Poisson law."""
    prior: PriorSection = PriorSection()
    """The prior of the Bayes estimate."""
    credibility: float = Field(default=0.95, gt=0, lt=1)
    """The posterior probability of the interval that is reported."""
    pool_from: int | None = Field(default=None, ge=2, le=LARGEST_COUNT)
    """Values from this one up form one class. The default leaves at least 5 observations in it."""
    expected: dict[Literal["bayes", "classical"], Vector] = Field(default_factory=dict)
    """Expected counts of 0, 1, 2, ... to test in place of an estimator's own."""
    study: Study | None = None
    """Compares the estimators where the rate is known. It needs no observations."""

    def size(self) -> str:
        observed = self.observed()
        parts = [] if observed is None else [f"{observed.sum():.0f} observations"]
        if self.study:
            parts.append(f"{self.study.replications} simulated samples of {self.study.sample_size}")
        return ", ".join(parts)

    def observed(self) -> Floats | None:
        """The frequencies of 0, 1, 2, ..., however they were given."""
        if self.data is not None:
            table = Columns(self.data).numbers(self._columns())
            weights = table[:, 1] if self.frequency_column else None
            return np.bincount(table[:, 0].astype(int), weights).astype(float)
        return self.frequencies if self.counts is None else np.bincount(self.counts.astype(int)).astype(float)

    def _columns(self) -> list[str]:
        others = [name for name in (self.data.columns if self.data else ()) if name != self.frequency_column]
        return ([self.column] if self.column else others) + (
            [self.frequency_column] if self.frequency_column else []
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        faults = list(self._observation_faults())
        refuse(faults or self._sample_faults(), self._study_faults())
        return self

    def _observation_faults(self) -> Iterator[Fault]:
        given = [name for name in ("frequencies", "counts", "data") if getattr(self, name) is not None]
        if len(given) > 1:
            yield Fault(
                f"Both `{given[0]}` and `{given[1]}` hold observations.", "Keep one.", key=(given[1],)
            )
        if not given and self.study is None:
            yield Fault("There are no observations.", "Give `frequencies`, `counts`, `data` or a `study`.")
        for name in ("column", "frequency_column"):
            if getattr(self, name) and self.data is None:
                yield Fault(f"`{name}` names a column, but there is no `data`.", "Add `data`.", key=(name,))
        for name, numbers in (("frequencies", self.frequencies), ("counts", self.counts)):
            for row, cause, remedy in _bad_counts(numbers, are_values=name == "counts"):
                yield Fault(f"Entry {row + 1} {cause}", remedy, key=(name, row))
        if self.data is not None:
            yield from self._table_faults(Columns(self.data))

    def _table_faults(self, table: Columns) -> Iterator[Fault]:
        names = self._columns()
        if len(names) != 1 + bool(self.frequency_column):
            yield Fault(
                "It is not clear which column holds the counts.", "Name it as `column`.", key=("data",)
            )
        elif faults := table.faults(names):
            yield from faults
        else:
            for name, numbers in zip(names, table.numbers(names).T, strict=True):
                for row, cause, remedy in _bad_counts(numbers, are_values=name != self.frequency_column):
                    yield table.fault(f'"{name}" in observation {row + 1} {cause}', remedy, name, row)

    def _sample_faults(self) -> Iterator[Fault]:
        observed = self.observed()
        if observed is None:
            return
        if not observed.any():
            yield Fault("There are no observations.", "Give at least one.")
            return
        if not observed[1:].any() and self.prior.shape == 0:
            cause = "All counts are 0 and the prior's shape is 0: the posterior is improper."
            yield Fault(cause, "Give the prior a positive `shape`.", key=("prior",))
        for estimator, expected in self.expected.items():
            yield from negative_faults(expected, ("expected", estimator))
            if abs(expected.sum() / observed.sum() - 1) > SAME_TOTAL:
                cause = (
                    f"The expected counts add to {expected.sum():g}, and the observed to {observed.sum():g}."
                )
                yield Fault(
                    cause, "Give counts, with the whole tail in the last.", key=("expected", estimator)
                )
            if len(expected) <= (needed := self.pool_from or 2):
                cause = f"There are {len(expected)} expected counts for {needed + 1} classes."
                yield Fault(cause, "Add counts, or lower `pool_from`.", key=("expected", estimator))

    def _study_faults(self) -> Iterator[Fault]:
        if (study := self.study) is None:
            return
        contagion, key = study.true_rate * self.dispersion, ("study", "true_rate")
        if contagion >= 1:
            yield Fault(f"Rate times dispersion = {contagion:g} must be below 1.", "Lower either.", key=key)
        elif any(support(n * study.true_rate, contagion) is None for n in (1, study.sample_size)):
            cause = f"With rate times dispersion = {contagion:g}, a sample's total spreads too widely to sum."
            yield Fault(cause, "Lower the rate, the dispersion or the sample size.", key=key)
        if study.sample_size * study.replications > MOST_DRAWS:
            cause = f"The study needs more than {MOST_DRAWS:.0e} draws."
            yield Fault(cause, "Use fewer replications.", key=("study", "replications"))


def _bad_counts(numbers: Floats | None, are_values: bool) -> Iterator[tuple[int, str, str]]:
    if numbers is None:
        return
    largest = LARGEST_COUNT if are_values else 2.0**53
    for row in np.flatnonzero((numbers < 0) | (numbers % 1 != 0) | (numbers > largest))[
        :CELLS_NAMED
    ].tolist():
        yield (
            row,
            f"is {numbers[row]:g}.",
            f"Keep it within {largest:g}." if numbers[row] > largest else WHOLE,
        )
