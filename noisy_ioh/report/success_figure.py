"""Success against the noise rate."""

from collections import defaultdict

from matplotlib.figure import Figure

from ..core.errors import NoisyIOHError
from ..specs.labels import shorten
from .canvas import literal, log_axis, never_first, panels, size_title, style
from .noise_rate import noise_rate
from .progress_figures import shown_sizes
from .samples import success_interval
from .view import View


def success(view: View) -> Figure:
    lines: dict[tuple[str, int], list[tuple[float, int, int]]] = defaultdict(list)
    names = set()
    for group in view.groups:
        if rated := noise_rate(group):
            family, name, rate = rated
            sample = group.samples["evaluations"]
            lines[f"{family} | stop: {sample.stop}", group.n].append(
                (rate, int(sample.finished.sum()), len(group.runs))
            )
            names.add(name)
    if not lines:
        raise NoisyIOHError(f"the logs of {view.problem} record no noise rate")
    labels, shared = shorten(sorted({family for family, _ in lines}, key=never_first))
    styles = {family: style(place, place) for place, family in enumerate(labels)}
    sizes = shown_sizes(view)
    figure, axes = panels(
        len(sizes),
        f"{view.problem}: success rate and 95% interval\n{shared}",
        literal(f"noise rate {', '.join(sorted(names))}"),
        "share of runs that met the stop rule",
        [(labels[family], look) for family, look in styles.items()],
    )
    for panel, n in zip(axes, sizes, strict=True):
        for family, look in styles.items():
            points = sorted(lines[family, n])
            panel.plot([p[0] for p in points], [p[1] / p[2] for p in points], **look)
            for rate, successes, runs in points:
                panel.plot([rate] * 2, success_interval(successes, runs), color=look["color"], lw=1)
        size_title(panel, n)
        panel.set_ylim(-0.04, 1.04)
        low, high = panel.xaxis.get_data_interval()
        if high > 20 * low:
            log_axis(panel, "x")
    return figure
