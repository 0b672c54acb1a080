"""How runs are judged. Figures, tables, comparisons and exact values all take it from here."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.errors import NoisyIOHError
from .groups import UNITS, Group
from .samples import Sample
from .targets import BEST_SEEN

FIRST_HIT, FINAL, BEST = "first_hit", "final_true", "best_true"
# Trial-based dominance, by Price, Kumar and Suganthan: the runs that reach the target come first,
# by their time, and the others follow by their best value.
DOMINANCE = f"{FIRST_HIT} then {BEST}"


class Yardstick(NamedTuple):
    """How some groups are judged. They bring the target and the direction of their problem."""

    runtime: str  # the one of `Group.runtimes` that is shown
    measure: str  # what a comparison goes by
    unit: str  # of the effort

    @property
    def is_to_rule(self) -> bool:
        """Whether the runtime is that to the stop rule, which is the one that the theory knows."""
        return self.runtime != FIRST_HIT

    def times(self, group: Group) -> Sample:
        if (sample := group.runtimes[self.runtime]).unit != self.unit:
            raise NoisyIOHError(
                f"the runs on {group.problem} give no runtime in iterations. That needs algorithms "
                "with iterations, a stop rule that they can meet, and no target given to the report"
            )
        return sample

    def obstacle(self, a: Group, b: Group) -> str | None:
        """Why these two cannot be compared, if they cannot."""
        if (instances := strata(a, b)) and not np.isin(*instances).any():
            return "they share no instance"
        if self.unit == "iterations" and not (
            self.measure in (self.unit, FINAL, BEST) and self.unit in a.spent.keys() & b.spent
        ):
            return "they have no runtimes in iterations to one stop rule"
        if self.measure != FINAL and not a.target.agrees_with(b.target):
            return "their targets differ"
        if self.measure in (FINAL, BEST) and not have_equal_budgets(a, b, self.unit):
            return f"their budgets in {self.unit} differ"
        return None

    def costs(self, a: Group, b: Group) -> tuple[Sample, Sample]:
        """A number for each run of both sides. Less is better."""
        if self.measure == DOMINANCE:
            return _places_by_dominance(a, b)
        if self.measure in a.runtimes:
            return a.runtimes[self.measure], b.runtimes[self.measure]
        first, second = (-it.scenario.sign * getattr(it, self.measure).values for it in (a, b))
        return Sample.uncensored(first), Sample.uncensored(second)


def yardstick(groups: Sequence[Group], unit: str | None = None) -> Yardstick:
    """The one way to judge all of these groups. docs/report.md has the rules as a table."""
    is_given = any(group.target.is_given for group in groups)
    has_no_optimum = any(group.target.kind == BEST_SEEN for group in groups)
    is_to_rule = not (is_given or has_no_optimum) and all(
        (unit or "iterations") in group.runtimes for group in groups
    )
    if unit is None:
        counts_alike = is_to_rule and all(group.in_iterations for group in groups)
        unit = "iterations" if counts_alike else "evaluations"
    runtime = unit if is_to_rule else FIRST_HIT
    if not is_given and all(group.runs_to_budget and group.final_true for group in groups):
        measure = FINAL
    elif has_no_optimum or not all(group.rule for group in groups):
        measure = DOMINANCE if unit == "evaluations" else BEST  # logs count progress in evaluations
    else:
        rules = {group.rule for group in with_telling_rules(groups)}
        measure = runtime if len(rules) == 1 else FIRST_HIT
    return Yardstick(runtime, measure, unit)


def outcome(group: Group) -> Sample:
    """Which runs count as successes, and what they had spent by then."""
    if not group.rule or group.target.is_given:
        return group.runtimes[FIRST_HIT]
    unit = next(it for it in UNITS if it in group.spent and (group.in_iterations or it != UNITS[0]))
    unit = "evaluations" if group.runs_to_budget else unit
    return Sample(group.spent[unit], group.met_rule, unit, group.rule)


def with_telling_rules(groups: Sequence[Group]) -> list[Group]:
    """The groups whose stop rule matters. Without noise, `confirmed` and `parent` are one rule."""
    twins = [group for group in groups if group.rule in ("confirmed", "parent")]
    telling = [group for group in twins if not group.is_noiseless] or twins[:1]
    rules, targets = {it.rule for it in telling}, {it.key.target for it in telling}
    moot = {it for it in twins if it.rule not in rules and it.key.target in targets}
    return [group for group in groups if group not in moot]


def have_equal_budgets(a: Group, b: Group, unit: str) -> bool:
    """Whether neither side spent an effort that a run of the other side was denied."""
    return unit in a.spent.keys() & b.spent and all(
        one.spent[unit].max() <= other.allowance(unit) for one, other in ((a, b), (b, a))
    )


def strata(a: Group, b: Group) -> tuple[NDArray[np.int64], NDArray[np.int64]] | None:
    """Each run's instance, if ranks must be taken within instances since those are random."""
    if not (a.scenario.has_random_instances or b.scenario.has_random_instances):
        return None
    first, second = (np.array([run.instance for run in group.runs]) for group in (a, b))
    return first, second


def _places_by_dominance(a: Group, b: Group) -> tuple[Sample, Sample]:
    """Each run's place, as it stood at the end of the shortest run that missed the target."""
    effort = min(group.runtimes[FIRST_HIT].horizon for group in (a, b))
    hits = np.append(a.hits, b.hits)
    best = a.scenario.sign * np.vstack([it.best_within(np.array([effort])) for it in (a, b)])[:, 0]
    behind = np.unique(np.where(np.isnan(best), np.inf, -best), return_inverse=True)[1]
    places = np.where(hits <= effort, hits, effort + 1 + behind)
    return Sample.uncensored(places[: len(a.runs)]), Sample.uncensored(places[len(a.runs) :])
