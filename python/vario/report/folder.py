"""The results folder: every file of an outcome, written whole or not at all."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path

from vario.base.errors import warn
from vario.base.text import listed
from vario.config.tables import Command, tables_read
from vario.config.writing import config_text
from vario.formats.output import staging
from vario.report.outcome import Outcome

CONFIG_FILE = "config_used.toml"
_RESULTS: dict[Command, str] = {
    "fit": r"model(_\w+)?\.json|thresholds\.csv|cross\.csv|blunders\.csv|experimental\.csv",
    "calc": r"experimental\.csv",
    "map": r"map\.csv",
    "nugget": r"nugget\.json",
    "local": r"local\.csv|interpolated\.csv",
}
"""The files that could be taken for a command's results, if an earlier run left them."""


def write_results(
    outcome: Outcome,
    command: Command,
    folder: Path,
    inputs: Collection[Path],
    *,
    plots: bool,
    before_drawing: Callable[[], object] = lambda: None,
) -> list[Path]:
    """Writes the files and returns them. `before_drawing` is called once the folder has proved writable."""
    places = list(_with_folders(outcome, folder))
    configs = [config_text(own.config, place, tables_read(command, own.config)) for own, place in places]
    with staging(inputs) as stage:
        for (own, place), config in zip(places, configs, strict=True):
            stage.add({place / name: text for name, text in (own.files | {CONFIG_FILE: config}).items()})
        before_drawing()
        if plots:
            from vario.report.page import page_files

            for (own, place), config in zip(places, configs, strict=True):
                stage.add({place / name: made for name, made in page_files(own, command, config).items()})
    if stale := _left_over(command, [place for _, place in places], [*stage.paths, *inputs]):
        warn(f"{folder} also holds {listed(stale, most=20)} from an earlier run; delete or ignore them")
    return stage.paths


def _with_folders(outcome: Outcome, folder: Path) -> Iterator[tuple[Outcome, Path]]:
    yield outcome, folder
    for name, part in outcome.parts.items():
        yield part, folder / name


def _left_over(command: Command, folders: list[Path], current: Iterable[Path]) -> list[str]:
    """Results and group folders that this run did not write, relative to the first of its `folders`."""
    pattern = rf"report\.html|summary\.csv|{_RESULTS[command]}"
    known = set(map(_identity, (*current, *folders)))

    def is_result(path: Path) -> bool:
        if path.is_dir():
            # A folder named so holds the results of another config.
            return (path / CONFIG_FILE).is_file() and not path.name.endswith("_results")
        return bool(re.fullmatch(pattern, path.name))

    stale = [
        path for folder in folders for path in folder.iterdir() if is_result(path) and _identity(path) not in known
    ]
    return sorted(path.relative_to(folders[0]).as_posix() for path in stale)


def _identity(path: Path) -> object:
    """The same for `Ox` and `ox` where the disk ignores letter case."""
    status = path.stat() if path.exists() else None
    return (status.st_dev, status.st_ino) if status and status.st_ino else path.resolve()
