"""What a run may ask of samples so far apart that their distances are chords through the globe."""

from vario.base.errors import InputError
from vario.config.model import ModelTable
from vario.config.schema import Config
from vario.config.writing import settings

_CAUSE = "the samples lie too far apart for one map, so distances are chords, which have no direction"
_CURE = "or keep one region with data.where, or project the coordinates yourself"
_LAG_KEYS = {"preset", "lag", "lags", "lag_tolerance", "edges"}


def without_direction(what: str) -> InputError:
    return InputError(f"{_CAUSE}; do without {what}, {_CURE}")


def isotropic_model(config: Config) -> ModelTable:
    """The config's `[model]`, made isotropic. A direction or an anisotropy that it asks for is refused."""
    for number, table in enumerate(config.variogram.direction, 1):
        takes_all = (table.azimuth_tolerance or 0) >= 90 and (table.dip_tolerance or 0) >= 90
        if not takes_all and not (table.preset == "omnidirectional" and set(settings(table)) <= _LAG_KEYS):
            raise without_direction(f"variogram.direction[{number}]")
    model = config.model
    for key in ("azimuth", "dip", "tilt", "minor_ratio", "vertical_ratio"):
        if getattr(model, key) is not None:
            raise without_direction(f"model.{key}")
    for number, own in enumerate(model.structure, 1):
        if own.minor_ratio is not None or own.vertical_ratio is not None or len(set(map(str, own.ranges or ()))) > 1:
            raise without_direction(f"the anisotropy of model.structure[{number}]")
    return model.model_copy(update={"isotropic": True})
