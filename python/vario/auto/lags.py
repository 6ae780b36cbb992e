"""Lags and directions from the layout of the samples."""

from typing import TypeVar

from vario.auto.directions import FEWEST_PAIRS, UP, direction_across, direction_along, usual_pairs
from vario.auto.sampling import Sampling
from vario.base.arrays import positive, whole
from vario.base.errors import located
from vario.base.text import brief
from vario.config.directions import expanded, has_edges
from vario.config.variogram import DirectionTable, Lags, Variogram
from vario.samples.samples import Samples
from vario.samples.spacing import FEWEST_LAGS, Scale, rounded
from vario.variography.directions import MAX_LAGS, completed, unit_vector
from vario.variography.survey import Survey, bounded_rows
from vario.variography.uneven import logarithmic_edges

STRONG_TREND = 0.3
"""As a share of the variance."""

_Table = TypeVar("_Table", bound=Lags)


def choose_lags(samples: Samples, variogram: Variogram) -> tuple[Variogram, list[str]]:
    """`variogram` with the lags and directions that it leaves out filled in, and a sentence for each choice."""
    tables: list[Lags] = [*variogram.direction] or [variogram]
    if not any(_lacks_lags(table, variogram) for table in tables):
        return variogram, []
    with located("variogram"):
        for lag, lags in (_given(table, variogram) for table in tables):
            positive("lag", 1.0 if lag is None else lag)
            whole("lags", 1 if lags is None else lags, 1 if lag is None else 0, MAX_LAGS)
    sampling = Sampling(samples)
    notes = [_spacing_note(sampling)]
    if variogram.direction:
        directions = []
        for number, table in enumerate(variogram.direction, 1):
            if _lacks_lags(table, variogram):
                table = _filled(table, variogram, _scale_of(table, sampling))
                notes.append(f"Direction {number} has {table.lags} lags of {table.lag:g}.")
            directions.append(table)
        variogram = variogram.model_copy(update={"direction": directions})
    elif variogram.lag is not None:
        variogram = _filled(variogram, variogram, sampling.across)
        notes.append(f"There are {variogram.lags} lags.")
    else:
        variogram = _with_directions(variogram, sampling, notes)
    if sampling.affordable < 0.5:
        notes.append("With so many samples the lags are kept short, to save time; `data.subsample` reaches further.")
    if (trend := sampling.trend()) > STRONG_TREND:
        notes.append(f"A linear trend explains {trend:.0%} of the variance; `model.trend = 1` takes it out.")
    return variogram, notes


def _lacks_lags(table: Lags, variogram: Variogram) -> bool:
    return None in _given(table, variogram) and not has_edges(table, variogram)


def _given(table: Lags, variogram: Variogram) -> tuple[float | None, int | None]:
    return variogram.lag if table.lag is None else table.lag, variogram.lags if table.lags is None else table.lags


def _filled(table: _Table, variogram: Variogram, scale: Scale) -> _Table:
    lag, lags = _given(table, variogram)
    lag = lag or scale.lag(lags)
    return table.model_copy(update={"lag": lag, "lags": scale.lags(lag) if lags is None else lags})


def _scale_of(table: DirectionTable, sampling: Sampling) -> Scale:
    dip = table.dip if table.dip is not None else -90.0 if table.preset == "vertical" else 0.0
    if not abs(dip) <= 90 or not abs(table.azimuth or 0.0) < float("inf"):
        return sampling.across  # refused later, with the direction's number
    line, strings = unit_vector(table.azimuth or 0.0, dip), sampling.strings
    one_line = table.preset in (None, "vertical") and (abs(dip) > 45 or (table.azimuth_tolerance or 0.0) < 90)
    if strings and (table.preset == "down_hole" or (one_line and abs(line @ strings.axis) > 0.9)):
        return sampling.along(strings.axis)
    return sampling.along(UP) if one_line and abs(dip) > 60 else sampling.across


def _with_directions(variogram: Variogram, sampling: Sampling, notes: list[str]) -> Variogram:
    has_directions = sum(sampling.spread) > 1 and not sampling.has_chords
    along = direction_along(sampling, variogram.lags) if has_directions else None
    if along and sampling.spacing is None:
        notes.append(along[1])
        return variogram.model_copy(update={"direction": [along[0]]})
    filled = _filled(variogram, variogram, sampling.across)
    lag, lags = filled.lag or 0.0, filled.lags or 0
    everything = DirectionTable(preset="omnidirectional")
    while variogram.lags is None and lags > FEWEST_LAGS and usual_pairs(sampling, everything, lag, lags) < FEWEST_PAIRS:
        lag = rounded(1.3 * lag)
        lags = sampling.across.lags(lag)
    steep = along and (along[0].preset == "down_hole" or (along[0].dip or 0.0) < -30)
    across = direction_across(sampling, lag, lags, along[0].lag if along and steep else None)
    # An omnidirectional curve has no place beside a directional one: the fit could not give it a direction.
    chosen = [across, along] if along and across[0].preset != "omnidirectional" else [across]
    even = variogram.lags is not None or variogram.lag_tolerance is not None
    if not even and len(chosen) == 1 and (edges := _logarithmic(sampling, across[0], lag, lags)):
        notes += [f"Distances span decades, so {len(edges) - 1} logarithmic lags reach {edges[-1]:g}.", across[1]]
        return variogram.model_copy(update={"edges": edges, "direction": [across[0]]})
    if sampling.strings and len(chosen) == 1 and variogram.lags is None:
        lag = Scale(sampling.strings.step, lag * lags / 2).lag()
        lags = sampling.across.lags(lag)
    elif variogram.lags is None and across[0].preset == "omnidirectional" and sampling.is_nested(lag):
        lag, lags = lag / 2, 2 * lags
        notes.append("Many samples are in tight clusters, so the lags are halved to tell the nugget from short ranges.")
    notes += [f"There are {lags} lags of {lag:g}.", *(note for _, note in chosen)]
    return variogram.model_copy(update={"lag": lag, "lags": lags, "direction": [table for table, _ in chosen]})


def _logarithmic(sampling: Sampling, table: DirectionTable, lag: float, lags: int) -> list[float] | None:
    if not sampling.spans_decades(lag):
        return None
    few = sampling.points[bounded_rows(sampling.points, None)]
    uneven = logarithmic_edges(Survey(few), completed(expanded(table)[0], lag, lags, None))
    return None if uneven is None else list(uneven.edges or ())


def _spacing_note(sampling: Sampling) -> str:
    if sampling.strings is None:
        return f"Neighbouring samples are about {brief(sampling.across.spacing, 3)} apart."
    kind = "holes" if sampling.holes is not None or abs(sampling.strings.axis[2]) > 0.3 else "lines"
    step = f"Samples are about {brief(sampling.strings.step, 3)} apart along"
    if sampling.spacing is None:
        return f"{step} one line."
    return f"{step} {kind} that are about {brief(sampling.spacing, 3)} apart."
