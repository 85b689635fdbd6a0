"""The `planner` command: its subcommands, and the one place where errors become exit statuses."""

import gc
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from planner import __version__
from planner.cli import from_table, inputs, reviewing, solving, stress
from planner.cli.console import debugging, prepare_streams, report_error, say, silence, warn
from planner.driver.signals import Abandoned
from planner.errors import PlannerError

INTERRUPTED = 130

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_COMMANDS = {
    "Solve": (solving.run, solving.resume, solving.sweep, stress.stress),
    "Prepare an input": (
        inputs.init,
        inputs.check,
        inputs.generate,
        from_table.from_table,
        inputs.export,
        inputs.models,
    ),
    "Read runs": (reviewing.inspect, reviewing.report, reviewing.explain, reviewing.compare),
}
for _panel, _functions in _COMMANDS.items():
    for _function in _functions:
        app.command(rich_help_panel=_panel)(_function)


def _show_version(asked: bool) -> None:
    if asked:
        say(f"two-level-planner {__version__}")
        raise typer.Exit


@app.callback()
def planner(
    version: Annotated[
        bool,
        typer.Option(
            "--version", metavar="", callback=_show_version, is_eager=True, help="Print the version."
        ),
    ] = False,
    debug: Annotated[
        bool, typer.Option("--debug", metavar="", help="Print a traceback with each error.")
    ] = False,
) -> None:
    """Two-level planning after Kornai and Lipták. Begin with `planner init DIR`."""
    if debug:
        debugging.set()


def execute(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    debugging.clear()
    try:
        with solving.ray_in_advance(arguments):
            typer.main.get_command(app).main(_debug_first(arguments), prog_name="planner")
    except SystemExit as leaving:
        return leaving.code if isinstance(leaving.code, int) else int(leaving.code is not None)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        report_error(error)
        return error.exit_status if isinstance(error, PlannerError) else 1
    return 0


def _debug_first(arguments: Sequence[str]) -> list[str]:
    """`--debug` belongs before the command, but people add it at the end."""
    return sorted(arguments, key=lambda argument: argument != "--debug")


def main() -> None:
    prepare_streams()
    try:
        status = execute(sys.argv[1:])
    except Abandoned:
        warn("Left at once. `planner resume` goes on from the last checkpoint.")
        # A thread may still be inside the solver, and a normal exit would tear its memory away.
        os._exit(INTERRUPTED)
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        silence(sys.stdout)
    # The interpreter would spend a tenth of a second searching for garbage on its way out.
    gc.freeze()
    sys.exit(status)
