from pathlib import Path
from typing import Annotated

import typer

from vario.cli import edit, export, init, legacy
from vario.cli.options import ConfigFile, NoPlots, Out, Quiet, Scheduler, Threads
from vario.config.tables import Command

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from vario.engine import VERSION

        print(f"vario {VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """From samples to a licit variogram model. Start with `vario init DATA`, then `vario fit CONFIG`."""


app.command()(init.init)


@app.command()
def fit(
    config: ConfigFile,
    out: Out = None,
    no_plots: NoPlots = False,
    threads: Threads = None,
    quiet: Quiet = False,
    scheduler: Scheduler = None,
) -> None:
    """Fit a model: one variable, an LMC, or indicators."""
    _run("fit", config, out, no_plots, threads, quiet, scheduler)


app.command()(edit.edit)


@app.command()
def calc(
    config: ConfigFile,
    out: Out = None,
    no_plots: NoPlots = False,
    threads: Threads = None,
    quiet: Quiet = False,
    scheduler: Scheduler = None,
) -> None:
    """Compute experimental variograms only."""
    _run("calc", config, out, no_plots, threads, quiet, scheduler)


@app.command("map")
def map_(
    config: ConfigFile,
    out: Out = None,
    no_plots: NoPlots = False,
    threads: Threads = None,
    quiet: Quiet = False,
    scheduler: Scheduler = None,
) -> None:
    """Map the variogram and suggest the principal directions."""
    _run("map", config, out, no_plots, threads, quiet, scheduler)


@app.command()
def nugget(
    config: ConfigFile, out: Out = None, no_plots: NoPlots = False, threads: Threads = None, quiet: Quiet = False
) -> None:
    """Find the nugget and down-hole range from composites."""
    _run("nugget", config, out, no_plots, threads, quiet)


@app.command()
def local(
    config: ConfigFile, out: Out = None, no_plots: NoPlots = False, threads: Threads = None, quiet: Quiet = False
) -> None:
    """Fit local variograms at anchor points, jointly."""
    _run("local", config, out, no_plots, threads, quiet)


app.command()(export.export)
app.command()(legacy.convert)
app.command()(legacy.run)


def _run(
    command: Command,
    path: Path,
    out: Path | None,
    no_plots: bool,
    threads: int | None,
    quiet: bool,
    scheduler: str | None = None,
) -> None:
    from vario.base.errors import collecting_warnings
    from vario.base.runtime import running
    from vario.cli.console import print_warnings, progress
    from vario.commands.run import run
    from vario.variography.cluster import connected

    with (
        connected(scheduler) as client,
        progress(quiet) as listener,
        running(listener=listener),
        collecting_warnings() as warnings,
    ):
        echo = None if listener is None else listener.echo
        done = run(path, command=command, out=out, plots=not no_plots, threads=threads, client=client, echo=echo)
    if not quiet:
        names = [file.name for file in done.files] + (["a folder per group"] if done.groups else [])
        print(f"\nWritten to {done.folder}: {', '.join(names)}", flush=True)
    print_warnings(warnings)
