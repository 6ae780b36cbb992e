"""The PDF that stands for a PostScript file. matplotlib is imported only when a page is drawn."""

import io
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from vario.base.text import brief
from vario.fitting.points import Weighted
from vario.legacy.parameters import Page
from vario.model import Model
from vario.variography.curves import heading

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PANELS = 6
"""The most on one page."""


def variogram_page(title: str, model: Model, curves: Sequence[tuple[Weighted, str]]) -> "Figure":
    """One variogram, with a titled panel per direction and its model in words below."""
    from vario.plot.style import POINTS, panels, plain, tidy
    from vario.plot.variograms import draw_overlaid

    figure, axes = panels(len(curves), title)
    for ax, (weighted, own) in zip(axes, curves, strict=True):
        draw_overlaid(ax, [weighted.curve], [POINTS], model, [weighted.weights > 0], 70.0)
        tidy(ax, f"Distance ({heading(weighted.curve)})", "Semivariogram", own)
    entry = tuple(model.variables.index(name) for name in (curves[0][0].curve.tail, curves[0][0].curve.head))
    terms = [f"{brief(float(model.nugget[entry]))} nugget"]
    for s in model.structures:
        geometry = "; ".join(", ".join(map(brief, numbers)) for numbers in (s.ranges, s.angles))
        terms.append(f"{brief(float(s.contribution[entry]))} {s.type}({geometry})")
    figure.supxlabel("\n+ ".join(map(plain, terms)).replace("\n+ -", "\n- "), fontsize=9, x=0.02, ha="left")
    return figure


def pdf(pages: Iterable[Page]) -> bytes:
    from matplotlib.backends.backend_pdf import PdfPages

    from vario.plot.fonts import make_legible
    from vario.plot.style import rendered

    def save(buffer: io.BytesIO) -> None:
        with PdfPages(buffer, metadata={"CreationDate": None}) as document:
            for page in pages:
                make_legible(figure := page())
                document.savefig(figure)

    return rendered(save)
