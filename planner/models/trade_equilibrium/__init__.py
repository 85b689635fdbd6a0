"""Optimum, prices and equilibrium in trade between planned economies, after András Simon and János Stahl."""

from planner.models.frame import Model
from planner.models.trade_equilibrium.config import TradeConfig
from planner.models.trade_equilibrium.results import run

MODEL = Model(TradeConfig, run, TradeConfig.size)
