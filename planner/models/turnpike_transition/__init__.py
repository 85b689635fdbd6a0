"""A controlled von Neumann path before a change of capital structure, after Szepesi and Székely."""

from planner.models.frame import Model
from planner.models.turnpike_transition.config import TurnpikeTransition
from planner.models.turnpike_transition.results import run

MODEL = Model(
    TurnpikeTransition,
    run,
    lambda config: (
        f"{len(config.names)} sectors, {len(config.replacement_intensity)} replacement intensities"
    ),
)
