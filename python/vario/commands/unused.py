"""Config keys that have no effect where they are given. Each gets a warning, so that none is ignored in silence."""

from collections.abc import Iterator

from vario.base.errors import warn
from vario.base.text import listed
from vario.config.method import is_automatic
from vario.config.schema import Config
from vario.config.tables import Command, tables_read

Unused = tuple[str, str]
"""Dotted keys, with blanks between them, and the circumstance in which they have no effect."""

_LAGS = "variogram.lag variogram.lags variogram.lag_tolerance variogram.edges"
_MEASURES = "variogram.measure variogram.statistic variogram.standardize variogram.moments variogram.convention"
_CUTOFFS = "indicator.thresholds indicator.quantiles indicator.categories"
_UNITLESS = ("correlogram", "inverted_correlogram", "general_relative", "pairwise_relative")
_VALIDATION = "validation.neighbours validation.leave_out validation.subsample"


def warn_of_unused(command: Command, config: Config, *, on_cluster: bool) -> None:
    if on_cluster and (command in ("nugget", "local") or config.data is None or config.data.grid is not None):
        warn("the Dask cluster is not used: it takes only the curves and maps of scattered samples")
    read = tables_read(command, config)
    others = [f"[{name}]" for name in Config.model_fields if name not in read and _is_set(config, name)]
    if others:
        warn(f"`vario {command}` does not read {listed(others)}")
    named: set[str] = set()
    for keys, circumstance in _unused(command, config):
        given = [key for key in keys.split() if key.split(".")[0] in read and _is_set(config, key) and key not in named]
        if given:
            warn(f"{listed(given, most=20)} {'has' if len(given) == 1 else 'have'} no effect {circumstance}")
            named.update(given)


def _is_set(config: Config, dotted: str) -> bool:
    """Whether a key or table differs from its default, which `config_used.toml` spells out."""
    *tables, key = dotted.split(".")
    table = getattr(config, tables[0]) if tables else config
    field = None if table is None else type(table).model_fields.get(key)
    return field is not None and getattr(table, key) != field.default


def _unused(command: Command, config: Config) -> Iterator[Unused]:
    yield from _of_command(command, config)
    yield from _of_samples(command, config)
    yield from _of_variograms(command, config)
    yield from _of_fits(config)


def _of_command(command: Command, config: Config) -> Iterator[Unused]:
    if command != "fit":
        yield "variogram.separations", "outside `vario fit`"
    if command == "map":
        yield "variogram.numbers variogram.moments", "on a map"
        if config.scatter is None:
            yield f"{_LAGS} variogram.direction", "on a map, whose cells are those of [map]"
    if command in ("calc", "map"):
        yield "indicator.smoothness", f"in `vario {command}`, which fits nothing"
        if not config.is_model_only():
            limits = [f"model.{key}" for key in type(config.model).model_fields if key not in ("trend", "covariates")]
            yield " ".join(limits), f"in `vario {command}`, which fits nothing"
    if command == "local":
        yield "fit.keep_blunders", "on local variograms"
        yield "variogram.numbers variogram.moments variogram.convention fit.balance", "on local variograms"
        yield "model.fixed", "in `vario local`; `vario fit` judges a model"
    if command == "fit":
        yield "nugget.composites", "in `vario fit`, which writes no composites"
        if config.model.nugget == "down_hole":
            search = (
                "nugget.type nugget.multiples nugget.range nugget.method nugget.start nugget.iterations nugget.seed"
            )
            yield search, 'unless model.nugget is "composites"'


def _of_samples(command: Command, config: Config) -> Iterator[Unused]:
    if config.is_model_only():
        yield f"variogram.lag_tolerance variogram.separations {_MEASURES} {_CUTOFFS}", "on a model without data"
        return
    if (data := config.data) is None:
        yield f"{_LAGS} {_MEASURES} {_CUTOFFS} indicator.cross", "on points that are read from a file"
        yield "variogram.separations", "on points that are read from a file"
        if config.variogram.file is None:
            yield "variogram.direction", "on points that are read from a file"
        yield f"validation.enabled {_VALIDATION}", "without samples to cross-validate"
        return
    composited = data.composite is not None or "nugget" in tables_read(command, config)
    if not composited and str(data.domain) not in data.where:
        yield "data.domain", "without data.composite"
    if data.subsample is None and not data.despike:
        yield "data.seed", "without data.subsample or data.despike"
    if data.collar is None:
        yield "data.dip_positive", "without data.collar or data.survey"
    if data.grid is not None:
        yield "variogram.moments variogram.separations", "on a grid"


def _of_variograms(command: Command, config: Config) -> Iterator[Unused]:
    variogram, indicator = config.variogram, config.indicator
    if variogram.statistic:
        yield (
            f"variogram.measure {_CUTOFFS} indicator.cross",
            "beside [[variogram.statistic]], which lists the variograms",
        )
        named = {name for statistic in variogram.statistic for name in (statistic.tail, statistic.head)} - {None}
        if config.data is not None and len(named) < len(config.data.variables or ()):
            yield "data.variables", "beyond those that [[variogram.statistic]] names"
        if command != "fit":
            yield "indicator.lmc", "beside [[variogram.statistic]], which lists the variograms"
    measures = {statistic.measure for statistic in variogram.statistic} or set(variogram.measure)
    if measures <= set(_UNITLESS):
        yield "variogram.standardize", "on a measure that has no units"
    for key in ("lag", "lags", "lag_tolerance"):
        own = [getattr(direction, key) for direction in variogram.direction]
        if own and None not in own and getattr(variogram, key) not in own:
            yield f"variogram.{key}", "where every direction has its own"
    if indicator is not None and indicator.lmc:
        yield "indicator.cross", "beside indicator.lmc, which implies it"


def _of_fits(config: Config) -> Iterator[Unused]:
    local, data = config.local, config.data
    if ((local and local.method) or config.fit.method) != "published":
        yield "fit.iterations", 'unless the method is "published"'
    if config.fit.method != "likelihood" and not is_automatic(config):
        yield "fit.keep_blunders", 'unless the method is "likelihood"'
    if config.nugget.method != "published":
        yield "nugget.start nugget.iterations nugget.seed", 'unless nugget.method is "published"'
    if config.nugget.range is not None:
        yield "nugget.start nugget.iterations nugget.seed", "where nugget.range is given, as nothing is searched"
    one_variable = data is not None and (data.separate or len(data.variables or ()) < 2)
    if one_variable and not (config.indicator and config.indicator.lmc):
        yield "fit.balance", "on one variable"
    for key in ("nugget", "sill"):
        if (
            one_variable
            and not (data and data.separate)
            and any(getattr(own, key) is not None for own in config.model.variogram)
        ):
            yield f"model.{key}", "where [[model.variogram]] gives the variable its own"
    if not config.validation.enabled:
        yield _VALIDATION, "where validation.enabled is false"
    if local is not None and local.file is not None:
        yield "local.bandwidth local.anchors", "on points that are read from a file"
    if local is not None and local.method == "independent":
        yield "local.smoothness local.neighbours local.search", "where each anchor is fitted alone"
    if local is not None and (local.method or config.fit.method) == "published":
        yield "local.smoothness", "on the published method"
    if local is not None and local.method in ("least_squares", "published"):
        yield "fit.method", "beside local.method"
