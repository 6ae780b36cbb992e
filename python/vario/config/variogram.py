"""`[variogram]`, `[map]` and `[scatter]`: what is measured."""

from typing import Annotated, Literal

from pydantic import Field

from vario.base.settings import Column, File, OneOrMore, Settings
from vario.samples.settings import OtherTable
from vario.variography.measures import Convention, Measure


class Lags(Settings):
    lag: float | None = None
    """The distance between lags; chosen from the sample spacing by default."""
    lags: int | None = None
    """Lags run from 0 to this number."""
    lag_tolerance: float | None = None
    """Half the width of a lag; half a lag by default."""
    edges: list[float] | None = None
    """Uneven lags, in place of the three keys above: each runs from above one of these distances up to the next."""


class DirectionTable(Lags):
    preset: Literal["omnidirectional", "omnihorizontal", "vertical", "down_hole", "fan"] | None = None
    """A usual direction, whose tolerances the other keys override."""
    count: int | None = None
    """How many directions a fan has. It starts along `azimuth` and `dip`, and lies in the plane that dips so."""
    azimuth: float | None = None
    """Degrees clockwise from north."""
    azimuth_tolerance: float | None = None
    """The half-angle in plan: 22.5 by default, and all azimuths for a vertical direction."""
    horizontal_bandwidth: float | None = None
    """The greatest offset across the azimuth."""
    dip: float | None = None
    """Degrees, negative downward."""
    dip_tolerance: float | None = None
    """The half-angle in section: 22.5 by default."""
    vertical_bandwidth: float | None = None
    """The greatest offset across the dip."""
    tilt: float | None = None
    """Makes the four tests in the axes of azimuth, dip and this third angle, so that they follow a dipping plane."""
    cone: float | None = None
    """The half-angle of a true cone, in place of the four tests."""
    bandwidth: float | None = None
    """The greatest offset from a cone's axis."""
    step: Annotated[list[int], Field(min_length=1, max_length=3)] | None = None
    """On a grid, the cells that one lag moves along x, y and z."""


class StatisticTable(Settings):
    tail: Column
    """A variable's name, or its number in `data.variables`."""
    head: Column | None = None
    """The tail variable by default."""
    measure: Measure = "semivariogram"
    """What to compute for the two."""
    cutoff: float | None = None
    """The threshold or category of an indicator."""
    head_cutoff: float | None = None
    """That of the head, for an indicator cross variogram."""


class Source(OtherTable):
    file: File
    """A file of experimental points."""
    number: Annotated[int, Field(ge=1)] = 1
    """Which of its variograms, counting every direction, from 1."""
    tail: str | None = None
    """A name for the variable, in place of the file's."""
    head: str | None = None
    """The tail variable by default, if that is given."""
    azimuth: float | None = None
    """In place of the file's; the output of gamv and gam holds none."""
    dip: float | None = None
    """Likewise. Where only one of the two angles is given, the other is 0."""


class Variogram(Lags, OtherTable):
    file: File | None = None
    """Read the points from this file, with no `[data]`: a table, or the output of gamv, gam, gamv2004 or varcalc."""
    numbers: Annotated[list[Annotated[int, Field(ge=1)]], OneOrMore, Field(min_length=1)] | None = None
    """Keep only these of the variograms read or computed, counting every direction of each, from 1."""
    source: list[Source] = []
    """Variograms from several files, one by one, in place of `file`."""
    measure: Annotated[list[Measure], OneOrMore, Field(min_length=1)] = ["semivariogram"]
    """One measure, or for `vario calc` several."""
    standardize: bool = False
    """Divide by the variance, or by the product of the two deviations."""
    moments: bool = False
    """Also write the means and variances of tails and heads."""
    separations: bool = False
    """Fit the model's mean over each lag's pairs, and not the model along the direction's axis."""
    convention: Convention = "native"
    """`gslib` counts pairs and lags as gamv, gam and varmap do."""
    direction: list[DirectionTable] = []
    """With none, `lag` gives an omnidirectional variogram; with no `lag` either, they are chosen from the data."""
    statistic: list[StatisticTable] = []
    """The variograms to compute, listed outright in place of `measure`."""


class Map(Settings):
    cell: Annotated[list[float], OneOrMore] | None = None
    """The size of a map cell: one number, or one per axis. A grid's map has the grid's cells."""
    lags: Annotated[list[int], OneOrMore] | None = None
    """Cells on each side of the centre: one number, or one per axis."""
    min_pairs: Annotated[int, Field(ge=0)] = 5
    """Cells with fewer pairs are left blank."""


class Scatter(Settings):
    lags: Annotated[list[int], OneOrMore, Field(max_length=24)] = [1, 2, 3]
    """The lags that get an h-scatter plot."""
    direction: Annotated[int, Field(ge=1)] = 1
    """Which direction, counted from 1."""
    limit: int = 5000
    """The most pairs in one plot; they are drawn at random."""
