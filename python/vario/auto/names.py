"""What a column's name says of its role, in the languages that sample tables are commonly written in."""

import re
from collections.abc import Sequence
from unicodedata import combining, normalize

from vario.samples.drillholes import ALIASES

_OTHER_NAMES = {
    "x": "este leste est ost rechtswert oost восток х lon lng long longitude longitud",  # noqa: RUF001
    "y": "norte nord hochwert noord север у lat latitude latitud",  # noqa: RUF001
    "z": "cota cote elevacion elevacao altitude altitud altura hohe hoehe hoogte quota height tvdss отметка",
    "hole": "dh bh ddh sondaje sondeo sondage sondagem taladro pozo poco furo forage trou puits bohrung скважина",
    "from": "desde de von",
    "to": "hasta ate bis",
}
_FILLERS = re.compile(
    r"coord(inates?|enadas?|onnees?)?|koord(inate)?|loc(ation)?|pos(ition)?|utm|mid(point)?|cent(re|er|roid)|point"
)
_UNITS = frozenset(("m", "km", "ft", "feet", "metres", "meters", "deg", "dd"))
_DESCRIPTION = re.compile(rf"\s{{2,}}|\s-\s|[,:]|\s(?:{'|'.join(sorted(_UNITS))}|unit\d)\s")
"""Geo-EAS names may run on into a unit and a description; Petrel's into "unit1 scale1"."""
_HOLE_SUFFIX = re.compile(r"(id|name|number|num|no|nr)$")
_WEIGHT = re.compile(r"declus|desagrup|^(weights?|wts?|wgt|ponderador)$")
_NOT_MEASURED = frozenset(
    re.findall(
        r"\w+",
        """id no nr num number index row unnamed sample sampleid sampno fid objectid muestra amostra station site
        code codigo type tipo class category flag domain dominio zone zona rock roca rocktype lith litho lithology
        facies year date time fecha length largo interval depth profundidad azimuth dip""",
    )
)


def _words(name: str) -> list[str]:
    """Without accents, letter case, punctuation, and units in brackets."""
    plain = "".join(char for char in normalize("NFKD", name) if not combining(char)).casefold()
    return re.findall(r"[^\W_]+", re.sub(r"[(\[].*[)\]]", " ", plain))


def _stem(name: str, role: str) -> str:
    """The same for "X", "Xloc" and "UTM_X (m)", and for "Hole" and "HOLE_ID"."""
    words = _words(name)
    stem = "".join(word for at, word in enumerate(words) if not (at and word in _UNITS))
    return (_HOLE_SUFFIX if role == "hole" else _FILLERS).sub("", stem) or stem


def columns_named(role: str, names: Sequence[str]) -> list[int]:
    """The columns named like x, y, z, hole, from or to, likeliest first."""
    initial = {"x": ["utm e"], "y": ["utm n"]}.get(role, [])
    aliases = [_stem(alias, role) for alias in (*ALIASES[role], *_OTHER_NAMES[role].split(), *initial)]
    # A collar's position is the last resort, since the samples' own may stand beside it.
    aliases = sorted(dict.fromkeys(aliases), key=lambda alias: "collar" in alias or alias == "id")
    stems = [_stem(_DESCRIPTION.split(name)[0], role) for name in names]
    return [at for alias in aliases for at, stem in enumerate(stems) if stem == alias]


def is_weight(name: str) -> bool:
    return bool(_WEIGHT.search(" ".join(_words(name))))


def is_bookkeeping(name: str) -> bool:
    """Whether the name is that of an identifier, a code or a position, rather than a measurement."""
    placing = any(columns_named(role, [name]) for role in _OTHER_NAMES)
    return placing or is_weight(name) or not _NOT_MEASURED.isdisjoint(_words(name))
