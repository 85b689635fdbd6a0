"""Reference examples, and a seeded maker of data from any system."""

from dataclasses import replace

import numpy as np

from planner.models.consumer_demand.systems import Situation
from tests.models.workers import run

GOODS = ["food", "clothing", "durables"]
AT = {"prices": [1, 2, 4], "income": 100}
WEIGHTS, SHARES = [0.5, 0.3, 0.2], [0.2, 0.3, 0.5]
LES = {"subsistence": [20, 5, 2.5], "marginal_shares": SHARES}
HABIT = {"subsistence": [10, 4, 2.5], "marginal_shares": SHARES, "subsistence_habit": [0.5, 0.2, 0]}
TWO_VARIABLE = {"weights": WEIGHTS, "scale": 3, "income_exponent": 0.5}
STATIC = {
    "linear-expenditure": LES,
    "houthakker": {"weights": WEIGHTS, "exponents": [-0.5, 0, 0.4]},
    "ces": {**TWO_VARIABLE, "marginal_shares": SHARES, "price_exponent": 0.5},
    "geometric": {**TWO_VARIABLE, "shifts": [0.2, -0.05, -0.15]},
}
PRICE_ELASTICITIES = [[-0.5, -0.0625, -0.0625], [-0.214286, -0.75, -0.107143], [-0.25, -0.125, -0.875]]
BUDGET = {"shares": [0.32, 0.28, 0.4], "income_elasticities": [0.625, 1.071429, 1.25]}
PREVIOUS = {"prices": [1, 2, 4], "quantities": [32, 14, 10]}

DATA = {
    "food price": [1.00, 0.97, 1.07, 1.05, 1.14, 1.22, 1.05, 1.21, 1.29, 1.26, 1.21, 1.31],
    "clothing price": [2.04, 1.96, 2.24, 2.13, 1.95, 1.91, 1.94, 1.96, 2.14, 2.18, 2.14, 2.40],
    "durables price": [3.92, 3.71, 3.83, 4.04, 3.91, 3.78, 3.41, 3.94, 3.22, 3.85, 3.55, 3.58],
    "food quantity": [31.9, 34.4, 32.5, 34.6, 34.6, 34.3, 38.0, 36.9, 38.4, 37.4, 42.4, 40.8],
    "clothing quantity": [14.0, 15.9, 14.0, 15.8, 17.7, 18.8, 19.5, 20.9, 21.7, 19.9, 24.2, 22.2],
    "durables quantity": [10.2, 12.1, 11.2, 11.8, 13.1, 14.2, 16.0, 15.5, 21.2, 16.6, 21.5, 21.6],
}


def demand(**keys):
    return run("consumer-demand", **keys)


def given(system, parameters=None, **keys):
    return demand(goods=GOODS, system=system, parameters=parameters or STATIC[system], **keys)


def column(result, table, name):
    return np.array(result.table(table)[name], dtype=float)


def square(result, table="price_elasticities", name="elasticity"):
    entries = column(result, table, name)
    return entries.reshape(round(len(entries) ** 0.5), -1)


def parameter(result, name):
    table = result.table("parameters")
    return np.array(
        [value for key, value in zip(table["parameter"], table["value"], strict=True) if key == name]
    )


def failed(result):
    return {check.name for check in result.checks if not check.passed}


def as_columns(prices, quantities):
    return {
        f"good {number} {kind}": series.tolist()
        for kind, table in (("price", prices), ("quantity", quantities))
        for number, series in enumerate(table.T, 1)
    }


def simulated(system, periods=25, noise=0.0, seed=3):
    """Prices, quantities and permanent incomes of three goods."""
    generator = np.random.default_rng(seed)
    prices = [1, 2, 4] * np.exp(generator.normal(0, 0.1, (periods, 3)))
    permanent = np.geomspace(100, 160, periods)
    incomes = permanent * np.exp(generator.normal(0, 0.05, periods))
    at, quantities = Situation(prices[0], 0, 0, None, np.array([1, 2, 4]), np.array([32, 14, 10])), []
    for time in range(periods):
        at = replace(
            at, prices=prices[time], income=incomes[time], time=time, permanent_income=permanent[time]
        )
        quantities.append(system.quantities(at) * np.exp(generator.normal(0, noise, 3)))
        at = replace(at, previous_prices=prices[time], previous_quantities=quantities[-1])
    return prices, np.array(quantities), permanent
