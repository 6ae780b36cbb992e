"""The values on one line of Fortran's list-directed input."""

import re

_SPECIAL = re.compile(r"""[*/"'qQ]|[\d.][+-]""")
"""Without any of these, a line is only values and separators."""
_VALUE = r"""(?:(\d{1,9})\*)?(?:"((?:[^"]|"")*)"|'((?:[^']|'')*)'|([^\s%s]*))"""
_BARE_EXPONENT = re.compile(r"([+-]?(?:\d+\.\d*|\.\d+))[qQ]?([+-]\d+|(?<=[qQ])\d+)")
_SLASH = re.compile(r"[-+\d.eEdD]*/(?!\w)")


def list_directed(line: str, delimiter: str, most: int) -> tuple[list[str], bool]:
    """The values, with "" for a null one, and whether a slash ends the record.

    Blanks separate values, and so does `delimiter`. `3*1.5` is three values and `3*` three nulls, up to `most` of
    them; an exponent needs no E.
    """
    text = line.strip()
    if not _SPECIAL.search(text):
        if delimiter == " " or delimiter not in text:
            return text.split(), False
        return [
            value for part in text.removesuffix(delimiter).split(delimiter) for value in part.split() or [""]
        ], False
    item = re.compile(rf"{_VALUE % delimiter}\s*{delimiter.strip() + '?' if delimiter.strip() else ''}\s*")
    values: list[str] = []
    at = 0
    while at < len(text) and (found := item.match(text, at)):
        count, double, single, bare = found.groups()
        if bare is not None and (slash := _SLASH.match(bare)):
            last = slash[0].removesuffix("/")
            return values + [_with_exponent(last)] * (min(int(count or 1), most) if last or count else 0), True
        value = _with_exponent(bare) if bare is not None else (double or single or "")
        values += [value] * min(int(count or 1), most)
        at = found.end()
    return values, False


def _with_exponent(value: str) -> str:
    number = _BARE_EXPONENT.fullmatch(value)
    return f"{number[1]}e{number[2]}" if number else value
