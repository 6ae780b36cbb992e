"""Parameter files as configs."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vario.base.errors import InputError, located
from vario.formats.output import PathLike, write_files

_COMMENTS = {
    "data.coordinates": "column numbers; 0 is an absent axis",
    "data.variables": "column numbers; names work too",
    "data.trim": "values outside are missing",
    "variogram.convention": 'count pairs and lags as GSLIB does; "native" is the default',
    "variogram.moments": "also give the means of tails and heads",
    "variogram.numbers": "the variograms that are fitted, counting every direction of each",
    "variogram.direction": "degrees; tolerances are half-angles",
    "variogram.statistic": "tail and head count within data.variables",
    "variogram.source": "one variogram of a file, by its number there",
    "map.min_pairs": "one more than varmap's, which blanks a cell at the minimum too",
    "model.structure.ranges": "major, minor, vertical",
    "model.structure.angles": "azimuth, dip, tilt",
    "model.variogram": "variables count in order of appearance",
    "fit.iterations": 'used only with method = "published"',
    "fit.balance": "as in varfit; true keeps a variable with large units from dominating",
    "fit.preference": "directions count in order of appearance",
    "nugget.start": 'used only with method = "published", as are iterations and seed',
    "local.penalty": "limits may be passed at this cost; drop it to make them hard",
}


@dataclass(frozen=True, eq=False, repr=False)
class Conversion:
    """A config made from parameter files by `convert`.

    Attributes
    ----------
    program
        The program whose parameters were read.
    command
        The command of vario that runs the config.
    notes
        What the config lacks or treats differently.

    Examples
    --------
    >>> conversion = vario.convert("configs/gamv.par")
    >>> conversion.save("converted.toml")
    >>> len(vario.run("converted.toml", command=conversion.command, plots=False).result)
    3
    """

    program: str
    command: str
    notes: tuple[str, ...]
    _tables: Mapping[str, Mapping[str, Any]]
    _remarks: tuple[str, ...]
    _sources: tuple[Path, ...]
    _inputs: tuple[Path, ...]

    def toml(self, folder: PathLike = ".") -> str:
        """The text of the commented config.

        Parameters
        ----------
        folder
            Its paths suit a file in this folder; by default the current one.
        """
        from vario.config.writing import toml_text

        names = " and ".join(path.name for path in self._sources)
        head = [f"Converted from {names} ({self.program}). Run it with: vario {self.command} THIS_FILE", *self._remarks]
        head += ["", "Notes on the parameters:", *(f"- {note}" for note in self.notes)] if self.notes else []
        return toml_text(self._tables, Path(folder), _COMMENTS | {"": "\n".join(head)})

    def save(self, path: PathLike) -> None:
        """Writes the config.

        Parameters
        ----------
        path
            The file to write. One that exists is replaced, unless it is an input.
        """
        write_files({Path(path): self.toml(Path(path).parent)}, inputs=[*self._sources, *self._inputs])

    def __repr__(self) -> str:
        return f"Conversion({self.program} to `vario {self.command}`, {len(self.notes)} notes)"


def convert(*paths: PathLike, program: str | None = None) -> Conversion:
    """The config for a parameter file of GSLIB or of the Centre for Computational Geostatistics.

    Parameters
    ----------
    *paths
        One file of gamv, gamv2004, gam, varmap, vmodel, the varfit family, nuggcalc or globfit. Or a varfit file and
        its gamv files, which merge into one config from samples to model.
    program
        The program's name; by default it is recognised. In a merge, it names that of the varfit file or that of the
        gamv files.

    Examples
    --------
    >>> vario.convert("configs/gamv.par").command
    'calc'
    """
    from vario.config.reading import parse_config
    from vario.legacy.merging import merged
    from vario.legacy.recognition import VARFITS, opened, read_parameters

    if not paths:
        raise InputError("give a parameter file to convert")
    sources, files = tuple(map(Path, paths)), []
    for path in sources:
        meant = len(sources) == 1 or (program is not None and (program in VARFITS) == opened(path).enter("MAIN"))
        files.append((path, read_parameters(path, program if meant else None)))
    parameters = files[0][1] if len(files) == 1 else merged(files)
    with located(sources[-1]):
        inputs = parse_config(parameters.tables, Path()).inputs()
    outputs = ", ".join(line.name for _, one in files for line in one.outputs.values())
    remarks = [f"Results go to a folder (--out); `vario run` writes the files that the parameters name: {outputs}"]
    remarks += [f"Plot title, which only `vario run` uses: {title}" for title in parameters.titles]
    return Conversion(
        parameters.program,
        parameters.command,
        tuple(parameters.notes),
        parameters.tables,
        tuple(remarks),
        sources,
        tuple(inputs),
    )
