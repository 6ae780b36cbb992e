"""`[data]`: where the samples are and which of them count."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from vario.base.runtime import DEFAULT_SEED
from vario.base.settings import Column, File, Label, OneOrMore, Settings
from vario.samples.fields import Caps, Decluster


class Trim(Settings):
    min: float | None = None
    """The lowest value kept."""
    max: float | None = None
    """The highest value kept."""


class Grid(Settings):
    shape: Annotated[list[Annotated[int, Field(ge=1)]], Field(min_length=1, max_length=3)]
    """Cells along x, y and z. The file's rows run with x fastest, one realization after another."""
    spacing: Annotated[list[float], OneOrMore] = [1.0]
    """The cell size: one number, or one per axis."""
    origin: Annotated[list[float], Field(min_length=1, max_length=3)] | None = None
    """The centre of the first cell, from which a trend's coordinates follow; zero by default."""
    realizations: Annotated[list[Annotated[int, Field(ge=1)]], OneOrMore] | None = None
    """Which realizations to use, counted from 1; all by default."""


class OtherTable(Settings):
    """The keys that say how to read a table other than the samples'."""

    file: File | None = None
    sheet: Column | None = None
    """The sheet of `file`, by name or number; by default one that has the columns needed."""
    header_row: int | None = None
    """The line of its column names, or 0 if there is none; detected by default."""
    delimiter: str | None = None
    """The character between its cells; by default that of `[data]` if it fits, or else detected."""
    decimal: Literal[".", ","] | None = None
    """Its decimal mark; by default the one that it proves, or else that of `[data]`."""
    encoding: str | None = None
    """Its text encoding; by default that of `[data]` if it fits, or else detected."""
    missing: Annotated[list[Label], OneOrMore] | None = None
    """Its codes and spellings for missing; by default those of `[data]`, except 0."""

    @model_validator(mode="after")
    def _has_file(self) -> Self:
        given = [key for key in OtherTable.model_fields if getattr(self, key) is not None]
        if given and self.file is None:
            raise ValueError(f"has `{given[0]}`, which says how to read its `file`, but no file; add one, or drop it")
        return self


class HoleFile(OtherTable):
    model_config = ConfigDict(json_schema_extra={"type": ["object", "string"]})

    file: File
    """The table. With no other key, its name alone will do: `collar = "collar.csv"`."""
    columns: dict[str, Column] | None = None
    """Columns whose names are not the usual ones, such as `{ x = "E_local", dip = "Incl" }`."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: object) -> object:
        return value if isinstance(value, dict | HoleFile) else {"file": value}


class Data(Settings):
    file: File
    """The samples or assays: CSV, TSV, Geo-EAS, a workbook, Parquet, a raster or a layer of points."""
    coordinates: Annotated[list[Column], OneOrMore, Field(min_length=1, max_length=3)] | None = None
    """East, north and up, or fewer: names or column numbers from 1, with 0 for an absent axis. Found if left out."""
    geographic: bool | None = None
    """The first two coordinates are longitude and latitude, and distances are in metres. `false` denies it."""
    z_positive: Literal["up", "down"] | None = None
    """Which way the third coordinate grows: "down" for a depth; up by default."""
    variables: Annotated[list[Column], OneOrMore, Field(min_length=1)] | None = None
    """The columns to model. Several make an LMC. The likeliest one is taken if left out."""
    separate: bool = False
    """Model each of several variables by itself, not as an LMC."""
    hole: Column | None = None
    """The column of drillhole names."""
    from_: Annotated[Column | None, Field(alias="from")] = None
    """The column of the depths at which intervals start."""
    to: Column | None = None
    """The column of the depths at which intervals end."""
    collar: HoleFile | None = None
    """A table of hole, x, y and z, and perhaps azimuth and dip, which locates the intervals of `file`."""
    survey: HoleFile | None = None
    """A table of hole, depth, azimuth and dip. A hole that it lacks runs straight along the angles of its collar."""
    dip_positive: Literal["down", "up"] | None = None
    """Which way a positive dip in `survey` and `collar` points."""
    faults: Literal["error", "skip"] = "error"
    """Whether holes with overlaps, no collar and the like stop the run or are left out."""
    composite: float | None = None
    """Composite the intervals to this length."""
    domain: Column | None = None
    """A column whose changes composites never cross; by default `group_by`, or the first column of `where`."""
    grid: Grid | None = None
    """The rows are the cells of a regular grid, and have no coordinates."""
    matrix: bool = False
    """The file is a plain matrix of cells, with north at the top."""
    repeated: Literal["average", "keep"] | None = None
    """What to do with rows at one location; by default they are kept, with a warning."""
    trim: Trim | None = None
    """Values below `min` or above `max` are missing."""
    where: dict[str, Annotated[list[Label], OneOrMore]] = {}
    """Keep the rows in which each named column has one of the listed values."""
    exclude: Annotated[list[Annotated[int, Field(ge=1)]], OneOrMore] = []
    """Rows to leave out, by their line in a text file or their row in any other, as messages give them."""
    group_by: Column | None = None
    """Make one model for each value of this column."""
    cap: Caps = None
    """A top cut, after compositing: a value, `{ quantile = 0.99 }`, or a table of those by variable."""
    decluster: Decluster = False
    """Cell declustering, for the normal scores and the variance: `true`, or `{ cell = 50.0 }` to give the size."""
    transform: Literal["log", "normal_score"] | None = None
    """Model the natural logarithms or the normal scores."""
    despike: bool = False
    """Give equal values different normal scores, in the order that their surroundings suggest."""
    weights: Column | None = None
    """The column of declustering weights, for the normal scores and the model in original units."""
    subsample: Annotated[int, Field(ge=2)] | None = None
    """Use only this many samples, drawn at random."""
    seed: Annotated[int, Field(ge=0)] = DEFAULT_SEED
    """The seed of that draw, and of despiking."""
    missing: Annotated[list[Label], OneOrMore] = []
    """Codes and spellings that mean missing, beside blanks and the usual NA."""
    below_detection: Literal["missing", "zero", "half", "limit"] | None = None
    """What a cell such as `<0.01` stands for."""
    above_detection: Literal["missing", "limit"] | None = None
    """What a cell such as `>10` stands for."""
    encoding: str | None = None
    """The file's text encoding, such as "cp1251"; detected by default."""
    delimiter: str | None = None
    """The character between cells; detected by default."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark; detected by default."""
    header_row: int | None = None
    """The line of the column names, or 0 if there is none; detected by default."""
    sheet: Column | None = None
    """A workbook's sheet or a GeoPackage's layer, by name or number; or the step in time of a NetCDF file."""
