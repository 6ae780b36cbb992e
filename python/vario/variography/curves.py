"""Experimental variograms as results."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, get_args, overload

import numpy as np

from vario.base import upward
from vario.base.arrays import Floats, Integers, as_floats
from vario.base.errors import InputError, require_choice
from vario.base.notebook import Shown
from vario.base.results import Result
from vario.base.text import Section, brief
from vario.formats.output import PathLike, write_file
from vario.variography.directions import Direction, Scope, reach_of, scope_of, unit_vector
from vario.variography.measures import MEASURES, Measure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOMENTS = ("tail_mean", "head_mean", "tail_variance", "head_variance")


class _Default(float):
    """A default that can be told from the same number, given outright."""


_NOT_GIVEN = _Default(0.0)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Curve(Result):
    """One variogram in one direction, with an entry per lag. Make one to fit points of your own.

    An empty lag has 0 pairs, and NaN elsewhere. Each parameter is also an attribute.

    Parameters
    ----------
    distance
        The mean distance of each lag's pairs, in the coordinates' unit.
    value
        The measure at each lag. A semivariogram is in the variable's unit squared.
    pairs
        How many pairs each lag has.
    tail, head
        The names of the two variables. By default the tail is "z", and the head is the tail.
    azimuth, dip
        The line along which the points are fitted, in degrees clockwise from north and negative downward. By default
        they are those of `direction`, or else 0.
    scope
        "directional", "omnidirectional", "omnihorizontal" or "down_hole". By default it follows `direction`, or else is
        "directional".
    measure
        What `value` is; by default "semivariogram".
    variance
        What the data give at distance 0, in the units of `value`: the variance, covariance or correlation. A fit with
        `sill="variance"` needs it. By default it is unknown.
    cutoff
        An indicator's threshold or category; None for other curves.
    realization
        Which realization of a grid, counted from 1; None for other curves.
    direction
        The `Direction` that was searched, with its tolerances and lags, if that is known.
    tail_mean, head_mean, tail_variance, head_variance
        For each lag, of the values at the two ends of its pairs. They are None unless asked for or needed.
    separations
        Some that stand for each lag's pairs, indexed by lag, separation and then east, north and up. A fit then
        compares each point with the model's mean over them. None by default.
    divisor
        What an inverted cross covariance was standardized by; None for other curves.

    Examples
    --------
    >>> vario.Curve(distance=[10, 20, 30], value=[0.4, 0.7, 0.9], pairs=[120, 210, 260], tail="Cu", azimuth=45)
    Curve(semivariogram of Cu, azimuth 45, 590 pairs in 3 lags)
    """

    distance: Floats
    value: Floats
    pairs: Integers
    tail: str = "z"
    head: str = ""
    azimuth: float = _NOT_GIVEN
    dip: float = _NOT_GIVEN
    scope: Scope = "directional"
    measure: Measure = "semivariogram"
    variance: float | None = None
    cutoff: float | None = None
    realization: int | None = None
    direction: Direction | None = None
    tail_mean: Floats | None = None
    head_mean: Floats | None = None
    tail_variance: Floats | None = None
    head_variance: Floats | None = None
    separations: Floats | None = None
    divisor: float | None = None

    def __post_init__(self) -> None:
        require_choice("the measure", self.measure, MEASURES)
        require_choice("the scope", self.scope, get_args(Scope))
        self._take_angles()
        names = [name for name in ("distance", "value", "pairs", *MOMENTS) if getattr(self, name) is not None]
        arrays = {name: as_floats(getattr(self, name), name).copy() for name in names}
        if any(array.shape != (arrays["distance"].size,) or np.isinf(array).any() for array in arrays.values()):
            raise InputError("distance, value and pairs must be finite columns of the same length")
        if (
            (arrays["distance"] < 0).any()
            or not (arrays["pairs"] >= 0).all()
            or not np.isfinite(self.azimuth + self.dip)
        ):
            raise InputError("a curve needs finite angles, and distances and pair counts of 0 or more")
        vars(self).update(arrays, pairs=np.ceil(arrays["pairs"]).astype(np.int64), head=self.head or self.tail)
        self._take_separations()
        super().__post_init__()

    def _take_separations(self) -> None:
        if self.separations is None:
            return
        given = as_floats(self.separations, "separations").copy()
        shaped = given.ndim == 3 and given.shape[::2] == (len(self.distance), 3) and given.shape[1] > 0
        if not shaped or not np.isfinite(given[~np.isnan(self.distance)]).all():
            raise InputError(f"separations has shape {given.shape}; give each lag finite rows of east, north and up")
        vars(self)["separations"] = given

    def _take_angles(self) -> None:
        if self.direction is not None and not isinstance(self.direction, Direction):
            raise InputError(f"direction is {self.direction!r:.80}; give a vario.Direction")
        along = self.direction or Direction()
        left_out = [name for name in ("azimuth", "dip") if getattr(self, name) is _NOT_GIVEN]
        vars(self).update({name: float(getattr(along, name)) for name in left_out})
        if len(left_out) == 2 and self.scope == "directional":
            vars(self)["scope"] = scope_of(along, reach=reach_of(along) or farthest(self.distance))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the points against distance.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on; by default those of a new figure.
        """
        return Curves([self]).plot(ax)

    def __repr__(self) -> str:
        size = f"{self.pairs.sum():,} pairs in {len(self.pairs)} lags"
        return f"Curve({self.measure} of {subject(self)}, {heading(self)}, {size})"


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Curves(Shown, Sequence[Curve]):
    """A sequence of `Curve`, by variogram and within it by direction. A slice is `Curves` too.

    Parameters
    ----------
    curves
        Any iterable of `Curve`.

    Examples
    --------
    >>> curves = vario.experimental([0, 1, 2, 3], {"Cu": [1, 2, 4, 5], "Zn": [3, 1, 2, 0]}, lag=1, lags=2)
    >>> [(curve.tail, curve.head) for curve in curves]
    [('Cu', 'Cu'), ('Cu', 'Zn'), ('Zn', 'Zn')]
    """

    _curves: tuple[Curve, ...]

    def __init__(self, curves: Iterable[Curve]) -> None:
        vars(self)["_curves"] = tuple(curves) if isinstance(curves, Iterable) else (curves,)
        if not all(isinstance(curve, Curve) for curve in self._curves):
            raise InputError("curves holds something other than vario.Curve; give the result of vario.experimental")

    @overload
    def __getitem__(self, index: int) -> Curve: ...
    @overload
    def __getitem__(self, index: slice) -> "Curves": ...
    def __getitem__(self, index: int | slice) -> "Curve | Curves":
        return Curves(self._curves[index]) if isinstance(index, slice) else self._curves[index]

    def __len__(self) -> int:
        return len(self._curves)

    def save(self, path: PathLike) -> None:
        """Writes a table like `experimental.csv`, which `load_curves` reads.

        Parameters
        ----------
        path
            The file to write. One that exists is replaced.
        """
        from vario.variography.points_file import points_csv

        write_file(path, points_csv(self))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws all curves on one pair of axes.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on; by default those of a new figure.
        """
        return upward.plot(self, ax)

    def __repr__(self) -> str:
        return str(curves_section(self))


def subject(curve: Curve) -> str:
    return curve.tail if curve.tail == curve.head else f"{curve.tail} with {curve.head}"


def heading(curve: Curve) -> str:
    if curve.scope != "directional":
        return curve.scope.replace("_", "-")
    if abs(curve.dip) == 90:
        return "vertical"
    return f"azimuth {brief(float(curve.azimuth))}" + (f", dip {brief(float(curve.dip))}" if curve.dip else "")


def farthest(distances: Floats) -> float:
    return float(np.nanmax(as_floats(distances, "distance"), initial=0.0))


def lag_vectors(curve: Curve, distances: Floats) -> Floats:
    return distances[:, None] * unit_vector(curve.azimuth, curve.dip)


def variables_of(curves: Iterable[Curve]) -> list[str]:
    return list(dict.fromkeys(name for curve in curves for name in (curve.tail, curve.head)))


def direction_numbers(curves: Sequence[Curve]) -> list[int]:
    """Each curve's direction, counted from 0 in order of appearance. Repeats within a variogram count apart."""
    numbers: dict[object, int] = {}
    repeats: dict[object, int] = {}
    result = []
    for curve in curves:
        line = (curve.scope, curve.azimuth, curve.dip)
        key = (curve.tail, curve.head, curve.measure, curve.realization, line)
        repeats[key] = repeats.get(key, 0) + 1
        result.append(numbers.setdefault((line, repeats[key]), len(numbers)))
    return result


def curves_section(curves: Sequence[Curve]) -> Section:
    """A row per direction, with the pairs of the first variogram that has it."""
    rows: dict[int, list[object]] = {}
    for number, curve in zip(direction_numbers(curves), curves, strict=True):
        given, reach = curve.direction, farthest(curve.distance)
        lags: list[object] = [given.lag, given.lag_tolerance] if given else [None, None]
        lags = ["uneven", None] if given and given.edges else lags
        row = [number + 1, heading(curve), *lags, int((curve.pairs > 0).sum()), reach, int(curve.pairs.sum())]
        rows.setdefault(number, row)
    count = len({(curve.tail, curve.head, curve.measure, curve.realization) for curve in curves})
    measures = ", ".join(dict.fromkeys(curve.measure for curve in curves))
    title = f"Experimental variograms ({measures}" + (f"; {count} in each direction)" if count > 1 else ")")
    return Section(title, ["", "direction", "lag", "tolerance", "points", "farthest", "pairs"], list(rows.values()))
