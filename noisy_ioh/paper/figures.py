"""The paper's two figures, with our points and its own."""

import pandas as pd

from ..report.numbers.chart import Caption, Chart, LegendEntry, Look, Panel, Scale, tidy
from .comparison import FITNESS, POLICIES, RATES, RUNS, RUNTIME, Samples

_SCALES = {
    FITNESS: Scale("best true fitness / n", limits=(0, 1.08)),
    RUNTIME: Scale("iterations / n\u00b2", "log", limits=(0.3, None)),  # some bars reach below 0
}
_CONTENTS = {
    FITNESS: "Mean best true fitness within the budget; 1 is the optimum.",
    RUNTIME: "Mean iterations until the optimum is confirmed; lower is better.",
}
_READING = (
    "Solid lines are without re-evaluation, and dashed ones with it. Bars are standard "
    "deviations. The crosses are the paper's means, and the short dashes end its bars."
)


def chart_of(measure: str, samples: Samples, comparison: pd.DataFrame) -> Chart:
    """The chart names no spread, so our bars get no caps that could pass for the paper's."""
    published = comparison.set_index(["measure", "reevaluation", "q", "n"])
    sizes, looks, points = sorted({n for *_, n in samples}), {}, []
    for variant, policy in enumerate(POLICIES):
        for colour, q in enumerate(RATES):
            looks[label := f"q = {q}, {policy}"] = Look(colour, variant)
            keys = [(measure, policy, q, n) for n in sizes]
            theirs = published.reindex(keys)[["paper_mean", "paper_sd"]].to_numpy()
            for key, n, (mean, sd) in zip(keys, sizes, theirs, strict=True):
                ours = samples[key]
                points.append(
                    {"problem": "LeadingOnes", "series": label, "label": label, "panel": ""}
                    | {"n": n, "x": n, "value": ours.values.mean(), "censored": not ours.complete}
                    | {"low": ours.mean - ours.sd, "high": ours.mean + ours.sd}
                    | {"published": mean, "published_low": mean - sd, "published_high": mean + sd}
                )
    panels = {"": Panel(Scale("n", "size"), _SCALES[measure])}
    legend = [LegendEntry(label, look) for label, look in looks.items()]
    title = f"LeadingOnes under bitwise noise: mean and standard deviation of {RUNS} runs"
    caption = Caption([_CONTENTS[measure]], [_READING], [])
    return Chart("lines", tidy(points), panels, looks, legend, title, caption, shown=[])
