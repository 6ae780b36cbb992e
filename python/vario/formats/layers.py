"""Points in a Shapefile, a GeoPackage or GeoJSON, through the optional pyogrio."""

import re
import struct
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from vario.base.errors import InputError, suggestion, warn
from vario.formats.crs import reference_of
from vario.formats.in_memory import InMemory
from vario.formats.read_options import ReadOptions
from vario.formats.source import Source, for_library, lacks_extra
from vario.formats.workbook import holds_shapefile, sheet_named

_SHAPEFILE, _SQLITE = b"\0\0\x27\x0a", b"SQLite format 3\0"
_GEOJSON = re.compile(rb'(\xef\xbb\xbf)?\s*\{\s*"')
_POINT, _MULTIPOINT = 1, 4
_NOWHERE = (np.nan, np.nan, np.nan)


def recognises(path: Path, start: bytes) -> bool:
    if holds_shapefile(path, start):
        return True
    is_geojson = _GEOJSON.match(start) is not None and b'"Feature' in start
    is_part_of_shapefile = path.suffix.lower() == ".dbf" and path.with_suffix(".shp").exists()
    return start.startswith((_SHAPEFILE, _SQLITE)) or is_geojson or is_part_of_shapefile


def open_layer(path: Path, options: ReadOptions) -> Source:
    layer, meta, geometries, fields = _read(path, options)
    where = f"{path.name}, feature" if layer is None else f"{path.name}, layer {layer!r}, feature"
    attributes = list(zip(map(str, meta["fields"]), fields, strict=True))
    if geometries is None:
        if not attributes:
            raise InputError(f"{path.name} has neither points nor attributes; export it again")
        return InMemory(attributes, where)
    points = [_point(shape, f"{where} {number}") for number, shape in enumerate(geometries, 1)]
    x, y, z = np.array(points, dtype=np.float64).reshape(-1, 3).T
    reference = reference_of(path, meta["crs"], x, y)
    axes = list(zip(reference.names, reference.coordinates(x, y), strict=True))
    axes += [("z", z)] if len(np.unique(z[~np.isnan(z)])) > 1 else []
    taken = {name.casefold() for name, _ in attributes}
    if any(name in taken for name, _ in axes):
        axes = [(f"geometry {name}", column) for name, column in axes]
    source = InMemory([*axes, *attributes], where)
    source.axes, source.geographic = tuple(range(len(axes))), reference.geographic
    return source


def _read(path: Path, options: ReadOptions) -> tuple[str | None, dict[str, Any], Any, Any]:
    """The layer's name, if there are several, and what pyogrio gives for it."""
    try:
        import pyogrio.errors
        import pyogrio.raw
        import rasterio  # noqa: F401  # for the coordinate system
    except ImportError:
        raise lacks_extra(path, "a GIS layer", "gis") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on measures, field types and file names
            kinds = {str(name): str(kind) for name, kind in pyogrio.list_layers(for_library(path))}
            layer = _chosen(path, kinds, options)
            meta, _, geometries, fields = pyogrio.raw.read(for_library(path), layer=layer, encoding=options.encoding)
    except InputError:
        raise
    except (RuntimeError, ValueError, LookupError, OSError) as error:
        raise InputError(
            f"{path} is not a readable layer ({error}); export it again, and keep a Shapefile's parts together"
        ) from None
    return layer if len(kinds) > 1 else None, meta, geometries, fields


def _chosen(path: Path, kinds: dict[str, str], options: ReadOptions) -> str:
    key = f"{options.section}.sheet"
    if options.sheet is not None and len(kinds) > 1:
        if (named := sheet_named(options.sheet, list(kinds))) is None:
            raise InputError(
                f"{key} {options.sheet!r} is no layer of {path.name}; {suggestion(str(options.sheet), kinds)}"
            )
        return named
    layers = [name for name, kind in kinds.items() if "Point" in kind] or list(kinds)
    if not layers:
        raise InputError(f"{path.name} has no layer of points; if it holds a raster, export that as a GeoTIFF")
    if len(layers) > 1:
        warn(f"{path.name} has the layers {layers[:10]}; the first was read, set {key} to choose")
    return layers[0]


def _point(shape: bytes | None, where: str) -> tuple[float, ...]:
    """x, y and z from well-known binary."""
    if not shape:
        return _NOWHERE
    order = "<" if shape[0] else ">"
    (code,) = struct.unpack_from(f"{order}I", shape, 1)
    thousands, kind = divmod(code & 0xFFFF, 1000)
    if kind == _MULTIPOINT and (count := struct.unpack_from(f"{order}I", shape, 5)[0]) <= 1:
        return _point(shape[9:], where) if count else _NOWHERE
    if kind != _POINT:
        raise InputError(
            f"{where} is a line, a polygon or several points; give a layer of single points, such as centroids"
        )
    has_z = thousands in (1, 3) or code >> 31
    return (
        struct.unpack_from(f"{order}3d", shape, 5) if has_z else (*struct.unpack_from(f"{order}2d", shape, 5), np.nan)
    )
