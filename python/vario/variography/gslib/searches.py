"""GSLIB's directions and lags, as parameter files and gamv2004's output both give them."""

from collections.abc import Sequence
from typing import Any

from vario.formats.fortran import Line
from vario.variography.directions import MAX_LAGS

DEFAULT_TOLERANCE = 45.0


def in_plan(line: Line, values: Sequence[float]) -> dict[str, Any]:
    azimuth, tolerance, bandwidth = values
    return {
        "azimuth": azimuth,
        "azimuth_tolerance": tolerance if tolerance > 0 else DEFAULT_TOLERANCE,
        "horizontal_bandwidth": line.positive(bandwidth, "the horizontal bandwidth", or_zero=True),
    }


def in_section(line: Line, values: Sequence[float]) -> dict[str, Any]:
    dip, tolerance, bandwidth = values
    return {
        "dip": checked_dip(line, dip),
        "dip_tolerance": tolerance if tolerance > 0 else DEFAULT_TOLERANCE,
        "vertical_bandwidth": line.positive(bandwidth, "the vertical bandwidth", or_zero=True),
    }


def checked_dip(line: Line, dip: float) -> float:
    if abs(dip) > 90:
        raise line.error(f"expected a dip from -90 to 90, found {dip:g}")
    return dip


def lags_of(line: Line, values: Sequence[float]) -> dict[str, Any]:
    count, lag, tolerance = values
    return {
        "lags": line.whole(count, "the number of lags", 1, MAX_LAGS),
        "lag": line.positive(lag, "the lag distance"),
        "lag_tolerance": tolerance if tolerance > 0 else lag / 2,
    }
