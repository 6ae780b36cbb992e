"""What a column's name says of its role, in the languages that sample tables are commonly written in."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal
from unicodedata import combining, normalize

from vario.base.globe import LATITUDE, LONGITUDE
from vario.samples.drillholes import ALIASES

Kind = Literal["letter", "compass", "initial", "degrees", "height", "depth"]

_AXIS_WORDS: dict[tuple[str, Kind], str] = {
    ("x", "letter"): "x х",  # noqa: RUF001
    ("y", "letter"): "y у",  # noqa: RUF001
    ("z", "letter"): "z",
    ("x", "compass"): "east easting eastings este leste est ost oost øst rechts rechtswert восток 东",
    ("y", "compass"): "north northing northings norte nord noord norr hoch hochwert север 北",
    ("x", "initial"): "e",
    ("y", "initial"): "n",
    ("x", "degrees"): LONGITUDE,
    ("y", "degrees"): LATITUDE,
    ("z", "height"): "elevation elev rl cota cote elevacion elevacao altitude altitud alt altura hohe hoehe hoogte "
    "quota height отметка 高程",
    ("z", "depth"): "depth dept tvd tvdss md profundidad profundidade profondeur profondita tiefe teufe diepte djup "
    "dybde глубина 深度",
}
_UNITS = frozenset("m cm mm km ft feet metres meters deg degrees dd".split())  # noqa: SIM905
_FILLERS = re.compile(
    r"(coord(inate|enada|onnee)?s?|koord(inaten?)?|坐标|loc(ation)?|pos(ition)?|utm|mid(point)?|cent(re|er|roid)|point|pt"
    r"|collar|sample|well|gps|deg(rees)?|dd|dec(imal)?|wgs|nad|etrs|gda|mga|zone|geometry|bg[ls]|a?[ms]sl|asl|(?<=[a-z])\d+[ns]?)*"
)
"""What may stand beside the word for an axis without changing its meaning."""
_DESCRIPTION = re.compile(
    rf"\s{{2,}}|\s-\s|[,:;]|\s(?:{'|'.join(sorted(_UNITS))}|unit\d|of|at|in|on|from|above|below|by|for|with|per|as)\s"
)
"""A name may run on into a unit and a description; Petrel's into "unit1 scale1"."""
_CONCENTRATION = re.compile(r"pp[mbt]|%|pct|[mµμu]?g ?/ ?(t|kg|l|g)\b")
_HEMISPHERE = re.compile(r"^(deg(rees)?)?([nsew]|north|south|east|west)$")
_TWINS = [("x", "y"), ("e", "n"), ("1", "2"), ("i", "j"), ("u", "v"), ("r", "h"), ("column", "row"), ("col", "row")]
_THIRDS = [("x", "z"), ("1", "3"), ("i", "k"), ("u", "w")]
_TIME = re.compile(r"date|time|timestamp|year|month|week|day|doy|season|visit|fecha|datum")
_UNCERTAINTY = re.compile(r"err(or)?|accuracy|precision|uncertainty|[hpv]dop|std(ev)?|lod")
_NOT_A_PLACE = re.compile(r"err|std|sigma|acc|uncert|vel|speed|size|siz|offset|delta|disp|component")
_OTHER_NAMES = {
    "hole": "dh bh ddh sondaje sondeo sondage sondagem taladro pozo poco furo forage trou puits bohrung скважина",
    "from": "desde de von",
    "to": "hasta ate bis",
}
_HOLE_SUFFIX = re.compile(r"(id|name|number|num|no|nr)$")
_WEIGHT = re.compile(
    r"(cell |sample )?(declus\w*|desagrup\w*)( weights?| wts?)?|(weights?|wts?|wgt|ponderador)( de\w+)*"
)
_IDENTIFIER = re.compile(r"id|no|nr|num|number|index|code|codigo|type|tipo|class|category|flag|unnamed|date|fecha")
_NOT_MEASURED = re.compile(
    rf"{_IDENTIFIER.pattern}|row|sample|sampleid|sampno|fid|objectid|muestra|amostra|station|site|domain|dominio"
    r"|zone|zona|rock|roca|rocktype|lith|litho|lithology|facies|year|month|day|time|timestamp|length|largo|interval"
    r"|azimuth|dip|de|\d+"
)


@dataclass(frozen=True)
class AxisName:
    """One way to read a name as that of a coordinate."""

    axis: str
    kind: Kind
    rest: str
    """What else the name says, which the other coordinates of its family say too."""

    @property
    def is_plain(self) -> bool:
        """Whether the name means a coordinate even without its twin."""
        return _FILLERS.fullmatch(self.rest) is not None and (self.kind != "initial" or bool(self.rest))


def words(name: str) -> list[str]:
    """Without accents, letter case, punctuation, and units in brackets."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    plain = "".join(char for char in normalize("NFKD", spaced) if not combining(char)).casefold()
    return re.findall(r"[^\W_]+", re.sub(r"[(\[].*[)\]]", " ", plain)) or re.findall(r"[^\W_]+", plain)


def head(name: str) -> list[str]:
    """The words of the name itself, without the unit and the description."""
    return [word for at, word in enumerate(words(_DESCRIPTION.split(name)[0])) if not (at and word in _UNITS)]


def unit_of(name: str) -> str | None:
    spelt = {"feet": "ft", "metres": "m", "meters": "m"}
    found = [spelt.get(word, word) for word in re.findall(r"[^\W_]+", name.casefold())[1:] if word in _UNITS]
    return found[0] if found else None


def axis_names(name: str) -> list[AxisName]:
    """Every way in which the name holds the word for an axis: alone, or at either end of a longer word."""
    if _CONCENTRATION.search(name.casefold()):  # yttrium and nitrogen
        return []
    found: list[AxisName] = []
    for said in (head(name), words(name)):
        for at, word in enumerate(said):
            found += _readings(word, before="".join(said[:at]), after="".join(said[at + 1 :]))
    return list(dict.fromkeys(found))


def _readings(word: str, before: str, after: str) -> Iterator[AxisName]:
    for (axis, kind), spellings in _AXIS_WORDS.items():
        for spelling in spellings.split():
            for left in sorted({word.removeprefix(spelling), word.removesuffix(spelling)} - {word}):
                rest = before + left + after
                reading = AxisName(axis, kind, _HEMISPHERE.sub("", rest) if kind == "degrees" else rest)
                # A letter at the end of a word is mostly chance: Fe and Sn, or dx and dy.
                is_lone_letter = len(left) == 1 and left.isalpha() and not (kind == "letter" and word[0] == spelling)
                is_chance = left and (kind == "initial" or is_lone_letter)
                if reading.is_plain or not (is_chance or _NOT_A_PLACE.search(rest)):
                    yield reading


def mentions_vertical(name: str) -> Kind | None:
    """Whether any whole word of the name is one for depth or height."""
    kinds = [
        kind
        for (axis, kind), spellings in _AXIS_WORDS.items()
        if axis == "z" and set(spellings.split()) & set(head(name))
    ]
    return kinds[-1] if kinds else None


def columns_named(role: str, names: Sequence[str]) -> list[int]:
    """The columns named like hole, from or to, likeliest first."""

    def stem(name: str) -> str:
        whole = "".join(head(name))
        return (_HOLE_SUFFIX.sub("", whole) if role == "hole" else whole) or whole

    aliases = sorted(dict.fromkeys(map(stem, (*ALIASES[role], *_OTHER_NAMES[role].split()))), key="id".__eq__)
    stems = list(map(stem, names))
    return [at for alias in aliases for at, own in enumerate(stems) if own == alias]


def are_twins(east: str, north: str) -> bool:
    """Whether two names differ only as x and y do, or 1 and 2, at one of their ends."""
    return _differ_as(east, north, _TWINS)


def is_third_twin(east: str, up: str) -> bool:
    return _differ_as(east, up, _THIRDS)


def _differ_as(name: str, other_name: str, changes: Sequence[tuple[str, str]]) -> bool:
    first, second = "".join(head(name)), "".join(head(other_name))
    return any(
        (first.startswith(one) and second == other + first.removeprefix(one))
        or (first.endswith(one) and second == first.removesuffix(one) + other)
        for one, other in changes
    )


def says_degrees(name: str) -> bool:
    return re.search(r"°|(?<![a-z])(deg(rees?)?|dd|wgs ?84)(?![a-z])", name.casefold()) is not None


def counts_backward(name: str) -> bool:
    """Whether the name of a longitude or a latitude says that it grows westward or southward."""
    return not {"w", "west", "s", "south"}.isdisjoint(re.findall(r"[a-z]+", name.casefold()))


def is_time(name: str) -> bool:
    return any(map(_TIME.fullmatch, head(name)))


def is_identifier(name: str) -> bool:
    return any(map(_IDENTIFIER.fullmatch, head(name)[-1:]))


def is_weight(name: str) -> bool:
    """A weight in grams or per cent is a measurement."""
    has_unit = _CONCENTRATION.search(name.casefold()) or re.search(r"[(\[]", name)
    return _WEIGHT.fullmatch(" ".join(head(name))) is not None and (not has_unit or "declus" in name.casefold())


def is_bookkeeping(name: str) -> bool:
    """Whether the name is that of an identifier, a code or a position. Its description does not count."""
    said = head(name)
    placing = any(reading.is_plain for reading in axis_names(name)) or any(
        columns_named(role, [name]) for role in _OTHER_NAMES
    )
    only_codes = all(map(_NOT_MEASURED.fullmatch, said)) and not "".join(said).isdecimal()
    is_uncertainty = len(said) > 1 and _UNCERTAINTY.fullmatch(said[-1])
    identifies = bool(said) and (only_codes or is_identifier(name) or said[0] == "index" or is_uncertainty)
    # With a concentration, NO is a gas.
    return placing or is_weight(name) or (bool(identifies) and not _CONCENTRATION.search(name.casefold()))
