"""GeoTIFF, and the grids of ESRI, Surfer and ERDAS, through the optional rasterio."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.base.errors import InputError
from vario.formats.crs import reference_of
from vario.formats.decoding import first_bytes
from vario.formats.raster import Raster
from vario.formats.read_options import ReadOptions
from vario.formats.source import for_library, lacks_extra

_DRIVERS = {
    "GTiff": rb"II[*+]\0|MM\0[*+]",
    "AAIGrid": rb"(?i)(?:\xef\xbb\xbf)?\s*(?:(?:ncols|nrows|[xy]ll(?:corner|center)|cellsize)[ \t]+[-+\d.,eE]+\s+){3}",
    "GSAG": rb"DSAA\s+\d+\s+\d+\s",
    "GSBG": rb"(?s)DSBB.{0,60}\0",
    "GS7BG": rb"DSRB\x04\0",
    "HFA": rb"EHFA_HEADER_TAG",
}
"""GDAL's name for each format, and how its files start. No other driver is tried, since some follow links."""
_CACHE_BYTES = 128 << 20
"""GDAL would keep up to a twentieth of the machine's memory."""


def recognises(path: Path, start: bytes) -> bool:
    return _driver(start) is not None


def _driver(start: bytes) -> str | None:
    return next((driver for driver, mark in _DRIVERS.items() if re.match(mark, start)), None)


class GeoRaster(Raster):
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self._file = path, None
        with self._reading() as file:
            if any(kind.startswith("complex") for kind in file.dtypes):
                raise InputError(f"{path.name} holds complex numbers; save their amplitude or phase as a raster")
            self._place = place = file.transform
            centres = self._centres(np.array([0, file.width - 1]), np.array([0, file.height - 1]))
            self._reference = reference_of(path, file.crs, *centres)
            # A picture that has no place in the world has its first row at the top, too.
            self._from_north, self._from_east = place.e < 0 or place.is_identity, place.a < 0
            is_aligned = place.b == place.d == 0 and not self._reference.geographic
            spacing = [float(f"{abs(size):.12g}") for size in (place.a, place.e)] if is_aligned else None
            bands = [name or f"band {number}" for number, name in enumerate(file.descriptions, 1)]
            super().__init__(path, options, (file.width, file.height), spacing, self._reference.names, bands)
        self.geographic = self._reference.geographic

    def strip(self, band: int, first: int, end: int) -> Floats:
        width, height = self.shape
        rows = (height - end, height - first) if self._from_north else (first, end)
        with self._reading() as file:
            stored = file.read(band + 1, window=(rows, (0, width)), masked=True)
            cells: Floats = stored.astype(np.float64).filled(np.nan) * file.scales[band] + file.offsets[band]
        return cells[:: -1 if self._from_north else 1, :: -1 if self._from_east else 1]

    def places(self, cells: Integers) -> Sequence[Floats]:
        width, height = self.shape
        row, column = np.divmod(cells, width)
        row = height - 1 - row if self._from_north and not self._place.is_identity else row
        column = width - 1 - column if self._from_east else column
        return self._reference.coordinates(*self._centres(column, row))

    def _centres(self, column: Integers, row: Integers) -> tuple[Floats, Floats]:
        place, across, down = self._place, column + 0.5, row + 0.5
        return place.a * across + place.b * down + place.c, place.d * across + place.e * down + place.f

    @contextmanager
    def _reading(self) -> Iterator[Any]:
        """The file stays open, since GDAL finds a row of a text grid only by reading up to it."""
        try:
            import rasterio
        except ImportError:
            raise lacks_extra(self.path, "a raster", "gis") from None
        try:
            with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, AAIGRID_DATATYPE="Float64"), warnings.catch_warnings():
                warnings.simplefilter("ignore")  # that it has no place in the world
                if self._file is None:
                    self._file = rasterio.open(for_library(self.path), driver=_driver(first_bytes(self.path)))
                yield self._file
        except (rasterio.errors.RasterioError, OSError, UnicodeError) as error:
            reason = error.__cause__ or error
            raise InputError(f"{self.path} is not a readable raster ({reason}); export it again") from None
