"""The systems by name: their parameters, how many of these are free, and their estimators."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from planner.models.consumer_demand import estimators, systems
from planner.models.consumer_demand.estimators import Fit, FitError, Fixed
from planner.models.consumer_demand.rotterdam import Rotterdam
from planner.models.consumer_demand.sample import Sample

SystemName = Literal[
    "linear-expenditure",
    "trend",
    "habit",
    "habit-in-shares",
    "permanent-income",
    "houthakker",
    "double-log",
    "homogeneous-double-log",
    "rotterdam",
    "independent-rotterdam",
    "ces",
    "geometric",
]


@dataclass(frozen=True)
class Kind:
    build: Callable[..., systems.System]
    """Takes the parameters by name."""
    estimator: Callable[[Sample, Fixed], Fit]
    free_parameters: Callable[[int], int]
    """For a number of goods."""
    residuals: str = "budget shares"
    lags: int = 0
    """1 if it looks at the previous period, so that the first observation is not fitted."""
    fixed: tuple[str, ...] = ()
    """The parameters that the user must set before a fit."""

    def periods_needed(self, goods: int) -> int:
        if self.build is systems.DoubleLog:
            return goods + 3
        # Shares sum to 1, so a period holds one observation less than there are goods.
        return self.free_parameters(goods) // (goods - 1) + 1 + self.lags

    def fit(self, sample: Sample, fixed: Fixed) -> Fit:
        goods = sample.prices.shape[1]
        if len(sample) < (needed := self.periods_needed(goods)):
            cause = f"With {goods} goods this system needs at least {needed} periods; got {len(sample)}."
            raise FitError(cause, "Add periods, or choose a system with fewer parameters.")
        return self.estimator(sample, fixed)


_CHANGES, _LOGS = "share-weighted changes of log quantities", "log quantities"

KINDS: dict[SystemName, Kind] = {
    "linear-expenditure": Kind(systems.LinearExpenditure, estimators.linear_expenditure, lambda n: 2 * n - 1),
    "trend": Kind(systems.Trend, estimators.trend, lambda n: 4 * n - 2),
    "habit": Kind(systems.Habit, estimators.habit, lambda n: 3 * n - 1, lags=1),
    "habit-in-shares": Kind(systems.Habit, estimators.habit_in_shares, lambda n: 4 * n - 1, lags=1),
    "permanent-income": Kind(systems.PermanentIncome, estimators.permanent_income, lambda n: 2 * n - 2),
    "houthakker": Kind(systems.Houthakker, estimators.houthakker, lambda n: 2 * n - 1, "centred log shares"),
    "double-log": Kind(systems.DoubleLog, estimators.double_log, lambda n: n * (n + 2), _LOGS),
    "homogeneous-double-log": Kind(
        systems.DoubleLog, estimators.homogeneous_double_log, lambda n: n * (n + 1), _LOGS
    ),
    "rotterdam": Kind(Rotterdam, estimators.rotterdam, lambda n: (n - 1) * (n + 2) // 2, _CHANGES, lags=1),
    "independent-rotterdam": Kind(
        Rotterdam.independent, estimators.independent_rotterdam, lambda n: n, _CHANGES, lags=1
    ),
    "ces": Kind(
        systems.CES, estimators.ces, lambda n: 2 * n - 1, fixed=("price_exponent", "income_exponent")
    ),
    "geometric": Kind(
        systems.Geometric, estimators.geometric, lambda n: 2 * n - 1, fixed=("income_exponent",)
    ),
}
