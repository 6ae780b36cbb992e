"""Which program a parameter file is for, by its title and its layout."""

import re
from collections.abc import Callable
from copy import copy
from functools import partial
from pathlib import Path

from vario.base.errors import require_choice
from vario.base.text import listed
from vario.formats.decoding import read_text
from vario.formats.fortran import Line, LineError, Lines
from vario.legacy.parameters import Parameters
from vario.legacy.paths import absence, is_foreign, is_present
from vario.legacy.programs import gamv, globfit, nuggcalc, varfit, varmap, vmodel

Reader = Callable[[Lines], Parameters]
VARFITS = ("varfit", "varfit_lmc", "varfit_ind")
READERS: dict[str, Reader] = {
    "gamv": gamv.read_gamv,
    "gamv2004": gamv.read_gamv2004,
    "gam": gamv.read_gam,
    "varmap": varmap.read,
    "vmodel": vmodel.read,
    **{name: partial(varfit.read, program=name) for name in VARFITS},
    "nuggcalc": nuggcalc.read,
    "globfit": globfit.read,
}
_SAME_TITLE = {"gamv": ["gamv", "gamv2004"], "varfit": ["varfit", "varfit_ind"]}
"""Later programs often kept the title of the one they came from."""
_TITLE = re.compile(r"parameters\s+for\s+(\w+)\W*$", re.IGNORECASE)


def opened(path: Path) -> Lines:
    """The file's lines, from where the parameters start."""
    lines = Lines(path, read_text(path))
    lines.at = next((at for at, line in enumerate(lines.all, 1) if line.text.startswith("STAR")), 0)
    if not lines.at:
        kind = "JSON" if lines.peek().text.startswith("{") else "another kind of file"
        raise lines.peek().error(f"expected a line beginning 'START OF PARAMETERS' in this file; it seems to be {kind}")
    return lines


def read_with(reader: Reader, lines: Lines) -> Parameters:
    own = copy(lines)
    own.notes = []
    parameters = reader(own)
    for line in {line.name: line for line in parameters.inputs if not is_present(line)}.values():
        own.note(
            absence(line) if is_foreign(line) else f"{line.name} was not found; check its path in the config", line
        )
    parameters.notes = sorted(own.notes, key=lambda note: int(note.split()[1].rstrip(":")))
    return parameters


def read_parameters(path: Path, program: str | None = None) -> Parameters:
    if program is not None:
        require_choice("the program", program := str(program).lower(), READERS)
    lines = opened(path)
    title, titled = _title(lines)
    if program is None and title is not None and titled not in READERS:
        raise title.error(
            f"this file is for {titled.upper()}, which vario does not replace; expected one of {', '.join(READERS)}. "
            "If only the title is wrong, give --program"
        )
    named = [program] if program else _SAME_TITLE.get(titled, [titled]) if title else []
    # varfit reads the layout of varfit_lmc too, so only a title or --program tells them apart.
    others = [name for name in READERS if name not in named and name != "varfit_lmc"]
    fitting, errors = _attempts(lines, named or others)
    if len(fitting) > 1:
        names = listed([one.program for one in fitting])
        raise lines.peek().error(f"the layout suits {names} alike; choose one with --program")
    if fitting:
        return fitting[0]
    closest, error = max(errors.items(), key=lambda item: item[1].line)
    if named and (instead := _attempts(lines, others)[0]):
        raise LineError(f"{error}; the layout is not {closest}'s but {instead[0].program}'s: give --program to say so")
    raise LineError(f"{error} (read as a {closest} file{'' if named else ', the nearest layout'})")


def _title(lines: Lines) -> tuple[Line | None, str]:
    for line in reversed(lines.all[: lines.at]):
        if found := _TITLE.search(line.text[:200]):
            name = found[1].lower()
            return line, name if name in READERS else re.sub(r"_?2004$", "2004" * name.startswith("gamv"), name)
    return None, ""


def _attempts(lines: Lines, names: list[str]) -> tuple[list[Parameters], dict[str, LineError]]:
    fitting, errors = [], {}
    for name in names:
        try:
            fitting.append(read_with(READERS[name], lines))
        except LineError as error:
            errors[name] = error
    return fitting, errors
