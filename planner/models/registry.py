"""The models, each with the question that it answers. A model's module bears its name."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planner.models.frame import Model

QUESTIONS = {
    "von-neumann": "How fast can an economy grow in balance, with which activities and at what prices?",
    "turnpike-transition": "What does a switch to a new capital structure cost, and when can it start?",
    "one-sector-leontief": "How do output, consumption and investment move together over time?",
    "long-range-series": "Which long-range paths of growth are consistent with the plan's assumptions?",
    "stochastic-leontief": "How uncertain is output when the input coefficients are uncertain?",
    "dynamic-programming": "Which sequence of decisions, stage by stage, gives the best total?",
    "trade-equilibrium": "At which prices does trade between planned economies balance, and who gains?",
    "multi-country": "How do trade and welfare change in a group of countries that plan together?",
    "profitability-index": "Which programme gives a firm the best ratio of earnings to cost?",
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
