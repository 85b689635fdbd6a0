"""Least-squares estimators. Every sum of squares runs over all goods, so their order does not matter.

The unknowns of the nonlinear ones are pure numbers of about size 1, whatever the units of the data.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import optimize

from planner.models.consumer_demand import systems
from planner.models.consumer_demand.rotterdam import Rotterdam
from planner.models.consumer_demand.sample import Sample
from planner.models.consumer_demand.systems import LinearExpenditure, System
from sectors.lp import Floats

IDENTIFIED = 1e-8
"""If a unit step of the unknowns can move the residuals by less than this, rounding would decide the fit."""
ACCURACY = 1e-14
MOST_STEPS = 2000
IMAGINARY_STEP = 1e-30
"""A complex step gives derivatives without cancellation, so that a lack of rank shows clearly."""
FAR_OFF = 1e6
"""The residual that stands for a trial point at which the system is not defined."""
STONE_ROUNDS = 5000
STONE_SETTLED = 1e-11


class FitError(Exception):
    """The data give no estimate. The arguments are the cause and the remedy."""


@dataclass(frozen=True)
class Fit:
    system: System
    squares: float
    """The sum of squared residuals."""
    unknowns: Floats


class Fixed(NamedTuple):
    """Parameters that the user sets, and no estimator moves."""

    price_exponent: float | None = None
    income_exponent: float | None = None
    income_flexibility: float | None = None


def linear_expenditure(sample: Sample, fixed: Fixed) -> Fit:
    typical = sample.quantities.mean(axis=0)

    def build(unknowns: Floats) -> System:
        subsistence, shares = _parts(unknowns, len(typical), 0)
        return LinearExpenditure(subsistence * typical, _completed(shares, 1))

    start = np.r_[sample.quantities.min(axis=0) / 2 / typical, sample.shares.mean(axis=0)[:-1]]
    return _fit_shares(sample, build, [start])


def trend(sample: Sample, fixed: Fixed) -> Fit:
    typical = sample.quantities.mean(axis=0)

    def build(unknowns: Floats) -> System:
        subsistence, shares, drift, share_drift = _parts(unknowns, len(typical), 0, -1, 0)
        slopes = drift * typical / len(sample), _completed(share_drift, 0) / len(sample)
        return systems.Trend(subsistence * typical, _completed(shares, 1), *slopes)

    static = linear_expenditure(sample, fixed).unknowns
    return _fit_shares(sample, build, [np.r_[static, np.zeros_like(static)]])


def habit(sample: Sample, fixed: Fixed) -> Fit:
    return _habit(sample, linear_expenditure(sample, fixed))


def habit_in_shares(sample: Sample, fixed: Fixed) -> Fit:
    return _habit(sample, habit(sample, fixed))


def _habit(sample: Sample, simpler: Fit) -> Fit:
    """Free one more parameter a good than `simpler` has."""
    typical = sample.quantities.mean(axis=0)

    def build(unknowns: Floats) -> System:
        subsistence, shares, habits, in_shares = _parts(unknowns, len(typical), 0, -1, 0)
        in_shares = in_shares / typical if len(in_shares) else np.zeros_like(typical)
        return systems.Habit(subsistence * typical, _completed(shares, 1), habits, in_shares)

    return _fit_shares(sample, build, [np.r_[simpler.unknowns, np.zeros_like(typical)]], first=1)


def permanent_income(sample: Sample, fixed: Fixed) -> Fit:
    typical = sample.quantities.mean(axis=0)
    count = len(typical)

    def build(unknowns: Floats) -> System:
        multiples, shares = _parts(unknowns, count, -1)
        basket = _completed(multiples, count) * typical
        return systems.PermanentIncome(basket / basket.sum(), _completed(shares, 1))

    try:
        shares = linear_expenditure(sample, fixed).unknowns[count:]
    except FitError:
        # This system has a parameter less, and needs no change of relative prices.
        shares = sample.shares.mean(axis=0)[:-1]
    return _fit_shares(sample, build, [np.r_[np.ones(count - 1), shares]])


def ces(sample: Sample, fixed: Fixed) -> Fit:
    power, exponent = fixed.price_exponent, fixed.income_exponent
    assert power is not None and exponent is not None
    shares, typical = sample.shares.mean(axis=0), sample.prices.mean(axis=0)

    def build(unknowns: Floats) -> System:
        logs, marginal, intensity = _parts(unknowns, len(shares), -1, -1)
        weights = _weights(logs) / typical**power
        weights = weights / weights.sum()
        real_income = sample.income.mean() / (weights @ typical**power) ** (1 / power)
        scale = intensity[0] * real_income ** (1 - exponent)
        return systems.CES(weights, scale, exponent, _completed(marginal, 1), power)

    return _fit_shares(sample, build, _two_variable_starts(shares, shares[:-1]))


def geometric(sample: Sample, fixed: Fixed) -> Fit:
    exponent = fixed.income_exponent
    assert exponent is not None
    shares, typical = sample.shares.mean(axis=0), np.log(sample.prices).mean(axis=0)

    def build(unknowns: Floats) -> System:
        logs, shifts, intensity = _parts(unknowns, len(shares), -1, -1)
        weights = _weights(logs)
        scale = intensity[0] * (sample.income.mean() / np.exp(weights @ typical)) ** (1 - exponent)
        centring = weights * (typical - weights @ typical)
        return systems.Geometric(weights, scale, exponent, _completed(shifts, 0) - centring)

    return _fit_shares(sample, build, _two_variable_starts(shares, np.zeros(len(shares) - 1)))


def _two_variable_starts(shares: Floats, second: Floats) -> list[Floats]:
    """A search seldom crosses a scale of 0, where the weights are lost, so it starts on both sides."""
    return [np.r_[np.log(shares[:-1] / shares[-1]), second, intensity] for intensity in (0.5, -0.5)]


def houthakker(sample: Sample, fixed: Fixed) -> Fit:
    count = sample.prices.shape[1]
    centring, real = np.eye(count) - 1 / count, np.log(sample.income / sample.prices)
    levels = np.tile(centring[:, :-1], (len(sample), 1))
    slopes = (centring * (real - real.mean(axis=0))[:, None, :]).reshape(-1, count)
    unknowns, squares = _regress(np.c_[levels, slopes], (np.log(sample.shares) @ centring).ravel())
    logs, exponents = _parts(unknowns, count, -1)
    logs = np.r_[logs, 0] - exponents * real.mean(axis=0)
    weights = np.exp(logs - logs.max())
    return Fit(systems.Houthakker(weights / weights.sum(), exponents), squares, unknowns)


def double_log(sample: Sample, fixed: Fixed) -> Fit:
    design = np.c_[np.ones(len(sample)), np.log(sample.income), np.log(sample.prices)]
    unknowns, squares = _regress(design, np.log(sample.quantities))
    return Fit(systems.DoubleLog(np.exp(unknowns[0]), unknowns[1], unknowns[2:].T), squares, unknowns)


def homogeneous_double_log(sample: Sample, fixed: Fixed) -> Fit:
    design = np.c_[np.ones(len(sample)), np.log(sample.prices / sample.income)]
    unknowns, squares = _regress(design, np.log(sample.quantities))
    price = unknowns[1:].T
    return Fit(systems.DoubleLog(np.exp(unknowns[0]), -price.sum(axis=1), price), squares, unknowns)


def _differences(sample: Sample) -> tuple[Floats, Floats, Floats]:
    """Share-weighted changes of quantity, their sum as a column, and the changes of prices."""
    changes = (sample.shares[1:] + sample.shares[:-1]) / 2 * np.diff(np.log(sample.quantities), axis=0)
    return changes, systems.total(changes), np.diff(np.log(sample.prices), axis=0)


def rotterdam(sample: Sample, fixed: Fixed) -> Fit:
    changes, volume, prices = _differences(sample)
    count = prices.shape[1]
    unit = np.eye(count)
    # Each pair of goods has one coefficient, so that π is symmetric and its rows sum to 0.
    pairs = np.array([unit[one] - unit[other] for one, other in combinations(range(count), 2)])
    columns = [volume * (unit[good] - unit[-1]) for good in range(count - 1)]
    columns += [-np.outer(prices @ pair, pair) for pair in pairs]
    design = np.array(columns).reshape(len(columns), -1).T
    unknowns, squares = _regress(design, (changes - volume * unit[-1]).ravel())
    shares, between = _parts(unknowns, count, -1)
    system = Rotterdam(_completed(shares, 1), -(pairs.T * between) @ pairs, fixed.income_flexibility)
    return Fit(system, squares, unknowns)


def independent_rotterdam(sample: Sample, fixed: Fixed) -> Fit:
    changes, volume, prices = _differences(sample)

    def build(unknowns: Floats) -> Rotterdam:
        return Rotterdam.independent(_completed(unknowns[:-1], 1), unknowns[-1])

    def residuals(unknowns: Floats) -> Floats:
        system = build(unknowns)
        return volume * system.marginal_shares + prices @ system.substitution - changes

    unknowns, squares = _search(residuals, [np.r_[sample.shares.mean(axis=0)[:-1], -0.5]])
    return Fit(build(unknowns), squares, unknowns)


def stone(sample: Sample) -> tuple[LinearExpenditure, int]:
    """Stone's alternation between the two sets of parameters, and the rounds that it took."""
    typical, shares = sample.quantities.mean(axis=0), sample.shares
    costs, multiples = sample.prices * typical / sample.income, sample.quantities.min(axis=0) / 2 / typical
    moments, rounds, moved = costs.T @ costs, 0, np.inf
    while rounds < STONE_ROUNDS and moved > STONE_SETTLED:
        spare = 1 - costs @ multiples
        marginal = spare @ (shares - costs * multiples) / (spare @ spare)
        net = np.eye(len(typical)) - marginal[:, None]
        following = np.linalg.lstsq(net.T @ net * moments, (costs * ((shares - marginal) @ net)).sum(axis=0))[
            0
        ]
        multiples, moved, rounds = following, np.abs(following - multiples).max(), rounds + 1
    return LinearExpenditure(multiples * typical, marginal), rounds


def inaccuracy(observed: Floats, spending: Floats) -> float:
    """Theil's information inaccuracy: the mean over periods of Σ w ln(w / ŵ)."""
    return float((observed * np.log(observed * systems.total(spending) / spending)).sum(axis=1).mean())


def _parts(unknowns: Floats, count: int, *shortfalls: int) -> list[Floats]:
    """Pieces of `count` plus each shortfall, and then the rest."""
    return np.split(unknowns, np.cumsum([count + shortfall for shortfall in shortfalls]))


def _completed(entries: Floats, total: float) -> Floats:
    return np.append(entries, total - entries.sum())


def _weights(logs: Floats) -> Floats:
    weights = np.exp(np.append(logs, 0))
    return np.asarray(weights / weights.sum())


def _fit_shares(
    sample: Sample, build: Callable[[Floats], System], starts: Sequence[Floats], first: int = 0
) -> Fit:
    at = sample.situations(first)
    unknowns, squares = _search(
        lambda trial: at.shares(build(trial).quantities(at)) - sample.shares[first:], starts
    )
    return Fit(build(unknowns), squares, unknowns)


def _search(residuals: Callable[[Floats], Floats], starts: Sequence[Floats]) -> tuple[Floats, float]:
    """Levenberg-Marquardt from each start. Returns the best point, and its sum of squares."""

    def values(trial: Floats) -> Floats:
        return np.nan_to_num(residuals(trial).ravel(), nan=FAR_OFF, posinf=FAR_OFF, neginf=FAR_OFF)

    def jacobian(trial: Floats) -> Floats:
        trials = trial + 1j * IMAGINARY_STEP * np.eye(len(trial))
        return np.nan_to_num(np.array([residuals(row).ravel().imag for row in trials]).T / IMAGINARY_STEP)

    limits = {"xtol": ACCURACY, "ftol": ACCURACY, "gtol": ACCURACY, "max_nfev": MOST_STEPS, "x_scale": 1.0}
    with np.errstate(all="ignore"):
        ends = [optimize.least_squares(values, start, jacobian, method="lm", **limits) for start in starts]
        best = min(ends, key=lambda end: (not end.success, end.cost))
        if not best.success or np.abs(best.fun).max() >= FAR_OFF:
            cause = f"The search did not converge; its last sum of squares was {2 * best.cost:.6g}."
            raise FitError(cause, "Try a system with fewer parameters, or more data.")
        if not _has_rank(jacobian(best.x)):
            _require_rank(jacobian(starts[0]))
            cause = (
                "At the best fit some parameters have no effect, so these data do not identify this model."
            )
            raise FitError(cause, "Choose another system.")
    return best.x, float(2 * best.cost)


def _regress(design: Floats, observed: Floats) -> tuple[Floats, float]:
    _require_rank(design)
    unknowns = np.linalg.lstsq(design, observed)[0].astype(float)
    return unknowns, float(((observed - design @ unknowns) ** 2).sum())


def _has_rank(design: Floats) -> bool:
    return bool(np.linalg.svd(design, compute_uv=False)[-1] >= IDENTIFIED * np.sqrt(len(design)))


def _require_rank(design: Floats) -> None:
    if not _has_rank(design):
        cause = "Relative prices and income do not vary enough to identify this model."
        raise FitError(cause, "Add periods in which they differ, or choose a simpler system.")
