"""The commands that solve: run, resume and sweep. Their options overrule the keys under `solve:`."""

import contextlib
import itertools
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from planner.cli import options
from planner.cli.console import say
from planner.system import importing, why_no_ray


def _may_use_ray(engine: str | None, method: str | None) -> bool:
    return engine != "inline" and method != "whole" and not why_no_ray()


def ray_in_advance(arguments: Sequence[str]) -> contextlib.AbstractContextManager[None]:
    """Loads a Ray of our own if the command seems to need one. A wrong guess costs only time.

    It reads the bare words, since Ray could be a third loaded before Typer has parsed them.
    """
    words = [word for argument in arguments if argument != "--debug" for word in argument.split("=", 1)]
    after = dict(itertools.pairwise(words))
    if (
        words[:1] in (["run"], ["sweep"])
        and {"-h", "--help"}.isdisjoint(words)
        and _may_use_ray(after.get("--engine"), after.get("--method"))
        and (after.get("--address") or os.environ.get("RAY_ADDRESS") or "local") == "local"
    ):
        from planner.cluster.ray.early_start import loading_ray

        return loading_ray()
    return contextlib.nullcontext()


def _begin(context: typer.Context, configs: list[Path]) -> None:
    """Before the slow imports, say what is happening."""
    if _may_use_ray(context.params["engine"], context.params["method"]):
        say(f"Reading {configs[0].name if len(configs) == 1 else 'the inputs'} and loading Ray...")


def run(
    context: typer.Context,
    configs: options.Configs,
    out: options.Out = None,
    overrides: options.Overrides = None,
    dec: options.Dec = None,
    relax: options.Relax = False,
    sample: options.Sample = None,
    seed: options.Seed = None,
    start: options.StartFrom = None,
    method: options.Method = None,
    rule: options.Rule = None,
    penalty: options.Penalty = None,
    gap: options.Gap = None,
    max_rounds: options.MaxRounds = None,
    time_limit: options.TimeLimit = None,
    engine: options.EngineName = None,
    address: options.Address = None,
    actors: options.Actors = None,
    sector_time_limit: options.SectorTimeLimit = None,
) -> None:
    """Run an economy, a model or an LP; several run side by side."""
    _begin(context, configs)
    with importing():
        from planner.cli.batch import show_side_by_side
        from planner.cli.session import show_new_run
        from planner.driver.batches import Batch, Order, Request
        from planner.driver.cases import distinct_inputs

    blocks = [path for path in configs if path.suffix.lower() == ".dec"]
    if dec is None and len(configs) == 2 and len(blocks) == 1:
        # As from `planner run model.*`.
        dec, configs = blocks[0], [path for path in configs if path not in blocks]
    request = Request(
        overrides or (), dec, relax, start, options.settings_among(context.params), sample, seed
    )
    configs = distinct_inputs(configs)
    if len(configs) > 1:
        raise typer.Exit(show_side_by_side(Batch(Order(configs, request), out)))
    raise typer.Exit(show_new_run(request.read(configs[0]), out).exit_status)


def resume(
    context: typer.Context,
    folder: Annotated[
        Path, typer.Argument(metavar="RUN", help="The folder of a run, of several, or of a sweep.")
    ],
    gap: options.Gap = None,
    max_rounds: options.MaxRounds = None,
    time_limit: options.TimeLimit = None,
    engine: options.EngineName = None,
    address: options.Address = None,
    actors: options.Actors = None,
    sector_time_limit: options.SectorTimeLimit = None,
) -> None:
    """Go on after a crash, an interrupt or a limit.

    Settings that are left out stay as they were, and a limit that was reached is granted again.
    """
    with importing():
        from planner.cli.batch import show_side_by_side
        from planner.cli.session import show_run
        from planner.cli.sweeping import show_sweep
        from planner.driver.batches import resumed_batch
        from planner.driver.resuming import Finished, resumed_run
        from planner.driver.running import NO_PLAN
        from planner.results.outcome import Status
        from planner.runs.folder import BATCH

    settings = options.settings_among(context.params)
    if (folder / BATCH).exists():
        batch = resumed_batch(folder, settings)
        raise typer.Exit(show_sweep(batch) if batch.order.vary else show_side_by_side(batch))
    with resumed_run(folder, settings) as resumed:
        if isinstance(resumed, Finished):
            say(f"{folder}: {resumed.message}")
            raise typer.Exit(0 if resumed.status is Status.CONVERGED else NO_PLAN)
        raise typer.Exit(show_run(resumed.case, contextlib.nullcontext(resumed)).exit_status)


def sweep(
    context: typer.Context,
    config: options.Config,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="PATH=V1,V2,...",
            help="The values to try, as for --set. With several, every combination is run. "
            "PATH=LOW..HIGH finds the corners of a limit's exact trade-off curve.",
        ),
    ],
    out: options.Out = None,
    overrides: options.Overrides = None,
    start: options.StartFrom = None,
    method: options.Method = None,
    rule: options.Rule = None,
    penalty: options.Penalty = None,
    gap: options.Gap = None,
    max_rounds: options.MaxRounds = None,
    time_limit: options.TimeLimit = None,
    engine: options.EngineName = None,
    address: options.Address = None,
    actors: options.Actors = None,
    sector_time_limit: options.SectorTimeLimit = None,
) -> None:
    """Run scenarios, and end in one table and a plot."""
    _begin(context, [config])
    with importing():
        from planner.cli.sweeping import show_sweep
        from planner.driver.batches import Batch, Order, Request

    request = Request(overrides or (), start=start, settings=options.settings_among(context.params))
    raise typer.Exit(show_sweep(Batch(Order([config], request, vary), out)))
