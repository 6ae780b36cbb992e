"""Licit variogram models, and `model.json`."""

import copy
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from vario.base import upward
from vario.base.arrays import ArrayLike, Floats, as_floats, in_space
from vario.base.errors import InputError, require_choice
from vario.base.results import Result
from vario.base.text import Section, brief, joined
from vario.engine import models as engine
from vario.engine.geometry import principal_axes
from vario.engine.models import ModelRecord, StructureRecord, StructureType
from vario.formats.output import PathLike, write_file
from vario.model.provenance import Provenance
from vario.model.trend import Trend

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STRUCTURE_TYPES: tuple[StructureType, ...] = get_args(StructureType)
AXES = ("major", "minor", "vertical")
ANGLES = ("azimuth", "dip", "tilt")
FORMAT, VERSION = "vario-model", 1
CONVENTIONS = (
    "Contributions are partial sills. Major, minor and vertical are practical ranges.",
    "Angles are GSLIB's: azimuth clockwise from north, dip negative downward, then tilt.",
)


def _matrix(value: ArrayLike, what: str) -> Floats:
    matrix = np.array(as_floats(value, what), ndmin=2)
    if matrix.ndim != 2:
        raise InputError(f"{what} has shape {matrix.shape}; give a number or a square matrix")
    return matrix


def three(values: ArrayLike, what: str, fill: float | None) -> tuple[float, float, float]:
    """Up to three numbers as three; `fill` pads them, or else the last one does."""
    given = np.atleast_1d(as_floats(values, what))
    if given.ndim != 1 or not 1 <= len(given) <= 3:
        raise InputError(f"{what} is {values!r}; give one to three numbers")
    first, second, third, *_ = map(float, [*given, *[given[-1] if fill is None else fill] * 2])
    return first, second, third


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Structure(Result):
    """One nested structure.

    Parameters
    ----------
    type
        "spherical", "exponential", "gaussian", "cubic", "hole_effect", "sine_cardinal", "power", "stable" or "matern".
    contribution
        Its partial sill, in the values' units squared: a number, or a square matrix for several variables. That of a
        power structure is its value at the ranges.
    ranges
        Practical ranges along the major, minor and vertical axes, in the units of the coordinates. The last one given
        repeats, and `inf` makes an axis zonal.
    angles
        GSLIB's azimuth (clockwise from north), dip (negative downward) and tilt, in degrees. Those left out are 0.
    exponent
        Of a power or stable structure, or the order of a Matern one. The other types take none, which is the default.

    Examples
    --------
    >>> Structure("spherical", contribution=0.8, ranges=[120, 60], angles=30)
    0.8 spherical(120, 60, 60; 30, 0, 0)
    """

    type: StructureType
    contribution: Floats
    ranges: tuple[float, float, float]
    angles: tuple[float, float, float]
    exponent: float | None

    def __init__(
        self,
        type: StructureType,
        *,
        contribution: ArrayLike,
        ranges: ArrayLike,
        angles: ArrayLike = 0.0,
        exponent: float | None = None,
    ) -> None:
        require_choice("the structure type", type, STRUCTURE_TYPES)
        vars(self).update(
            type=type,
            contribution=_matrix(contribution, "contribution"),
            ranges=three(ranges, "ranges", None),
            angles=three(angles, "angles", 0.0),
            exponent=None if exponent is None else three(exponent, "exponent", None)[0],
        )
        self.__post_init__()

    def __repr__(self) -> str:
        size = brief(float(self.contribution[0, 0])) if self.contribution.size == 1 else "matrix"
        exponent = "" if self.exponent is None else f"; exponent {brief(self.exponent)}"
        return (
            f"{size} {self.type}({', '.join(map(brief, self.ranges))}; {', '.join(map(brief, self.angles))}{exponent})"
        )


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Model(Result):
    """A nugget and nested structures. A model that is not licit cannot be made.

    Parameters
    ----------
    nugget
        In the values' units squared: a number, or a square matrix for several variables; 0 by default. The attribute
        is always a matrix.
    structures
        The nested structures; by default none, which makes a pure nugget.
    variables
        A name for each row of the matrices; by default "z", or "z1", "z2" and so on.

    Examples
    --------
    >>> model = Model(nugget=0.25, structures=[Structure("spherical", contribution=0.5, ranges=10)])
    >>> model.gamma([[0, 0], [0, 5], [20, 0]]).tolist()
    [0.0, 0.59375, 0.75]
    """

    variables: tuple[str, ...]
    nugget: Floats
    structures: tuple[Structure, ...]
    _provenance: Provenance = field(default=Provenance(), init=False)

    def __init__(
        self, *, nugget: ArrayLike = None, structures: Sequence[Structure] = (), variables: Sequence[str] | None = None
    ) -> None:
        if not all(isinstance(structure, Structure) for structure in structures):
            raise InputError("structures holds something other than vario.Structure")
        if nugget is None:
            nugget = np.zeros_like(structures[0].contribution) if structures else 0.0
        matrix = _matrix(nugget, "nugget")
        default = ["z"] if len(matrix) == 1 else [f"z{number + 1}" for number in range(len(matrix))]
        names = tuple(map(str, default if variables is None else variables))
        if len(set(names)) != len(names) or len(names) != len(matrix):
            raise InputError(
                f"the nugget has {len(matrix)} rows and variables is {names}; give one distinct name per row"
            )
        vars(self).update(variables=names, nugget=matrix, structures=tuple(structures))
        self.__post_init__()
        engine.require_licit(record_of(self))

    @property
    def sill(self) -> Floats:
        """The total sill of each variogram: the nugget and all contributions, or `inf` with a power structure."""
        total = sum((structure.contribution for structure in self.structures), self.nugget.copy())
        rising = sum((s.contribution for s in self.structures if s.type == "power"), np.zeros_like(total))
        return np.where(rising == 0, total, np.copysign(np.inf, rising))

    @property
    def trend(self) -> Trend | None:
        """The trend that was taken out of the values, if any. `trend.at(coords)` gives its values."""
        return self._provenance.trend

    def gamma(self, lags: ArrayLike, *, tail: str | None = None, head: str | None = None) -> Floats:
        """The variogram at lag vectors: a value for each, or a matrix for several variables.

        Parameters
        ----------
        lags
            Rows of east, north and up, or fewer columns, in the units of the coordinates. A flat list of up to three
            numbers is one vector; for a list of distances, use `gamma_along`.
        tail, head
            The variables of one variogram of an LMC; `head` is `tail` by default. By default all are given.

        Examples
        --------
        >>> model = Model(structures=[Structure("spherical", contribution=1, ranges=[20, 10])])
        >>> model.gamma([[0, 10], [10, 0]]).tolist()
        [0.6875, 1.0]
        """
        vectors = as_floats(lags, "lags")
        if vectors.ndim == 0 or not 1 <= vectors.shape[-1] <= 3 or not np.isfinite(vectors).all():
            raise InputError(f"lags has shape {vectors.shape}; give finite vectors as rows of one to three numbers")
        rows, record = in_space(vectors.reshape(-1, vectors.shape[-1])), record_of(self)
        if (entry := self._entry(tail, head)) is not None:
            return engine.gamma(record, *entry, rows).reshape(vectors.shape[:-1])
        entries = [engine.gamma(record, i, j, rows) for i, j in np.ndindex(self.nugget.shape)]
        return np.stack(entries, axis=-1).reshape(vectors.shape[:-1] + self.nugget.shape)

    def gamma_along(
        self,
        distances: ArrayLike,
        *,
        azimuth: float = 0.0,
        dip: float = 0.0,
        tail: str | None = None,
        head: str | None = None,
    ) -> Floats:
        """The variogram at some distances along one direction: a value for each, or a matrix for several variables.

        Parameters
        ----------
        distances
            A number or an array of any shape, in the units of the coordinates.
        azimuth
            Degrees clockwise from north; 0 by default.
        dip
            Degrees, negative downward; 0 by default.
        tail, head
            The variables of one variogram of an LMC; `head` is `tail` by default.

        Examples
        --------
        >>> model = Model(structures=[Structure("spherical", contribution=1, ranges=[20, 10])])
        >>> model.gamma_along([0, 5, 10], azimuth=90).tolist()
        [0.0, 0.6875, 1.0]
        """
        lengths, angles = as_floats(distances, "distances"), as_floats([azimuth, dip], "azimuth and dip")
        if not np.isfinite(lengths).all():
            raise InputError("distances has a missing or infinite entry; give finite numbers")
        if angles.shape != (2,) or not np.isfinite(angles).all() or abs(angles[1]) > 90:
            raise InputError(f"azimuth is {azimuth!r} and dip {dip!r}; give degrees, with a dip from -90 to 90")
        return self.gamma(lengths[..., None] * principal_axes([*angles, 0.0])[0], tail=tail, head=head)

    def covariance(self, lags: ArrayLike, *, tail: str | None = None, head: str | None = None) -> Floats:
        """The sill less `gamma`. A model with a power structure has none.

        Parameters
        ----------
        lags
            Rows of east, north and up, or fewer columns, in the units of the coordinates.
        tail, head
            The variables of one covariance of an LMC; `head` is `tail` by default. By default all are given.

        Examples
        --------
        >>> model = Model(nugget=0.5, structures=[Structure("spherical", contribution=1, ranges=20)])
        >>> model.covariance([[0], [10], [20]]).tolist()
        [1.5, 0.3125, 0.0]
        """
        entry = self._entry(tail, head)
        sill = self.sill if entry is None else self.sill[entry]
        if np.isinf(sill).any():
            raise InputError("a model with a power structure has no sill and so no covariance; use gamma")
        return sill - self.gamma(lags, tail=tail, head=head)

    def save(self, path: PathLike) -> None:
        """Writes the model as JSON at full precision, for `load_model` and `vario export`.

        Parameters
        ----------
        path
            The file, such as "model.json". One that exists is replaced.
        """
        write_file(path, model_json(self))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the model along its principal axes.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on; by default those of a new figure.
        """
        return upward.plot(self, ax)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        nugget = brief(float(self.nugget[0, 0])) if self.nugget.size == 1 else "matrix"
        return f"Model({', '.join(self.variables)}: {' + '.join([f'{nugget} nugget', *map(repr, self.structures)])})"

    def __str__(self) -> str:
        return joined(model_sections(self))

    def _identity(self) -> str:
        """Models with the same numbers are equal, whatever they were fitted to."""
        return model_json(described(self, Provenance()))

    def _entry(self, tail: str | None, head: str | None) -> tuple[int, int] | None:
        names = [name for name in (tail, head) if name is not None]
        for name in names:
            require_choice("the variable", name, self.variables)
        if names:
            return self.variables.index(names[0]), self.variables.index(names[-1])
        return (0, 0) if len(self.variables) == 1 else None


def record_of(model: Model) -> ModelRecord:
    """A model as the engine takes it."""
    return _record(model.nugget, model.structures)


def _record(nugget: Floats, structures: Sequence[Structure]) -> ModelRecord:
    records = [StructureRecord(s.type, s.contribution.tolist(), s.ranges, s.angles, s.exponent) for s in structures]
    return ModelRecord(nugget.tolist(), records)


def model_of(record: ModelRecord, variables: Sequence[str]) -> Model:
    structures = [
        Structure(s.type, contribution=s.contribution, ranges=s.ranges, angles=s.angles, exponent=s.exponent)
        for s in record.structures
    ]
    return Model(nugget=record.nugget, structures=structures, variables=variables)


def stored_model(nugget: ArrayLike, structures: Sequence[Structure], variables: Sequence[str]) -> Model:
    """A model from a file, in which a term that all but vanishes may be indefinite by rounding alone."""
    return model_of(engine.without_rounding_errors(_record(_matrix(nugget, "nugget"), structures)), variables)


def provenance_of(model: Model) -> Provenance:
    return model._provenance


def described(model: Model, provenance: Provenance) -> Model:
    """The same model, knowing what it is a model of."""
    twin = copy.copy(model)
    vars(twin)["_provenance"] = provenance
    return twin


def with_trend(model: Model, trend: Trend | None) -> Model:
    return described(model, replace(provenance_of(model), trend=trend))


def model_json(model: Model) -> str:
    sill = model.sill.tolist() if np.isfinite(model.sill).all() else None
    head = {"format": FORMAT, "version": VERSION, "variables": model.variables, **provenance_of(model).as_json()}
    head |= {"total_sill": sill, "nugget": model.nugget.tolist()}
    lines = [f'  "{key}": {json.dumps(value)},' for key, value in head.items()]
    structures = ",\n".join(f"    {_structure_json(structure)}" for structure in model.structures)
    return "\n".join(["{", *lines, '  "structures": [', structures, "  ]", "}", ""])


def _structure_json(structure: Structure) -> str:
    keys = {
        "type": structure.type,
        "contribution": structure.contribution.tolist(),
        "ranges": [None if math.isinf(length) else length for length in structure.ranges],
        "angles": structure.angles,
    }
    return json.dumps(keys if structure.exponent is None else {**keys, "exponent": structure.exponent})


def marginal(model: Model, name: str) -> Model:
    """The model of one variable of an LMC."""
    at = model.variables.index(name)
    structures = [
        Structure(
            s.type, contribution=max(s.contribution[at, at], 0), ranges=s.ranges, angles=s.angles, exponent=s.exponent
        )
        for s in model.structures
    ]
    own = Model(nugget=max(model.nugget[at, at], 0), structures=structures, variables=[name])
    trend = model.trend and model.trend.with_coefficients(*model.trend.coefficients[at : at + 1])
    return described(own, replace(provenance_of(model), trend=trend))


def model_sections(model: Model, title: str = "Model") -> list[Section]:
    single, exponents = len(model.variables) == 1, any(s.exponent is not None for s in model.structures)
    header = ["structure", "contribution", *AXES, *ANGLES, "exponent"]
    terms = [("nugget", model.nugget, [None] * 7)]
    for number, s in enumerate(model.structures, 1):
        geometry: list[Any] = [*s.ranges, *(round(angle, 1) for angle in s.angles), s.exponent]
        terms.append((f"{number} {s.type}", s.contribution, geometry))
    terms.append(("total sill", model.sill, [None] * 7))
    rows: list[list[object]] = [[name, float(matrix[0, 0]), *geometry] for name, matrix, geometry in terms]
    shown = [at for at in range(len(header)) if (at != 1 or single) and (at != 8 or exponents)]
    table = [[row[at] for at in shown] for row in (rows if single else rows[1:-1])]
    sections = [Section(title, [header[at] for at in shown], table, CONVENTIONS)]
    for index, (name, matrix, _) in enumerate([] if single else terms):
        rows = [[variable, *row] for variable, row in zip(model.variables, matrix.tolist(), strict=True)]
        label = f"Contribution {name}" if 0 < index < len(terms) - 1 else name.capitalize()
        sections.append(Section(label, ["", *model.variables], rows))
    return sections
