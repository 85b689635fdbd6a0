"""The one-sector Leontief model in continuous and in discrete time, after Hunyadi, Hüttl and Ligeti."""

from planner.models.frame import Model
from planner.models.one_sector_leontief.config import LeontiefConfig
from planner.models.one_sector_leontief.results import run

MODEL = Model(LeontiefConfig, run, LeontiefConfig.size)
