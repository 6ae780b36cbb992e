"""What the varfit programs write: model blocks, a page per variogram, and the indicators' parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from vario.base.text import printable
from vario.commands.curves import curves_of
from vario.commands.fit import fit_options
from vario.commands.job import Job
from vario.config.writing import settings
from vario.export.gslib import model_block
from vario.fitting.indicators import IndicatorFit, fit_indicators, indicator_section
from vario.fitting.parameters import parameters_of
from vario.fitting.points import Weighted, weigh
from vario.fitting.single import fit, fit_sections
from vario.legacy.columns import geoeas_text
from vario.legacy.pages import PANELS, variogram_page
from vario.legacy.parameters import Outputs, Page
from vario.model import Model
from vario.variography.curves import subject, variables_of


def write(job: Job, titles: Sequence[str], pages: Mapping[frozenset[int], str]) -> Outputs:
    """`titles` go with the curves, and `pages` with the numbers of a variogram's variables."""
    curves = curves_of(job)
    names = variables_of(curves)
    options = fit_options(job.config, names)
    outputs: Outputs
    if (indicator := job.config.indicator) is None:
        result = fit(curves, **options)
        job.outcome.sections += fit_sections(result)
        outputs = {"model": model_block(result.model, strict=False)}
        models = {frozenset((curve.tail, curve.head)): (result.model, 1) for curve in curves}
    else:
        indicators = fit_indicators(curves, smoothness=settings(indicator.smoothness), **options)
        job.outcome.sections.append(indicator_section(indicators))
        models = {frozenset(model.variables): (model, 1) for model in indicators.models}
        models |= {frozenset((one.tail, one.head)): (one.model, one.sign) for one in indicators.cross}
        outputs = {"model": "".join(_named_block(*one) for one in models.values()), "thresholds": _table(indicators)}
    weighted, drawn = list(zip(weigh(curves, options), titles, strict=True)), list[Page]()
    for ends, (model, sign) in models.items():
        own = [(w, title) for w, title in weighted if {w.curve.tail, w.curve.head} == ends]
        heading = pages.get(frozenset(names.index(name) + 1 for name in ends)) or subject(own[0][0].curve)
        panels = [(_as_modelled(w, model, sign), title) for w, title in own]
        drawn += [
            partial(variogram_page, heading, model, panels[at : at + PANELS]) for at in range(0, len(own), PANELS)
        ]
    return outputs | {"plots": drawn}


def _as_modelled(weighted: Weighted, model: Model, sign: int) -> Weighted:
    """An indicator cross variogram is modelled by itself, under one name and with its sign taken out."""
    if len(model.variables) > 1:
        return weighted
    curve, name = weighted.curve, model.variables[0]
    return replace(weighted, curve=replace(curve, tail=name, head=name, value=sign * curve.value))


def _named_block(model: Model, sign: int) -> str:
    first, rest = model_block(model, strict=False).split("\n", 1)
    return f"{first}: {printable(model.variables[0])}{', with every sign reversed' * (sign < 0)}\n{rest}"


def _table(result: IndicatorFit) -> str:
    rows = [
        {"threshold": number, "cutoff": np.nan if cutoff is None else cutoff} | parameters_of(model)
        for number, (cutoff, model) in enumerate(zip(result.cutoffs, result.models, strict=True), 1)
    ]
    return geoeas_text("Indicator models by threshold", {key: [row[key] for row in rows] for key in rows[0]})
