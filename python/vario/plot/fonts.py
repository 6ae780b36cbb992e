"""Names in any script: matplotlib's own font lacks many, so an installed font that has their letters joins it."""

from collections.abc import Iterator
from functools import cache

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from vario.base.errors import warn


def make_legible(drawing: Artist) -> None:
    """A letter that no font has is written as its code, which is at least not the same box as every other."""
    for text in drawing.findobj(Text):
        if (label := text.get_text()).isascii():
            continue
        own = _letters(font_manager.findfont(text.get_fontproperties()))
        lacking = frozenset(letter for letter in label if ord(letter) not in own and letter != "\n")
        families, unknown = _fonts_for(lacking)
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
        if unknown:
            warn(f"no installed font has {min(unknown)!r}, so figures show codes for such letters; install Noto")
            text.set_text("".join(f"<{ord(letter):X}>" if letter in unknown else letter for letter in label))


@cache
def _fonts_for(letters: frozenset[str]) -> tuple[tuple[str, ...], frozenset[str]]:
    """The families that have these letters, and the letters that none has."""
    families: list[str] = []
    for path in _font_files() if letters else ():
        if found := {letter for letter in letters if ord(letter) in _letters(path)}:
            try:
                font_manager.fontManager.addfont(path)  # its list may be older than the font
            except (OSError, RuntimeError, NotImplementedError):  # such as a font of bitmaps
                continue
            families.append(FT2Font(path).family_name)
            if not (letters := letters - found):
                break
    return tuple(families), letters


def _font_files() -> Iterator[str]:
    """Upright fonts without serifs first. The Last Resort font has a box for every letter."""
    paths = {*font_manager.findSystemFonts(), *(font.fname for font in font_manager.fontManager.ttflist)}
    styles = ("bold", "ital", "oblique", "serif", "mono", "light", "thin", "black")
    ranked = sorted(paths, key=lambda path: (sum(style in path.lower() for style in styles), path))
    return (path for path in ranked if "lastresort" not in path.lower().replace(" ", ""))


@cache
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
