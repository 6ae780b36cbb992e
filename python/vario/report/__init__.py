"""`report.html`: an outcome as one page that needs no other file and no network."""

from base64 import b64encode
from collections.abc import Mapping

from jinja2 import Environment, PackageLoader, StrictUndefined

from vario import _core
from vario.jobs.outcome import Outcome


def report_html(outcome: Outcome, command: str, images: Mapping[str, bytes], config: str) -> str:
    templates = Environment(
        loader=PackageLoader("vario.report", ""), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    figures = [(outcome.pictures[name].caption, b64encode(image).decode()) for name, image in images.items()]
    page = templates.get_template("report.html")
    return page.render(outcome=outcome, command=command, figures=figures, config=config, version=_core.VERSION)
