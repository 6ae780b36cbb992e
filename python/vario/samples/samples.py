"""The samples of one run."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from vario.base.arrays import Flags, Floats, Integers, any_value
from vario.base.errors import InputError
from vario.base.globe import Projection
from vario.base.text import Section, listed
from vario.formats.labels import Labels
from vario.model import TRANSFORMED
from vario.samples.declustering import Declustering
from vario.samples.drillholes import Intervals
from vario.samples.settings import Data
from vario.samples.top_cut import TopCut


@dataclass(frozen=True)
class Samples:
    values: Mapping[str, Floats]
    coords: Floats | None = None
    """None for a grid, and for intervals that are not located."""
    axes: tuple[str, ...] = ()
    """The coordinates' names."""
    holes: Integers | None = None
    weights: Floats | None = None
    groups: Labels | None = None
    intervals: Intervals | None = None
    """The same rows as intervals, where the file has depths."""
    grid: tuple[int, ...] | None = None
    """The rows are the cells of realizations of this shape, with x fastest."""
    hole_names: tuple[str, ...] = ()
    """By the codes in `holes`."""
    covariates: Mapping[str, Floats] = field(default_factory=dict)
    lines: Integers | None = None
    """Where each sample is in its file, as `data.exclude` counts. A composite has the line of its top sample."""
    source: str = "row"
    """What goes before such a number in a message, such as "assay.csv, line"."""
    parts: "Samples | None" = None
    """If these are composites, or the means of repeated stations, what they are made of."""
    projection: Projection | None = None
    """What has turned longitude and latitude into `coords`."""
    categories: Mapping[str, float] | None = None
    """If the variable holds names, the code of each category."""
    cuts: tuple[TopCut, ...] = ()
    """The top cuts that the values have had."""
    declustering: Declustering | None = None
    """Where `weights` come from, unless from a column."""

    def __len__(self) -> int:
        return len(next(iter(self.values.values())))

    @property
    def realizations(self) -> int:
        return len(self) // int(np.prod(self.grid)) if self.grid else 1

    @property
    def has_chords(self) -> bool:
        """Whether they lie so far apart that their separations run through the globe, and have no direction."""
        return self.projection is not None and self.projection.type == "chords"

    def select(self, keep: Flags) -> "Samples":
        """The rows that are kept; on a grid, the others become missing cells."""
        if self.grid:
            return replace(self, values={name: np.where(keep, column, np.nan) for name, column in self.values.items()})
        if keep.all():
            return self
        return self.take(keep)

    def take(self, rows: Flags | Integers) -> "Samples":
        """These rows, in this order."""
        arrays: dict[str, Any] = {
            name: value[rows] for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(
            self,
            values={name: column[rows] for name, column in self.values.items()},
            covariates={name: column[rows] for name, column in self.covariates.items()},
            groups=self.groups and Labels(self.groups.codes[rows], self.groups.names),
            intervals=None if self.intervals is None else self.intervals._take(rows),
            **arrays,
        )

    def has_value(self) -> Flags:
        """The samples at which any variable is known."""
        return any_value(self.values)

    def lines_of(self, sample: int) -> list[int]:
        """What `data.exclude` must list to leave a sample out: its line, or those of all its parts."""
        parts = self.parts
        if parts is None or parts.lines is None:
            return [sample + 1 if self.lines is None else int(self.lines[sample])]
        if parts.intervals is None or self.intervals is None:
            return list(map(int, parts.lines[(parts.located() == self.located()[sample]).all(axis=1)]))
        return list(map(int, parts.lines[parts.intervals._within(self.intervals, sample)]))

    def place(self, sample: int) -> str:
        """Where a sample is, such as "assay.csv, line 17" or "assay.csv, lines 17 and 18 (hole B1, 20 to 24)"."""
        lines = self.lines_of(sample)
        place = f"{self.source}{'s' * (len(lines) > 1)} {listed([str(line) for line in lines])}"
        if self.parts is None or (composites := self.intervals) is None:
            return place
        return f"{place} (hole {composites.hole[sample]}, {composites.start[sample]:g} to {composites.end[sample]:g})"

    def located(self) -> Floats:
        if self.coords is None:
            raise InputError(
                "this needs samples with coordinates; give data.coordinates, or data.collar and data.survey"
            )
        return self.coords

    def grids(self) -> dict[str, Floats]:
        """Each variable indexed by realization, x, y and z."""
        shape = self.grid or ()
        order = (0, *range(len(shape), 0, -1))
        return {name: column.reshape(-1, *shape[::-1]).transpose(order) for name, column in self.values.items()}


def data_section(samples: Samples, data: Data) -> Section:
    rows = []
    for name, column in samples.values.items():
        present = column[~np.isnan(column)] if np.isnan(column).any() else column
        rows.append([name, len(present), *(float(of(present)) for of in (np.mean, np.std, np.min, np.max))])
    notes = []
    if samples.coords is not None:
        extents = [
            f"{name} {low + 0:.7g} to {high + 0:.7g}"
            for name, low, high in zip(samples.axes, samples.coords.min(0), samples.coords.max(0), strict=True)
            if name
        ]
        notes.append(
            "; ".join(extents) + ("" if samples.holes is None else f"; holes: {len(np.unique(samples.holes)):,}") + "."
        )
    if samples.projection is not None:
        notes.append(f"Distances are {samples.projection}.")
    if data.repeated == "average" and samples.parts is not None:
        notes.append(f"These are the means, by location, of {len(samples.parts):,} rows.")
    if samples.grid:
        notes.append(f"A grid of {' x '.join(map(str, samples.grid))} cells; realizations: {samples.realizations}.")
    if data.composite is not None:
        notes.append(f"Composited to a length of {data.composite:g}.")
    transform = f", as {TRANSFORMED[data.transform]}" if data.transform else ""
    return Section(
        f"Samples of {data.file.name}{transform}", ["variable", "count", "mean", "deviation", "min", "max"], rows, notes
    )
