"""Short labels and looks for the series of one figure, and the panel of each."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...core.errors import NoisyIOHError
from ...specs.labels import natural_order
from .chart import Key, Look, Panel, Request
from .groups import Group
from .names import KINDS, Facets, Names, formula, until
from .sweeps import Spot, without

# A setting that has no such part is no different from one that has these.
_PLAIN = {"standard bit mutation", "\u03c7 = 1", "without re-evaluation"}
_BESIDE_A_RAMP = (1, 4, 7, 3, 6)  # the colours that no ordered value has
_MOST_VARIANTS, _COLOURS, _MOST_KEYS = 4, 8, 5


class _Line(NamedTuple):
    spot: Spot
    more: Facets  # its stop rule, size or problem, where that sets it apart


@dataclass
class Arrangement:
    """The spots in the order of the legend, each with its label and its panel."""

    spots: list[tuple[Spot, str, str]]
    looks: dict[str, Look]
    keys: list[Key]
    subject: str  # the problem and size, where all share them
    shared: str  # what all series share

    def heading(self, what: str) -> str:
        gap = "\n" if len(self.subject) > 30 else " "
        return f"{self.subject}:{gap}{what}\n{self.shared}".strip(": \n")

    def setting(self) -> str:
        """A sentence for the caption."""
        parts = "; ".join(filter(None, (self.subject, self.shared)))
        return f" Setting: {parts}." if parts else ""


def key_columns(spot: Spot, label: str, panel: str) -> dict[str, Any]:
    names = {"problem": spot.problem, "series": spot.series, "label": label, "panel": panel}
    return names | {"n": spot.group.n}


def in_order(panels: dict[str, tuple[Spot, Panel]]) -> dict[str, Panel]:
    """By problem, and then by size. Each comes with one of its spots."""

    def key(title: str) -> tuple[object, ...]:
        spot = panels[title][0]
        return natural_order(spot.problem), spot.along[:1], spot.group.n

    return {title: panels[title][1] for title in sorted(panels, key=key)}


def arrange(
    spots: list[Spot],
    request: Request,
    names: Names,
    on_axis: Sequence[str] = (),
    stop_of: Callable[[Group], str] | None = None,
) -> Arrangement:
    """Each size and problem has a panel, unless it is `on_axis` or all fit into one."""
    places = [
        {"problem": names.problem(spot.like, spot.along), "n": f"n = {spot.group.n}"}
        for spot in spots
    ]
    varying = [it for it in ("problem", "n") if len({place[it] for place in places}) > 1]
    subject = ", ".join(text for topic, text in places[0].items() if topic not in varying)
    apart = [topic for topic in varying if topic not in on_axis]
    places = [{topic: place[topic] for topic in apart} for place in places]
    count = len({(it.series, *place.values()) for it, place in zip(spots, places, strict=True)})
    merged, stops = count <= request.most_lines, _stops(spots, stop_of)
    by_noise = _stops_by_noise(spots, stops, names)
    stops = {} if by_noise else stops
    lines: dict[object, _Line] = {}
    found = []
    for spot, place in sorted(zip(spots, places, strict=True), key=lambda it: _order(it[0])):
        key = spot.series, *(place.values() if merged else ())
        lines.setdefault(key, _Line(spot, stops.get(spot.series, {}) | (place if merged else {})))
        found.append((spot, key, "" if merged else ", ".join(place.values())))
    if merged:
        series = list(dict.fromkeys(line.spot.series for line in lines.values()))
        order = sorted(
            lines.items(), key=lambda it: (series.index(it[1].spot.series), it[1].spot.group.n)
        )
        lines = dict(order)
    labels, shared = _labels(list(lines.values()), names)
    label_of, ranks = (
        dict(zip(lines, labels, strict=True)),
        {key: at for at, key in enumerate(lines)},
    )
    found.sort(
        key=lambda it: (ranks[it[1]], natural_order(it[0].problem), it[0].group.n, it[0].values)
    )
    looks, keys = _looks(list(lines.values()), labels, names)
    placed = [(spot, label_of[key], panel) for spot, key, panel in found]
    return Arrangement(placed, looks, keys, subject, "; ".join(filter(None, (shared, by_noise))))


def _order(spot: Spot) -> tuple[object, ...]:
    """The largest size settles it: the plainest first, and then from small parameters to large."""
    group = spot.like
    family = re.sub(r"\d+", lambda digits: digits[0].zfill(9), without(group, group.parameters)[1])
    values = [value for name, value in group.parameters.items() if name not in spot.along]
    is_first = "| never" in family
    return (
        spot.is_baseline,
        -group.n,
        not is_first,
        re.sub(r"^one-plus-one|(?<=\| )none", "", family),
        values,
    )


def series_order(spots: Iterable[Spot]) -> list[str]:
    return list(dict.fromkeys(spot.series for spot in sorted(spots, key=_order)))


def telling(groups: Iterable[Group]) -> list[Group]:
    """Those whose stop rule counts. Without noise, an optimal parent is a confirmed one."""
    groups = list(groups)
    return [group for group in groups if not group.rule_is_moot] or groups


def _stops(spots: list[Spot], stop_of: Callable[[Group], str] | None) -> dict[str, Facets]:
    """Each series' stop rule, where they differ."""
    groups = telling(spot.group for spot in spots)
    if stop_of is None or len(set(map(stop_of, groups))) < 2:
        return {}
    rules: dict[str, dict[str, None]] = {}
    for spot in spots:
        if not spot.group.rule_is_moot:
            rules.setdefault(spot.series, {})[until(stop_of(spot.group), spot.group)] = None
    return {series: {"stop": " or ".join(own)} for series, own in rules.items()}


def _stops_by_noise(spots: list[Spot], stops: dict[str, Facets], names: Names) -> str:
    """Where each noise has its own stop rule, as by default, that is said once for all series."""
    ruled = [spot for spot in spots if spot.series in stops]
    if not all(spot.like.scenario.ours for spot in ruled):
        return ""
    rules = {
        (names.of_kind(spot.like, "noise")["noise"], stops[spot.series]["stop"]): None
        for spot in ruled
    }
    is_by_noise = len(dict(rules.keys())) == len(rules)
    return "; ".join(f"{noise} {rule}" for noise, rule in rules) * is_by_noise


def short_names(facets: list[Facets], always: Iterable[str] = ()) -> tuple[list[str], str]:
    """What sets each apart, and what all share."""
    shown = set(always)
    for topic in {topic for own in facets for topic in own}:
        texts = {own.get(topic) for own in facets}
        if len(texts) > 1 and not (None in texts and texts - {None} <= _PLAIN):
            shown.add(topic)
    if len({own.get("mutation") for own in facets} - {None}) > 1:
        shown -= {"mutation_chi"} if _texts(facets, "mutation_chi") <= _PLAIN else set()
    elif "mutation_chi" in shown and _texts(facets, "mutation") <= _PLAIN:
        shown.discard("mutation")
    # Along a sweep of one noise, "q = 0.5" says enough.
    noises = _texts(facets, "noise") - {"no noise"}
    swept = any(it.startswith("noise_") and len(_texts(facets, it)) > 1 for it in shown)
    implied = noises if len(noises) == 1 and swept and "noise" not in always else set()
    labels = [
        ", ".join(text for topic, text in own.items() if topic in shown and text not in implied)
        for own in facets
    ]
    common = {
        topic: text
        for own in facets
        for topic, text in own.items()
        if topic not in shown or text in implied
    }
    plain = {"mutation", "mutation_chi"}
    if {common.get(topic) for topic in plain} <= _PLAIN:
        common = {topic: text for topic, text in common.items() if topic not in plain}
    return labels, ", ".join(common.values())


def _texts(facets: list[Facets], topic: str) -> set[str]:
    return {own[topic] for own in facets if topic in own}


def _labels(lines: list[_Line], names: Names) -> tuple[list[str], str]:
    facets = [names.facets(it.spot.like, it.spot.along) | it.more for it in lines]
    labels, shared = short_names(facets, names.renamed)
    if not all(labels):
        labels, shared = short_names(facets, {*names.renamed, "optimizer"})
    # Rounding, or a plugin's title, may hide the difference.
    if len(set(labels)) < len(labels) and not names.renamed:
        labels = [", ".join([it.spot.series, *it.more.values()]) for it in lines]
    own = [
        names.given(label, *([] if it.more.keys() - {"stop"} else [it.spot.series])) or label
        for it, label in zip(lines, labels, strict=True)
    ]
    if len(set(own)) < len(own):
        raise NoisyIOHError("labels gives two series the same name")
    return own, shared


def _looks(
    lines: list[_Line], labels: list[str], names: Names
) -> tuple[dict[str, Look], list[Key]]:
    values = [_numbers(line) for line in lines]
    columns = dict.fromkeys(column for own in values for column in own)
    counts = {it: len({own[it] for own in values if it in own}) for it in columns}
    ordered = max(counts, key=counts.__getitem__, default="")
    if counts.get(ordered, 0) > 2:
        return _ordered_looks(lines, labels, names, ordered)
    looks = dict(zip(labels, _plain_looks(lines), strict=True))
    return looks, [Key(label, look) for label, look in looks.items()]


def _numbers(line: _Line) -> dict[str, float]:
    group = line.spot.like
    hidden = {*line.spot.along, *group.scenario.links}
    own = {
        column: value
        for column, value in group.parameters.items()
        if column.startswith(KINDS) and column not in hidden
    }
    if "n" not in line.more:
        return own
    # Values that are formulas in n would only repeat the sizes.
    return {"n": group.n} | {it: own[it] for it in own if "n" not in group.text_of(it)}


def _ordered_looks(
    lines: list[_Line], labels: list[str], names: Names, column: str
) -> tuple[dict[str, Look], list[Key]]:
    """A shade for each value of this parameter, and a dash for all else."""
    ramp = {label: it for label, it in zip(labels, lines, strict=True) if column in _numbers(it)}
    values = sorted({_numbers(line)[column] for line in ramp.values()})
    rests = [
        names.facets(it.spot.like, (*it.spot.along, column))
        | {topic: text for topic, text in it.more.items() if topic != column}
        for it in ramp.values()
    ]
    rest_of = dict(zip(ramp, short_names(rests)[0], strict=True))
    variants, looks, shades = list(dict.fromkeys(rest_of.values())), {}, {}
    symbol = "n" if column == "n" else names.parameter(column, (it.spot.like for it in lines))[1]
    others = [label for label in labels if label not in ramp]
    for label in labels:
        if label in ramp:
            rank = values.index(_numbers(ramp[label])[column])
            looks[label] = Look(rank, variants.index(rest_of[label]), rank / (len(values) - 1))
            shades[rank] = Key(
                f"{symbol} = {formula(ramp[label].spot.like.text_of(column))}",
                looks[label],
                "colour",
            )
        else:
            place = others.index(label)
            looks[label] = Look(_BESIDE_A_RAMP[place % len(_BESIDE_A_RAMP)], place)
    if len(variants) == 1 or len(lines) <= _MOST_KEYS or not all(variants):
        return looks, [Key(label, look) for label, look in looks.items()]
    keys = [shades[rank] for rank in sorted(shades)]
    keys += [Key(label, Look(0, at), "variant") for at, label in enumerate(variants)]
    return looks, keys + [Key(label, looks[label]) for label in others]


def _plain_looks(lines: list[_Line]) -> list[Look]:
    """Where it works out, the policy has one of colour and dash, and all else the other."""
    policies = [line.spot.like.scenario.specs.get("reevaluation") for line in lines]
    rests = [
        (line.spot.series.replace(f"| {policy}", ""), *line.more.values())
        for line, policy in zip(lines, policies, strict=True)
    ]
    by_policy, by_rest = _ranks(policies), _ranks(rests)
    is_grid = min(max(by_policy), max(by_rest)) > 0 and not any(it.spot.is_baseline for it in lines)
    if is_grid and max(by_policy) < _MOST_VARIANTS:
        if max(by_rest) == 1:
            return list(map(Look, by_policy, by_rest))
        if max(by_rest) < _COLOURS:
            return list(map(Look, by_rest, by_policy))
    few = len(lines) <= _MOST_VARIANTS
    return [Look(at, at if few else at // _COLOURS) for at in range(len(lines))]


def _ranks(items: Sequence[object]) -> list[int]:
    first: dict[object, int] = {}
    return [first.setdefault(item, len(first)) for item in items]
