"""Canonical correlation, after Béla Imrényi, "A kanonikus korrelációs számítás" (Szigma, 1972)."""

from planner.models.canonical_correlation.config import CanonicalCorrelation
from planner.models.canonical_correlation.results import run, size
from planner.models.frame import Model

MODEL = Model(CanonicalCorrelation, run, size)
