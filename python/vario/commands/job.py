"""What a command works on, and fills in."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from vario.base.arrays import Floats, Integers
from vario.base.errors import InputError
from vario.base.text import Section
from vario.commands.distribution import add_distribution
from vario.commands.globe import isotropic_model
from vario.config.schema import Config
from vario.model import Trend
from vario.report.outcome import Outcome
from vario.samples.cells import cell_centres, chosen_cells
from vario.samples.preparation import in_data_units, transformed
from vario.samples.samples import Samples, data_section
from vario.samples.settings import Data


@dataclass
class Job:
    outcome: Outcome
    samples: Samples | None = None
    """None where the config names a file of points."""
    raw: Samples | None = None
    """The same samples before any transform."""
    client: Any = None
    """A Dask client, if the pairs are searched on a cluster."""
    group: str = ""
    """Its value of `data.group_by`, if it is one group of a run."""
    trend: Trend | None = None
    """If there is one, `samples` holds what it leaves of the values."""

    @property
    def config(self) -> Config:
        return self.outcome.config

    def choose(self, notes: list[str], **tables: Any) -> None:
        """Records settings that were chosen from the data."""
        self.outcome.config = self.config.model_copy(update=tables)
        sections, title = self.outcome.sections, "Chosen from the data"
        if notes:
            at = next((at for at, section in enumerate(sections) if section.title == title), len(sections))
            earlier = [note for section in sections[at : at + 1] for note in section.notes]
            sections[at : at + 1] = [Section(title, notes=[*earlier, *notes])]

    def need_data(self) -> Data:
        if self.config.data is None:
            raise InputError("this needs samples, not a file of points; give `[data]`")
        return self.config.data

    def need_samples(self) -> Samples:
        if self.samples is None:
            raise InputError("this needs samples, not a file of points; give `[data]`")
        return self.samples

    def points(self) -> Samples:
        """The samples; for a grid, a bounded choice of its cells, with their coordinates."""
        samples = self.need_samples()
        if samples.grid is None:
            return samples
        coords = self.coordinates_of(self.cells)
        return replace(samples.take(self.cells), coords=coords, axes=("x", "y", "z")[: coords.shape[1]], grid=None)

    @cached_property
    def cells(self) -> Integers:
        """The rows of a grid that stand for it in `points`."""
        samples = self.need_samples()
        return chosen_cells(samples.grid or (), list(samples.values.values()))

    def coordinates_of(self, rows: Integers) -> Floats:
        samples, grid = self.need_samples(), self.need_data().grid
        if grid is None:
            return samples.located()[rows]
        return cell_centres(grid.shape, grid.spacing, rows) + (grid.origin or 0.0)

    def take(self, samples: Samples) -> None:
        """Prepares the samples as the config says, and describes them in the outcome."""
        data = self.need_data()
        if samples.has_chords:
            self.choose([], model=isotropic_model(self.config))
        self.raw = in_data_units(samples, data)
        self.samples = transformed(self.raw, data)
        self.outcome.sections.insert(0, data_section(self.samples, data))
        add_distribution(self.outcome, self.raw)


Work = Callable[[Job], None]
"""A command: it fills in the job's outcome."""
