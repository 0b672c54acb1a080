"""The sentences that say how to read a figure, and the caveats on its numbers."""

from collections.abc import Iterable

import pandas as pd

from ...logfiles.unconfirmed import ADVICE
from ...problems.caveats import caveat_text
from .groups import BEST_SEEN, Group
from .names import listed, sentence

UNCONFIRMED = "Found, but not confirmed"
WHY_UNCONFIRMED = (
    "The stop rule also needs a stored value that equals the optimum's, which this noise seldom "
    f"gives. So these numbers measure confirming more than finding. To measure finding, {ADVICE} "
    "in a new folder."
)
TOO_SLOW = "Exact values are missing where they would take long. Try noisy-ioh theory for them."


def runs_text(groups: Iterable[Group]) -> str:
    counts = sorted({len(group.runs) for group in groups})
    span = f"{counts[0]:,} to " * (len(counts) > 1) + f"{counts[-1]:,}"
    return f"{span} run{'s' * (counts[-1] > 1)}"


def marks_text(points: pd.DataFrame) -> str:
    """For the marks that these points have."""
    texts = {
        "censored": "An arrow marks a lower bound, where runs ran out of budget.",
        "dominated": "A ring marks a mean that a few slow runs dominate.",
        "baseline": "A horizontal line is a setting that lacks the parameter.",
    }
    found = [text for column, text in texts.items() if column in points and points[column].any()]
    if "paper_bound" in points and points["paper_bound"].notna().any():
        found.append("Short dashes are the leading term of Antipov and Doerr's upper bound.")
    if points["exact"].notna().any():
        found.append("Pale bands are exact values, computed without sampling.")
    return "".join(f" {text}" for text in found)


def unconfirmed_text(groups: Iterable[Group], mark: str = "") -> list[str]:
    if not (evidence := [group.unconfirmed for group in groups if group.unconfirmed]):
        return []
    where = f"{len(evidence):,} settings. In the first," if evidence[1:] else "one setting, where"
    return [f"{UNCONFIRMED}{mark}: {where} {evidence[0]}. {WHY_UNCONFIRMED}"]


def best_seen_text(groups: Iterable[Group]) -> list[str]:
    groups = list(groups)
    unknown = list(dict.fromkeys(it.problem for it in groups if it.target_kind == BEST_SEEN))
    if not unknown:
        return []
    which = listed(unknown, "or") if len(unknown) < 4 else f"{len(unknown)} of these problems"
    if len(unknown) == len({group.problem for group in groups}) > 1:
        which = "these problems"
    return [
        f"The logs state no optimum of {which}, so the target is the best value that any run saw. "
        "Reaching it need not solve it."
        + " No run can meet a stop rule there."
        * any(it.scenario.ours and it.target_kind == BEST_SEEN for it in groups)
    ]


def problem_caveats(groups: Iterable[Group]) -> list[str]:
    texts = {
        (caveat, group.problem): f"{sentence(caveat_text(caveat, group.problem, group.n))}."
        for group in groups
        for caveat in group.scenario.caveats
    }
    return list(texts.values())
