"""The models, each with the question that it answers. A model's module bears its name."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planner.models.frame import Model

QUESTIONS = {
    "von-neumann": "How fast can an economy grow in balance, with which activities and at what prices?",
    "turnpike-transition": "What does a switch to a new capital structure cost, and when can it start?",
    "one-sector-leontief": "Given a trend of consumption, how does output grow if the rest is invested?",
    "long-range-series": "What growth can a structure sustain when investments take several years?",
    "stochastic-leontief": "How uncertain is output when the input coefficients are uncertain?",
    "dynamic-programming": "What share of a stock should be used in each period?",
    "trade-equilibrium": "At which prices does trade between planned economies balance, and who gains?",
    "multi-country": "Which production and trade plan suits a region, and how are the gains shared?",
    "profitability-index": "Which plan gives a firm the most profit per unit of wages and assets?",
    "consumer-demand": "How does household demand respond to income and prices?",
    "canonical-correlation": "How closely do two groups of variables move together?",
    "generalized-poisson": "Which generalized Poisson law fits these counts, and how well?",
    "pension-financing": "What contributions and reserves does each way of financing pensions need?",
}


def find_model(name: str) -> "Model[Any]":
    """Import a model when it is first needed."""
    if name not in QUESTIONS:
        raise KeyError(name)
    model: Model[Any] = importlib.import_module(f"planner.models.{name.replace('-', '_')}").MODEL
    return model
