"""Gross output and total requirements when the input coefficients are random."""

from planner.models.frame import Model
from planner.models.stochastic_leontief.config import StochasticLeontief
from planner.models.stochastic_leontief.results import run, size

MODEL = Model(StochasticLeontief, run, size)
