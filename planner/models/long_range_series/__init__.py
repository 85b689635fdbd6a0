"""A series of models for long-range planning, in which investments take several years."""

from planner.models.frame import Model
from planner.models.long_range_series.config import LongRangeSeries
from planner.models.long_range_series.results import run


def size(config: LongRangeSeries) -> str:
    horizon = f", a plan for {config.plan.horizon} years" if config.plan else ""
    return f"{len(config.names['output'])} sectors, construction in {config.base.lag} years{horizon}"


MODEL = Model(LongRangeSeries, run, size)
