"""Whether the samples are so clustered that `vario init` should suggest declustering."""

import numpy as np

from vario.base.runtime import DEFAULT_SEED
from vario.base.text import brief
from vario.samples.declustering import declustering_of
from vario.samples.samples import Samples

_MOST_SAMPLES = 20_000


def declustering_advice(raw: Samples) -> list[str]:
    """A sentence if weights move the mean of the first variable much. `raw` is in the data's units."""
    if raw.coords is None or raw.weights is not None:
        return []
    name, column = next(iter(raw.values.items()))
    rows = np.flatnonzero(~np.isnan(column))
    if len(rows) > _MOST_SAMPLES:
        rows = np.random.default_rng(DEFAULT_SEED).choice(rows, _MOST_SAMPLES, replace=False)
    found = declustering_of(raw.coords[rows], column[rows])
    if not found.matters:
        return []
    return [
        f"The samples cluster where {name!r} is {'high' if found.mean < found.plain_mean else 'low'}: declustering "
        f"moves its mean from {brief(found.plain_mean, 3)} to {brief(found.mean, 3)}. "
        "Consider `decluster = true` in [data]."
    ]
