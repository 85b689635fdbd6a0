"""The `parameters` of a config, their checks, and the system that they describe."""

import inspect
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pydantic import field_validator

from planner.errors import Fault, Key
from planner.models.consumer_demand.catalogue import KINDS, SystemName
from planner.models.consumer_demand.estimators import Fixed
from planner.models.consumer_demand.systems import System
from planner.models.fields import Matrix, Vector
from planner.models.frame import Section
from planner.models.matrices import shape_faults
from sectors.lp import Floats

SUM_TOLERANCE = 1.000001e-6
"""A unit in the sixth place, with room for the rounding of the sum itself."""

_SUMS = {"marginal_shares": 1, "basket": 1, "weights": 1, "marginal_share_trend": 0, "shifts": 0}
_ZERO_UNLESS_GIVEN = (
    "subsistence_trend",
    "marginal_share_trend",
    "subsistence_habit",
    "marginal_share_habit",
)


class Parameters(Section):
    """A system's parameters. Lists have an entry for each good, and matrices a row and a column."""

    subsistence: Vector | None = None
    """The quantities that are bought first, in the linear systems."""
    marginal_shares: Vector | None = None
    """How further spending is split. They sum to 1."""
    subsistence_trend: Vector | None = None
    """The change of `subsistence` in a period."""
    marginal_share_trend: Vector | None = None
    """The change of `marginal_shares` in a period. They sum to 0."""
    subsistence_habit: Vector | None = None
    """The rise of `subsistence` with each unit that was bought in the previous period."""
    marginal_share_habit: Vector | None = None
    """The same for `marginal_shares`, which are then rescaled."""
    basket: Vector | None = None
    """The proportions in which permanent income buys the goods. They sum to 1."""
    weights: Vector | None = None
    """Houthakker's weights, or those of a two-variable system's price index."""
    exponents: Vector | None = None
    """Houthakker's exponents of income over price."""
    scales: Vector | None = None
    """The double-log quantities when income and all prices are 1."""
    income_elasticities: Vector | None = None
    """Of the double-log system."""
    price_elasticities: Matrix | None = None
    """Of the double-log system: of the row's quantity to the column's price."""
    substitution: Matrix | None = None
    """Rotterdam's price coefficients. They are symmetric, and each row sums to 0."""
    income_flexibility: float | None = None
    """Rotterdam's φ, the reciprocal of Frisch's money flexibility."""
    shifts: Vector | None = None
    """Of the geometric system. They sum to 0."""
    scale: float | None = None
    """κ in a two-variable system's K(r) = κ r^γ."""
    income_exponent: float | None = None
    """γ in the same."""
    price_exponent: float | None = None
    """β in the CES price index."""

    @field_validator("price_exponent")
    @classmethod
    def _refuse_zero(cls, exponent: float | None) -> float | None:
        if exponent == 0:
            raise ValueError("is 0, for which the CES index is not defined. Use `system: geometric`.")
        return exponent

    @property
    def given(self) -> dict[str, Any]:
        return {name: value for name, value in self if value is not None}

    @property
    def fixed(self) -> Fixed:
        return Fixed(self.price_exponent, self.income_exponent, self.income_flexibility)

    def faults(self, system: SystemName, goods: Sequence[str]) -> Iterator[Fault]:
        taken, given = inspect.signature(KINDS[system].build).parameters, self.given
        names = ", ".join(f"`{name}`" for name in taken)
        for name, parameter in taken.items():
            if name not in (*given, *_ZERO_UNLESS_GIVEN) and parameter.default is parameter.empty:
                cause = f'The system "{system}" lacks `{name}`.'
                yield Fault(cause, f"It takes {names}; or give `data` to fit it.", key=("parameters",))
        for name, value in given.items():
            key = ("parameters", name)
            if name not in taken:
                yield Fault(f'The system "{system}" has no `{name}`.', f"It takes {names}.", key=key)
            elif isinstance(value, np.ndarray):
                yield from list(size_faults(value, goods, key)) or _value_faults(system, value, goods, key)

    def system(self, name: SystemName, count: int) -> System:
        """Sums that were typed to six places are made exact, so that spending adds up."""
        build = KINDS[name].build
        taken = inspect.signature(build).parameters
        values = {key: np.zeros(count) for key in _ZERO_UNLESS_GIVEN if key in taken} | self.given
        for key in values.keys() & _SUMS.keys():
            entries = values[key]
            values[key] = entries / entries.sum() if _SUMS[key] else entries - entries.mean()
        if self.substitution is not None:
            centring = np.eye(count) - 1 / count
            values["substitution"] = centring @ (self.substitution + self.substitution.T) @ centring / 2
        return build(**values)


def _value_faults(system: SystemName, values: Floats, goods: Sequence[str], key: Key) -> Iterator[Fault]:
    name = str(key[-1])
    if name in ("weights", "scales"):
        yield from sign_faults(values, goods, key)
    # Houthakker's weights count only by their ratios.
    if name in _SUMS and system != "houthakker":
        yield from sum_faults(values, _SUMS[name], key)
    if name == "substitution":
        asymmetry = np.abs(values - values.T)
        if asymmetry.max() > SUM_TOLERANCE:
            one, other = (goods[index] for index in divmod(int(asymmetry.argmax()), len(goods)))
            cause = f'`substitution` is not symmetric in "{one}" and "{other}".'
            yield Fault(cause, "Make the two entries equal.", key=key)
        for good, row in zip(goods, values, strict=True):
            if abs(row.sum()) > SUM_TOLERANCE:
                cause = f'The row of "{good}" in `substitution` sums to {row.sum():.7g};'
                yield Fault(cause, "it must sum to 0.", key=key)


def size_faults(values: Floats, goods: Sequence[str], key: Key) -> Iterator[Fault]:
    layout = "one for each good" if values.ndim == 1 else "goods × goods"
    yield from shape_faults(values, (len(goods),) * values.ndim, key, layout)


def sign_faults(values: Floats, names: Sequence[str], key: Key) -> Iterator[Fault]:
    for name, value in zip(names, values, strict=True):
        if value <= 0:
            yield Fault(f'`{key[-1]}` is {value:g} for "{name}".', "It must be above zero.", key=key)


def positive_faults(values: Floats, goods: Sequence[str], key: Key) -> Iterator[Fault]:
    """For one number above zero for each good."""
    yield from list(size_faults(values, goods, key)) or sign_faults(values, goods, key)


def sum_faults(values: Floats, total: int, key: Key) -> Iterator[Fault]:
    if abs(values.sum() - total) > SUM_TOLERANCE:
        words = str(key[-1]).replace("_", " ")
        subject = words.capitalize() if words.endswith("s") else f"The entries of `{key[-1]}`"
        yield Fault(f"{subject} sum to {values.sum():.8g};", f"they must sum to {total}.", key=key)
