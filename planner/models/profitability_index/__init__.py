"""Planning for profit per unit of wages and assets, after Álmos Kovács."""

from planner.models.frame import Model
from planner.models.profitability_index.config import IndexConfig
from planner.models.profitability_index.results import run

MODEL = Model(IndexConfig, run, IndexConfig.size)
