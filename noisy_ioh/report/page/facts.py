"""What was run, in a few lines."""

import math
from collections import Counter

from ..formats import number_text, power_text
from ..numbers.captions import runs_text
from ..numbers.groups import UNITS, Group
from ..numbers.legend import algorithms_of
from ..numbers.names import Names, event_of, span
from ..numbers.targets import CHOSEN
from ..numbers.yardstick import outcome, with_telling_rules

_TOPICS = {"mutation": "Mutation", "noise": "Noise", "reevaluation": "Policy"}
_MOST_LISTED = 6


def facts_of(groups: list[Group]) -> dict[str, str]:
    ours, names = [group for group in groups if group.key.ours], Names()
    sizes = sorted({group.n for group in groups})
    facts = {"Problem": _some([it for it, _ in Counter(map(names.problem, groups)).most_common()])}
    facts["Size"] = f"n = {span(list(map(str, sizes)))}"
    facts["Algorithm"] = _some(algorithms_of(groups, names))
    facts |= {topic: _some(names.families(groups, kind)) for kind, topic in _TOPICS.items()}
    facts["Runs"] = f"{runs_text(groups)} of each setting"
    if (instances := max(len({run.instance for run in group.runs}) for group in groups)) > 1:
        is_even = all(len({run.instance for run in it.runs}) == instances for it in groups)
        facts["Runs"] += f", over {'' if is_even else 'up to '}{instances:,} instances"
    if len(groups) > 1:
        facts["Runs"] += f"; {sum(len(group.runs) for group in groups):,} in all"
    budgets = _budgets(ours)
    if foreign := [it.spent["evaluations"].max() for it in groups if not it.key.ours]:
        budgets.append(f"not logged, with runs of up to {max(foreign):,.0f} evaluations")
    facts["Budget"], facts["Stop rule"] = "; ".join(budgets), _rules(groups)
    if targets := sorted({it.target.value for it in groups if it.target.kind == CHOSEN}):
        facts["Target"] = f"a true fitness of {span([f'{it:.6g}' for it in targets])}"
    return {topic: text for topic, text in facts.items() if text}


def _some(texts: list[str]) -> str:
    if len(texts) > _MOST_LISTED:
        return f"{'; '.join(texts[: _MOST_LISTED - 2])}; and {len(texts) - _MOST_LISTED + 2} more"
    return "; ".join(texts)


def _count(value: float) -> str:
    return power_text(value) if value >= 1e5 and math.log10(value) % 1 == 0 else f"{value:,.0f}"


def _budgets(groups: list[Group]) -> list[str]:
    texts = []
    for unit in UNITS:
        limits = {(it.n, it.limits[unit]) for it in groups if it.limits[unit] < math.inf}
        values = sorted({limit for _, limit in limits})
        factors = {round(limit / n**2, 9) for n, limit in limits}
        if len({n for n, _ in limits}) > 1 and len(factors) == 1:
            texts.append(f"{number_text(factors.pop())}n\u00b2 {unit}")
        elif len(values) > 1:
            word = "to" if len(values) > 2 else "or"
            texts.append(f"{_count(values[0])} {word} {_count(values[-1])} {unit}, by setting")
        elif values:
            texts.append(f"{_count(values[0])} {unit}")
    if any(min(group.limits.values()) == math.inf for group in groups):
        texts.append("unlimited")
    return texts


def _rules(groups: list[Group]) -> str:
    rules: dict[str, None] = {}
    for group in with_telling_rules(groups):
        event = event_of(outcome(group).stop, group)
        if not group.rule:
            rules[f"none is logged; a run succeeds once {event}"] = None
        elif group.runs_to_budget:
            rules[f"none before the budget; a run succeeds if {event}"] = None
        else:
            rules[event_of(group.rule, group)] = None
    return "; or ".join(rules) + (", by setting" if len(rules) > 1 else "")
