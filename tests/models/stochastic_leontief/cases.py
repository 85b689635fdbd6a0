import numpy as np
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.models.workers import run

A = np.array([[0.2, 0.3], [0.4, 0.1]])
TWO_SECTORS = {"coefficients": A, "final_demand": [100, 50]}
ALL_CELLS = {"law": "uniform", "half_width": A / 2}
ONE_CELL = {"input": 1, "sector": 2, "half_width": 0.15}

SYMMETRIC_LAWS = [
    {"law": "uniform", "half_width": 0.6},
    {"law": "two_point", "half_width": 0.6},
    {"law": "triangular", "half_width": 0.9},
    {"law": "normal", "sd": 0.3},
    {"law": "normal", "sd": 0.001},
    {"law": "normal", "sd": 5, "half_width": 0.5},
    {"law": "discrete", "deviations": [0.5, 0, -0.5], "probabilities": [0.2, 0.6, 0.2]},
]


def solve(**keys):
    return run("stochastic-leontief", **keys)


def two_sectors(**keys):
    return solve(**TWO_SECTORS | keys)


def column(result, table, name):
    return np.array(result.table(table)[name])


def close(found, expected, tolerance=1e-6):
    assert_allclose(found, expected, atol=tolerance, rtol=0)


@st.composite
def tables(draw):
    """Three sectors that stay productive when every coefficient doubles; some cells are empty."""
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    coefficients = random.uniform(0.01, 0.16, (3, 3)) * (random.random((3, 3)) < 0.75)
    coefficients[0, 1] = 0.15
    return {"coefficients": coefficients, "final_demand": random.uniform(1, 100, 3)}
