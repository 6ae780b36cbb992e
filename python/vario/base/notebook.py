"""Results as a notebook shows them."""

from html import escape

from vario.base.text import Section, Summary, printable


class Shown:
    """A result whose text is made of sections appears as tables. Any other appears as its text."""

    def _repr_html_(self) -> str | None:
        text = str(self)
        if not isinstance(text, Summary):
            return None
        # The classes keep notebooks from reading a name between dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(_section, text.sections))}</div>'


def _section(section: Section) -> str:
    sides = ["right" if numeric else "left" for numeric in section.numeric()]

    def row(tag: str, cells: list[str]) -> str:
        aligned = zip(sides, map(escape, cells), strict=True)
        return "<tr>" + "".join(f'<{tag} style="text-align:{side}">{cell}</{tag}>' for side, cell in aligned) + "</tr>"

    header, body = row("th", list(map(printable, section.header))), "".join(row("td", one) for one in section.cells())
    table = f'<table style="margin:0.5em 0"><thead>{header}</thead><tbody>{body}</tbody></table>' if sides else ""
    notes = "<br>".join(escape(printable(note)) for note in section.notes)
    return f'<p style="margin:1em 0 0"><strong>{escape(printable(section.title))}</strong></p>{table}<p>{notes}</p>'
