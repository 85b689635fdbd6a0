"""The example's structure and random ones, and readers of the result's tables."""

from pathlib import Path

import numpy as np
import yaml

from tests.models.workers import run

EXAMPLE = yaml.safe_load((Path(__file__).parents[3] / "configs/models/long-range-series.yaml").read_bytes())
STRUCTURE = EXAMPLE["structure"]
DRIFT = EXAMPLE["strategies"]["technical progress"]["drift"]


def solve(changes=None, **keys):
    return run("long-range-series", structure=STRUCTURE | (changes or {}), **keys)


def without_trade(current_inputs, fixed_capital, construction_shares=(1,), **more):
    """Workers consume nothing, which leaves the dynamic Leontief model."""
    count = len(current_inputs)
    return {
        "current_inputs": current_inputs,
        "fixed_capital": fixed_capital,
        "construction_shares": construction_shares,
        "consumption_content": np.full((count, 1), 1 / count),
        "labour_inputs": np.full((1, count), 0.3),
        "earned_consumption": 0,
        **more,
    }


def random_structure(seed, sectors=None, lag=None):
    random = np.random.default_rng(seed)
    x, i, e, w, f = random.integers(1, 4, 5)
    x, lag = sectors or x, lag or random.integers(1, 4)

    def columns(total, *shape):
        """Random, and adding up to about `total` down the first axis."""
        drawn = random.uniform(0.2, 1, shape)
        return total * drawn / drawn.sum(0)

    structure = {
        "import_content": columns(1, x, i),
        "export_content": columns(1, x, e),
        "consumption_content": columns(1, x, f),
        "imported_consumption": columns(0.1, i, f),
        "exports_per_import": columns(1.1, e, i),
        "labour_inputs": columns(0.3, w, x) * random.uniform(0.8, 1.2, x),
        "earned_consumption": columns(0.8, f, w),
    }
    for prefix, rows, size in (("", x, 1), ("imported_", i, 0.15)):
        for name, total in (("current_inputs", 0.45), ("fixed_capital", 1.6), ("inventories", 0.15)):
            structure[prefix + name] = columns(size * total, rows, x) * random.uniform(0.8, 1.2, x)
        structure[prefix + "scrapping_rates"] = random.uniform(0, 0.06, (rows, x))
        structure[prefix + "construction_shares"] = list(columns(1, lag, rows, x))
    for activity, count in (("imports", i), ("exports", e), ("labour", w), ("consumption", f)):
        structure[f"untied_{activity}"] = random.uniform(0, 0.15, count)
    return structure


def picked(result, table, column, /, **where):
    columns = result.table(table)
    lines = [dict(zip(columns, line, strict=True)) for line in zip(*columns.values(), strict=True)]
    return np.array([line[column] for line in lines if all(line[key] == where[key] for key in where)])


def failed(result):
    """But for the checks of the print."""
    return [check for check in result.checks if not check.passed and not check.name.endswith("as_printed")]
