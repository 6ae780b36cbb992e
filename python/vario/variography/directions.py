"""Directions: which separations count for a curve, and in which lags."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any, Literal, Self, TypedDict, Unpack

import numpy as np

from vario.base.arrays import VERTICAL_WITHIN, ArrayLike, Floats, as_floats, positive, whole
from vario.base.errors import InputError, warn
from vario.base.text import brief
from vario.engine import pairs as engine
from vario.engine.geometry import principal_axes

MAX_LAGS = 10_000
MAX_DIRECTIONS = 1_000

Scope = Literal["directional", "omnidirectional", "omnihorizontal", "down_hole"]


class DirectionOptions(TypedDict, total=False):
    """Fields of `Direction` that override a preset's."""

    azimuth_tolerance: float
    """The half-angle in plan, in degrees."""
    horizontal_bandwidth: float
    """The greatest offset across the azimuth; by default there is no limit."""
    dip_tolerance: float
    """The half-angle in section, in degrees."""
    vertical_bandwidth: float
    """The greatest offset across the dip; by default there is no limit."""
    cone: float
    """The half-angle of a true cone, in degrees, in place of the tolerances and their two bandwidths."""
    bandwidth: float
    """The greatest offset from a cone's axis; by default there is no limit."""
    lag: float
    """The distance between lags, in the coordinates' unit; by default that of the whole calculation."""
    lags: int
    """Lags run from 0 to this number; by default that of the whole calculation."""
    lag_tolerance: float
    """Half the width of a lag; by default that of the whole calculation, or else half a lag."""
    edges: Sequence[float]
    """The rising distances that bound uneven lags, in place of `lag`, `lags` and `lag_tolerance`."""


def unit_vector(azimuth: float, dip: float) -> Floats:
    return np.asarray(principal_axes([azimuth, dip, 0.0])[0])


def angles_along(vector: Floats) -> tuple[float, float]:
    """The azimuth, in [0, 360), and the dip of a vector."""
    east, north, up = map(float, vector)
    azimuth = round(math.degrees(math.atan2(east, north)), 10) % 360
    return azimuth, round(math.degrees(math.atan2(up, math.hypot(east, north))), 10) + 0.0


@dataclass(frozen=True, kw_only=True, repr=False)
class Direction:
    """A direction, and the separations that count for it.

    A separation counts if it, or its reverse, passes GSLIB's four tests: two tolerances and two bandwidths. Angles are
    in degrees, and lengths in the coordinates' unit. Each parameter is also an attribute.

    Parameters
    ----------
    azimuth
        Clockwise from north; 0 by default.
    azimuth_tolerance
        The half-angle in plan: 22.5 by default, and every azimuth for a vertical direction.
    horizontal_bandwidth
        The greatest offset across the azimuth; by default there is no limit.
    dip
        From the horizontal, negative downward; 0 by default.
    dip_tolerance
        The half-angle in section; 22.5 by default.
    vertical_bandwidth
        The greatest offset across the dip; by default there is no limit.
    cone
        The half-angle of a true cone, in place of the four tests. It suits steep directions.
    bandwidth
        The greatest offset from a cone's axis; by default there is no limit.
    down_hole
        If true, samples of the same hole are paired by their distance along it. Such a direction takes only lags.
    lag, lags, lag_tolerance, edges
        This direction's own lags, as for `experimental`; by default those of the whole calculation.
    tilt
        If given, the four tests follow a dipping plane: the azimuth tolerance and the horizontal bandwidth reach toward
        the minor axis of the three angles, and the other two toward the third axis.

    Examples
    --------
    >>> north, east = vario.Direction(azimuth=0), vario.Direction(azimuth=90)
    >>> curves = vario.experimental([[0, 0], [0, 1], [1, 0]], [1, 2, 5], lag=1, lags=1, directions=[north, east])
    >>> [float(curve.value[1]) for curve in curves]
    [0.5, 8.0]
    """

    azimuth: float = 0.0
    azimuth_tolerance: float | None = None
    horizontal_bandwidth: float = math.inf
    dip: float = 0.0
    dip_tolerance: float | None = None
    vertical_bandwidth: float = math.inf
    cone: float | None = None
    bandwidth: float = math.inf
    down_hole: bool = False
    lag: float | None = None
    lags: int | None = None
    lag_tolerance: float | None = None
    edges: Sequence[float] | None = None
    tilt: float | None = None

    def __post_init__(self) -> None:
        for name in ("azimuth", "dip") if self.tilt is None else ("azimuth", "dip", "tilt"):
            if not isinstance(angle := getattr(self, name), Real) or not math.isfinite(angle):
                raise InputError(f"{name} is {angle!r}; give degrees")
        if 0 < abs(abs(self.dip) - 90) <= VERTICAL_WITHIN:
            vars(self)["dip"] = math.copysign(90.0, self.dip)
        if abs(self.dip) > 90:
            raise InputError(f"dip is {self.dip!r}; give -90 (down) to 90 (up)")
        box = ["azimuth_tolerance", "horizontal_bandwidth", "dip_tolerance", "vertical_bandwidth"]
        for name in [*box, "cone", "bandwidth"]:
            if (width := getattr(self, name)) is not None and not (isinstance(width, Real) and float(width) >= 0):
                raise InputError(f"{name} is {width!r}; give 0 or more")
        boxed = [name for name in box if getattr(self, name) not in (None, math.inf)]
        boxed += [] if self.tilt is None else ["tilt"]
        if self.cone is not None and boxed:
            raise InputError(f"a direction has both cone and {boxed[0]}; a cone takes only `bandwidth`")
        if self.cone is None and self.bandwidth != math.inf:
            raise InputError("bandwidth needs `cone`; otherwise give horizontal_bandwidth and vertical_bandwidth")
        if self.down_hole and (boxed or self.cone is not None or self.azimuth or self.dip):
            raise InputError("a down-hole direction follows the holes; give it lags only")
        if self.edges is not None:
            vars(self)["edges"] = _checked_edges(self.edges, self.lag, self.lags, self.lag_tolerance)

    @classmethod
    def omnidirectional(cls, **options: Unpack[DirectionOptions]) -> Self:
        """The direction for which every separation counts.

        Parameters
        ----------
        **options
            Other fields of the direction.
        """
        return cls._preset(options, azimuth_tolerance=180.0, dip_tolerance=180.0)

    @classmethod
    def omnihorizontal(cls, **options: Unpack[DirectionOptions]) -> Self:
        """Every azimuth, by default within 22.5 degrees of level.

        Parameters
        ----------
        **options
            Other fields of the direction.
        """
        return cls._preset(options, azimuth_tolerance=180.0, dip_tolerance=22.5)

    @classmethod
    def vertical(cls, **options: Unpack[DirectionOptions]) -> Self:
        """Straight down, by default within 22.5 degrees.

        Parameters
        ----------
        **options
            Other fields of the direction.
        """
        return cls._preset(options, dip=-90.0)

    @classmethod
    def fan(
        cls, count: int, *, azimuth: float = 0.0, dip: float = 0.0, **options: Unpack[DirectionOptions]
    ) -> list[Self]:
        """Directions spread evenly over a half-circle, by default with tolerances of 22.5 degrees.

        Parameters
        ----------
        count
            How many.
        azimuth
            Of the first, in degrees clockwise from north; 0 by default.
        dip
            Of the first, in degrees, negative downward; 0 by default. With a dip, the directions lie in the plane that
            dips so toward `azimuth`, and are cones unless told otherwise.
        **options
            Other fields of each direction.

        Examples
        --------
        >>> [direction.azimuth for direction in vario.Direction.fan(4, azimuth=20)]
        [20.0, 65.0, 110.0, 155.0]
        """
        turns = np.arange(whole("count", count, 1, MAX_DIRECTIONS)) * 180 / count
        if dip == 0:
            return [cls._preset(options, azimuth=azimuth + float(turn)) for turn in turns]
        down, left, _ = principal_axes([azimuth, dip, 0.0])
        lines = [angles_along(np.cos(turn) * down - np.sin(turn) * left) for turn in np.radians(turns)]
        boxed = any(name.startswith(("azimuth", "dip", "horizontal", "vertical")) for name in options)
        return [cls._preset(options, azimuth=a, dip=d, cone=None if boxed else 22.5) for a, d in lines]

    @classmethod
    def _preset(cls, options: DirectionOptions, **defaults: Any) -> Self:
        defaults.update(options)
        return cls(**defaults)

    def __repr__(self) -> str:
        given = [f"{f.name}={getattr(self, f.name)!r}" for f in fields(self) if getattr(self, f.name) != f.default]
        return f"Direction({', '.join(given)})"


def _checked_edges(edges: ArrayLike, *even_lags: float | None) -> tuple[float, ...]:
    if any(option is not None for option in even_lags):
        raise InputError("edges takes the place of lag, lags and lag_tolerance; give one or the other")
    distances = as_floats(edges, "edges")
    rising = distances.ndim == 1 and np.isfinite(distances).all() and (np.diff(distances) > 0).all()
    if not rising or not 2 <= len(distances) <= MAX_LAGS + 1 or distances[0] < 0:
        raise InputError(f"edges is {edges!r:.80}; give 2 to {MAX_LAGS + 1:,} rising distances, such as [0, 10, 30]")
    return tuple(distances.tolist())


def completed(
    direction: Direction, lag: float | None, lags: int | None, lag_tolerance: float | None, edges: ArrayLike = None
) -> Direction:
    """The direction with every default filled in. It has either `edges`, or the three keys of even lags."""
    if not isinstance(direction, Direction):
        raise InputError(f"directions holds {direction!r}; give vario.Direction objects")
    return _with_tolerances(_with_lags(direction, lag, lags, lag_tolerance, edges))


def _with_lags(
    direction: Direction, lag: float | None, lags: int | None, lag_tolerance: float | None, edges: ArrayLike
) -> Direction:
    edges = None if edges is None else _checked_edges(edges, lag, lags, lag_tolerance)
    if direction.edges is not None:
        return direction
    if edges is not None and (direction.lag, direction.lags, direction.lag_tolerance) == (None, None, None):
        return replace(direction, edges=edges)
    spacing = lag if direction.lag is None else direction.lag
    count = lags if direction.lags is None else direction.lags
    if spacing is None or count is None:
        raise InputError("lag and lags are needed, or edges, for the whole calculation or in each direction")
    spacing, count = positive("lag", spacing), whole("lags", count, 0, MAX_LAGS)
    tolerance = lag_tolerance if direction.lag_tolerance is None else direction.lag_tolerance
    tolerance = 0.5 * spacing if tolerance is None else positive("lag_tolerance", tolerance)
    return replace(direction, lag=spacing, lags=count, lag_tolerance=tolerance)


def _with_tolerances(direction: Direction) -> Direction:
    if direction.cone is not None or direction.down_hole:
        return direction
    steepness = abs(direction.dip) if direction.tilt is None else 0.0
    in_plan = direction.azimuth_tolerance
    in_plan = (180.0 if steepness == 90 else 22.5) if in_plan is None else in_plan
    if steepness > 45 and in_plan < 90:
        warn(
            f"a dip of {brief(float(direction.dip))} with an azimuth tolerance under 90 loses pairs, because that test "
            "is made in plan; use `cone`, or azimuth_tolerance = 90"
        )
    in_section = 22.5 if direction.dip_tolerance is None else direction.dip_tolerance
    return replace(direction, azimuth_tolerance=in_plan, dip_tolerance=in_section)


def lag_count(direction: Direction) -> int:
    """How many points a completed direction has."""
    return (direction.lags or 0) + 1 if direction.edges is None else len(direction.edges) - 1


def reach_of(direction: Direction) -> float:
    """The longest distance in the lags of a completed direction."""
    if direction.edges is not None:
        return direction.edges[-1]
    return (direction.lag or 0) * (direction.lags or 0) + (direction.lag_tolerance or 0)


def half_angles(direction: Direction, reach: float | None = None) -> tuple[float, float]:
    """How far off its axis a direction takes pairs, in plan and in section, at the middle of lags that end at `reach`.

    A bandwidth narrows a tolerance, and so can make a direction of one that takes every azimuth.
    """
    middle = (reach_of(direction) if reach is None else reach) / 2

    def narrowed(tolerance: float | None, bandwidth: float) -> float:
        widest = 90.0 if bandwidth >= middle else math.degrees(math.asin(bandwidth / middle))
        return min(tolerance or 0.0, widest)

    if direction.cone is not None:
        return (narrowed(direction.cone, direction.bandwidth),) * 2
    in_plan = narrowed(direction.azimuth_tolerance, direction.horizontal_bandwidth)
    return in_plan, narrowed(direction.dip_tolerance, direction.vertical_bandwidth)


def scope_of(direction: Direction, dimensions: int = 3, reach: float | None = None) -> Scope:
    """`reach` is where the lags end, for a direction that does not know its own."""
    if direction.down_hole:
        return "down_hole"
    # Along a transect, all pairs lie on one line whatever the bandwidths.
    in_plan, in_section = half_angles(direction, 0.0 if dimensions == 1 else reach)
    if in_plan < 90:
        return "directional"
    if in_section >= 90 or (dimensions < 3 and direction.dip == 0):
        return "omnidirectional"
    return "omnihorizontal" if direction.dip == 0 and not direction.tilt else "directional"


def core_direction(direction: Direction) -> engine.Direction:
    """A completed direction as the core takes it."""
    tolerance: engine.Box | engine.Cone
    if direction.cone is not None:
        tolerance = engine.Cone(float(direction.cone), float(direction.bandwidth))
    else:
        tolerance = engine.Box(
            azimuth=float(direction.azimuth_tolerance or 0),
            horizontal_bandwidth=float(direction.horizontal_bandwidth),
            dip=float(direction.dip_tolerance or 0),
            vertical_bandwidth=float(direction.vertical_bandwidth),
        )
    even = engine.EvenLags(direction.lag or 0.0, direction.lags or 0, direction.lag_tolerance or 0.0)
    lags = even if direction.edges is None else engine.LagEdges(tuple(direction.edges))
    tilt = None if direction.tilt is None else float(direction.tilt)
    return engine.Direction(float(direction.azimuth), float(direction.dip), tilt, tolerance, lags)
