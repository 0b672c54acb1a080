"""Colours, markers and dashes."""

from collections.abc import Collection
from typing import Any

from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgb

from ..numbers.chart import LegendEntry, Look

# Okabe and Ito's colour-blind safe palette, with grey for its yellow, which vanishes on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#999999")
_SHAPES = ("s", "o", "v", "D", "P", "p", "<", "X", ">", "*", "d", "h")
# Where colours are shades, the legend may show a variant's fill in a circle. So no series has one.
_RAMP_SHAPES = tuple(it for it in _SHAPES if it != "o")
_FILLS = ("full", "full", "left", "right", "bottom", "top")  # the second is filled with white
_DASHES = ("-", "--", "-.")
GREY = "0.3"
_RAMP_END = 0.85  # beyond it, viridis is too pale for a line
Style = dict[str, Any]
Entry = tuple[str, Style]  # of a legend


def style(look: Look, scale: float = 1, among: Collection[Look] = ()) -> Style:
    """Each colour has a shape of its own, and each variant a dash of its own and a fill.

    So no two series differ by colour alone, and a legend can explain colours and variants apart.
    `among` holds all looks of the figure.
    """
    colour, shape = COLOURS[look.colour % len(COLOURS)], look.colour
    ramp = [it.colour for it in (look, *among) if it.shade is not None]
    if look.shade is not None:
        colour = to_hex(colormaps["viridis"](_RAMP_END * look.shade))
    elif ramp:
        earlier = {it.colour for it in among if it.shade is None and it.colour < look.colour}
        shape = max(ramp) + 1 + len(earlier)
    fill = look.variant % len(_FILLS)
    return {
        "color": colour,
        "marker": _shape(shape, _RAMP_SHAPES if ramp else _SHAPES),
        "linestyle": dash_of(look.variant),
        "fillstyle": _FILLS[fill],
        "markerfacecolor": "white" if fill == 1 else colour,
        "markerfacecoloralt": "white",
        "markersize": (4.4 if fill < 2 else 5.2) * scale,
        "markeredgewidth": (0.9 if fill < 2 else 0.6) * scale,
        "linewidth": 1.3 * scale,
    }


def _shape(rank: int, named: tuple[str, ...]) -> Any:
    """After the named shapes come stars with ever more points."""
    return named[rank] if rank < len(named) else (rank - len(named) + 3, 1, 30)


def dash_of(variant: int) -> Any:
    """After the named dashes come ones with ever more dots."""
    return _DASHES[variant] if variant < len(_DASHES) else (0, (6, 1.5) + (1, 1.5) * (variant - 1))


def key_style(key: LegendEntry, scale: float, among: Collection[Look]) -> Style:
    look = key.look._replace(variant=0) if key.explains == "colour" else key.look
    own = style(look, scale, among)
    if key.explains != "variant":
        return own
    face = "white" if own["markerfacecolor"] == "white" else GREY
    return own | {"color": GREY, "marker": "o", "markerfacecolor": face}


def band(own: Style) -> Style:
    """An exact curve lies under its measurements, in their colour and dash, but wide and pale."""
    colour = to_hex(tuple(0.62 + 0.38 * part for part in to_rgb(own["color"])))  # type: ignore[arg-type]
    variant = _DASHES.index(line) if (line := own["linestyle"]) in _DASHES else len(line[1]) // 2
    dash = (0, (1.2 + variant, 0.4)) if variant else "-"
    return {"color": colour, "linestyle": dash, "linewidth": 3.4 * own["linewidth"], "zorder": 1.8}
