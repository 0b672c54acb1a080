"""The rules of docs/report.md in plain pandas and SciPy, on made-up settings.

It shares no code with the report, and reads no log.
"""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats

NOISE_STRENGTHS = {"noise_sigma": "gaussian", "noise_q": "bitwise"}


@dataclass
class Oracle:
    settings: list
    given: float | None = None  # the target that the report was given

    def neighbours(self, setting):
        return [it for it in self.settings if (it.problem, it.n) == (setting.problem, setting.n)]

    def knows_optimum(self, setting):
        """A foreign log states none, but ours on the same problem may."""
        ours = any(not it.is_foreign for it in self.neighbours(setting))
        return ours and setting.problem.states_optimum

    def summit(self, setting, instance):
        """The optimum, or else the best value seen."""
        problem = setting.problem
        if self.knows_optimum(setting):
            return problem.optimum(instance)
        seen = [
            rows[-1][1]
            for it in self.neighbours(setting)
            for at, rows in zip(it.runs.instance, it.runs.rows, strict=True)
            if at == instance
        ]
        return max(seen, key=lambda it: problem.sign * it)

    def target(self, setting, instance):
        named = self.named_target(setting)
        return self.summit(setting, instance) if named is None else named

    def named_target(self, setting):
        """Foreign runs take the target of ours beside them, if those have just one."""
        if self.given is not None:
            return self.given
        ours = {it.conditions.target for it in self.neighbours(setting)} - {None}
        return ours.pop() if setting.is_foreign and len(ours) == 1 else setting.conditions.target

    def has_goal(self, setting):
        return self.named_target(setting) is not None or self.knows_optimum(setting)

    def can_stop(self, setting):
        return setting.conditions.stop not in (None, "budget") and self.has_goal(setting)

    def first_hits(self, setting):
        """Each run's time, and whether that is a hit and not just the run's end."""
        sign, runs = setting.problem.sign, setting.runs
        targets = {it: self.target(setting, it) for it in set(runs.instance)}
        hits = pd.Series(
            next((at for at, y in rows if sign * y >= sign * targets[instance]), np.nan)
            for instance, rows in zip(runs.instance, runs.rows, strict=True)
        )
        return hits.fillna(runs.evaluations).to_numpy(float), hits.notna().to_numpy()

    def times(self, setting, measure):
        if measure == "first_hit":
            return self.first_hits(setting)
        return setting.runs[measure].to_numpy(float), setting.runs.success.to_numpy()

    def point(self, setting, beside, figure, statistic="mean", unit="evaluations", per=None):
        """A figure's value for this setting, and whether it is only a lower bound."""
        average, runs = {"mean": np.mean, "median": np.median}[statistic], setting.runs
        if figure in ("fitness", "held"):
            values = runs.final_true if figure == "held" else runs.best_true
            if per == "optimum":
                values = values / runs.instance.map(lambda it: self.summit(setting, it))
            return average(values), False
        by_hits = any(it.is_foreign for it in (setting, *beside)) or self.given is not None
        if figure == "runtime" and unit == "evaluations":
            # One axis has one measure, so all go by first hits if any has no time to a stop rule.
            by_hits |= not all(map(self.can_stop, beside))
        times, finished = self.times(setting, "first_hit" if by_hits else unit)
        if figure == "success":
            return finished.mean(), False
        return average(times), average(np.where(finished, times, np.inf)) != average(times)

    def measure(self, a, b, unit):
        """What decides between two settings, or None if they are not comparable."""
        if self.given is None and a.conditions.stop == b.conditions.stop == "budget":
            return "final_true" if had_equal_budgets(a, b, unit) else None
        instances = set(a.runs.instance) & set(b.runs.instance)
        if any(self.target(a, it) != self.target(b, it) for it in instances):
            return None
        # Rows are logged by evaluations, so in iterations only the end of a run is known.
        if a.is_foreign or b.is_foreign:
            return "dominance" if unit == "evaluations" else None
        if not self.has_goal(a) and unit == "iterations":
            return "best_true" if had_equal_budgets(a, b, unit) else None
        if not self.has_goal(a):
            return "dominance"
        if self.given is not None or not stop_rules(a) & stop_rules(b):
            return "first_hit" if unit == "evaluations" else None
        return unit

    def losses(self, a, b, measure):
        """A number for each run of either side. The lower it is, the better was the run."""
        sign = a.problem.sign
        if measure in ("final_true", "best_true"):
            return [-sign * it.runs[measure].to_numpy() for it in (a, b)]
        timed = "first_hit" if measure == "dominance" else measure
        sides = [self.times(it, timed) for it in (a, b)]
        effort = min(times[~finished].min(initial=np.inf) for times, finished in sides)
        if measure != "dominance":
            return [np.where(done & (times <= effort), times, effort + 1) for times, done in sides]
        keys = [
            (0, time) if hit and time <= effort
            else (1, min(-sign * y for at, y in rows if at <= effort))
            for setting, side in zip((a, b), sides, strict=True)
            for time, hit, rows in zip(*side, setting.runs.rows, strict=True)
        ]  # fmt: skip
        return np.split(np.array([sorted(keys).index(it) for it in keys]), [len(a.runs)])

    def comparisons(self, selected, axis, unit):
        """A row for each pair of rivals, with its p-value before and after Holm's correction."""
        rows = []
        for a, b in rivals(selected, axis):
            row = {"problem": a.problem.name, "n": a.n, "sides": (a, b), "p": np.nan, "lead": 0}
            row |= {"a": value_on(a, axis), "b": value_on(b, axis)}
            row["measure"] = self.measure(a, b, unit)
            if row["measure"]:
                row["p"], row["lead"] = mann_whitney(a, b, *self.losses(a, b, row["measure"]))
            rows.append(row)
        table = pd.DataFrame(
            rows, columns=["problem", "n", "sides", "a", "b", "measure", "p", "lead"]
        )
        family = table.p.dropna().sort_values()
        return table.assign(holm=(family * np.arange(len(family), 0, -1)).cummax())


def outcomes(pairs, alpha):
    """For side `a` of each pair, a 1 in the column of its outcome."""
    is_compared, is_decided = pairs.measure.notna(), pairs.holm < alpha
    flags = {
        "wins": is_decided & (pairs.lead > 0),
        "losses": is_decided & (pairs.lead < 0),
        "draws": is_compared & ~is_decided,
        "not_comparable": ~is_compared,
    }
    return pairs.assign(**{key: it.astype(int) for key, it in flags.items()})


def had_equal_budgets(a, b, unit):
    return all(x.runs[unit].max() <= allowance(y, unit) for x, y in ((a, b), (b, a)))


def allowance(setting, unit):
    rules, runs = setting.conditions, setting.runs
    if unit == "evaluations" and runs.iterations.max() < rules.max_iterations:
        return rules.max_evaluations
    return runs[unit].max()


def stop_rules(setting):
    """Its stop rule, with any other that would have stopped its runs at the same moments."""
    stop, alike = setting.conditions.stop, {"confirmed", "parent"}
    return alike if stop in alike and setting.parts["noise"].name == "none" else {stop}


def mann_whitney(a, b, losses_a, losses_b):
    """The p-value, which is NaN if all runs tie, and a number that is positive if `a` is ahead."""
    if not a.problem.is_random:
        if len({*losses_a, *losses_b}) == 1:
            return np.nan, 0
        u, p = stats.mannwhitneyu(losses_b, losses_a)
        return p, u - len(losses_a) * len(losses_b) / 2
    lead = variance = 0
    for instance in set(a.runs.instance) & set(b.runs.instance):
        x, y = losses_a[a.runs.instance == instance], losses_b[b.runs.instance == instance]
        ranks = stats.rankdata([*x, *y])
        lead += (ranks.mean() - ranks[: len(x)]).sum()
        variance += len(x) * len(y) / len(ranks) * ranks.var(ddof=1)
    if variance == 0:
        return np.nan, 0
    return min(1, 2 * stats.norm.sf((abs(lead) - 0.5) / math.sqrt(variance))), lead


def value_on(setting, axis):
    """Where a setting stands on an axis, or None if it has no place there."""
    if axis in ("algorithm", "problem", "n"):
        return {"algorithm": setting.name, "problem": setting.problem.name, "n": setting.n}[axis]
    if axis == "optimizer" and setting.is_foreign:
        return setting.name
    if axis == "reevaluation" and not setting.is_foreign and axis not in setting.parts:
        return "never"  # an EDA
    if axis in setting.parts:
        return setting.parts[axis].text()
    if axis in NOISE_STRENGTHS and not setting.is_foreign and setting.parts["noise"].name == "none":
        return 0
    return setting.parameters.get(axis)


def specs_beside(setting, axis):
    """Its specs by kind, with a dot for the axis's parameter."""
    kind, _, parameter = axis.partition("_")
    specs = {k: it.text(parameter if k == kind else None) for k, it in setting.parts.items()}
    if axis in NOISE_STRENGTHS and specs.get("noise") == "none":
        specs["noise"] = f"{NOISE_STRENGTHS[axis]}({parameter}=·)"
    return specs


def differ_only_in(a, b, axis):
    values = value_on(a, axis), value_on(b, axis)
    if (a.problem, a.n) != (b.problem, b.n) or None in values:
        return False
    if axis == "algorithm" or a.is_foreign or b.is_foreign:
        return True
    if values[0] == values[1]:
        return False
    first, second = specs_beside(a, axis), specs_beside(b, axis)
    for kind in (first.keys() | second.keys()) - {axis}:
        specs = {first.get(kind), second.get(kind)}
        # An EDA has no mutation and measures each point once, so it meets any EA that does so too.
        is_moot = None in specs and not any("resample" in it for it in specs - {None})
        if len(specs) > 1 and not is_moot:
            return False
    return True


def likeness(a, b):
    """2 for the same conditions, 1 if only the stop rules differ, and else 0."""
    if a.is_foreign or b.is_foreign:
        return 0
    rest_a, rest_b = (replace(it.conditions, stop=None) for it in (a, b))
    return (rest_a == rest_b) + (a.conditions == b.conditions)


def rivals(settings, axis):
    """A setting that was run under several conditions meets the rival that is most like it."""

    def versions(setting):
        place = setting.name, setting.problem, setting.n
        return [it for it in settings if (it.name, it.problem, it.n) == place]

    def meet(a, b):
        others = [(a, it) for it in versions(b)] + [(it, b) for it in versions(a)]
        return not any(likeness(*it) > likeness(a, b) and meet(*it) for it in others)

    return [
        (a, b)
        for a, b in itertools.combinations(settings, 2)
        if differ_only_in(a, b, axis) and (axis == "algorithm" or meet(a, b))
    ]
