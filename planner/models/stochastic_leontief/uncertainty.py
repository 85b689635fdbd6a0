"""The `uncertainty` of a config: which coefficients are random, and by which laws."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from planner.errors import Fault, Key
from planner.models.fields import Matrix, Vector
from planner.models.frame import Section
from planner.models.matrices import refuse
from planner.models.stochastic_leontief import laws
from sectors.lp import Floats, Indices

SUM_TOLERANCE = 1e-6
"""Probabilities such as thirds are typed to about six places."""
ROUNDING = 1e-12
"""A half-width that equals its mean may exceed it by this share after a multiplication."""

NEEDS = {
    "uniform": ("half_width",),
    "two_point": ("half_width",),
    "triangular": ("half_width",),
    "normal": ("sd",),
    "discrete": ("deviations", "probabilities"),
    "symmetric": ("variance",),
}
LawName = Annotated[
    Literal["uniform", "two_point", "triangular", "normal", "discrete", "symmetric"],
    BeforeValidator(lambda raw: raw.replace("-", "_") if isinstance(raw, str) else raw),
]
Size = Annotated[Matrix, BeforeValidator(lambda raw: [[raw]] if isinstance(raw, int | float) else raw)]
"""One number for all cells, or a matrix with one for each."""


class Spread(Section):
    """One law for some coefficients, each of which deviates from its mean independently."""

    input: str | None = None
    """The product that is used. Without it, every product."""
    sector: str | None = None
    """The sector that uses it. Without it, every sector."""
    law: LawName = "uniform"
    """`symmetric` says only that much, with a `variance`; it is enough for the lower bounds."""
    half_width: Size | None = None
    """The largest deviation. A normal law is cut there, by default at the coefficient's own size."""
    sd: Size | None = None
    """The standard deviation of a normal law before it is cut."""
    variance: Size | None = None
    """The variance of a `symmetric` law."""
    deviations: Vector | None = None
    """The deviations of a discrete law. Their mean must be 0."""
    probabilities: Vector | None = None
    """Their probabilities."""
    relative: bool = False
    """Whether deviations are shares of each coefficient, so that 0.1 is 10% of it."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_correlations(cls, raw: Any) -> Any:
        for key in raw if isinstance(raw, Mapping) else ():
            if str(key).startswith(("correlat", "covarian")):
                raise ValueError(f"has `{key}`, but cells must be independent. Give each its own law.")
        return raw

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed = NEEDS[self.law]
        allowed = (*needed, "half_width") if self.law == "normal" else needed
        for key in ("half_width", "sd", "variance", "deviations", "probabilities"):
            given = getattr(self, key)
            if given is None and key in needed:
                raise ValueError(f"lacks `{key}`, which the law {self.law} needs.")
            if given is not None and key not in allowed:
                raise ValueError(f"has `{key}`, but the law {self.law} takes `{'` and `'.join(allowed)}`.")
            if given is not None and key != "deviations" and given.min() < 0:
                raise ValueError(f"has {given.min():g} in `{key}`. Every entry must be 0 or more.")
        if self.deviations is not None and self.probabilities is not None:
            _check_discrete(self.deviations, self.probabilities)
        return self

    @property
    def sizes(self) -> dict[str, Floats]:
        given = {"half_width": self.half_width, "sd": self.sd, "variance": self.variance}
        return {key: size for key, size in given.items() if size is not None}


Uncertainty = Annotated[
    tuple[Spread, ...], BeforeValidator(lambda raw: [raw] if isinstance(raw, Mapping) else raw)
]
"""One law, or a list of laws for different cells."""


def _check_discrete(deviations: Floats, probabilities: Floats) -> None:
    if len(deviations) != len(probabilities):
        raise ValueError(f"has {len(deviations)} deviations and {len(probabilities)} probabilities.")
    total, mean = probabilities.sum(), probabilities @ deviations
    if abs(total - 1) > SUM_TOLERANCE or abs(mean) > SUM_TOLERANCE * np.abs(deviations).max():
        raise ValueError(
            f"has probabilities that sum to {total:.7g} and deviations of mean {mean:.3g}. "
            "Probabilities must sum to 1 and deviations must have mean 0."
        )


def random_cells(
    chosen: Sequence[tuple[Spread, Indices]], means: Floats, describe: Callable[[int], str]
) -> laws.RandomCells:
    """Each spread's law on its chosen positions in `means`; a cell without spread stays fixed."""
    groups, faults = [], []
    taken = np.zeros(len(means), dtype=bool)
    for number, (spread, positions) in enumerate(chosen):
        key = ("uncertainty", number)
        positions = positions[_varies(spread, positions, means)]
        if taken[positions].any():
            cause = f"{describe(int(positions[taken[positions]][0]))} has two laws."
            faults.append(Fault(cause, "Give each coefficient one.", key=key))
        taken[positions] = True
        if len(positions):
            law = _law(spread, positions, means)
            faults.extend(_sign_faults(law, positions, means, describe, key))
            groups.append((positions, law))
    refuse(faults)
    every = np.flatnonzero(taken)
    return laws.RandomCells(every, tuple((every.searchsorted(positions), law) for positions, law in groups))


def _size(size: Floats, spread: Spread, positions: Indices, means: Floats) -> Floats:
    of_cells = size.ravel()[positions] if size.size > 1 else np.full(len(positions), size.item())
    return of_cells * means[positions] if spread.relative else of_cells


def _varies(spread: Spread, positions: Indices, means: Floats) -> Any:
    sizes = list(spread.sizes.values())
    if spread.deviations is not None and spread.probabilities is not None:
        sizes = [np.array(np.ptp(spread.deviations[spread.probabilities > 0]))]
    return np.all([_size(size, spread, positions, means) > 0 for size in sizes], axis=0)


def _law(spread: Spread, positions: Indices, means: Floats) -> laws.Law:
    def scaled(size: Floats) -> Floats:
        return _size(size, spread, positions, means)

    if spread.variance is not None:
        return laws.Law(scaled(np.sqrt(spread.variance)))
    if spread.deviations is not None and spread.probabilities is not None:
        kept = [step for step in np.argsort(spread.deviations) if spread.probabilities[step] > 0]
        steps, probabilities = (
            spread.deviations[kept],
            spread.probabilities[kept] / spread.probabilities.sum(),
        )
        return laws.Discrete(scaled(np.ones(1)), steps - probabilities @ steps, probabilities)
    half_width = means[positions] if spread.half_width is None else scaled(spread.half_width)
    if spread.sd is not None:
        return laws.Normal(half_width, scaled(spread.sd))
    if spread.law == "two_point":
        return laws.Discrete(half_width, np.array([-1.0, 1.0]), np.array([0.5, 0.5]))
    return laws.Uniform(half_width) if spread.law == "uniform" else laws.Triangular(half_width)


def _sign_faults(
    law: laws.Law, positions: Indices, means: Floats, describe: Callable[[int], str], key: Key
) -> Iterator[Fault]:
    # Centring a typed discrete law moves its steps by up to the tolerance of its mean.
    slack = SUM_TOLERANCE if isinstance(law, laws.Discrete) else ROUNDING
    bad = np.flatnonzero((-law.lowest > means[positions] * (1 + slack)) | (means[positions] == 0))
    if len(bad):
        position, fall = int(positions[bad[0]]), -law.lowest[bad[0]]
        reason = f"a fall of {fall:g} exceeds the mean {means[position]:g}" if fall else "its mean is 0"
        others = f" So could {len(bad) - 1} more." if len(bad) > 1 else ""
        cause = f"{describe(position)}: {reason}, so the coefficient could be negative.{others}"
        yield Fault(cause, "Narrow the spread, or give it as a share with `relative: true`.", key=key)
