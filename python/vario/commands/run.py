"""`vario.run`: a config in, a results folder out."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vario.base.errors import InputError, collecting_warnings, located, require_choice, warn
from vario.base.notebook import Shown
from vario.base.runtime import running
from vario.base.text import joined
from vario.config.tables import COMMAND_TABLES, Command
from vario.formats.output import PathLike
from vario.model import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from vario.report.outcome import Outcome


@dataclass(frozen=True, eq=False, repr=False)
class Run(Shown):
    """What `run` found and wrote.

    Attributes
    ----------
    result
        What the command's own function returns: a `Fit` or an `IndicatorFit` from fit, `Curves` from calc, the first
        `VariogramMap` from map, a `Nugget`, or a `LocalFit`. It is None for a run over groups.
    model
        The model of `model.json`, if the run has one.
    groups
        With `data.group_by` or `data.separate`, each group's own `Run`, by the name of its folder.
    folder
        The results folder, or None if nothing was written.
    files
        The files written in it.
    warnings
        What needs a look.

    Examples
    --------
    >>> done = vario.run("configs/oilsands.toml", command="calc", out="points", plots=False)
    >>> sorted(file.name for file in done.files)
    ['config_used.toml', 'experimental.csv']
    """

    result: Any
    model: Model | None
    groups: Mapping[str, "Run"]
    folder: Path | None
    files: tuple[Path, ...]
    warnings: tuple[str, ...]
    _summary: str

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the result.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on; by default those of a new figure.
        """
        if self.result is None:
            raise InputError(f"this run has groups; plot one, such as groups[{next(iter(self.groups))!r}]")
        drawn: Axes = self.result.plot(ax)
        return drawn

    def __repr__(self) -> str:
        return self._summary


def run(
    config: PathLike | Mapping[str, Any],
    *,
    command: Command = "fit",
    out: PathLike | None = None,
    plots: bool = True,
    threads: int | None = None,
    client: Any = None,
    echo: Callable[[str], object] | None = None,
) -> Run:
    """Does what the command line does with a config.

    Parameters
    ----------
    config
        A TOML file, or its tables as a mapping. Paths in a mapping are relative to the current folder.
    command
        "fit" (the default), "calc", "map", "nugget" or "local".
    out
        The folder for the results. By default it is `NAME_results` beside `NAME.toml`; with a mapping, nothing is
        written unless it is given.
    plots
        Whether to write the figures and `report.html`; by default they are written.
    threads
        How many threads compute; by default all cores. The results do not depend on it.
    client
        A Dask client, on whose cluster the pairs are searched; by default they are searched here.
    echo
        Called with the summary as soon as it is known, before any figure is drawn. Try `print`.

    Examples
    --------
    >>> model = {"nugget": 0.5, "structure": [{"type": "spherical", "contribution": 1.0, "ranges": 10.0}]}
    >>> variogram = {"lag": 5.0, "lags": 2, "direction": [{"azimuth": 0.0}]}
    >>> run({"model": model, "variogram": variogram}, command="calc").result[0].value.tolist()
    [0.0, 1.1875, 1.5]
    """
    # Imported here, so that work on arrays does not wait for the config machinery.
    from vario.commands.running import run_command
    from vario.commands.unused import warn_of_unused
    from vario.config.reading import load_config, parse_config
    from vario.report.folder import write_results

    require_choice("the command", command, COMMAND_TABLES)
    folder = None if out is None else Path(out)
    if isinstance(config, Mapping):
        parsed, place, inputs = parse_config(config, Path()), "the config", []
    elif isinstance(config, str | os.PathLike):
        path = Path(config)
        parsed, place, inputs = load_config(path), str(path), [path]
        folder = folder or path.with_name(f"{path.stem}_results")
    else:
        raise InputError(f"config is {config!r:.80}; give the path of a TOML file, or its tables as a mapping")

    with collecting_warnings() as of_the_config:
        warn_of_unused(command, parsed, on_cluster=client is not None)
    with running(threads), located(place):
        outcome = run_command(command, parsed, client=client)
    outcome.warnings[:0] = of_the_config

    def show() -> None:
        if echo is not None:
            echo(joined(outcome.sections))

    files: list[Path] = []
    with running(threads), collecting_warnings() as of_the_folder:
        if folder is None:
            show()
        else:
            inputs += parsed.inputs()
            files = write_results(outcome, command, folder, inputs, plots=plots, before_drawing=show)
    outcome.warnings += of_the_folder
    for warning in outcome.warnings:
        warn(warning)
    return _as_run(outcome, folder, files)


def _as_run(outcome: "Outcome", folder: Path | None, files: list[Path]) -> Run:
    groups = {name: _as_run(part, folder and folder / name, files) for name, part in outcome.parts.items()}
    own_files = tuple(file for file in files if file.parent == folder)
    summary = joined(outcome.sections)
    return Run(outcome.result, outcome.model, groups, folder, own_files, tuple(outcome.warnings), summary)
