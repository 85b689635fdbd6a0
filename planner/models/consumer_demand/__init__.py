"""Consumer demand systems, after György Tényi, "Fogyasztási modellek" (Szigma, 1972)."""

from planner.models.consumer_demand.config import ConsumerDemand
from planner.models.consumer_demand.results import run, size
from planner.models.frame import Model

MODEL = Model(ConsumerDemand, run, size)
