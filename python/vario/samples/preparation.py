"""Between the samples as read and those that are modelled: top cuts, a subsample, weights, and the transform."""

from dataclasses import replace

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError, warn
from vario.samples.cells import cell_centres
from vario.samples.declustering import column_weights, declustering_of
from vario.samples.despiking import despiked_ranks, warn_of_spike
from vario.samples.samples import Samples
from vario.samples.settings import Data
from vario.samples.top_cut import caps_by_variable, top_cut
from vario.samples.transforms import logarithms, normal_scores


def in_data_units(samples: Samples, data: Data) -> Samples:
    """Without the empty rows; capped, subsampled and declustered as the config says."""
    samples = samples.select(samples.has_value())
    for name, column in samples.values.items():
        if (count := int(np.count_nonzero(~np.isnan(column)))) < 2:
            raise InputError(f"{name!r} has {count} usable values and needs at least 2; check `trim` and `where`")
    samples = _capped(samples, data)
    if data.subsample is not None and data.subsample < len(samples):
        keep = np.zeros(len(samples), dtype=bool)
        keep[np.random.default_rng(data.seed).choice(len(samples), data.subsample, replace=False)] = True
        warn(f"only a random {data.subsample:,} of the {len(samples):,} samples are used (seed {data.seed})")
        samples = samples.select(keep)
    elif data.subsample is not None:
        warn(f"data.subsample has no effect, as there are only {len(samples):,} samples")
    return _declustered(samples, data) if data.decluster else samples


def transformed(samples: Samples, data: Data) -> Samples:
    if data.transform == "log":
        return replace(samples, values={name: logarithms(column, name) for name, column in samples.values.items()})
    if data.transform == "normal_score":
        return replace(samples, values={name: _scores(samples, name, data) for name in samples.values})
    return samples


def weights_of(samples: Samples, column: Floats) -> Floats | None:
    """A variable that is missing at some samples is declustered among the others."""
    if samples.declustering is None or not np.isnan(column).any():
        return samples.weights
    return column_weights(samples.located(), column, samples.declustering.cell)


def _capped(samples: Samples, data: Data) -> Samples:
    caps = caps_by_variable(data.cap, list(samples.values))
    cuts = tuple(top_cut(name, samples.values[name], cap) for name, cap in caps.items())
    capped = {cut.name: np.minimum(samples.values[cut.name], cut.cap) for cut in cuts}
    return replace(samples, values={**samples.values, **capped}, cuts=cuts)


def _declustered(samples: Samples, data: Data) -> Samples:
    """The cell is chosen for the first variable."""
    coords, first = samples.located(), next(iter(samples.values.values()))
    present = ~np.isnan(first)
    found = declustering_of(coords[present], first[present], None if data.decluster is True else data.decluster["cell"])
    weights = found.weights if present.all() else column_weights(coords, np.zeros(len(coords)), found.cell)
    return replace(samples, weights=weights, declustering=found)


def _scores(samples: Samples, name: str, data: Data) -> Floats:
    column = samples.values[name]
    if not data.despike:
        warn_of_spike(name, column)
    elif samples.grid and data.grid:
        centres = cell_centres(samples.grid, data.grid.spacing, np.arange(np.prod(samples.grid)))
        column = despiked_ranks(centres, column.reshape(-1, len(centres)), data.seed).ravel()
    else:
        column = despiked_ranks(samples.located(), column[None], data.seed).ravel()
    return normal_scores(column, weights=weights_of(samples, column))
