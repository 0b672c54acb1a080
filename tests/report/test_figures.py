"""What a referee would check in a figure."""

import base64
import itertools

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.text import Text

from noisy_ioh import NoisyIOHError, Report
from noisy_ioh.report.drawing.layouts import draw
from noisy_ioh.report.options import Request
from tests.helpers import analysis_of, campaign

# A heat map along lambda leaves the (1+1) EA out, and says so.
without_the_plain_ea = pytest.mark.filterwarnings("ignore:Left out.*EA")


def named(axes):
    lines, labels = axes.get_legend_handles_labels()
    return dict(zip(labels, lines, strict=True))


def with_gid(axes, gid):
    return [line for line in axes.lines if line.get_gid() == gid]


def test_a_figure_shows_its_points_with_matplotlibs_own_labels(report):
    options = {"x": "noise_q", "statistic": "median"}
    figure, points = report.figure("runtime", **options), report.points("runtime", **options)
    assert [(it.get_title(), it.get_xscale()) for it in figure.axes] == [
        ("n = 12", "log"), ("n = 16", "log"),
    ]  # fmt: skip
    axes = figure.axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("noise strength q", "median iterations")
    for (label, own), exact in zip(
        points.query("n == 12").groupby("label", sort=False), with_gid(axes, "exact"), strict=True
    ):
        np.testing.assert_array_equal(
            named(axes)[label].get_data(), [own.x, own.value.mask(own.censored)]
        )
        np.testing.assert_array_equal(exact.get_ydata(), own.exact)
    assert list(named(axes)) == [text.get_text() for text in figure.legends[0].texts]
    assert list(named(axes))[:2] == ["without re-evaluation", "with re-evaluation"]


def test_exact_curves_differ_and_leave_the_room_to_the_measurements():
    logs = campaign(problem="OneMax", n=40, noise="bitwise(q=[0.01, 0.1, 4])", runs=5,
                    reevaluation=["never", "always"], max_iterations=2000)  # fmt: skip
    (axes,) = Report(logs).figure("runtime", x="noise_q").axes
    never, always = with_gid(axes, "exact")
    assert never.get_color() != always.get_color()
    assert never.get_linestyle() != always.get_linestyle()
    assert always.get_ydata()[-1] > 1e8 and 2000 < axes.get_ylim()[1] < 10_000
    assert [line.get_ydata()[0] for line in with_gid(axes, "budget")] == [2000]
    places = {
        line.get_marker(): line.get_transform().transform((4, 2000))[0]
        for line in axes.lines
        if line.get_linestyle() == "None" and line.get_marker() in ("s", "o")
        if 4 in line.get_xdata()
    }
    assert places["s"] == places["o"]  # both are censored there


def brightness(colour):
    return np.dot(to_rgb(colour), [0.2126, 0.7152, 0.0722])


def test_ordered_values_have_ordered_colours_and_differ_in_more():
    report = Report(campaign(n=4, runs=2, noise=[f"one-bit(q={q / 20})" for q in range(16)]))
    lines = named(report.figure("fixed-budget").axes[0])
    assert list(lines) == [f"q = {q / 20:g}" for q in range(16)]
    assert np.all(np.diff([brightness(line.get_color()) for line in lines.values()]) > 0)
    assert (
        len({(it.get_marker(), it.get_markerfacecolor() == "white") for it in lines.values()}) == 16
    )


@without_the_plain_ea
def test_brighter_is_better_in_every_heat_map(grid):
    for name, better in (("runtime", -1), ("success", 1)):
        (image,) = Report(grid).figure(name, x="noise_q", y="optimizer_lambda").axes[0].images
        low, high = (brightness(image.to_rgba(it)) for it in image.get_clim())
        assert better * (high - low) > 0.5
        assert image.get_array().shape == (3, 4)  # with no noise


def test_drawing_on_ones_own_axes(report):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert report.figure("success", x="noise_q", ax=right) is figure
    assert not left.lines and "with re-evaluation, n = 16" in named(right)
    assert right.get_legend() and not figure.legends
    with pytest.raises(NoisyIOHError, match="a list of 2"):
        report.figure("problems", ax=left)


def faults_of(figure):
    """Texts that are too small, cut, or on top of each other or of another's panel."""
    canvas, drawn, real = FigureCanvasAgg(figure), [], Text.draw
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            Text, "draw", lambda text, renderer: (drawn.append(text), real(text, renderer))
        )
        canvas.draw()
    boxes = {
        it: it.get_window_extent().padded(-0.5)
        for it in drawn
        if it.get_visible() and it.get_text()
    }
    inside = [it for it in boxes if all(figure.bbox.contains(*at) for at in boxes[it].corners())]
    legends = [it.get_window_extent() for it in figure.legends]
    assert len(boxes) > 5
    return [
        *(it for it in boxes if it.get_fontsize() < 7 or it not in inside),
        *(it for it in itertools.combinations(boxes, 2) if boxes[it[0]].overlaps(boxes[it[1]])),
        *(axes for axes in figure.axes for legend in legends if legend.overlaps(axes.bbox)),
    ]


def test_a_column_is_a_column(report):
    figure = report.figure("runtime", x="noise_q", n=16, size="column")
    assert figure.get_figwidth() * 2.54 == pytest.approx(8.5)
    assert faults_of(figure) == []
    figure.axes[0].set_ylabel("tiny", fontsize=6)
    assert len(faults_of(figure)) == 1


@pytest.mark.slow
@without_the_plain_ea
@pytest.mark.parametrize("size", ["column", "page"])
def test_nothing_overlaps_in_any_layout(report, grid, size):
    long = {"never": "a policy with a name that is far too long for one line of a column" * 2}
    figures = [
        report.figure("runtime", x="noise_q", size=size, labels=long),
        report.figure("runtime", x="n", n=16, statistic="median", size=size),
        report.figure("tolerance", size=size),
        report.figure("ecdf", size=size),
        draw(
            analysis_of(grid).chart(Request("fitness", x="noise_q", y="optimizer_lambda")),
            fixed_margins=True,
        ),
        report.figure("problems", size=size),
        report.figure("wins", x="reevaluation", size=size),
        Report(grid).figure("runtime", x="noise_q", y="optimizer_lambda", size=size),
        Report(grid).figure("success", x="optimizer_lambda", size=size),
    ]
    assert list(map(faults_of, figures)) == [[]] * len(figures)


@pytest.mark.slow
def test_a_figure_is_a_cells_value_in_a_real_kernel(rates):
    manager = pytest.importorskip("jupyter_client.manager")
    pytest.importorskip("ipykernel")
    kernel, client = manager.start_new_kernel(startup_timeout=120)
    messages = []
    try:
        code = f"import noisy_ioh\nnoisy_ioh.Report({str(rates)!r}).figure('fitness')"
        client.execute_interactive(code, output_hook=messages.append, timeout=120)
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)
    (shown,) = (it for it in messages if it["msg_type"] in ("execute_result", "display_data"))
    assert base64.b64decode(shown["content"]["data"]["image/png"]).startswith(b"\x89PNG")
