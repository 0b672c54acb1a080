"""The parent's true and stored fitness over one run, with the paper's states shaded."""

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from .canvas import Sheet
from .styles import COLOURS, Style

_SHADES = {"S=": "#FFFFFF", "S>": "#8CC8EE", "S<": "#F8D898"}
_MEANINGS = {"S=": "true = stored", "S>": "true > stored", "S<": "true < stored"}
_COLUMNS = 2000


def draw(changes: pd.DataFrame, iterations: int, title: str) -> Figure:
    lines: dict[str, Style] = {
        "stored": {"color": COLOURS[1], "linewidth": 2.2},
        "true": {"color": COLOURS[6], "linewidth": 0.9},
    }
    sheet, end = Sheet(1), max(1, iterations)
    sheet.name_panels([""], ["iteration"], ["the parent's fitness"])
    (axes,), times = sheet.axes, np.append(changes["iteration"], end)
    for name, look in lines.items():
        values = np.append(changes[name], changes[name].iloc[-1])
        axes.plot(times, values, ds="steps-post", label=f"{name} fitness", **look)
    # Visits can be shorter than a pixel, so each column mixes the shades by time spent.
    edges, image = np.linspace(0, end, _COLUMNS + 1), np.zeros((_COLUMNS, 3))
    for state, shade in _SHADES.items():
        spent = np.append(0, np.cumsum(np.diff(times) * (changes["state"] == state)))
        image += np.outer(np.diff(np.interp(edges, times, spent)) * _COLUMNS / end, to_rgb(shade))
    low, high = axes.get_ylim()
    axes.imshow(image.clip(0, 1)[None], extent=(0, end, low, high), aspect="auto", zorder=0)
    axes.set_xlim(0, end * 1.01)
    patch = {"marker": "s", "markersize": 10, "linestyle": "none", "markeredgecolor": "0.6"}
    sheet.marks = {f"{it}: {_MEANINGS[it]}": patch | {"color": own} for it, own in _SHADES.items()}
    return sheet.finish(title, [(f"{name} fitness", look) for name, look in lines.items()])
