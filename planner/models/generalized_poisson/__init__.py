"""Bayes estimation of the generalized Poisson law, after Anwar Hassan and Sándor Herman."""

from planner.models.frame import Model
from planner.models.generalized_poisson.config import PoissonConfig
from planner.models.generalized_poisson.results import run

MODEL = Model(PoissonConfig, run, PoissonConfig.size)
