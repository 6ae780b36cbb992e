"""The samples of one model, and their points along any axes. Both are kept, since a drag asks for them again."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

from vario.base.errors import InputError, collecting_warnings
from vario.base.parallel import side_by_side
from vario.commands.modelled import Judge, Modelled
from vario.editor.draft import Axis, Draft
from vario.editor.searches import directions_of
from vario.fitting.options import FitOptions
from vario.model import Model
from vario.variography.curves import Curve
from vario.variography.directions import Direction
from vario.variography.survey import bounded_rows

MOST_SAMPLES, SUBSAMPLE = 30_000, 20_000
"""Their pairs take a few tenths of a second. Of more samples than the first, the page takes the second."""


@dataclass(frozen=True)
class Points:
    """The curves of every variogram along the axes of a draft. An axis with no pairs has none."""

    curves: dict[Axis, tuple[Curve, ...]]
    judge: Judge | None
    automatic_misfit: float | None


class Evidence:
    def __init__(self, whole: Modelled, trended: Model, automatic: Model, options: FitOptions) -> None:
        """`trended` is the model whose trend is taken off the values, and `options` weigh the points."""
        self.total = len(whole.samples)
        most = SUBSAMPLE if self.total > MOST_SAMPLES else MOST_SAMPLES
        rows = bounded_rows(whole.samples.located(), whole.samples.holes, most)
        self.modelled = whole.taking(rows)
        self.samples = self.modelled.samples
        self.residuals = self.modelled.residuals(trended)
        self.automatic, self.options = automatic, options
        self._along_one = lru_cache(maxsize=64)(self._along)
        self._points = lru_cache(maxsize=8)(self._points_along)

    def points(self, draft: Draft) -> Points:
        return self._points(tuple(directions_of(draft).items()))

    def along(self, directions: Sequence[Direction]) -> list[tuple[Curve, ...]]:
        """For each direction, the curves of every variogram."""
        return side_by_side([partial(self._along_one, one) for one in directions], [1] * len(directions), "Pairs")

    def _along(self, direction: Direction) -> tuple[Curve, ...]:
        try:
            with collecting_warnings():
                return tuple(self.modelled.separated(self.modelled.curves(self.residuals, [direction])))
        except InputError:  # no pairs, which the page says in that direction's plot
            return ()

    def _points_along(self, directions: tuple[tuple[Axis, Direction], ...]) -> Points:
        axes, own_directions = zip(*directions, strict=True)
        curves = dict(zip(axes, self.along(own_directions), strict=True))
        if not (together := [curve for own in curves.values() for curve in own]):
            return Points(curves, None, None)
        judge = Judge(together, self.options)
        return Points(curves, judge, judge.misfit(self.automatic))
