"""Results beyond a detection limit, as laboratories write them: <0.02, ND<0.02, 0.02 U, ND(0.02), BDL, >10."""

import re
from typing import Literal, NamedTuple

_LONGEST = 60
_BELOW, _ABOVE = "<\N{LESS-THAN OR EQUAL TO}\N{FULLWIDTH LESS-THAN SIGN}", ">\N{GREATER-THAN OR EQUAL TO}"
_PARTS = re.compile(r"([^\d]*?)([+-]?[.,]?\d(?:[\d.,' ]*\d)?\.?(?:[eE][+-]?\d+)?)(\D.*)?", re.ASCII | re.DOTALL)
_NOT_DETECTED = re.compile(
    r"n[dq]|nn|(non|not|un)detect(ed|s)?|uj?|lt|lessthan"
    r"|(b|below(the)?|under)(m?dl|l?ld|lo[dqr]|[pe]?ql|m?rl|detection(limit)?)"
)
"""The words around the number, without case, blanks and punctuation. U is the qualifier for undetected."""
_OVER_RANGE = re.compile(r"gt|greaterthan|over(range|limit)|above(the)?(detection)?limit")
_LIMIT = re.compile(r"[ml]?dl|l?ld|u?lo[dqr]|[pe]?ql|m?rl|lq|bg|nwg|(detection)?limit|detection")


class Censored(NamedTuple):
    side: Literal["below", "above"]
    numeral: str
    """The limit as it is written; empty if the cell does not give it."""


def censored(text: str) -> Censored | None:
    """A sign before the number tells the side, whatever words are around; without one, the words must."""
    if not text or len(text) > _LONGEST or (text[0] in "0123456789-" and text[-1].isdigit()):
        return None
    parts = _PARTS.fullmatch(text)
    before, numeral, after = (parts[1], parts[2], parts[3] or "") if parts else (text, "", "")
    words = re.sub(r"[\W_]", "", before + after).lower()
    if numeral or not words or _LIMIT.fullmatch(words) or _NOT_DETECTED.fullmatch(words):
        if any(sign in before for sign in _BELOW):
            return Censored("below", numeral)
        if any(sign in before for sign in _ABOVE):
            return Censored("above", numeral)
    # ND12 and LT-07 are names of holes; ND 12, ND(12) and LT0.5 are results.
    if numeral[:1] in ("+", "-") or (before[-1:].isalpha() and numeral.isdigit()) or before.endswith("_"):
        return None
    if _NOT_DETECTED.fullmatch(words):
        return Censored("below", numeral)
    return Censored("above", numeral) if _OVER_RANGE.fullmatch(words) else None
