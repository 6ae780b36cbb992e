"""Keys of `[data]` that need or contradict each other."""

from vario.base.errors import InputError
from vario.samples.settings import Data

_NEEDS = {
    "collar": ("hole", "from_", "to"),
    "survey": ("collar", "dip_positive"),
    "from_": ("to", "hole"),
    "to": ("from_",),
    "composite": ("hole",),
}
_CONTRADICTS = [("grid", "coordinates"), ("grid", "hole"), ("collar", "coordinates"), ("composite", "weights")]


def check_keys(data: Data) -> None:
    for key, others in _NEEDS.items():
        for other in others:
            if getattr(data, key) is not None and getattr(data, other) is None:
                hint = ', "down" or "up"' if other == "dip_positive" else ""
                raise InputError(f"data.{key.rstrip('_')} needs data.{other.rstrip('_')}{hint}; add it")
    for key, other in _CONTRADICTS:
        if getattr(data, key) is not None and getattr(data, other) is not None:
            raise InputError(f"data.{key} and data.{other} contradict each other; drop one")
    if data.weights is not None and data.transform is None:
        raise InputError('data.weights declusters the normal scores; add `transform = "normal_score"`, or drop it')
    if data.despike and data.transform != "normal_score":
        raise InputError('data.despike spreads equal normal scores; add `transform = "normal_score"`, or drop it')
    for other in ("weights", "grid"):
        if data.decluster and getattr(data, other) is not None:
            raise InputError(f"data.decluster and data.{other} contradict each other; drop one")
    if data.trim and data.trim.min is not None and data.trim.max is not None and not data.trim.min <= data.trim.max:
        raise InputError(f"data.trim has min {data.trim.min:g} above max {data.trim.max:g}; swap them")
