"""The shipped region, changes to it, and random regions."""

import copy
from pathlib import Path

import numpy as np
import yaml

from tests.models.workers import run

EXAMPLE = yaml.safe_load((Path(__file__).parents[3] / "configs/models/multi-country.yaml").read_bytes())
del EXAMPLE["name"], EXAMPLE["sweep"]
BALANCED = {"weights": None, "balances": [0, 0]}


def changed(changes, region=EXAMPLE):
    """A change is under a path such as "north.sources.elasticity"."""
    keys = copy.deepcopy(region)
    for path, value in changes.items():
        *parents, last = path.split(".")
        place = keys["countries"]
        for parent in parents:
            place = place[parent]
        place[last] = value
    return keys


def solve(region=EXAMPLE, **keys):
    return run("multi-country", **region | keys)


def objective(region=EXAMPLE, **keys):
    result = solve(region, **keys)
    assert result.status == "converged" and all(check.passed for check in result.checks)
    return result.value("objective")


def column(result, name, table="countries", **where):
    columns = result.table(table)
    return np.array(
        [
            cell
            for row, cell in enumerate(columns[name])
            if all(columns[key][row] == wanted for key, wanted in where.items())
        ]
    )


def random_region(seed, count=2, sectors=2):
    random = np.random.default_rng(seed)

    def country():
        rates = np.column_stack([np.ones(sectors), random.uniform(0.5, 2, (sectors, count))])
        base = np.column_stack([random.uniform(40, 90, sectors), random.uniform(3, 20, (sectors, count))])
        return {
            "net_outputs": np.eye(sectors) - random.uniform(0, 0.5 / sectors, (sectors, sectors)),
            "resource_use": random.uniform(0.5, 2, (2, sectors)),
            "stocks": random.uniform(70, 120, 2) * sectors,
            "basket": random.uniform(0.2, 0.8, sectors),
            "sources": {
                "base_year": base,
                "rates": rates,
                "elasticity": random.choice([0.5, 1, 2, 5], sectors),
                "tiers": [{"replaces": step * rates[:, 1:], "cap": 0.1} for step in (1, 0.6)],
            },
            "rouble_imports": {"min": 1, "max": 10},
            "rouble_exports": {"max": 15, "prices": random.uniform(0.3, 0.6, (sectors, 1))},
            "dollar_imports": {"prices": random.uniform(0.5, 0.7, sectors), "per_final_use": 0.01},
            "dollar_exports": {"prices": random.uniform(0.2, 0.4, sectors), "max": 10},
        }

    return {
        "rouble_partners": ["east"],
        "countries": {name: country() for name in "abcdef"[:count]},
        "weights": random.uniform(1, 2, count),
        "dollar_deficit": random.uniform(-1, 2),
    }
