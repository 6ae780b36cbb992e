"""Where the files that a parameter file names are."""

import os
import re
from pathlib import Path, PureWindowsPath

from vario.formats.fortran import Line

_WINDOWS = re.compile(r"[A-Za-z]:[/\\]|\\\\")


def is_foreign(line: Line) -> bool:
    return os.name != "nt" and _WINDOWS.match(line.name) is not None


def base_name(line: Line) -> str:
    return PureWindowsPath(line.name).name


def _places(line: Line) -> list[Path]:
    """In the working folder, as GSLIB has it, and then beside the parameter file."""
    name = line.name.replace("\\", "/")
    return [Path(name), line.path.parent / name]


def input_path(line: Line) -> Path:
    places = _places(line)
    return next(filter(os.path.isfile, places), places[-1])


def is_present(line: Line) -> bool:
    return os.path.isfile(input_path(line))  # noqa: PTH113 (Path.is_file raises on an overlong name)


def absence(line: Line) -> str:
    """Why an input cannot be opened, and what to do."""
    if is_foreign(line):
        return (
            f"{line.name} is a Windows path, which this system cannot open; "
            f"copy the file beside {line.path.name} and name it just {base_name(line)}"
        )
    return f"{line.name} is neither in the working folder nor beside {line.path.name}; check the name"


def output_path(line: Line, folder: Path | None) -> Path:
    if base_name(line) in ("", ".."):
        raise line.unexpected("the name of an output file")
    if folder is not None:
        return folder / base_name(line)
    if is_foreign(line):
        raise line.error(
            f"{line.name} is a Windows path, which this system cannot write; "
            f"name it just {base_name(line)}, or choose a folder with --out"
        )
    places = _places(line)
    return next((place for place in places if os.path.isdir(place.parent)), places[0])  # noqa: PTH112
