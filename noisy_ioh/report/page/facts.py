"""What was run, in a few lines."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

from ..formats import number_text, power_text
from ..numbers.captions import runs_text
from ..numbers.groups import CHOSEN, Group
from ..numbers.legend import telling
from ..numbers.names import Names, event_of, formula, listed, spec_of, symbol_of

_TOPICS = {
    "optimizer": "Algorithm",
    "mutation": "Mutation",
    "noise": "Noise",
    "reevaluation": "Policy",
}
_MOST_LISTED = 5


def facts_of(groups: list[Group]) -> dict[str, str]:
    ours, names = [group for group in groups if group.scenario.ours], Names()
    sizes = sorted({group.n for group in groups})
    facts = {"Problem": _some([it for it, _ in Counter(map(names.problem, groups)).most_common()])}
    facts["Size"] = f"n = {_span(list(map(str, sizes)))}"
    parts = {topic: _parts(ours, kind) for kind, topic in _TOPICS.items()}
    parts["Algorithm"] += dict.fromkeys(it.series for it in groups if not it.scenario.ours)
    facts |= {topic: _some(texts) for topic, texts in parts.items() if texts}
    instances = max(len({run.instance for run in group.runs}) for group in groups)
    facts["Runs"] = (
        f"{runs_text(groups)} of each setting"
        + f", over {instances:,} instances" * (instances > 1)
        + f"; {sum(len(group.runs) for group in groups):,} in all" * (len(groups) > 1)
    )
    longest = max(group.evaluations.max() for group in groups)
    unlogged = f"not logged; the longest run has {longest:,.0f} evaluations"
    facts["Budget"] = _budget(ours) if ours else unlogged
    facts["Stop rule"] = _rules(groups)
    if targets := sorted({it.target for it in groups if it.target_kind == CHOSEN}):
        facts["Target"] = f"a true fitness of {_span([f'{it:.6g}' for it in targets])}"
    return facts


def _some(texts: list[str]) -> str:
    if len(texts) > _MOST_LISTED + 1:
        return f"{'; '.join(texts[: _MOST_LISTED - 1])}; and {len(texts) - _MOST_LISTED + 1} more"
    return "; ".join(texts)


def _span(ascending: Sequence[str]) -> str:
    if len(ascending) > _MOST_LISTED:
        return f"{ascending[0]} to {ascending[-1]} ({len(ascending)} values)"
    return ", ".join(ascending)


def _parts(groups: list[Group], kind: str) -> list[str]:
    """A phrase for each family of specs, with the values of what varies in it."""
    families: dict[str, list[Group]] = defaultdict(list)
    for group in groups:
        if kind in group.scenario.specs:
            families[spec_of(group.scenario.specs[kind]).name].append(group)
    texts = []
    for name, own in sorted(
        families.items(), key=lambda it: it[0] not in ("never", "none", "one-plus-one")
    ):
        values: dict[str, dict[str, float]] = defaultdict(dict)
        for group in sorted(own, key=lambda group: -group.n):
            for key, text in spec_of(group.scenario.specs[kind]).arguments.items():
                values[key].setdefault(text, group.parameters.get(f"{kind}_{key}", math.nan))
        varying = {key: sorted(it, key=it.__getitem__) for key, it in values.items() if len(it) > 1}
        fixed = Names().of_kind(own[0], kind, [f"{kind}_{key}" for key in varying]).values()
        spans = (
            f"{symbol_of(key, name)} = {_span([*map(formula, it)])}" for key, it in varying.items()
        )
        texts.append(", ".join([*fixed, *spans]))
    return texts


def _count(value: float) -> str:
    return power_text(value) if value >= 1e5 and math.log10(value) % 1 == 0 else f"{value:,.0f}"


def _budget(groups: list[Group]) -> str:
    texts = []
    for place, unit in enumerate(("iterations", "evaluations")):
        limits = {(it.n, own[place]) for it in groups for own in it.limits if own[place] < math.inf}
        values = sorted({limit for _, limit in limits})
        factors = {round(limit / n**2, 9) for n, limit in limits}
        if len({n for n, _ in limits}) > 1 and len(factors) == 1:
            texts.append(f"{number_text(factors.pop())}n\u00b2 {unit}")
        elif len(values) > 2:
            texts.append(f"{_count(values[0])} to {_count(values[-1])} {unit}, by setting")
        elif values:
            texts.append(
                f"{listed(map(_count, values), 'or')} {unit}" + ", by setting" * len(values[1:])
            )
    if any(min(own) == math.inf for group in groups for own in group.limits):
        texts.append("unlimited")
    return "; ".join(texts)


def _rules(groups: list[Group]) -> str:
    rules: dict[str, None] = {}
    for group in telling(groups):
        event = event_of(group.stop, group)
        if not group.scenario.ours:
            rules[f"none is logged; a run succeeds once {event}"] = None
        elif group.runs_to_budget:
            rules[f"none before the budget; a run succeeds if {event}"] = None
        else:
            rules[event] = None
    return "; or ".join(rules) + ", by setting" * (len(rules) > 1)
