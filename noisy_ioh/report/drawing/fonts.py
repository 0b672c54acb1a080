"""A small copy of the font for a report's PDFs.

Cutting each PDF's glyphs out of the whole font would take a third of a report's time.
"""

import hashlib
import io
from contextlib import suppress
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont
from matplotlib.text import Text

from ...logfiles.atomic import replacing

_SIGNS = "\u00b2\u00b3\u00b7\u00b9\u00d7\u2026\u2070\u207b\u2212\u221a"
_LETTERS = {*range(0x20, 0x7F), *range(0x3B1, 0x3CA), *range(0x2074, 0x207A), *map(ord, _SIGNS)}


def use_small_fonts(figure: Figure) -> None:
    """Give the small copy to each text that is in matplotlib's font and needs no other letters."""
    for text in figure.findobj(Text):
        if (letters := text.get_text().replace("\n", "")) and _LETTERS.issuperset(
            map(ord, letters)
        ):
            font = text.get_fontproperties()
            if not font.get_file() and (small := _small_copy(str(findfont(font)))):
                font = font.copy()  # matplotlib's caches hold the original
                font.set_file(small)
                text.set_fontproperties(font)


@cache
def _small_copy(font: str) -> str | None:
    from fontTools import subset

    if Path(font).name != "DejaVuSans.ttf":
        return None
    with suppress(OSError):  # without a cache, the whole font will do
        whole = Path(font).read_bytes()
        digest = hashlib.sha256(whole + repr(sorted(_LETTERS)).encode()).hexdigest()[:16]
        path = Path(matplotlib.get_cachedir(), f"noisy-ioh-{digest}.ttf")
        if not path.exists():
            options = subset.Options(legacy_kern=True, glyph_names=True, name_IDs=["*"])
            options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]
            cutter, copy = subset.Subsetter(options), subset.load_font(io.BytesIO(whole), options)
            cutter.populate(unicodes=_LETTERS)
            cutter.subset(copy)
            with replacing(path, locked=False) as scratch:
                copy.save(scratch)
        return str(path)
    return None
