"""Where a pair search runs: in this process, or on a Dask cluster."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vario.base.arrays import Floats
from vario.engine import pairs as engine


def summed(
    points: Floats, columns: Sequence[Floats], request: engine.DirectionalRequest | engine.MapRequest, client: Any
) -> engine.Summed:
    """The sums over the pairs of the samples. `client` is a Dask client, or None."""
    # Without the samples that have no value at all, a single variable is complete, which is faster.
    valueless = np.logical_and.reduce([np.isnan(column) for column in columns])
    if valueless.any():
        points, columns = points[~valueless], [column[~valueless] for column in columns]
    search = engine.Search(points, tuple(columns), request)
    if client is None:
        return engine.merged([engine.partial_sums(search)])
    from vario.variography.cluster import sums_on_cluster

    return sums_on_cluster(client, search)
