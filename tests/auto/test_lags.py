import numpy as np
import pytest

from support import field, holes, scattered
from vario import InputError
from vario.auto.lags import choose_lags
from vario.config.variogram import DirectionTable, Variogram
from vario.samples.samples import Samples


def chosen(coords, ranges=300, numbers=None, values=None, **given):
    values = field(coords, ranges) if values is None else values
    return choose_lags(Samples({"v": values}, coords, holes=numbers), Variogram(**given))


def presets(variogram):
    return [table.preset or (table.azimuth, table.dip) for table in variogram.direction]


def test_directions_need_enough_samples_and_some_structure():
    assert presets(chosen(scattered(100))[0]) == ["omnidirectional"]
    assert presets(chosen(scattered(800), ranges=1)[0]) == ["omnidirectional"]
    variogram = chosen(scattered(800))[0]
    assert presets(variogram) == ["fan"]
    assert 400 < variogram.lag * variogram.lags < 600


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(("line", "angles"), [((0, 0, -1), (0, -90)), ((1, 0, -(3**0.5)), (90, -60))])
def test_holes_get_lags_of_their_own_with_or_without_names(named, line, angles):
    coords, numbers = holes(100, line=line)
    variogram, notes = chosen(coords, (400, 400, 30), numbers if named else None)
    assert presets(variogram) == ["fan", angles]
    assert variogram.direction[1].lag == 2
    assert 30 < variogram.lag < 70
    assert variogram.direction[0].vertical_bandwidth < 6
    assert "2 apart along holes" in notes[0]


def test_few_holes_are_pooled_and_one_is_followed():
    coords, numbers = holes(20)
    assert presets(chosen(coords, numbers=numbers)[0]) == ["omnihorizontal", (0, -90)]
    for line in [(0, 0, -1), (1, 0, -1)]:
        variogram = chosen(holes(1, 40, line=line)[0])[0]
        assert [table.lag or variogram.lag for table in variogram.direction] == [2]


def test_holes_of_all_directions_are_followed_by_name():
    lines = np.random.default_rng(0).normal(size=(60, 3)) - [0, 0, 2]
    coords = np.vstack([holes(1, line=line, seed=seed)[0] for seed, line in enumerate(lines)])
    assert presets(chosen(coords, numbers=np.repeat(np.arange(60), 30))[0])[1] == "down_hole"


def test_a_surface_has_no_vertical_direction_and_a_volume_has():
    plan = scattered(600)
    assert presets(chosen(np.column_stack([plan, 10 * np.sin(plan[:, 0] / 200)]))[0]) == ["fan"]
    assert presets(chosen(scattered(3000, 3), 600)[0]) == ["fan", (0, -90)]


def test_a_grid_is_stepped_by_its_spacing():
    assert chosen(3.048 * np.indices((25, 25)).reshape(2, -1).T, 30)[0].lag == 3.048


def test_separate_fields_and_a_stray_sample_do_not_stretch_the_lags():
    coords = np.vstack([scattered(150, seed=at) + 20_000 * at for at in range(3)] + [[1e7, 0]])
    variogram = chosen(coords)[0]
    assert variogram.lag * variogram.lags < 1500


def test_tight_clusters_halve_the_lag_and_duplicates_do_not():
    nodes = 100.0 * np.indices((14, 14)).reshape(2, -1).T
    rng = np.random.default_rng(0)
    offsets = rng.normal(size=(4, 35, 2)) * np.array([3, 8, 20, 40])[:, None, None]
    for close, halved in [(offsets, True), (0 * offsets, False)]:
        coords = np.vstack([nodes, *(nodes[:175:5] + close)])
        variogram, notes = chosen(coords, values=rng.normal(size=len(coords)))
        assert (variogram.lag < 60, any("tight clusters" in note for note in notes)) == (halved, halved)


def test_a_short_range_is_resolved_and_a_trend_is_named():
    coords = scattered(20_000)
    assert chosen(coords, 30)[0].lag < 8
    assert "linear trend" in chosen(coords[:300], values=coords[:300, 0] / 100 + field(coords[:300], 50))[1][-1]


@pytest.mark.parametrize("coords", [scattered(500), holes(60)[0], scattered(42_000) * [1, 0.5]], ids=len)
def test_units_origin_and_order_do_not_matter(coords):
    values = np.sin(coords[:, 0] / 90) + np.cos(coords[:, 1] / 70) + np.sin(coords[:, -1] / 60)
    order = np.random.default_rng(0).permutation(len(coords))
    first = chosen(coords, values=values)[0]
    assert chosen(coords[order] + 5e5, values=1e3 * values[order])[0] == first
    kilometres, feet = (chosen(coords * factor, values=values)[0] for factor in (1e-3, 1 / 0.3048))
    assert (kilometres.lag, kilometres.lags) == (pytest.approx(first.lag / 1e3), first.lags)
    assert (feet.lag, presets(feet)) == (pytest.approx(first.lag / 0.3048, rel=0.1), presets(first))


def test_only_what_is_left_out_is_chosen():
    coords = holes(60)[0]
    assert chosen(coords, lag=7.0, lags=3) == (Variogram(lag=7.0, lags=3), [])
    variogram = chosen(coords, lag=50.0)[0]
    assert (variogram.lag, variogram.direction) == (50, [])
    assert 8 <= variogram.lags <= 12
    tables = [DirectionTable(azimuth=30.0), DirectionTable(preset="vertical"), DirectionTable(lag=9.0, lags=2)]
    level, down, given = chosen(coords, direction=tables)[0].direction
    assert (level.azimuth, level.lag > 30, down.lag, given) == (30, True, 2, tables[2])
    assert chosen(scattered(300), lags=8)[0].lags == 8


def test_odd_layouts():
    assert chosen(np.array([[0.0], [5.0]]))[0].lag > 0
    assert chosen(np.repeat(scattered(40), 3, axis=0))[0].lag > 10
    with pytest.raises(InputError, match="all at one place"):
        chosen(np.zeros((5, 2)))
    with pytest.raises(InputError, match="lag is -1"):
        chosen(scattered(50), lag=-1.0)


@pytest.mark.parametrize(("clumps", "members", "others"), [(1, 3000, 120), (30, 25, 0), (4, 400, 100)])
def test_dense_clumps_do_not_set_the_lag(clumps, members, others):
    within = np.random.default_rng(1).normal(0, 0.5, (clumps * members, 2))
    coords = np.vstack([np.repeat(scattered(clumps, seed=2), members, axis=0) + within, scattered(others)])
    variogram, notes = chosen(coords)
    assert variogram.edges[1] < 1 and 300 < variogram.edges[-1] < 700
    assert any("logarithmic" in note for note in notes)
