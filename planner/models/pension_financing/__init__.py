"""Six ways to finance a mandatory pension system, after Péter Bod."""

from planner.models.frame import Model
from planner.models.pension_financing.config import PensionConfig
from planner.models.pension_financing.results import run

MODEL = Model(PensionConfig, run, PensionConfig.size)
