"""From the complete samples to those that are fitted: a bounded number, each once, and without blunders."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vario.base.errors import InputError
from vario.base.text import brief, listed
from vario.engine.models import ModelRecord
from vario.fitting.likelihood.blunders import Blunder, screen
from vario.fitting.likelihood.freedom import Freedom
from vario.fitting.likelihood.inputs import Complete, require_variation, trend_orders
from vario.fitting.likelihood.pool import Pool, pooled
from vario.fitting.options import FitOptions, seed_of
from vario.fitting.structures import structure_options
from vario.model import Model


@dataclass(frozen=True)
class Cleaned:
    freedom: Freedom
    blunders: tuple[Blunder, ...]
    start: ModelRecord | None
    """A rough model, if the search for blunders made one."""
    notes: Sequence[str]
    warnings: Sequence[str]


def cleaned(
    complete: Complete, options: FitOptions, start: Model | None, trend: object, keep_blunders: bool
) -> Cleaned:
    structures = structure_options(options.get("structures"), start)

    def freedom_of(pool: Pool) -> Freedom:
        require_variation(pool, complete.variable)
        return Freedom(pool, options, structures, trend_orders(trend, pool, complete.variable), complete.variable)

    notes: list[str] = []
    warnings: list[str] = []
    pool = pooled(complete.samples, complete.holes, seed_of(options))
    if len(pool) < len(complete.samples):
        require_variation(pool, complete.variable)
        notes.append(f"{len(pool):,} of the {len(complete.samples):,} samples were used, and searched for blunders.")
    if (repeats := pool.repeats()).any():
        pool = pool.only(~repeats)
        notes.append(f"{repeats.sum():,} samples repeat the place and value of another, and count once.")

    # Mistakes in the options come out here, before the long work.
    freedom = freedom_of(pool)
    (limits,) = freedom.constraints(freedom.first_kind(freedom.orders[0])).sills
    if not any(limit.max for limit in (limits.nugget, *limits.contributions)):
        raise InputError("the nugget and every contribution are fixed at 0, which leaves no model; free one of them")

    warnings += freedom.unapplied()
    screened = screen(pool, freedom.orders, round_=bool(options.get("isotropic")))
    if screened.blunders:
        warnings.append(_about(screened.blunders, keep_blunders))
    if screened.blunders and not keep_blunders:
        pool = pool.only(~np.isin(pool.rows, [blunder.row for blunder in screened.blunders]))
    if limits.nugget.max == 0 and len(merged := pool.merged()) < len(pool):
        warnings.append(
            f"{len(pool) - len(merged):,} samples differ from another at the same place, which a nugget of 0 does not "
            "allow, so their means were fitted"
        )
        pool = merged
    freedom = freedom if pool is freedom.pool else freedom_of(pool)
    return Cleaned(freedom, screened.blunders, screened.start, notes, warnings)


def _about(blunders: Sequence[Blunder], kept: bool) -> str:
    values = listed([f"{brief(one.value)} in row {one.row} (expected {brief(one.expected, 3)})" for one in blunders])
    one = len(blunders) == 1
    found = "1 value looks like a blunder, and was" if one else f"{len(blunders):,} values look like blunders, and were"
    if kept:
        return f"{found} fitted all the same: {values}"
    return f"{found} left out: {values}; check such values, or fit them with `keep_blunders`"
