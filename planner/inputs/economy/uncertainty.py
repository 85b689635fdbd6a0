"""An economy's `uncertainty`: each scenario is the economy with some values set, and a sector of the plan."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from planner.errors import Fault, InputError, Key
from planner.indivisible import marked
from planner.inputs.economy.scope import Scope
from planner.inputs.economy.uncertainty_schema import Factor, Futures
from planner.inputs.yaml_file import Document
from planner.problem import DECISIONS, Balances, Problem, Start, Uncertainty
from planner.stacking import WholeLP, stack
from planner.text import counted
from sectors.economy.reusing import built_like
from sectors.economy.rows import joined
from sectors.lp import Indices, Labels, SectorLP
from sectors.scenario import with_common_core

KEY = "uncertainty"
# Probabilities may be written to three digits, as a third is.
ROUNDED = 2e-3


class _Future(NamedTuple):
    name: str
    probability: float
    changes: list[tuple[str, Key]]
    """PATH=VALUE, and the key at which it was written."""


def with_uncertainty(base: Problem, document: Document, read: Callable[[Document], Problem]) -> Problem:
    """`base` is the economy as it stands in `document`, and `read` reads a changed one."""
    outer, section = document.split(KEY)
    given = section.validate(Futures, Scope.of(document.data))
    if faults := list(_faults(given)):
        raise section.error(faults)
    futures = _listed(given) if given.scenarios else _drawn(given, base.periods)
    early = base.periods[: base.periods.index(given.commit_until) + 1]
    whole = stack(base)
    built = whole.sectors
    labels = _activities(whole)
    decided = [_committed(labels, early)]
    if not len(decided[0]):
        cause = f"No investment can start by {given.commit_until}, so nothing is decided in advance."
        raise section.error([Fault(cause, "Name a later period.", key=("commit_until",))])
    labels = labels.chosen(decided[0])
    economies, lps = [], []
    value, lower, upper = np.zeros(len(labels)), np.full(len(labels), -np.inf), np.full(len(labels), np.inf)
    for future in futures:
        economy = _read(future, outer, read)
        economy = replace(economy, sectors=tuple(built_like(economy.sectors, base.sectors, built)))
        economies.append(economy)
        whole = stack(economy)
        activities = _activities(whole)
        decided.append(columns := _committed(activities, early))
        if (economy.sense, economy.periods, activities.chosen(columns)) != (base.sense, base.periods, labels):
            cause = f'Scenario "{future.name}" has other periods, early investments or aim than the economy.'
            raise outer.error([Fault(cause, "These are the same in all.", key=future.changes[0][1][:-1])])
        value += future.probability * whole.value[columns]
        lower, upper = np.maximum(lower, whole.lower[columns]), np.minimum(upper, whole.upper[columns])
        lps.append(_scenario_lp(future.name, economy, whole, activities, columns))
    probabilities = np.array([future.probability for future in futures])
    none, nothing, no_rows = Labels((), (), ()), np.zeros(0), sparse.csr_array((0, len(labels)))
    decisions = SectorLP(
        DECISIONS, labels, value, lower, upper, none, no_rows, nothing, nothing, np.zeros(0, np.intp), no_rows
    )
    notes = [
        f"Investments that start by {given.commit_until} are the same in every scenario. All else adapts."
    ]
    if given.draws:
        notes.append(
            f"This is a sample of {counted(given.draws, 'scenario')}, drawn with seed {given.seed}. The "
            "objective and the bounds are the sample's, and not those of the whole distribution."
        )
    problem = replace(
        base,
        indivisible=None,
        balances=Balances(none, nothing, nothing),
        sectors=tuple(with_common_core(lps, probabilities.tolist())),
        offset=float(probabilities @ [economy.offset for economy in economies]),
        objective_name=f"expected {base.objective_name}",
        start=Start(),
        notes=(*base.notes, *notes),
        home_prices=None,
        final_imports=None,
        decisions=decisions,
        uncertainty=Uncertainty(probabilities, tuple(economies), base, tuple(decided[1:]), decided[0]),
    )
    return marked(problem, dict(enumerate(map(_unit_sizes, [base, *economies]))))


def _unit_sizes(economy: Problem) -> dict[str, float]:
    """By the names that activities have in a scenario."""
    if (marks := economy.indivisible) is None:
        return {}
    named = zip(marks.parts.tolist(), marks.names, marks.unit_sizes.tolist(), strict=True)
    return {f"{economy.sectors[part].name}: {name}": size for part, name, size in named}


def _faults(given: Futures) -> Iterator[Fault]:
    if bool(given.scenarios) == bool(given.draws):
        yield Fault("Uncertainty takes either `scenarios` or `draws`.", "Give one of them.")
    elif bool(given.draws) != bool(given.factors):
        yield Fault("`draws` and `factors` go together.", "Give both, or list `scenarios` alone.")
    chances = [scenario.probability for scenario in given.scenarios.values()]
    if (known := [chance for chance in chances if chance is not None]) and len(known) < len(chances):
        remedy = "Give one for each, or none to make them equal."
        yield Fault("Only some scenarios have a probability.", remedy, key=("scenarios",))
    elif known and abs(math.fsum(known) - 1) > ROUNDED:
        cause = f"The probabilities add up to {math.fsum(known):.6g}."
        yield Fault(cause, "Make them add up to 1.", key=("scenarios",))
    for path, factor in given.factors.items():
        wanted = {"uniform": {"low", "high"}, "choice": {"values"}}.get(factor.law, {"sd"})
        allowed = {*wanted, "law", "start", *(["mean"] if "sd" in wanted else [])}
        if not wanted <= factor.model_fields_set <= allowed or factor.low > factor.high:
            needs = {"uniform": "`low` and a `high` above it", "choice": "`values`"}
            cause = f"A {factor.law} factor takes {needs.get(factor.law, '`sd`, and may take `mean`')}."
            yield Fault(cause, "Give just these.", key=("factors", path))


def _listed(given: Futures) -> list[_Future]:
    chances = [scenario.probability or 1.0 for scenario in given.scenarios.values()]
    return [
        _Future(
            name,
            chance / math.fsum(chances),
            [
                (f"{path}={_text(new)}", (KEY, "scenarios", name, "set", path))
                for path, new in one.set.items()
            ],
        )
        for (name, one), chance in zip(given.scenarios.items(), chances, strict=True)
    ]


def _text(value: Any) -> str:
    """The value as `--set` takes it."""
    if isinstance(value, str) and value.startswith("*"):
        return value
    return json.dumps(value, ensure_ascii=False).replace("Infinity", ".inf")


def _drawn(given: Futures, periods: Sequence[str]) -> list[_Future]:
    """A larger sample of the same seed begins with the smaller one."""
    count = given.draws or 0
    futures = [_Future(f"draw {number + 1}", 1 / count, []) for number in range(count)]
    draws = np.random.default_rng(given.seed).random((count, len(given.factors)))
    for (path, factor), drawn in zip(given.factors.items(), draws.T, strict=True):
        ends = [f".{period}" for period in periods[periods.index(factor.start) :]] if factor.start else [""]
        for future, amount in zip(futures, _quantiles(factor, drawn).tolist(), strict=True):
            future.changes.extend((f"{path}{end}=*{amount!r}", (KEY, "factors", path)) for end in ends)
    return futures


def _quantiles(factor: Factor, shares: np.ndarray) -> np.ndarray:
    from scipy.special import ndtri

    if factor.law == "uniform":
        return np.asarray(factor.low + shares * (factor.high - factor.low))
    if factor.law == "choice":
        return np.asarray(np.take(factor.values, (shares * len(factor.values)).astype(int)))
    if factor.law == "normal":
        return np.asarray(np.maximum(factor.mean + factor.sd * ndtri(shares), 0.0))
    variance = math.log1p((factor.sd / factor.mean) ** 2)
    return np.asarray(factor.mean * np.exp(math.sqrt(variance) * ndtri(shares) - variance / 2))


def _read(future: _Future, document: Document, read: Callable[[Document], Problem]) -> Problem:
    try:
        return read(document.changed(future.changes, without=(KEY, "start")))
    except InputError as error:
        faults = (replace(one, cause=f'In scenario "{future.name}": {one.cause}') for one in error.faults)
        raise InputError(*faults) from None


def _of_sector(lp: SectorLP, labels: Labels) -> Labels:
    names = {name: f"{lp.name}: {name}" for name in set(labels.names)}
    return Labels([names[name] for name in labels.names], labels.periods, labels.kinds)


def _activities(whole: WholeLP) -> Labels:
    return joined([_of_sector(lp, lp.activities) for lp in whole.sectors])


def _committed(activities: Labels, early: Sequence[str]) -> Indices:
    return np.flatnonzero(np.isin(activities.kinds, ["investment"]) & np.isin(activities.periods, early))


def _scenario_lp(
    name: str, economy: Problem, whole: WholeLP, activities: Labels, decided: Indices
) -> SectorLP:
    """The whole economy as one sector. Its first rows are the economy's balances."""
    later, matrix = np.delete(np.arange(len(whole.value)), decided), sparse.csr_array(whole.matrix)
    return SectorLP(
        name=name,
        activities=activities.chosen(later),
        value=whole.value[later],
        lower=whole.lower[later],
        upper=whole.upper[later],
        constraints=joined(
            [economy.balances.labels, *(_of_sector(lp, lp.constraints) for lp in whole.sectors)]
        ),
        own=matrix[:, later].sorted_indices(),
        own_lower=whole.row_lower,
        own_upper=whole.row_upper,
        balances=np.zeros(0, np.intp),
        uses=sparse.csr_array((0, len(later))),
        coupling=matrix[:, decided].sorted_indices(),
    )
