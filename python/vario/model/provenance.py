"""What a model is a model of: the keys of `model.json` beside its structures."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

from vario.base.errors import InputError, require_choice
from vario.base.globe import Projection, projection_in
from vario.model.trend import Trend, trend_in

Transform = Literal["log", "normal_score"]
TRANSFORMED: dict[Transform, str] = {"log": "natural logarithms", "normal_score": "normal scores"}


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """It changes no value of the model, but whoever kriges with the model must prepare the data to match."""

    transform: Transform | None = None
    standardized: bool = False
    cutoff: float | None = None
    """An indicator's threshold or category."""
    trend: Trend | None = None
    """The model is of what this leaves, and kriging with it takes these drift terms."""
    caps: tuple[tuple[str, float], ...] = ()
    """Each variable that had a top cut, and its value in the data's units."""
    back_transformed_from: Transform | None = None
    """The model is in the data's units, and was made from one of values so transformed."""
    projection: Projection | None = None
    """What turned the samples' longitudes and latitudes into the metres of the ranges."""

    def as_json(self) -> dict[str, object]:
        keys: dict[str, object] = {
            "transform": self.transform,
            "back_transformed_from": self.back_transformed_from,
            "cap": dict(self.caps) or None,
            "standardized": self.standardized or None,
            "cutoff": self.cutoff,
            "trend": self.trend and self.trend.as_json(),
            "projection": self.projection and self.projection.as_json(),
        }
        return {key: value for key, value in keys.items() if value is not None}


def provenance_in(stored: Mapping[str, Any]) -> Provenance:
    """From the keys of a `model.json`."""
    transform, cutoff = stored.get("transform"), stored.get("cutoff")
    source, caps = stored.get("back_transformed_from"), stored.get("cap", {})
    for named in (transform, source):
        if named is not None:
            require_choice("the transform", named, TRANSFORMED)
    if not isinstance(caps, Mapping) or not all(isinstance(cap, Real) for cap in caps.values()):
        raise InputError(f"cap is {caps!r:.80}; give a number for each capped variable")
    if cutoff is not None and not isinstance(cutoff, Real):
        raise InputError(f"cutoff is {cutoff!r:.80}; give a number")
    return Provenance(
        transform=transform,
        standardized=bool(stored.get("standardized")),
        cutoff=stored.get("cutoff"),
        trend=trend_in(stored.get("trend"), len(stored["variables"])),
        caps=tuple(caps.items()),
        back_transformed_from=source,
        projection=projection_in(stored.get("projection")),
    )
