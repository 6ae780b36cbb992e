"""Names in a script that matplotlib's own font lacks."""

import io

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

import vario
from survey_files import COPPER, LOCAL

IN_A_FONT, IN_NONE = "銅", "鉛"


def write_font(path, letter):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in [(900, 0), (450, 900)]:
        pen.lineTo(corner)
    pen.closePath()
    font, glyphs = FontBuilder(1000), {".notdef": TTGlyphPen(None).glyph(), "sign": pen.glyph()}
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap({ord(letter): "sign"})
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    font.setupHorizontalHeader(ascent=900, descent=-100)
    font.setupNameTable({"familyName": "Test Signs", "styleName": "Regular"})
    font.setupOS2()
    font.setupPost()
    font.save(path)
    return str(path)


def drawn(name):
    figure = Figure()
    vario.experimental(LOCAL, {name: COPPER}, lag=60, lags=5).plot(figure.subplots())
    figure.savefig(io.BytesIO(), format="raw", dpi=30)
    return " ".join(text.get_text() for text in figure.findobj(Text))


@pytest.mark.filterwarnings("error::UserWarning")
def test_an_installed_font_is_found_and_else_the_codes_are_shown(tmp_path, monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [write_font(tmp_path / "signs.ttf", IN_A_FONT)])
    own = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    assert f"Cu {IN_A_FONT}" in drawn(f"Cu {IN_A_FONT}")
    with pytest.warns(vario.VarioWarning, match="no installed font"):
        assert f"Cu <{ord(IN_NONE):X}>" in drawn(f"Cu {IN_NONE}")
