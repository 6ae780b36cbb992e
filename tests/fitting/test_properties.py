"""Any points and any constraints give a licit model that keeps the constraints, or a clear error."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vario
from vario.model import STRUCTURE_TYPES

pytestmark = [
    pytest.mark.filterwarnings("ignore::vario.VarioWarning"),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]


def parameters(*values):
    value = st.sampled_from(values)
    bounds = st.tuples(value, value).map(sorted).map(tuple)
    return st.one_of(value, bounds, st.tuples(value, st.none()), st.tuples(st.none(), value), st.just("free"))


SHARE, LENGTH, ANGLE = parameters(0.0, 0.1, 0.3, 1.0), parameters(2.0, 30.0, 500.0), parameters(-20.0, 0.0, 75.0, 200.0)
STRUCTURE = st.fixed_dictionaries(
    {},
    optional={
        "type": st.lists(
            st.sampled_from([kind for kind in STRUCTURE_TYPES if kind != "matern"]), min_size=1, max_size=2
        ),
        "contribution": SHARE,
        "ranges": st.lists(st.one_of(st.none(), LENGTH, st.just(math.inf)), max_size=3),
    },
)
OPTIONS = st.fixed_dictionaries(
    {"structures": st.lists(STRUCTURE, max_size=2)},
    optional={
        "sill": parameters(1.0, 1.5),
        "nugget": SHARE,
        "minor_ratio": parameters(0.2, 1.0, 3.0),
        "azimuth": ANGLE,
        "dip": ANGLE,
        "angles": st.sampled_from(["shared", "independent"]),
        "method": st.sampled_from(["least_squares", "published"]),
    },
)
LINES = st.lists(st.sampled_from([(0, 0), (90, 0), (45, 0), (0, -90), (200, -40)]), min_size=1, max_size=4, unique=True)


def keeps(value, given, slack=1e-9):
    low, high = given if isinstance(given, tuple) else (None, None) if given in (None, "free") else (given, given)
    return value == low or ((low is None or value >= low - slack) and (high is None or value <= high + slack))


def keeps_structure(structure, wanted):
    return (
        structure.type in wanted.get("type", STRUCTURE_TYPES)
        and all(keeps(own, wanted.get("contribution")) for own in np.diag(structure.contribution))
        and all(map(keeps, structure.ranges, wanted.get("ranges", [])))
    )


KINDS = ["single", "lmc", "indicators"]


def test_a_fit_is_licit_and_keeps_its_constraints_or_is_refused():
    outcomes = Counter()

    @settings(max_examples=100)
    @given(OPTIONS, LINES, st.sampled_from(KINDS), st.sampled_from([0.0, 0.05, 3.0]), st.integers(0, 99))
    def attempt(options, lines, kind, noise, seed):
        outcomes[kind if is_fitted(options, lines, kind, noise, seed) else "refused"] += 1

    attempt()
    assert outcomes["refused"] < outcomes.total() / 2 and all(outcomes[kind] >= 5 for kind in KINDS), outcomes


def is_fitted(options, lines, kind, noise, seed):
    """Checks the fit, or its refusal."""
    rng, names, distance = (
        np.random.default_rng(seed),
        {"single": "a", "lmc": "ab", "indicators": "abc"}[kind],
        np.arange(1.0, 13) * 6,
    )
    pairs = [(tail, head) for tail in names for head in names if tail == head or (tail < head and kind == "lmc")]
    shapes = [np.ones(12), distance / 50, 1 - np.exp(-distance / 20), np.sin(distance / 9) ** 2]
    curves = [
        vario.Curve(
            tail=tail,
            head=head,
            azimuth=azimuth,
            dip=dip,
            distance=distance,
            pairs=rng.integers(5, 500, 12),
            value=shapes[rng.integers(4)] + noise * rng.normal(size=12),
        )
        for tail, head in pairs
        for azimuth, dip in lines
    ]
    try:
        result = (vario.fit_indicators if kind == "indicators" else vario.fit)(curves, iterations=300, **options)
    except vario.InputError as error:
        assert ";" in str(error) and "unusable" not in str(error)
        return False
    assert np.isfinite(result.misfit)
    for model in result.models if kind == "indicators" else [result.model]:
        matrices = np.array([model.nugget, *(structure.contribution for structure in model.structures)])
        assert np.linalg.eigvalsh(matrices).min() >= -1e-12 * np.abs(matrices).max()
        assert all(keeps(own, options.get("sill")) for own in np.diag(model.sill))
        assert all(keeps(own, options.get("nugget")) for own in np.diag(model.nugget))
        assert any(
            all(map(keeps_structure, order, options["structures"]))
            for order in (model.structures, model.structures[::-1])
        )
        for structure in model.structures:
            assert keeps(structure.angles[0], options.get("azimuth")) and keeps(structure.angles[1], options.get("dip"))
            assert np.isinf(structure.ranges[:2]).any() or keeps(
                structure.ranges[1] / structure.ranges[0], options.get("minor_ratio")
            )
    return True
