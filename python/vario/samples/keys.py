"""Keys of `[data]` that need or contradict each other."""

from collections.abc import Sequence

from vario.base.errors import InputError
from vario.samples.categories import has_names
from vario.samples.settings import Data

_NEEDS = {
    "collar": ("hole", "from_", "to"),
    "survey": ("collar", "dip_positive"),
    "from_": ("to",),
    "to": ("from_",),
}
_CONTRADICTS = [
    ("grid", "coordinates"),
    ("grid", "hole"),
    ("collar", "coordinates"),
    ("composite", "weights"),
    ("grid", "geographic"),
    ("grid", "repeated"),
    ("from_", "repeated"),
    ("composite", "repeated"),
]


def check_keys(data: Data) -> None:
    for key, others in _NEEDS.items():
        for other in others:
            if getattr(data, key) is not None and getattr(data, other) is None:
                hint = ', "down" or "up"' if other == "dip_positive" else ""
                raise InputError(f"data.{key.rstrip('_')} needs data.{other.rstrip('_')}{hint}; add it")
    if data.composite is not None and data.hole is None and data.from_ is None:
        raise InputError("data.composite needs data.hole; add it")
    for key, other in _CONTRADICTS:
        if getattr(data, key) is not None and getattr(data, other) not in (None, False):
            raise InputError(f"data.{key.rstrip('_')} and data.{other} contradict each other; drop one")
    if data.grid and data.grid.origin and len(data.grid.origin) != len(data.grid.shape):
        raise InputError(f"data.grid.origin has {len(data.grid.origin)} numbers; give one for each of data.grid.shape")
    if data.z_positive is not None and len(data.coordinates or ()) < 3:
        raise InputError("data.z_positive is for the third of data.coordinates; give three, with 0 for an absent one")
    if data.geographic and data.coordinates is None and data.collar is None:
        raise InputError("data.geographic needs data.coordinates or data.collar; add one, or drop it")
    if data.weights is not None and data.transform is None:
        raise InputError('data.weights declusters the normal scores; add `transform = "normal_score"`, or drop it')
    if data.despike and data.transform != "normal_score":
        raise InputError('data.despike spreads equal normal scores; add `transform = "normal_score"`, or drop it')
    for other in ("weights", "grid"):
        if data.decluster and getattr(data, other) is not None:
            raise InputError(f"data.decluster and data.{other} contradict each other; drop one")
    if data.trim and data.trim.min is not None and data.trim.max is not None and not data.trim.min <= data.trim.max:
        raise InputError(f"data.trim has min {data.trim.min:g} above max {data.trim.max:g}; swap them")


def check_categories(data: Data, categories: Sequence[str | float]) -> None:
    if categories and data.repeated == "average":
        raise InputError("categories have no mean; drop data.repeated, and choose one visit with data.where")
    for key in ("trim", "cap", "transform") if has_names(categories) else ():
        if getattr(data, key) is not None:
            raise InputError(f"data.{key} is for numbers, and the categories are names; drop it")
