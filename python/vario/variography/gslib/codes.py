"""GSLIB's numbers and titles for measures."""

import re

from vario.variography.curves import Curve
from vario.variography.measures import Measure

MEASURES: dict[int, tuple[Measure, str]] = {
    1: ("semivariogram", "Semivariogram"),
    2: ("cross_semivariogram", "Cross Semivariogram"),
    3: ("covariance", "Covariance"),
    4: ("correlogram", "Correlogram"),
    5: ("general_relative", "General Relative"),
    6: ("pairwise_relative", "Pairwise Relative"),
    7: ("log_semivariogram", "Variogram of Logarithms"),
    8: ("madogram", "Semimadogram"),
    9: ("indicator", "Indicator 1/2 Variogram"),
    10: ("categorical", "Indicator 1/2 Variogram"),
    11: ("indicator", "Indicator Cross Vario."),
    12: ("categorical", "Indicator Cross Vario."),
    -3: ("inverted_covariance", "Covariance"),
    -4: ("inverted_correlogram", "Correlogram"),
}
CUTOFFS = {9: 1, 10: 1, 11: 2, 12: 2}
"""How many cutoffs follow the type."""
INDICATOR_LABEL = re.compile(r"(.+) [<>]?= ([+-]?\d+(?:\.\d*)?(?:e[+-]?\d+)?)")
"""The name of an indicator, such as "Cu >= 0.5"."""


def measure_of(code: int, direct: bool) -> Measure:
    return "pseudo_cross_semivariogram" if code == 1 and not direct else MEASURES[code][0]


def code_of(curve: Curve) -> int | None:
    measure, direct = curve.measure, curve.tail == curve.head
    if measure == "pseudo_cross_semivariogram":
        return 1
    if measure == "semivariogram" and not direct:
        return 2
    codes = [code for code, (name, _) in MEASURES.items() if name == measure]
    return codes[0 if direct else -1] if codes else None


def code_titled(title: str) -> int | None:
    return next((code for code, (_, words) in MEASURES.items() if title.lower().startswith(words.lower())), None)


def label_parts(label: str) -> tuple[str, float]:
    """An indicator's variable and cutoff."""
    found = INDICATOR_LABEL.fullmatch(label)
    return (found[1], float(found[2])) if found else (label, 0.0)
