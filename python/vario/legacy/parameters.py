"""What a parameter file says, whichever program it is for."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vario.commands.job import Job
from vario.formats.fortran import Line, Lines
from vario.legacy.paths import input_path, is_foreign

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ConfigKeys = dict[str, Any]
Page = Callable[[], "Figure"]
Outputs = dict[str, str | list[Page]]
"""By role: the text of a file, or the pages of a PDF."""


@dataclass
class Parameters:
    program: str
    command: str
    """The command that runs the config."""
    tables: dict[str, ConfigKeys]
    """The config."""
    inputs: list[Line]
    outputs: dict[str, Line]
    """By role. The file of the role "plots" becomes a PDF."""
    write: Callable[[Job], Outputs]
    notes: list[str] = field(default_factory=list)
    """The settings that the config lacks or treats differently."""
    titles: list[str] = field(default_factory=list)
    """Those of the plots, which a config has no keys for."""


def file_value(line: Line) -> Path | str:
    """A Windows path stays as written, so that the config works on the machine that it came from."""
    return line.name.replace("\\", "/") if is_foreign(line) else input_path(line)


def read_trim(lines: Lines) -> ConfigKeys:
    low, high = lines.numbers(2, "the trimming limits")
    if not low < high:
        raise lines.last.unexpected("the trimming limits, the lower one first")
    return {"min": low, "max": high}


def note_published(lines: Lines, what: str, line: Line | None = None) -> None:
    lines.note(f'{what} applies only to method = "published"; the default is least squares', line)
