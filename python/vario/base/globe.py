"""From longitude and latitude to metres, on a sphere of the Earth's mean radius."""

import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from vario.base.errors import InputError

Floats = NDArray[np.float64]

LONGITUDE = "lon long lng longitude longitud longitudine laengengrad langengrad долгота 经度 経度 經度"
LATITUDE = "lat latitude latitud latitudine breitengrad широта 纬度 緯度"
RADIUS = 6_371_008.8
_WIDEST_REGION = np.radians(9.9)
"""Within this angle of its centre, about 1,100 km, the projection keeps every distance within 0.5 %."""


@dataclass(frozen=True)
class Projection:
    """For a region, the azimuthal equidistant map about its centre. For more, places in space, which chords join."""

    type: Literal["azimuthal_equidistant", "chords"]
    longitude: float = 0.0
    latitude: float = 0.0

    def project(self, coords: Floats) -> Floats:
        """From longitude, latitude and perhaps a height in metres."""
        places = on_sphere(coords[:, 0], coords[:, 1])
        if self.type == "chords":
            return places * (1 + coords[:, 2:] / RADIUS) if coords.shape[1] > 2 else places
        east, north, up = self._axes() @ places.T
        off_centre = np.arctan2(np.hypot(east, north), up)
        stretch = 1 / np.sinc(off_centre / np.pi)
        return np.column_stack([east * stretch, north * stretch, coords[:, 2:]])

    def turn_of_north(self, coords: Floats) -> float:
        """The most degrees by which true north differs from the map's north at any of these places."""
        longitude, latitude = np.radians(coords[:, :2].T)
        true_north = [-np.sin(latitude) * np.cos(longitude), -np.sin(latitude) * np.sin(longitude), np.cos(latitude)]
        east, north, _ = self._axes() @ np.array(true_north)
        return float(np.degrees(np.abs(np.arctan2(east, north)).max(initial=0.0)))

    def proj(self) -> str:
        """The same for PROJ, and so for a GIS."""
        if self.type == "chords":
            return f"+proj=geocent +R={RADIUS} +units=m"
        return f"+proj=aeqd +lon_0={self.longitude} +lat_0={self.latitude} +R={RADIUS} +units=m"

    def as_json(self) -> dict[str, object]:
        centre = {} if self.type == "chords" else {"longitude": self.longitude, "latitude": self.latitude}
        return {"type": self.type, **centre, "proj": self.proj()}

    def __str__(self) -> str:
        if self.type == "chords":
            return "metres along chords through the globe"
        return f"metres on an azimuthal equidistant map about longitude {self.longitude:g}, latitude {self.latitude:g}"

    def _axes(self) -> Floats:
        """East, north and up at the centre."""
        longitude = self.longitude + np.array([90.0, 0.0, 0.0])
        return on_sphere(longitude, np.array([0.0, self.latitude + 90, self.latitude])) / RADIUS


def projection_in(stored: Any) -> Projection | None:
    """From the key of a `model.json`."""
    match stored:
        case None:
            return None
        case {"type": "chords"}:
            return Projection("chords")
        case {"type": "azimuthal_equidistant", "longitude": int() | float() as lon, "latitude": int() | float() as lat}:
            return Projection("azimuthal_equidistant", float(lon), float(lat))
    raise InputError(f"projection is {stored!r:.80}; give its type, longitude and latitude, or drop it")


def projection_for(coords: Floats) -> Projection:
    """Directions in space have no seam, so the date line and the poles are no special cases."""
    directions = on_sphere(coords[:, 0], coords[:, 1]) / RADIUS
    # The middle of their box, which depends neither on their order nor on where they crowd.
    x, y, z = centre = (directions.min(axis=0) + directions.max(axis=0)) / 2
    if (directions @ centre).min() <= np.cos(_WIDEST_REGION) * np.linalg.norm(centre):
        return Projection("chords")
    longitude, latitude = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).tolist()
    return Projection("azimuthal_equidistant", round(longitude, 4) + 0.0, round(latitude, 4) + 0.0)


def on_sphere(longitude: Floats, latitude: Floats) -> Floats:
    """Metres from the Earth's centre: toward longitude 0, toward longitude 90 and toward the north pole."""
    longitude, latitude = np.radians(longitude), np.radians(latitude)
    across = RADIUS * np.cos(latitude)
    return np.column_stack([across * np.cos(longitude), across * np.sin(longitude), RADIUS * np.sin(latitude)])


def are_degrees(longitude: Floats, latitude: Floats) -> bool:
    """Whether the numbers can be longitudes, from -180 or from 0, and latitudes. Missing ones do not count."""
    return not ((np.abs(longitude) > 360).any() or (np.abs(latitude) > 90).any())


def degrees_of(places: Floats) -> Floats:
    """The longitude and latitude of places in space."""
    x, y, z = places.T
    return np.column_stack([np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))])


def is_named(name: str, spellings: str) -> bool:
    """Whether a word of the name is one of these spellings, such as `LONGITUDE`."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
    return not set(words).isdisjoint(spellings.split())
