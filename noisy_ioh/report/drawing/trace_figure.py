"""The parent's true and stored fitness over one run, with the paper's states shaded."""

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from .canvas import COLOURS, Key, Style, panels

_SHADES = {"S=": "#FFFFFF", "S>": "#8CC8EE", "S<": "#F8D898"}
_MEANINGS = {"S=": "true = stored", "S>": "true > stored", "S<": "true < stored"}
_COLUMNS = 2000


def draw(changes: pd.DataFrame, iterations: int, title: str) -> Figure:
    lines: dict[str, Style] = {
        "stored": {"color": COLOURS[1], "linewidth": 2.2},
        "true": {"color": COLOURS[6], "linewidth": 0.9},
    }
    patch = {"marker": "s", "markersize": 11, "linestyle": "none", "markeredgecolor": "0.6"}
    keys: list[Key] = [(f"{name} fitness", look) for name, look in lines.items()]
    keys += [(f"{s}: {_MEANINGS[s]}", patch | {"color": shade}) for s, shade in _SHADES.items()]
    figure, (axes,) = panels(1, title, "iteration", "the parent's fitness", keys)
    end = max(1, iterations)
    times = np.append(changes["iteration"], end)
    for name, look in lines.items():
        axes.plot(times, np.append(changes[name], changes[name].iloc[-1]), ds="steps-post", **look)
    # Visits can be shorter than a pixel, so each column mixes the shades by time spent.
    edges, image = np.linspace(0, end, _COLUMNS + 1), np.zeros((_COLUMNS, 3))
    for state, shade in _SHADES.items():
        spent = np.append(0, np.cumsum(np.diff(times) * (changes["state"] == state)))
        image += np.outer(np.diff(np.interp(edges, times, spent)) * _COLUMNS / end, to_rgb(shade))
    low, high = axes.get_ylim()
    axes.imshow(image.clip(0, 1)[None], extent=(0, end, low, high), aspect="auto", zorder=0)
    axes.set_xlim(0, end * 1.01)
    return figure
