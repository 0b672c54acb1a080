"""The colour and the dash of each series, and the legend that explains them."""

from collections.abc import Sequence
from typing import NamedTuple

from ...specs.expressions import is_constant
from ...specs.parameters import expressions_of
from .chart import LegendEntry, Look
from .names import Facets, Names, formula, short_names
from .sweeps import Point

_BESIDE_A_RAMP = (1, 4, 7, 3, 6)  # the colours that no ordered value has
_MOST_VARIANTS, _COLOURS, _MOST_ENTRIES = 4, 8, 5


class Line(NamedTuple):
    point: Point  # one of its points
    more: Facets  # its stop rule, size or problem, where that sets it apart


def looks_of(
    lines: list[Line], labels: list[str], names: Names
) -> tuple[dict[str, Look], list[LegendEntry]]:
    """Each label's colour and dash, and the legend that explains them."""
    values = [_numbers(line) for line in lines]
    columns = dict.fromkeys(column for own in values for column in own)
    counts = {it: len({own[it] for own in values if it in own}) for it in columns}
    ordered = max(counts, key=counts.__getitem__, default="")
    if counts.get(ordered, 0) > 2 and (found := _ordered_looks(lines, labels, names, ordered)):
        return found
    looks = dict(zip(labels, _plain_looks(lines), strict=True))
    return looks, [LegendEntry(label, look) for label, look in looks.items()]


def _texts(line: Line) -> dict[str, str]:
    """The line's parameters and its size, as they were typed."""
    return expressions_of(line.point.like.scenario.specs) | {"n": str(line.point.group.n)}


def _numbers(line: Line) -> dict[str, float]:
    """The numbers by which the line could be shaded."""
    group = line.point.like
    hidden = {*line.point.hidden, *group.scenario.links}
    own = {
        column: value
        for column, value in group.parameters.items()
        if not column.startswith("problem_") and column not in hidden
    }
    if "n" not in line.more:
        return own
    # Values that are formulas in n would only repeat the sizes.
    return {"n": group.n} | {it: own[it] for it in own if is_constant(_texts(line)[it])}


def _ordered_looks(
    lines: list[Line], labels: list[str], names: Names, column: str
) -> tuple[dict[str, Look], list[LegendEntry]] | None:
    """A shade for each value of this parameter and a dash for all else, if that tells all apart."""
    ramp = {label: it for label, it in zip(labels, lines, strict=True) if column in _numbers(it)}
    numbers = {_texts(it)[column]: _numbers(it)[column] for it in ramp.values()}
    steps = sorted(numbers, key=numbers.__getitem__)
    rests = [
        names.facets(it.point, [column]) | {k: text for k, text in it.more.items() if k != column}
        for it in ramp.values()
    ]
    rest_of = dict(zip(ramp, short_names(rests)[0], strict=True))
    variants, looks = list(dict.fromkeys(rest_of.values())), {}
    others = [label for label in labels if label not in ramp]
    for label in labels:
        if label in ramp:
            rank = steps.index(_texts(ramp[label])[column])
            looks[label] = Look(rank, variants.index(rest_of[label]), rank / max(1, len(steps) - 1))
        else:
            place = others.index(label)
            looks[label] = Look(_BESIDE_A_RAMP[place % len(_BESIDE_A_RAMP)], place)
    if len(set(looks.values())) < len(looks):
        return None
    has_names = any(line.point.series.title for line in lines)
    if has_names or len(variants) == 1 or len(lines) <= _MOST_ENTRIES or not all(variants):
        return looks, [LegendEntry(label, look) for label, look in looks.items()]
    symbol = "n" if column == "n" else names.parameter(column, (it.point.like for it in lines))[1]
    shades = {looks[label].colour: looks[label] for label in ramp}
    legend = [
        LegendEntry(f"{symbol} = {formula(step)}", shades[rank], "colour")
        for rank, step in enumerate(steps)
    ]
    legend += [LegendEntry(label, Look(0, at), "variant") for at, label in enumerate(variants)]
    return looks, legend + [LegendEntry(label, looks[label]) for label in others]


def _plain_looks(lines: list[Line]) -> list[Look]:
    """Where it works out, the policy has one of colour and dash, and all else the other."""
    keys = [line.point.series for line in lines]
    by_policy = _ranks([key.part("reevaluation") for key in keys])
    rests = [tuple(it for it in key.parts if it.kind != "reevaluation") for key in keys]
    by_rest = _ranks(
        [
            (key._replace(parts=rest), *line.more.values())
            for key, rest, line in zip(keys, rests, lines, strict=True)
        ]
    )
    is_grid = min(max(by_policy), max(by_rest)) > 0
    if (
        is_grid
        and max(by_policy) < _MOST_VARIANTS
        and not any(it.point.is_baseline for it in lines)
    ):
        if max(by_rest) == 1:
            return list(map(Look, by_policy, by_rest))
        if max(by_rest) < _COLOURS:
            return list(map(Look, by_rest, by_policy))
    few = len(lines) <= _MOST_VARIANTS
    return [Look(at, at if few else at // _COLOURS) for at in range(len(lines))]


def _ranks(items: Sequence[object]) -> list[int]:
    first: dict[object, int] = {}
    return [first.setdefault(item, len(first)) for item in items]
