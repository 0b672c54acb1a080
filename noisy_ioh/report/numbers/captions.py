"""The sentences that say how to read a figure, and the notes on its numbers."""

from collections.abc import Iterable, Sequence

import pandas as pd

from ...confirming import ADVICE
from ...core.notes import Note
from ...logfiles.model import NEVER_EVALUATED
from ...logfiles.plan import OPERATOR_KINDS
from ...problems.caveats import caveat_text
from .groups import Group, by_size
from .names import Names, counted, listed, sentence
from .targets import BEST_SEEN
from .yardstick import have_equal_budgets

UNCONFIRMED = "Found, but not confirmed"
WHY_UNCONFIRMED = (
    "The stop rule also needs a stored value that equals the optimum's. So these numbers measure "
    f"confirming as well as finding. {ADVICE} in a new folder."
)
TOO_SLOW = Note(
    "too slow",
    "Exact values are missing where they would take long. Try noisy-ioh theory for them.",
)
ARROWS = {
    "mean": "An arrow marks a mean of runs of which some ran out of budget. It is a lower bound on "
    "the mean of these runs, which can lie above the exact mean.",
    "median": "An arrow marks a lower bound on the median of the runs, as some ran out of budget.",
}
_MOST_NAMED = 6


def runs_text(groups: Iterable[Group]) -> str:
    counts = sorted({len(group.runs) for group in groups})
    most = counted(counts[-1], "run")
    return f"{counts[0]:,} to {most}" if counts[1:] else most


def direction(groups: Iterable[Group], names: Names) -> str:
    """The sentence that says which fitness is better."""
    groups = list(groups)
    lower = dict.fromkeys(names.problem(it) for it in groups if not it.scenario.maximize)
    if not any(group.scenario.maximize for group in groups):
        return "Lower values are better."
    exception = f", except on {listed(lower)}" if lower else ""
    return f"Higher values are better{exception}."


def pooling(groups: Iterable[Group]) -> list[str]:
    """What a figure of raw fitness must say of random instances."""
    is_pooled = any(
        group.scenario.has_random_instances and len({run.instance for run in group.runs}) > 1
        for group in groups
    )
    text = "The values pool random instances, whose fitness can differ in scale."
    return [text] if is_pooled else []


def budgets(groups: list[Group]) -> list[str]:
    """What a figure of the fitness at the end must say of unequal effort."""
    for rivals in by_size(groups):
        poorest = min(rivals, key=lambda group: group.allowance("evaluations"))
        richest = max(rivals, key=lambda group: group.spent["evaluations"].max())
        if poorest is not richest and not have_equal_budgets(poorest, richest, "evaluations"):
            least, most = poorest.allowance("evaluations"), richest.spent["evaluations"].max()
            return [
                f"The budgets differ: on {poorest.problem} at n = {poorest.n}, some runs were "
                f"stopped at {least:,.0f} evaluations, and others made {most:,.0f}."
            ]
    return []


def marks(points: pd.DataFrame, arrow: str = "") -> list[str]:
    """A sentence for each mark that these points have."""
    texts = {
        "censored": arrow,
        "dominated": "A ring marks a mean that a few slow runs dominate.",
        "baseline": "A horizontal line is a setting that lacks the parameter.",
    }
    found = [text for column, text in texts.items() if column in points and points[column].any()]
    if "paper_bound" in points and points["paper_bound"].notna().any():
        found.append("Short dashes are the leading term of Antipov and Doerr's upper bound.")
    if points["exact"].notna().any():
        found.append("Pale bands are exact values, computed without sampling.")
    return found


def left_out(missing: Sequence[Group], shown: Sequence[Group], why: str, names: Names) -> str:
    """The sentence that names these settings: by a part that none of the others has, if it can."""
    phrases, rest = [], list(missing)
    problems = {group.problem for group in shown}
    if absent := [names.problem(it) for it in rest if it.problem not in problems]:
        phrases.append(f"all settings on {listed(dict.fromkeys(absent))}")
        rest = [group for group in rest if group.problem in problems]
    for kind in OPERATOR_KINDS:
        present = {part.name for it in shown if (part := it.key.part(kind))}
        own = {
            it
            for it in rest
            if it.key.ours and it.key.part(kind) and it.part(kind).name not in present
        }
        phrases += names.families((it for it in rest if it in own), kind)
        rest = [group for group in rest if group not in own]
    places: dict[str, list[str]] = {}
    for group in rest:
        places.setdefault(group.series, []).append(f"{names.problem(group)} at n = {group.n}")
    elsewhere = {group.series for group in shown}
    phrases += [f"{it} on {listed(own)}" if it in elsewhere else it for it, own in places.items()]
    return f"Left out, {why}: {'; '.join(phrases)}."


def left_out_note(text: str, missing: Sequence[Group]) -> Note:
    """That sentence as a note, with the names that `only` takes if these are few."""
    specs = dict.fromkeys(group.series for group in missing if group.series not in text)
    if 0 < len(specs) <= _MOST_NAMED:
        text = f"{text} In the logs, their names are {'; '.join(specs)}."
    return Note("left out", text)


def unconfirmed(groups: Iterable[Group], mark: str = "") -> list[Note]:
    if not (evidence := [group.unconfirmed for group in groups if group.unconfirmed]):
        return []
    where = f"{len(evidence):,} settings. In the first," if evidence[1:] else "one setting, where"
    return [Note("unconfirmed", f"{UNCONFIRMED}{mark}: {where} {evidence[0]}. {WHY_UNCONFIRMED}")]


def best_seen(groups: Iterable[Group], mark: str = "") -> list[Note]:
    """The note on problems whose target is only the best value seen."""
    groups = list(groups)
    own = [group for group in groups if group.target.kind == BEST_SEEN]
    if not (unknown := list(dict.fromkeys(group.problem for group in own))):
        return []
    which = listed(unknown, "or") if len(unknown) < 4 else f"{len(unknown)} of these problems"
    if len(unknown) == len({group.problem for group in groups}) > 1:
        which = "these problems"
    text = (
        f"{mark}The logs state no optimum of {which}, so the target is the best value that any run "
        "saw. Reaching it need not solve it."
    )
    if any(group.rule for group in own):
        text += " No run can meet a stop rule there."
    return [Note("best seen", text)]


def never_evaluated(groups: Iterable[Group]) -> list[Note]:
    """The note on successes that count as misses in an ERT."""
    counts = {
        group: int(sum(group.met_rule & (group.hits == float("inf"))))
        for group in groups
        if group.target.kind != BEST_SEEN and not group.target.is_given
    }
    if not (own := [group for group, count in counts.items() if count]):
        return []
    where = f"{own[0].series} on {own[0].problem} at n={own[0].n}"
    if own[1:]:
        where += f" and of {counted(len(own) - 1, 'other setting')}"
    runs = counted(sum(counts.values()), "run")
    return [Note("never evaluated", f"In {runs} of {where}, {NEVER_EVALUATED}.")]


def on_problems(groups: Iterable[Group]) -> list[Note]:
    """The notes on problems that are random or dynamic."""
    notes = {
        (kind, it.problem): Note(kind, f"{sentence(caveat_text(kind, it.problem, it.n))}.")
        for it in groups
        for kind in it.scenario.caveats
    }
    return list(notes.values())
