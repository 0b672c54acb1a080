"""Figures must not mislead. These charts are made up, so that they can be awkward."""

import itertools

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from noisy_ioh.report.drawing.layouts import draw
from noisy_ioh.report.numbers.chart import Caption, Chart, LegendEntry, Look, Panel, Scale, tidy


def chart_of(xs, looks=None, keys=None, panels=("",), kind="parameter", layout="lines", **columns):
    looks = looks or {"EA": Look(0, 0)}
    points = [
        {"problem": "OneMax", "series": label, "label": label, "panel": panel, "n": 8, "x": x}
        | {"value": 1.0 + rank + at / 10}
        | columns
        for panel in panels
        for rank, label in enumerate(looks)
        for at, x in enumerate(xs)
    ]
    scales = dict.fromkeys(panels, Panel(Scale("q", kind), Scale("time")))
    keys = keys or [LegendEntry(label, look) for label, look in looks.items()]
    return Chart(layout, tidy(points), scales, looks, keys, "", Caption([], [], []), [])


def legend_of(figure):
    (legend,) = figure.legends
    return dict(zip((it.get_text() for it in legend.texts), legend.legend_handles, strict=True))


def test_censored_marks_stand_at_their_x_and_all_show():
    looks = {name: Look(at, 0) for at, name in enumerate("abcd")}
    figure = draw(chart_of([0.5, 1], looks, value=100.0, censored=True))
    (axes,) = figure.axes
    marks = [it for it in axes.lines if it.get_linestyle() == "None" and len(it.get_xdata())]
    assert len(marks) == 2 * 4  # a marker and an arrow
    for line in marks:
        drawn = line.get_transform().transform(line.get_xydata())
        np.testing.assert_allclose(drawn, axes.transData.transform([(0.5, 100), (1, 100)]))
    sizes = [it.get_markersize() for it in marks if isinstance(it.get_marker(), str)]
    assert len(sizes) == 4 and np.all(np.diff(sizes) < 0)


@pytest.mark.parametrize(
    ("columns", "entry"),
    [
        ({}, "lower bound for these runs"),
        ({"bound": "at least"}, "lower bound"),
        ({"bound": "at most"}, "upper bound"),
    ],
)
def test_an_arrow_says_what_it_bounds(columns, entry):
    assert list(legend_of(draw(chart_of([1, 2], censored=True, **columns)))) == ["EA", entry]


def ramp(shades, variants, **options):
    """The legend explains shades and variants apart, and one series that has no shade."""
    looks = {
        f"{shade} {variant}": Look(shade, variant, shade / (shades - 1))
        for shade in range(shades)
        for variant in range(variants)
    }
    keys = [
        LegendEntry(f"shade {it}", looks[f"{it} {variants - 1}"], "colour") for it in range(shades)
    ]
    keys += [LegendEntry(f"variant {it}", Look(0, it), "variant") for it in range(variants)]
    looks["other"] = Look(1, 0)
    return chart_of([1, 2, 3], looks, [*keys, LegendEntry("other", looks["other"])], **options)


def fill_of(line):
    return line.get_fillstyle(), line.get_markerfacecolor() == "white"


def dash_of(line):
    return repr(line._unscaled_dash_pattern)


@pytest.mark.parametrize(("shades", "variants"), [(3, 3), (4, 9), (15, 2)])
def test_a_curve_matches_its_own_keys_and_no_others(shades, variants):
    figure = draw(ramp(shades, variants))
    keys = legend_of(figure)
    for line, label in zip(*figure.axes[0].get_legend_handles_labels(), strict=True):
        same_shape = [it for it, key in keys.items() if key.get_marker() == line.get_marker()]
        if label == "other":
            assert same_shape == ["other"]
            continue
        shade, variant = label.split()
        assert same_shape == [f"shade {shade}"]
        assert line.get_color() == keys[f"shade {shade}"].get_color()
        same_dash = [it for it in keys if "variant" in it and dash_of(keys[it]) == dash_of(line)]
        assert same_dash == [f"variant {variant}"]
        assert fill_of(line) == fill_of(keys[f"variant {variant}"])


def test_variants_are_explained_where_there_are_no_lines():
    keys = legend_of(draw(ramp(3, 6, layout="rows", x="OneMax")))
    shown = [key for label, key in keys.items() if "variant" in label]
    assert all(key.get_marker() != "none" for key in shown)
    assert len(set(map(fill_of, shown))) == 6


def test_series_with_their_own_entries_share_no_marker():
    looks = {f"{c} {v}": Look(c, v) for c in range(8) for v in range(4)}
    keys = legend_of(draw(chart_of([1, 2], looks))).values()
    assert len({(key.get_marker(), fill_of(key)) for key in keys}) == 32


def x_scale(values):
    return draw(chart_of(values), ax=Figure().subplots()).axes[0].get_xscale()


@pytest.mark.parametrize(
    "values",
    [
        np.geomspace(2, 4, 4),
        np.geomspace(1, 6, 6),
        np.geomspace(0.9, 1, 3),
        np.geomspace(1e-6, 1, 20),
        np.geomspace(2, 4, 4).round(2),
        np.geomspace(1, 6, 6).round(),
        np.geomspace(1, 10, 10).round(),
        np.geomspace(10, 20, 4).round(),
        [0.001, 1],
    ],
)
def test_a_geometric_sweep_gets_a_log_axis(values):
    assert x_scale(np.unique(values)) == "log"
    assert x_scale(np.unique([0, *values])) == "symlog"


@pytest.mark.parametrize(
    "values",
    [
        np.linspace(1, 50, 50),
        np.linspace(0, 1, 11),
        np.linspace(0.001, 1, 4),
        np.linspace(10, 20, 4).round(),
        [1, 5, 10, 15, 20],
        [0.5, 0.9, 0.99],
        [-1, 1, 2, 4, 8],
        [0, 1],
        [3],
    ],
)
def test_other_sweeps_get_a_linear_axis(values):
    assert x_scale(values) == "linear"


def assert_clear_ticks(figure):
    FigureCanvasAgg(figure).draw()
    for axes in figure.axes:
        for labels in (axes.get_xticklabels(), axes.get_yticklabels()):
            boxes = [it.get_window_extent() for it in labels]
            assert len(boxes) >= 2
            assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2)), labels


@pytest.mark.parametrize(
    "values",
    [
        [0, 0.0379, 0.0613, 0.5, 2],
        [0, 0.000123, 0.000124, 0.000125, 0.009],
        [100_000, 200_000, 300_000, 400_000, 500_000, 600_000.5],
        np.linspace(0.000101, 0.000109, 17),
    ],
)
def test_tick_labels_stand_clear_of_each_other(values):
    assert_clear_ticks(draw(chart_of(values, panels=("a", "b")), "column"))
    figure = draw(chart_of(values), ax=Figure().subplots())
    figure.set_size_inches(2.6, 1)  # after the ticks were chosen
    assert_clear_ticks(figure)


def test_a_short_log_axis_has_enough_ticks_to_show_its_scale():
    figure = draw(chart_of(np.geomspace(2, 4, 4), panels=("a", "b", "c")))
    assert figure.axes[0].get_xticks().tolist() == [2, 3, 4]


def test_each_size_has_its_panel():
    titles = [f"n = {n}" for n in range(10, 21)]
    assert [axes.get_title() for axes in draw(chart_of([1, 2], panels=titles)).axes] == titles
