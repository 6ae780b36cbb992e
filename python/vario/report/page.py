"""`report.html`: an outcome as one page that needs no other file and no network."""

import re
from base64 import b64encode
from collections.abc import Mapping
from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from vario.base.forking import in_copies
from vario.engine import VERSION
from vario.model import TRANSFORMED
from vario.plot.style import png
from vario.report.outcome import Outcome, Picture

_SCREEN_SCALE = 0.68
"""Screen pixels per pixel of a figure, at which its lettering is the size of the page's."""


def page_files(outcome: Outcome, command: str, config: str) -> dict[str, str | bytes]:
    """The figures and the page, by file name."""
    drawn = in_copies([partial(_image, picture) for picture in outcome.pictures.values()])
    images = dict(zip(outcome.pictures, drawn, strict=True))
    files: dict[str, str | bytes] = {f"{name}.png": image for name, image in images.items()}
    return files | {"report.html": report_html(outcome, command, images, config)}


def _image(picture: Picture) -> bytes:
    return png(picture.draw())


def report_html(outcome: Outcome, command: str, images: Mapping[str, bytes], config: str) -> str:
    templates = Environment(
        loader=PackageLoader("vario.report", ""), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.filters["prose"] = _prose
    data = outcome.config.data
    names = sorted(images, key=lambda name: outcome.pictures[name].aside)
    figures = [_figure(outcome.pictures[name], images[name]) for name in names]
    sections = outcome.sections[outcome.results_from :] + outcome.sections[: outcome.results_from]
    # The first figure heads the page, so its section comes up to it.
    sections.sort(key=lambda section: not figures or section.title != figures[0]["section"])
    return templates.get_template("report.html").render(
        outcome=outcome,
        command=command,
        figures=figures,
        sections=sections,
        source=data and data.file.name,
        transform=TRANSFORMED.get(data.transform) if data and data.transform else None,
        config=config,
        version=VERSION,
    )


def _figure(picture: Picture, png: bytes) -> dict[str, object]:
    width = int.from_bytes(png[16:20])
    return {
        "caption": picture.caption,
        "section": picture.section,
        "data": b64encode(png).decode(),
        "width": round(_SCREEN_SCALE * width),
    }


def _prose(text: str) -> Markup:
    """Escaped, with the settings that messages put between backticks shown as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))
