"""The use of a stock over an endless horizon, by each standard method, after András Simonovits."""

from planner.models.dynamic_programming.config import StockConfig
from planner.models.dynamic_programming.results import run
from planner.models.frame import Model

MODEL = Model(StockConfig, run, StockConfig.size)
