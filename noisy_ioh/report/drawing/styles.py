"""Colours, markers and dashes."""

from typing import Any

from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgb

from ..numbers.chart import Key, Look

# Okabe and Ito's colour-blind safe palette, with grey for its yellow, which vanishes on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#999999")
MARKERS = ("s", "o", "v", "D", "P", "p", "<", "h")
DASHES = ("-", "--", "-.", (0, (6, 1.5, 1, 1.5, 1, 1.5)))
GREY = "0.3"
_RAMP_END = 0.85  # beyond it, viridis is too pale for a line
Style = dict[str, Any]
Entry = tuple[str, Style]  # of a legend


def style(look: Look, scale: float = 1) -> Style:
    """No two series differ by colour alone."""
    colour = COLOURS[look.colour % len(COLOURS)]
    if look.shade is not None:
        colour = to_hex(colormaps["viridis"](_RAMP_END * look.shade))
    is_open = (look.variant + (look.colour // len(MARKERS) if look.shade is not None else 0)) % 2
    return {
        "color": colour,
        "marker": MARKERS[(look.colour + look.variant // 2) % len(MARKERS)],
        "linestyle": DASHES[look.variant % len(DASHES)],
        "markerfacecolor": "white" if is_open else colour,
        "markersize": 4.4 * scale,
        "markeredgewidth": 0.9 * scale,
        "linewidth": 1.3 * scale,
    }


def key_style(key: Key, scale: float) -> Style:
    if key.explains == "variant":
        return style(key.look, scale) | {"color": GREY, "marker": "none"}
    return style(key.look._replace(variant=0) if key.explains == "colour" else key.look, scale)


def band(own: Style) -> Style:
    """An exact curve lies under its measurements, in their colour and dash, but wide and pale."""
    colour = to_hex(tuple(0.62 + 0.38 * part for part in to_rgb(own["color"])))  # type: ignore[arg-type]
    dash = "-" if own["linestyle"] == "-" else (0, (1.2 + DASHES.index(own["linestyle"]), 0.4))
    return {"color": colour, "linestyle": dash, "linewidth": 3.4 * own["linewidth"], "zorder": 1.8}
