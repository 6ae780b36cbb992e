"""Drillholes: from collar, survey and assay tables to located intervals, and from those to composites."""

from vario.samples.drillholes.columns import ALIASES
from vario.samples.drillholes.compositing import composite
from vario.samples.drillholes.desurveying import desurvey
from vario.samples.drillholes.intervals import Intervals
from vario.samples.drillholes.points import depths_along, intervals_from_points

__all__ = ["ALIASES", "Intervals", "composite", "depths_along", "desurvey", "intervals_from_points"]
