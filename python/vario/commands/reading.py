"""Reading a job's file, with any columns that its config leaves out chosen to suit the rest of it."""

from vario.auto.columns import Stated, choose_columns
from vario.auto.columns.tables import choose_table, reopened
from vario.commands.job import Job
from vario.config.schema import Config
from vario.samples.loading import Columns, read_columns


def read_data(job: Job) -> Columns:
    stated = _stated(job.config)
    table, data, first_notes = choose_table(job.need_data())
    chosen, notes = choose_columns(table, data, stated=stated)
    job.choose([*first_notes, *notes], data=chosen)
    return read_columns(
        reopened(table, data, chosen),
        chosen,
        covariates=stated.covariates,
        categories=stated.categories,
        open_top=job.config.variogram.convention == "gslib",
    )


def _stated(config: Config) -> Stated:
    model, variogram = config.model, config.variogram
    categories = (config.indicator and config.indicator.categories) or []
    if variogram.statistic:
        coded = [one.cutoff for one in variogram.statistic if one.measure == "categorical" and one.cutoff is not None]
        categories = list(coded) if len(coded) == len(variogram.statistic) else []
    has_lags = variogram.lag or variogram.edges or any(one.lag or one.edges for one in variogram.direction)
    has_ranges = model.range is not None or model.start or model.fixed or any(one.ranges for one in model.structure)
    # Thresholds, sills and relative measures are meant in the data's own units.
    has_values = config.indicator or variogram.statistic or variogram.measure != ["semivariogram"]
    return Stated(
        units=bool(has_values or model != type(model)(trend=model.trend, covariates=model.covariates)),
        lengths=bool(has_lags or has_ranges or config.local or config.map.cell),
        covariates=model.covariates,
        categories=categories,
    )
