import json
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

import numpy as np

from vario.base import upward
from vario.base.arrays import ArrayLike, Floats, Integers, as_floats
from vario.base.results import Result
from vario.compositing_nugget.dispersion import SHAPES, Dispersion
from vario.compositing_nugget.runs import Regularisation
from vario.formats.output import PathLike, csv_text, write_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = ("multiple", "length", "count", "variance", "fitted_variance", "implied_nugget")


@dataclass(frozen=True, eq=False, repr=False)
class Nugget(Result):
    """A nugget plus one down-hole structure, from `nugget`. Together they have the samples' variance as their sill.

    Attributes
    ----------
    nugget
        In the variable's unit squared, for samples of `length`.
    range
        Of the structure, in the unit of the lengths.
    variance
        Of the samples.
    variable, type, method
        The variable's name, the structure's type, and how it was fitted.
    range_searched
        False if the range was given.
    length, samples
        The length of a sample, and how many were used.
    regularisation
        How many samples of other lengths were composited or left out; None if all were of one length.
    multiples
        The numbers of samples in a composite that were used.
    composite_counts, composite_variances
        For each multiple, how many composites fit end to end, and their variance.
    semivariogram, pairs
        Down the holes, at one sample length, two, and on.
    warnings
        What needs a look.

    Examples
    --------
    >>> smooth = np.convolve(np.random.default_rng(1).normal(size=5000), np.ones(20), "valid")
    >>> found = vario.nugget(smooth, multiples=(2, 5), length=1.5)
    >>> found.composite_lengths.tolist()
    [3.0, 4.5, 6.0, 7.5]
    """

    nugget: float
    range: float
    variance: float
    variable: str
    type: str
    method: str
    range_searched: bool
    length: float
    samples: int
    regularisation: Regularisation | None
    multiples: Integers
    composite_counts: Integers
    composite_variances: Floats
    semivariogram: Floats
    pairs: Integers
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return (
            f"Nugget({self.variable!r}, nugget={self.nugget:.4g}, {self.type} range={self.range:.4g}, "
            f"variance={self.variance:.4g})"
        )

    @property
    def composite_lengths(self) -> Floats:
        """The length of a composite, for each multiple."""
        return self.multiples.astype(np.float64) * self.length

    @property
    def fitted_variances(self) -> Floats:
        """The variance that the nugget and the structure predict, for each multiple."""
        return self.variance * self._dispersion.predicted(self.nugget / self.variance, self.range / self.length)

    def implied_nuggets(self, range: float | None = None) -> Floats:
        """The nugget that each multiple gives by itself. At the right range they are level.

        Parameters
        ----------
        range
            The range to assume; by default the fitted one.
        """
        return self.variance * self._dispersion.implied_nuggets((range or self.range) / self.length)

    def _slope(self, range: float) -> float:
        """Of the implied nuggets against composite length. It is near zero at the right range."""
        return self.variance * self._dispersion.trend(range / self.length)[0] / self.length

    def gamma(self, distance: ArrayLike) -> Floats:
        """The fitted semivariogram along the holes.

        Parameters
        ----------
        distance
            One or several, in the unit of the lengths.
        """
        distance = np.abs(as_floats(distance, "distance"))
        structure = (self.variance - self.nugget) * SHAPES[self.type](distance / self.range)
        return np.where(distance == 0, 0.0, self.nugget + structure)

    def save(self, path: PathLike) -> None:
        """Writes a file like `nugget.json`.

        Parameters
        ----------
        path
            The file to write. One that exists is replaced.
        """
        write_file(path, self._json())

    def _json(self) -> str:
        keys = ("variable", "nugget", "range", "variance", "type", "method", "range_searched", "length", "samples")
        rows = [[None if np.isnan(cell) else cell for cell in row] for row in self._rows()]
        content = {"format": "vario-nugget", "version": 1} | {key: getattr(self, key) for key in keys}
        content["regularisation"] = self.regularisation and asdict(self.regularisation)
        content["composites"] = [dict(zip(_COLUMNS, row, strict=True)) for row in rows]
        content["warnings"] = self.warnings
        return json.dumps(content, indent=2, allow_nan=False) + "\n"

    def _csv(self) -> str:
        """One row per multiple."""
        return csv_text(_COLUMNS, self._rows())

    def _summary(self) -> str:
        lines = [
            f"{self.variable}: {self.samples:,} samples of length {self.length:g}, in composites of "
            f"{self.multiples[0]} to {self.multiples[-1]} ({self.method.replace('_', ' ')})",
            f"  nugget    {self.nugget:.4g} ({self.nugget / self.variance:.0%} of the variance)",
            f"  range     {self.range:.4g} ({self.type}, {'searched' if self.range_searched else 'given'})",
            f"  variance  {self.variance:.4g}",
        ]
        if done := self.regularisation:
            lines.append(
                f"Mixed lengths were regularised first: {done.kept:,} samples kept, {done.composited:,} composited "
                f"into {done.composites:,}, and {done.too_long:,} left out as too long."
            )
        return "\n".join(lines)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the variances of the composites, measured and fitted.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on; by default those of a new figure.
        """
        return upward.plot(self, ax)

    @property
    def _dispersion(self) -> Dispersion:
        shares = self.composite_variances / self.variance
        return Dispersion(self.multiples, shares, self.type, at_mean_separation=self.method == "published")

    def _rows(self) -> list[tuple[float, ...]]:
        measured = (self.multiples, self.composite_lengths, self.composite_counts, self.composite_variances)
        columns = (*measured, self.fitted_variances, self.implied_nuggets())
        return list(zip(*(column.tolist() for column in columns), strict=True))
