"""Simon and Stahl's two examples, two made-up worlds with known answers, and random ones."""

import numpy as np

from tests.models.workers import run


def country(use, stock, **keys):
    return {"resource_use": [use], "stocks": [stock], **keys}


THREE_EQUILIBRIA = {"a": country([1, 3], 20, basket=[2, 1]), "b": country([2, 1], 30, basket=[1, 3])}
PRICE_LEVEL = {
    name: country([1, 1], stock, net_inputs=[[0, -1], [0, -1], [-4, -3]], values=values)
    for name, stock, values in zip("abc", (1, 6, 6), np.eye(3), strict=True)
}
NO_TRADE = {"a": country([1, 4], 10, values=[2, 1]), "b": country([4, 1], 10, values=[1, 2])}
THREE_BASKETS = {
    "a": country([1, 2, 4], 24, basket=[1, 1, 1]),
    "b": country([3, 1, 2], 18, basket=[1, 2, 1]),
    "c": country([4, 3, 1], 12, basket=[2, 1, 1]),
}


def solve(countries, **keys):
    return run("trade-equilibrium", countries=countries, **keys)


def column(result, name, table="equilibria"):
    """A row for each equilibrium."""
    columns = result.table(table)
    return np.reshape(columns[name], (max(columns["equilibrium"]), -1))


def span(result, subject):
    """Equilibria × countries × (least, greatest)."""
    return np.stack([column(result, f"least_{subject}"), column(result, f"most_{subject}")], axis=-1)


def random_world(seed, count=2, tastes="basket", goods=3):
    """Whole numbers, so that ties and degenerate corners are common."""
    random = np.random.default_rng(seed)
    return {
        name: {
            "resource_use": random.integers(1, 6, (2, goods)),
            "stocks": random.integers(10, 31, 2),
            tastes: random.integers(1, 5, goods),
        }
        for name in "abcde"[:count]
    }
