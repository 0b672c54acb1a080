"""Our samples beside the paper's points."""

import math
from importlib.resources import files

import numpy as np
import pandas as pd

from ..report.formats import DASH, TextTable, cell_text, p_text
from ..report.numbers.samples import Sample
from ..report.numbers.significance import mann_whitney, welch

RUNS = 128
SIZES = (8, 16, 32, 64, 128, 256, 512)
RATES = ("1/n^2", "ln(n)/n^2", "1/n", "1")
POLICIES = ("never", "always")
FITNESS, RUNTIME = "best_true/n", "iterations/n^2"
_NEARLY_ALWAYS, _ALPHA = 0.9, 0.01
Samples = dict[tuple[str, str, str, int], Sample]  # by measure, policy, q and n


def compare(samples: Samples) -> pd.DataFrame:
    """The table has a row for each of the paper's points at the sizes run.

    `distance` is ours minus the paper's in combined standard errors. Where `censored` is above 0,
    our mean and sd take the unfinished runs at their limit, so the mean is a lower bound.
    """
    with files(__package__).joinpath("points.csv").open(encoding="utf-8") as file:
        points = pd.read_csv(file, comment="#", dtype={"q": str})
    rows = []
    for *key, paper_mean, paper_sd in points.itertuples(index=False):
        if sample := samples.get(tuple(key)):
            mean, sd = float(sample.values.mean()), float(sample.values.std(ddof=1))
            error, gap = math.sqrt((sd**2 + paper_sd**2) / RUNS), mean - paper_mean
            distance = gap / error if error else math.copysign(math.inf, gap) if gap else 0.0
            censored = int(np.count_nonzero(~sample.finished))
            rows.append((*key, mean, sd, censored, paper_mean, paper_sd, distance))
    ours = ["mean", "sd", "censored", "paper_mean", "paper_sd", "distance"]
    return pd.DataFrame(rows, columns=["measure", "reevaluation", "q", "n", *ours])


def verdict(samples: Samples, comparison: pd.DataFrame) -> list[str]:
    """The sentences say what the paper found, whether our runs show it, and how close they are."""
    distances = comparison["distance"].abs()
    return [
        "The paper found that the (1+1) EA bears far more noise if it never re-evaluates its "
        "parent. It then nearly always finds the optimum of LeadingOnes in quadratic time, even "
        "at q = 1, where with re-evaluation it fails as n grows.",
        _our_finding(samples, comparison),
        f"Of the paper's {len(distances)} points at these sizes, {(distances <= 3).sum()} lie "
        f"within 3 combined standard errors of ours, and {(distances <= 5).sum()} within 5. "
        f"The largest distance is {distances.max():.2f}.",
    ]


def _our_finding(samples: Samples, comparison: pd.DataFrame) -> str:
    """Runs show the finding if each setting without re-evaluation nearly always finds the optimum,
    and significantly more often than with it at the largest size and the strongest noise."""
    found = {key[1:]: it.values == 1 for key, it in samples.items() if key[0] == FITNESS}
    fewest, q, n = min((it.sum(), *key[1:]) for key, it in found.items() if key[0] == "never")
    if fewest < _NEARLY_ALWAYS * RUNS:
        return (
            f"Our runs do not show this. At n = {n} and q = {q}, only {fewest} of {RUNS} runs "
            "without re-evaluation found the optimum."
        )
    n = max(size for *_, size in found)
    never, always = (found[policy, "1", n] for policy in POLICIES)
    p, effect = mann_whitney(
        Sample.uncensored(1.0 * never), Sample.uncensored(1.0 * always), constants_too=True
    )
    counts = (
        f"At n = {n} and q = 1, {never.sum()} of {RUNS} runs found the optimum without "
        f"re-evaluation, and {always.sum()} with it."
    )
    if p < _ALPHA and effect > 0.5:
        return f"Our runs show this too. {counts} That is significant (p < {_ALPHA})."
    if (comparison.query("measure == @FITNESS")["paper_mean"] == 1).all():
        return f"Our runs are too small to show this, as are the paper's at this size. {counts}"
    return f"Our runs do not show this. {counts}"


def distance_table(comparison: pd.DataFrame) -> TextTable:
    sizes, rows = sorted(set(comparison["n"])), []
    for key, points in comparison.groupby(["measure", "reevaluation", "q"], sort=False):
        cells = {
            it["n"]: f"{'>' if it['censored'] else ''}{it['distance']:+.1f}"
            for it in points.to_dict("records")
        }
        rows.append([*key, *(cells.get(n, DASH) for n in sizes)])
    caption = (
        "Our mean minus the paper's, in combined standard errors. '>' marks a censored mean, "
        "and a dash a point that the paper lacks."
    )
    header = ["measure", "re-evaluation", "q", *(f"n={n}" for n in sizes)]
    return TextTable("Distance from the paper", caption, header, rows, text_columns=3)


def welch_matrix(samples: Samples, measure: str, n: int) -> pd.DataFrame:
    """As in the paper, runtimes need all runs finished, and settings that always reach the
    optimum share one row of the fitness table."""
    chosen = {}
    for q in RATES:
        for policy in POLICIES:
            sample = samples[measure, policy, q, n]
            if measure == FITNESS and np.all(sample.values == 1):
                chosen["all others"] = sample
            elif sample.complete:
                chosen[f"q={q}, {policy}"] = sample
    names = sorted(chosen, key=lambda name: name == "all others")
    columns = {b: [welch(chosen[a], chosen[b]) for a in names] for b in names}
    return pd.DataFrame({"setting": names} | columns)


def welch_table(matrix: pd.DataFrame, measure: str, n: int) -> TextTable:
    rows = [[name, *map(p_text, values)] for name, *values in matrix.itertuples(index=False)]
    caption = "Two-sided p-values; two constant samples give a dash."
    return TextTable(f"Welch's test on {measure} at n={n}", caption, list(matrix.columns), rows)


def rerun_table(reruns: pd.DataFrame) -> TextTable:
    rows = [list(map(cell_text, row)) for row in reruns.itertuples(index=False)]
    caption = (
        "Runs without re-evaluation that hit the limit, continued to at most 10^6 n^2 "
        "iterations. Only the paper's runtime figure and its Welch table use them."
    )
    return TextTable("Reruns", caption, list(reruns.columns), rows)
