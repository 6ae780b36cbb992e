"""`[local]`: local variograms and their joint fit."""

from typing import Annotated, Literal

from pydantic import Field

from vario.base.settings import Column, File, OneOrMore, Settings
from vario.config.fields import Parameter
from vario.config.model import Smoothness, Triple
from vario.samples.settings import OtherTable


class Places(OtherTable):
    spacing: Annotated[list[float], OneOrMore, Triple] | None = None
    """A regular grid over the samples: one spacing, or one per axis."""
    file: File | None = None
    """A table of points instead."""
    coordinates: Annotated[list[Column], OneOrMore, Triple] | None = None
    """Its coordinate columns; by default those of `[data]`, or x, y and z."""


class Search(Settings):
    radii: Annotated[list[float], OneOrMore, Triple]
    """The major, minor and vertical radii of the ellipsoid that neighbouring anchors lie in."""
    angles: Annotated[list[float], OneOrMore, Triple] = [0.0]
    """Its azimuth, dip and tilt."""


class Prior(OtherTable):
    file: File
    """A table of angles: a row per anchor, or with x, y and z columns any points, of which the nearest counts."""
    columns: Annotated[list[Column], OneOrMore, Triple] | None = None
    """The columns of azimuth, dip and tilt, with 0 for none; found by these names by default."""
    azimuth: Parameter = {"min": -20.0, "max": 20.0}
    """Limits relative to the prior azimuth."""
    dip: Parameter = 0.0
    """Limits relative to the prior dip."""
    tilt: Parameter = 0.0
    """Limits relative to the prior tilt."""


class Hermite(OtherTable):
    polynomials: Annotated[int, Field(ge=1, le=200)] = 30
    """The highest order used."""
    file: File | None = None
    """A table of coefficients with a row per anchor; by default they come from each local distribution."""
    first_column: Column = 1
    """The column of the coefficient of order 0; the higher orders follow it."""


class Local(OtherTable):
    bandwidth: float | None = None
    """The standard deviation of the Gaussian kernel."""
    anchors: Places | None = None
    """Where the variograms are computed; by default a grid with a spacing of half the bandwidth."""
    file: File | None = None
    """Fit the points of an earlier `local_points.csv`, with no `[data]`."""
    method: Literal["least_squares", "published", "independent"] | None = None
    """`independent` fits each anchor alone; by default it is `fit.method`."""
    smoothness: Smoothness | None = None
    """How strongly parameters are kept smooth between anchors; by default 1, eased to cost at most 7 % of misfit."""
    penalty: float | None = None
    """Lets parameters pass their limits, at this cost per squared excess; by default limits are hard."""
    neighbours: int | None = None
    """How many neighbours an anchor has: 4 by default, and 6 in 3D."""
    search: Search | None = None
    """An ellipsoid that decides which anchors are near."""
    prior: Prior | None = None
    """Local angles from geology, which the fitted ones must stay near."""
    hermite: Hermite | None = None
    """Fit variograms in original units, derived from those of the normal scores."""
    interpolate: Places | None = None
    """Also write the parameters at these places, to `interpolated.csv`."""
    show: Annotated[list[int], OneOrMore, Field(max_length=20)] | None = None
    """The anchors, counted from 1, whose fit is drawn; by default the best informed."""
