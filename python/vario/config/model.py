"""The tables that say what is fitted, and how."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import ConfigDict, Field, model_validator

from vario.base.runtime import DEFAULT_SEED
from vario.base.settings import Column, File, Label, OneOrMore, Settings
from vario.config.fields import Nugget, Parameter, Range, Sill, TrendOrder
from vario.fitting.options import Weight
from vario.fitting.points import DEFAULT_MIN_PAIRS, DEFAULT_WEIGHTS
from vario.model import StructureType
from vario.validation.kriging import MAX_NEIGHBOURS

Seed = Annotated[int, Field(ge=0)]
Triple = Field(min_length=1, max_length=3)


class Ratios(Settings):
    minor_ratio: Parameter = None
    """The minor range over the major one."""
    vertical_ratio: Parameter = None
    """The vertical range over the major one."""


class StructureTable(Ratios):
    type: Annotated[list[StructureType], OneOrMore, Field(min_length=1)] | None = None
    """One type, or those to choose from; by default spherical, exponential or, if it pays, Gaussian."""
    contribution: Parameter = None
    """The partial sill, of each direct variogram in an LMC."""
    ranges: Annotated[list[Range], OneOrMore, Triple] | None = None
    """Major, minor and vertical; `inf` makes a zonal structure."""
    angles: Annotated[list[Parameter], OneOrMore, Triple] | None = None
    """This structure's own azimuth, dip and tilt."""
    exponent: Parameter = None
    """Of a power or stable structure, or the order of a Matern one."""


class VariogramLimits(Settings):
    tail: Column
    """A variable's name or number."""
    head: Column | None = None
    """The tail variable by default."""
    sill: Sill = None
    """This variogram's total sill."""
    nugget: Parameter = None
    """This variogram's nugget."""
    contributions: Annotated[list[Parameter], OneOrMore] | None = None
    """This variogram's partial sills, one for each structure."""


class Fixed(Settings):
    model_config = ConfigDict(json_schema_extra={"type": ["object", "string"]})

    file: File
    """A `model.json`, a GSLIB block, or a file of Evo, Datamine or SGeMS."""
    number: int | None = None
    """Which model of a file of several: Datamine's `VREFNUM`, or its place among SGeMS's parameters."""
    group: Label | None = None
    """The value of `data.group_by` that it is for; every group by default."""
    variable: str | None = None
    """With `data.separate`, the variable that it is for; each one by default."""
    cutoff: float | None = None
    """The threshold or category of the indicator that it is for, unless the file says so."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: object) -> object:
        return value if isinstance(value, dict | Fixed) else {"file": value}

    def is_for(self, group: str, variables: Sequence[str] | None) -> bool:
        """`variables` are None for a file of points."""
        label = self.group if self.group is None or isinstance(self.group, str) else f"{self.group:.15g}"
        named = self.variable is None or [name.casefold() for name in variables or ()] == [self.variable.casefold()]
        return named and label in (None, group)


class ModelTable(Ratios):
    sill: Sill = None
    """The total sill, of each direct variogram in an LMC; "variance" takes it from the data."""
    nugget: Nugget = None
    """A parameter, or "composites" or "down_hole" to fix it from the drillholes."""
    range: Parameter = None
    """Limits on all finite ranges; by default half the nearest point's distance to five times the farthest one's."""
    isotropic: bool = False
    """Each structure has the same range along all axes."""
    angles: Literal["shared", "independent"] | None = None
    """Whether the structures have the same angles; they do unless they are given different ones."""
    azimuth: Parameter = None
    """Of every structure. Left out, it is free if the directions determine it."""
    dip: Parameter = None
    """Of every structure, likewise."""
    tilt: Parameter = None
    """Of every structure, likewise."""
    start: File | None = None
    """A `model.json` to start from; it also gives the structures if none are listed."""
    fixed: Annotated[list[Fixed], OneOrMore] | None = None
    """A whole model to judge beside vario's own. Its file's name alone will do: `fixed = "old.xml"`."""
    structures: int | None = None
    """A number of structures, in place of listing them."""
    structure: list[StructureTable] = []
    """The nested structures. With none, their count and types are chosen."""
    variogram: list[VariogramLimits] = []
    """The sills and nuggets of single variograms."""
    trend: TrendOrder | None = None
    """0, 1, 2 or "auto": a polynomial in the coordinates; the model is of what is left. By default the likelihood
    chooses, and other methods take none."""
    covariates: Annotated[list[Column], OneOrMore] = []
    """Columns of `data.file` that enter the trend, each with a coefficient of its own."""


class PreferenceTable(Settings):
    tail: Column | None = None
    """A variable's name or number; all variograms by default."""
    head: Column | None = None
    """The tail variable by default."""
    direction: int | None = None
    """Counted from 1; all directions by default."""
    weight: float
    """The factor on the weights of the matching points."""


class FitTable(Settings):
    weights: Annotated[list[Weight], OneOrMore] = list(DEFAULT_WEIGHTS)
    """How points are weighted; `[]` weighs all equally."""
    min_pairs: Annotated[float, Field(ge=0)] = float(DEFAULT_MIN_PAIRS)
    """Points with fewer pairs are drawn hollow and not fitted."""
    balance: bool = True
    """In an LMC, measure residuals in units of the two variables' deviations."""
    method: Literal["likelihood", "least_squares", "published"] | None = None
    """`likelihood` fits the samples themselves, and is the default for one variable with no lags or directions given.
    Otherwise `least_squares` fits the points; `published` is the papers' random perturbation."""
    keep_blunders: bool = False
    """With the likelihood, use the values that it takes for blunders, too."""
    iterations: int | None = None
    """Of the published method: by default 500 per parameter and at least 5,000, or 10,000 for a local fit."""
    seed: Seed = DEFAULT_SEED
    """The seed of the starts or perturbations."""
    preference: list[PreferenceTable] = []
    """Extra weight for some variograms or directions."""


class Smoothness(Settings):
    contributions: Annotated[float, Field(ge=0)] = 1.0
    """The weight on the roughness of the shares of the sill."""
    ranges: Annotated[float, Field(ge=0)] = 1.0
    """The weight on the roughness of the log-ranges and the orientation."""


class Indicator(Settings):
    thresholds: Annotated[list[float], OneOrMore] | None = None
    """An indicator is 1 where the value is at or below the threshold."""
    quantiles: Annotated[list[float], OneOrMore] | None = None
    """Thresholds as shares of the samples, between 0 and 1."""
    categories: Annotated[list[Label], OneOrMore] | None = None
    """Codes or names; an indicator is 1 where the value is the category."""
    smoothness: Smoothness = Smoothness()
    """How strongly parameters are kept smooth across thresholds."""
    cross: bool = False
    """Also compute and fit the indicator cross variograms."""
    lmc: bool = False
    """Fit direct and cross variograms as one linear model of coregionalization."""


class Multiples(Settings):
    min: int = 2
    """The fewest samples in a composite."""
    max: int = 25
    """The most."""


class NuggetTable(Settings):
    type: Literal["spherical", "exponential"] = "spherical"
    """The type of the down-hole structure."""
    multiples: Multiples = Multiples()
    """The fewest and most samples in a composite."""
    range: float | None = None
    """The down-hole range; searched by default."""
    length: float | None = None
    """The sample length; by default the most frequent."""
    method: Literal["least_squares", "published"] = "least_squares"
    """`published` is nuggcalc's random search."""
    start: float | None = None
    """The published method's first guess of the range."""
    iterations: int = 2000
    """Of the published method."""
    seed: Seed = DEFAULT_SEED
    """Of the published method."""
    composites: Annotated[int, Field(ge=1)] | None = None
    """The multiple written to `composites.csv`; by default the smallest."""


class Validation(Settings):
    enabled: bool = True
    """Whether `vario fit` cross-validates the model."""
    neighbours: Annotated[int, Field(ge=1, le=MAX_NEIGHBOURS)] = 32
    """How many samples each estimate uses."""
    leave_out: Literal["sample", "hole"] | None = None
    """What is left out with the tested sample; its hole by default, if `data.hole` is known."""
    subsample: Annotated[int, Field(ge=1, le=2**32)] = 5000
    """The most samples tested."""
