"""A config's system, and what it demands along a path and for a plan."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.errors import Fault, InputError, Key
from planner.models.consumer_demand.catalogue import KINDS
from planner.models.consumer_demand.config import ConsumerDemand
from planner.models.consumer_demand.estimators import Fit, FitError
from planner.models.consumer_demand.incomes import Lognormal, mean_demand
from planner.models.consumer_demand.paths import Path, Plan, Point
from planner.models.consumer_demand.systems import DoubleLog, LinearExpenditure, Situation, System
from planner.models.matrices import refuse
from sectors.lp import Floats

EXACT = 1e-9
"""Identities of a system hold to this, relative to income."""


@dataclass(frozen=True)
class Demand:
    """What the mean consumer unit buys in one period."""

    at: Situation
    incomes: Lognormal
    quantities: Floats
    slopes: Floats
    """Their rise with mean income."""
    warnings: tuple[str, ...]

    @property
    def cost(self) -> float:
        return float(self.at.prices @ self.quantities)

    def within_budget(self) -> "Demand":
        """Scaled to cost exactly the income, with the slopes of the scaled demand."""
        factor = self.incomes.mean / self.cost
        surplus = self.at.prices @ self.slopes / self.cost - 1 / self.incomes.mean
        slopes = factor * (self.slopes - surplus * self.quantities)
        return replace(self, quantities=factor * self.quantities, slopes=slopes)


@dataclass(frozen=True)
class PlannedDemand:
    """Arrays are periods by products. Near the spending Y, final demand is `intercepts + slopes Y`."""

    products: tuple[str, ...]
    demands: list[Demand]
    scale_factors: Floats | None
    """What the double-log system's quantities were multiplied by."""
    spending: Floats
    final_demand: Floats
    slopes: Floats

    @property
    def intercepts(self) -> Floats:
        return self.final_demand - self.slopes * self.spending[:, None]


def fitted(config: ConsumerDemand) -> Fit:
    assert config.sample is not None
    try:
        return KINDS[config.system].fit(config.sample, config.parameters.fixed)
    except FitError as error:
        cause, remedy = error.args
        raise InputError(
            Fault(f'"{config.system}" cannot be fitted. {cause}', remedy, key=("data",))
        ) from None


def system_of(config: ConsumerDemand) -> System:
    if config.sample is None:
        return config.parameters.system(config.system, len(config.names))
    return fitted(config).system


def demand_at(
    system: System, at: Situation, sd: float, goods: Sequence[str], key: Key, when: str = ""
) -> Demand:
    """Refuses a quantity that is not above zero. `when` is a phrase such as " in period 1970"."""
    incomes = Lognormal.with_sd(float(at.income), sd)
    with np.errstate(all="ignore"):
        quantities, slopes = mean_demand(system, at, incomes)
    remedy = "Nothing is clipped: stay nearer to the prices and incomes for which the system holds."
    if not np.isfinite(quantities).all():
        raise InputError(
            Fault(f"The system gives no finite demand that meets the budget{when}.", remedy, key=key)
        )
    refuse(
        Fault(f'The predicted quantity of "{good}" is {quantity:.6g}{when}, not above zero.', remedy, key=key)
        for good, quantity in zip(goods, quantities, strict=True)
        if quantity <= 0
    )
    return Demand(at, incomes, quantities, slopes, tuple(_irregularities(system, at, goods)))


def _irregularities(system: System, at: Situation, goods: Sequence[str]) -> Iterator[str]:
    yield from system.irregularities(goods)
    if isinstance(system, LinearExpenditure):
        if (now := system.static(at)) is not system:
            yield from now.irregularities(goods)
        if at.income <= (cost := system.subsistence_cost(at)):
            yield f"Income, {at.income:.6g}, does not exceed the cost of subsistence, {cost:.6g}."


def situation_at(config: ConsumerDemand, point: Point) -> Situation:
    time = len(config.sample or ()) if point.time is None else point.time
    permanent = point.permanent_income or _permanent_income(config, np.array([time]), "at")[0]
    return Situation(point.prices, point.income, time, permanent, *_previous(config))


def _previous(config: ConsumerDemand) -> tuple[Floats | None, Floats | None]:
    if config.previous is not None:
        return config.previous.prices, config.previous.quantities
    sample = config.sample
    return (None, None) if sample is None else (sample.prices[-1], sample.quantities[-1])


def _permanent_income(config: ConsumerDemand, times: Floats, key: str) -> list[float | None]:
    if config.system != "permanent-income" or config.sample is None:
        return [None] * len(times)
    if config.sample.given_permanent_income is not None:
        cause = f"The data have a permanent income of their own, and `{key}` has none."
        raise InputError(Fault(cause, "Add `permanent_income`.", key=(key,)))
    return list(config.sample.income_trend(times))


def along(config: ConsumerDemand, system: System, path: Path, key: str) -> list[Demand]:
    """Each period's purchases are the next one's previous purchases."""
    count, (old_prices, old_quantities) = len(path.labels), _previous(config)
    prices = path.consumer_prices(config.names)
    if prices is None:
        prices = path.wide(np.array([old_prices]))
    times = np.array([len(config.sample or ())]) if path.time is None else path.time
    if len(times) == 1:
        times = times + np.arange(count, dtype=float)
    given = path.permanent_income
    permanent = _permanent_income(config, times, key) if given is None else list(path.wide(given))
    spreads = np.zeros(count) if path.income_sd is None else path.wide(path.income_sd)
    demands = []
    for period, (label, income) in enumerate(zip(path.labels, path.incomes(), strict=True)):
        at = Situation(prices[period], income, times[period], permanent[period], old_prices, old_quantities)
        demands.append(demand_at(system, at, spreads[period], config.names, (key,), f" in period {label}"))
        old_prices, old_quantities = at.prices, demands[-1].quantities
    return demands


def planned_demand(config: ConsumerDemand, system: System, plan: Plan) -> PlannedDemand:
    """Q = N H q, for N consumer units and the bridge H."""
    demands, factors = along(config, system, plan, "plan"), None
    if isinstance(system, DoubleLog):
        factors = np.array([demand.incomes.mean / demand.cost for demand in demands])
        demands = [demand.within_budget() for demand in demands]
    consumers, contents = plan.wide(plan.consumers), plan.contents(config.names)
    return PlannedDemand(
        products=plan.product_names(config.names),
        demands=demands,
        scale_factors=factors,
        spending=consumers * plan.incomes(),
        final_demand=consumers[:, None] * np.array([contents @ demand.quantities for demand in demands]),
        slopes=np.array([contents @ demand.slopes for demand in demands]),
    )


def path_warnings(labels: Sequence[str], demands: Sequence[Demand]) -> list[str]:
    """Each warning once, with its periods unless it holds in all."""
    periods: dict[str, list[str]] = {}
    for label, demand in zip(labels, demands, strict=True):
        for warning in demand.warnings:
            periods.setdefault(warning, []).append(label)
    return [
        warning if len(when) == len(labels) else f"In period {', '.join(when)}: {warning}"
        for warning, when in periods.items()
    ]
