"""A finished national plan under the random coefficients of the stochastic Leontief model."""

from planner.models.frame import Model
from planner.models.stress_test.config import StressTest
from planner.models.stress_test.results import run, size

MODEL = Model(StressTest, run, size)
