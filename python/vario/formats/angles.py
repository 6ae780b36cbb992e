"""Longitudes and latitudes as a GPS shows them: 60°12'33.1"N, N 60 12.552, 15.20412 W."""

import re

_LONGEST = 40
_DEGREE = "°\N{MASCULINE ORDINAL INDICATOR}"
_MINUTE = "'\N{PRIME}\N{RIGHT SINGLE QUOTATION MARK}"
_SECOND = f'{_MINUTE}"\N{DOUBLE PRIME}\N{RIGHT DOUBLE QUOTATION MARK}'
_ANGLE = re.compile(
    rf"(?P<before>[-NSEW]?) ?(?P<degrees>\d{{1,3}})"
    rf"(?:[{_DEGREE}: ] ?(?P<minutes>[0-5]?\d)(?:[{_MINUTE}: ] ?(?P<seconds>[0-5]?\d))?)?"
    rf"(?:(?P<mark>[.,])(?P<decimals>\d+))?[{_DEGREE}{_SECOND}]{{0,2}} ?(?P<after>[NSEW]?)",
    re.ASCII,
)


def degrees_in(text: str, mark: str) -> float | None:
    """Decimal degrees, negative to the south and west, if `mark` is the decimal mark."""
    if len(text) > _LONGEST or not (angle := _ANGLE.fullmatch(text)) or angle["mark"] not in (None, mark):
        return None
    side, decimals = angle["before"] + angle["after"], angle["decimals"] or ""
    parts = [part for part in angle.group("degrees", "minutes", "seconds") if part]
    # 15 W may be watts, N12 a hole, and 12:30 a time.
    is_precise = len(parts) == 3 or len(decimals) >= (1 if len(parts) == 2 else 3)
    if len(side) > 1 or not (any(sign in text for sign in _DEGREE) or (side.isalpha() and is_precise)):
        return None
    parts[-1] += f".{decimals}"
    size = sum(float(part) / 60.0**place for place, part in enumerate(parts))
    return -size if side in ("-", "S", "W") else size
