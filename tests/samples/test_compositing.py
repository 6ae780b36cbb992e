import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

from vario.base.errors import InputError
from vario.samples.drillholes import Intervals, composite, depths_along, intervals_from_points

grade = st.none() | st.integers(0, 9)
sample = st.tuples(st.sampled_from("AB"), st.sampled_from([0, 0, 0, 2]), st.integers(1, 7), st.booleans(), grade, grade)


def by_unit_steps(rows, length, coverage):
    """Composites from one entry per unit of depth."""
    runs = []
    for hole, start, end, domain, *grades in sorted(rows, key=lambda row: row[:2]):
        if grades != [None, None]:
            if not runs or runs[-1][:2] != (hole, domain) or runs[-1][2] + len(runs[-1][3]) != start:
                runs.append((hole, domain, start, []))
            runs[-1][3].extend([grades] * (end - start))
    for _, _, top, units in runs:
        for at in range(0, len(units), length):
            part = units[at : at + length]
            known = [[unit[v] for unit in part if unit[v] is not None] for v in (0, 1)]
            means = [np.mean(k) if k and len(k) >= coverage * length else np.nan for k in known]
            if not np.isnan(means).all():
                yield [top + at, top + at + len(part), *means]


@given(st.lists(sample, min_size=1, max_size=25), st.integers(1, 9), st.sampled_from([0, 0.5, 1]))
def test_composites_equal_means_of_unit_steps(samples, length, coverage):
    rows, reached = [], {"A": 0, "B": 0}
    for hole, gap, size, *rest in samples:
        rows.append((hole, reached[hole] + gap, reached[hole] + gap + size, *rest))
        reached[hole] += gap + size
    hole, start, end, domain, a, b = zip(*reversed(rows), strict=True)
    # Tenths are not exact in binary, so boundaries meet only up to rounding.
    intervals = Intervals.from_arrays(hole, np.array(start) * 0.1, np.array(end) / 10, {"a": a, "b": b}, domain=domain)
    made = composite(intervals, length=length * 0.1, min_coverage=coverage)
    expected = np.reshape(list(by_unit_steps(rows, length, coverage)), (-1, 4))
    assert_allclose(np.column_stack([made.start * 10, made.end * 10, *made.values.values()]), expected, atol=1e-9)


def straight():
    coords = np.outer([1, 3, 7], [0.6, 0, -0.8])
    return Intervals.from_arrays(["=A"] * 3, [0, 2, 4], [2, 4, 10], {"Cu": [1, 2, 4]}, coords=coords)


def test_without_a_survey_composites_follow_the_midpoints():
    made = composite(straight(), length=1)
    assert_allclose(made.coords, np.outer(np.arange(10) + 0.5, [0.6, 0, -0.8]))
    assert made._csv().startswith("hole,from,to,x,y,z,Cu\n'=A,0.0,1.0,")


def test_intervals_are_read_only_and_can_be_selected_and_drawn():
    chosen = pickle.loads(pickle.dumps(straight().select([True, False, True])))
    assert repr(chosen) == "Intervals(2 in 1 holes, located, values ['Cu'])"
    with pytest.raises(ValueError, match="read-only"):
        chosen.values["Cu"][0] = 0
    assert_allclose(chosen.plot(Figure().subplots()).collections[0].get_offsets(), [[0.6, -0.8], [4.2, -5.6]])


@pytest.mark.parametrize("options", [{"length": 0}, {"length": 1e-9}, {"length": 1, "min_coverage": 2}])
def test_bad_options(options):
    with pytest.raises(InputError, match=list(options)[-1]):
        composite(straight(), **options)


def test_depths_along_bent_and_level_holes_ignore_row_order():
    angle, steps = np.linspace(0, 1.4, 30), np.arange(30.0)
    bent = 100 * np.column_stack([np.cos(angle), 0 * angle, -np.sin(angle)])
    coords, holes = np.vstack([bent, np.outer(steps, [0, 2, 0]), [[5, 5, 5]]]), np.repeat([1, 2, 3], [30, 30, 1])
    depths = depths_along(holes, coords)
    assert_allclose(depths, [*100 * angle, *2 * steps, 0], rtol=1e-3, atol=1e-9)
    order = np.random.default_rng(0).permutation(61)
    assert_array_equal(depths_along(holes[order], coords[order]), depths[order])


def test_points_become_intervals_that_keep_their_gaps():
    coords = np.outer([12, 0, 3, 6, 15], [0, 0, -1])
    made = intervals_from_points([7] * 5, coords, [4, 1, 2, 3, 5])
    assert (made.start.tolist(), made.end.tolist()) == ([0, 3, 6, 12, 15], [3, 6, 9, 15, 18])
    assert made.values["z"].tolist() == [1, 2, 3, 4, 5]
    with pytest.raises(InputError, match="'7' at"):
        intervals_from_points([7] * 6, coords[[0, 1, 2, 2, 3, 4]], np.arange(6))
