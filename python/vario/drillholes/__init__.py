"""Drillholes: from collar, survey and assay tables to located intervals, and from those to composites."""

from vario.drillholes.columns import ALIASES
from vario.drillholes.compositing import composite
from vario.drillholes.desurveying import desurvey
from vario.drillholes.intervals import Intervals
from vario.drillholes.points import depths_along, intervals_from_points

__all__ = ["ALIASES", "Intervals", "composite", "depths_along", "desurvey", "intervals_from_points"]
