"""Lags and directions from the layout of the samples."""

from vario.config.variogram import Variogram
from vario.jobs.samples import Samples


def choose_lags(samples: Samples, variogram: Variogram) -> tuple[Variogram, list[str]]:
    """`variogram` with the lags and directions that it leaves out filled in, and a sentence for each choice."""
    return variogram, []
