"""The keys of a stress test, and their checks."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo, model_validator

from planner.errors import Fault, suggestion
from planner.models.frame import ModelConfig
from planner.models.matrices import refuse
from planner.models.stochastic_leontief.laws import RandomCells
from planner.models.stochastic_leontief.sampling import Levels, Sampling
from planner.models.stochastic_leontief.uncertainty import Spread, random_cells
from planner.models.stress_test.exposure import ALL_ACTIVITIES, FinishedPlan, Inputs
from sectors.lp import Floats, Indices


def _finished_plan(raw: Any, info: ValidationInfo) -> FinishedPlan:
    if not isinstance(raw, str) or info.context is None:
        raise ValueError("must be the path of a run's folder.")
    plan: FinishedPlan = info.context.finished_plan(raw)
    return plan


class PlanSpread(Spread):
    """One law for some of a plan's coefficients. `input` may also be a resource or a currency."""

    activity: str | None = None
    """The plant or investment that uses the input. Without it, every one."""
    use: Literal["running", "building"] | None = None
    """Without it, both the `inputs` and the `build` amounts."""


class StressTest(ModelConfig):
    """A plan that keeps its levels while its input coefficients are drawn at random."""

    run: Annotated[FinishedPlan, PlainValidator(_finished_plan)]
    """The folder of an economy's finished run."""
    uncertainty: Annotated[
        tuple[PlanSpread, ...], BeforeValidator(lambda raw: [raw] if isinstance(raw, Mapping) else raw)
    ]
    """The laws of the random coefficients. The others are fixed."""
    by: Literal["activity", "sector"] = "activity"
    """Whether each plant and investment has draws of its own, or all of a sector's move together."""
    simulation: Sampling = Field(default_factory=Sampling)
    """The number of draws, and their seed."""
    quantiles: Annotated[Levels, Field(min_length=1)] = (0.95,)
    """The levels at which to give the shortage. The highest is the headline's."""

    @cached_property
    def inputs(self) -> Inputs:
        return self.run.inputs if self.by == "activity" else self.run.inputs.pooled_by_sector()

    @cached_property
    def means(self) -> Floats:
        """A coefficient that differs between periods, ages or pooled plants counts at its planned mean."""
        return self.inputs.uses @ self.run.lengths / self.inputs.volumes

    @cached_property
    def cells(self) -> RandomCells:
        chosen = [(spread, self.covered(spread)) for spread in self.uncertainty]
        return random_cells(chosen, self.means, lambda position: f"The input of {self.describe(position)}")

    def covered(self, spread: PlanSpread) -> Indices:
        plan, inputs = self.run, self.inputs
        chosen = np.ones(len(inputs), dtype=bool)
        if spread.input is not None:
            chosen &= inputs.goods == plan.goods.index(spread.input)
        if spread.sector is not None:
            chosen &= inputs.sectors == plan.sectors.index(spread.sector)
        if spread.use is not None:
            chosen &= inputs.building == (spread.use == "building")
        if spread.activity is not None:
            absent = ALL_ACTIVITIES - 1
            numbers = [
                names.index(spread.activity) if spread.activity in names else absent
                for names in plan.activities
            ]
            chosen &= inputs.activities == np.array(numbers)[inputs.sectors]
        return np.flatnonzero(chosen)

    def names_of(self, position: int) -> dict[str, str]:
        plan, inputs = self.run, self.inputs
        sector, activity = inputs.sectors[position], inputs.activities[position]
        return {
            "input": plan.goods[inputs.goods[position]],
            "sector": plan.sectors[sector],
            "activity": "" if activity == ALL_ACTIVITIES else plan.activities[sector][activity],
            "use": "building" if inputs.building[position] else "running",
        }

    def describe(self, position: int) -> str:
        names = self.names_of(position)
        user = " of ".join(f'"{names[key]}"' for key in ("activity", "sector") if names[key])
        return f'"{names["input"]}" to {"building " * (names["use"] == "building")}{user}'

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse(self._name_faults(), self._law_faults())
        exposed = len(np.unique(self.inputs.goods[self.cells.positions])) * len(self.run.periods)
        refuse(self.simulation.memory_faults(exposed, ("simulation", "draws")))
        return self

    def _name_faults(self) -> Iterator[Fault]:
        plan = self.run
        for number, spread in enumerate(self.uncertainty):
            sectors = zip(plan.sectors, plan.activities, strict=True)
            activities = [
                name for sector, names in sectors if spread.sector in (None, sector) for name in names
            ]
            for key, known, noun in (
                ("input", plan.goods, "product, resource or currency with a balance"),
                ("sector", plan.sectors, "sector"),
                ("activity", dict.fromkeys(activities), "plant or investment there"),
            ):
                if (name := getattr(spread, key)) is not None and name not in known:
                    yield Fault(
                        f'"{name}" is not a {noun}.',
                        suggestion(name, known),
                        key=("uncertainty", number, key),
                    )

    def _law_faults(self) -> Iterator[Fault]:
        for number, spread in enumerate(self.uncertainty):
            key = ("uncertainty", number)
            if spread.law == "symmetric":
                yield Fault(
                    "A `symmetric` law has only a variance, and cannot be drawn.", "Name another.", key=key
                )
            if any(size.size > 1 for size in spread.sizes.values()):
                remedy = "Give one number, and list a law for each `input` or `sector` that differs."
                yield Fault("A plan's coefficients form no matrix.", remedy, key=key)
            if spread.activity is not None and self.by == "sector":
                cause = "With `by: sector`, no single `activity` has a law."
                yield Fault(cause, "Remove one of the two.", key=(*key, "activity"))
