"""What every writer is given, and what all of them say about a model."""

from dataclasses import dataclass

from vario.base.errors import warn
from vario.base.text import brief, listed, printable
from vario.export.geometry import Dimensions
from vario.model import TRANSFORMED, Model, provenance_of


@dataclass(frozen=True)
class Request:
    models: tuple[Model, ...]
    """One, unless the target takes several."""
    groups: tuple[str, ...]
    """The group that each is the model of, or empty text."""
    dimensions: Dimensions

    @property
    def model(self) -> Model:
        return self.models[0]


def subject(model: Model) -> str:
    """What the model is a model of, on one line, such as "Cu, capped at 3, as normal scores"."""
    provenance, parts = provenance_of(model), [", ".join(model.variables)]
    caps = {name: cap for name, cap in provenance.caps if name in model.variables}
    if caps:
        named = [brief(cap, 6) + f" for {name}" * (len(model.variables) > 1) for name, cap in caps.items()]
        parts.append(f"capped at {listed(named, len(named))}")
    if provenance.transform:
        parts.append(f"as {TRANSFORMED[provenance.transform]}")
    if provenance.back_transformed_from:
        parts.append(f"in original units (from {TRANSFORMED[provenance.back_transformed_from]})")
    if provenance.standardized:
        parts.append("standardized")
    if provenance.trend:
        parts.append(f"less {provenance.trend}")
    if provenance.projection:
        parts.append(f"in {provenance.projection}")
    return printable(", ".join(parts))


def warn_of_trend(model: Model, cure: str) -> None:
    """For a trend that the export cannot hold."""
    if trend := provenance_of(model).trend:
        warn(f"the model is of what is left by {trend}, which this export does not hold; {cure}")


def warn_of_projection(model: Model) -> None:
    """For an export that cannot hold it. With degrees as coordinates, every sample would lie within the range."""
    if projection := provenance_of(model).projection:
        warn(f"the ranges are {projection}; take the samples from degrees to `{projection.proj()}` before kriging")
