"""The field's names for specs, parameters and stop rules."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from ...core.errors import NoisyIOHError, unknown
from ...logfiles.keys import Part
from ...logfiles.plan import OPERATOR_KINDS
from ...plugins.registry import BUILT_IN_PREFIX, description_of
from ...specs.expressions import is_expression, links_in
from ...specs.parameters import expressions_of
from ...specs.syntax import unquoted
from ..formats import number_text
from .groups import Group
from .sweeps import Point, with_followers
from .targets import BEST_SEEN, OPTIMUM

_KINDS = "|".join((*OPERATOR_KINDS, "problem"))
PLAINEST = ("never", "none", "one-plus-one")  # these come first among their kind
# The field gives these one meaning, so they also hold for plugins.
_USUAL_AXES = {
    "noise_q": "noise strength q",
    "noise_sigma": "noise strength sigma",
    "mutation_chi": "mutation strength chi",
    "optimizer_lambda": "offspring lambda",
}
_GREEK = {
    word: chr(0x3B1 + place)
    for word, place in {
        "alpha": 0, "beta": 1, "gamma": 2, "delta": 3, "epsilon": 4, "lambda": 10, "mu": 11,
        "rho": 16, "sigma": 18, "tau": 19, "chi": 22,
    }.items()
}  # fmt: skip
_EVENTS = {
    "confirmed": ("the optimum is confirmed", "the target is confirmed"),
    "parent": ("a parent is optimal", "a parent reaches the target"),
    "held": ("the held solution is optimal", "the held solution reaches the target"),
    "evaluated": ("an optimum is evaluated", "the target is evaluated"),
    "budget": ("the final solution is optimal", "the final solution reaches the target"),
}
# A setting that has no such part is no different from one that has these.
_UNSAID = ("standard bit mutation", "\u03c7 = 1", "without re-evaluation")
_PLACEHOLDER = re.compile(rf"\{{((?:{_KINDS})_[^{{}}]+)\}}")  # other braces in a name are text
_MOST_LISTED = 5
Facets = dict[str, str]  # the parts of a name, by kind, by parameter column, or by another topic


def event_of(stop: str, group: Group) -> str:
    """What a run waits for, as a clause that can follow "until"."""
    if stop in _EVENTS:
        return _EVENTS[stop][group.scenario.target is not None]
    aims = {OPTIMUM: "an optimum", BEST_SEEN: "the best value seen"}
    return f"{aims.get(group.target.kind, 'the target')} is evaluated"


def until(stop: str, group: Group) -> str:
    return "for the whole budget" if stop == "budget" else f"until {event_of(stop, group)}"


def symbol_of(key: str) -> str:
    return _GREEK.get(key, key)


def _axis_of(part: Part, key: str) -> tuple[str, str]:
    """What a parameter means, if that is known, and its symbol."""
    own = description_of(part.kind, part.name).axes.get(key)
    meaning, _, symbol = (own or _USUAL_AXES.get(f"{part.kind}_{key}", key)).rpartition(" ")
    return meaning, symbol_of(symbol)


def formula(text: str) -> str:
    """An expression as it would be printed. Other text, such as a path, stays as it is."""
    if not is_expression(text):
        return unquoted(text)
    with suppress(ValueError):
        return number_text(float(text))
    text = re.sub(rf"\b(?:{_KINDS})_(\w+)", lambda found: symbol_of(found[1]), text)
    text = re.sub(r"\^([23])(?![\d.])", lambda found: "\u00b2\u00b3"[found[1] == "3"], text)
    text = re.sub(r"(?<=\d)\*(?=[^\W\d])", "", text.replace("sqrt(n)", "\u221an"))
    return text.replace("*", "\u00b7")


class Names:
    """The names in one figure. `labels` are the user's own, by any key that a name has."""

    def __init__(self, labels: Mapping[str, str] | None = None) -> None:
        self._labels = {str(key): str(text) for key, text in (labels or {}).items()}
        self._keys: dict[str, None] = {}
        self.renamed: set[str] = set()  # the kinds

    def given(self, *keys: str) -> str | None:
        """The user's own name for the first of these keys that has one."""
        self._keys |= dict.fromkeys(keys)
        return next((self._labels[key] for key in keys if key in self._labels), None)

    def check_all_used(self) -> None:
        for stray in self._labels.keys() - self._keys.keys():
            raise NoisyIOHError(unknown("name in labels", stray, filter(None, self._keys)))

    def of_kind(self, group: Group, kind: str, hidden: Sequence[str] = ()) -> Facets:
        """The part's title, and the parameters that it leaves out. Hidden ones stay symbols."""
        part = group.part(kind)._replace(remark="")
        name, known = part.name.removeprefix(BUILT_IN_PREFIX), description_of(kind, part.name)
        if (own := self.given(str(part))) and part.arguments:
            self.renamed.add(kind)
            return {kind: own}
        left, plugins_title = dict(part.arguments), group.scenario.titles.get(kind)

        def filled(found: re.Match[str]) -> str:
            key, value = found[1], dict(part.arguments).get(found[1])
            if value is None:
                return found[0]
            is_short = plugins_title or re.fullmatch(r"[\d.]+|[a-z]+", value)
            if f"{kind}_{key}" in hidden or not is_short:
                return _axis_of(part, key)[1]
            left.pop(key, None)
            return formula(value)

        if own := self.given(name):
            self.renamed.add(kind)
        title = own or re.sub(r"\{(\w+?)_?\}", filled, plugins_title or known.title or name)
        # "s = s" is left where s is on an axis.
        title = re.sub(r",? (\w+) = \1(?![^\s,)])", "", title)
        return {kind: title} | {
            f"{kind}_{key}": known.words.get(value)
            or f"{_axis_of(part, key)[1]} = {formula(value)}"
            for key, value in left.items()
            if f"{kind}_{key}" not in hidden
        }

    def facets(self, point: Point, also_hidden: Sequence[str] = ()) -> Facets:
        """All that names the point's series."""
        key, facets = point.series, Facets()
        if key.name:
            facets["export" if key.ours else "optimizer"] = self.given(key.name) or key.name
        for part in key.parts if key.ours else ():
            facets |= self.of_kind(point.like, part.kind, (*point.hidden, *also_hidden))
        for topic, value in key.remarked.items():
            if topic == "stop" and key.ours:
                facets[topic] = until(value, point.like)
            elif topic == "target_formula":
                facets[topic] = f"target {formula(value)}" if key.target else "no target"
            elif topic.startswith("max_"):
                limit = "unlimited" if value == "inf" else f"at most {formula(value)}"
                facets[topic] = f"{limit} {topic.removeprefix('max_')}"
            else:
                text = f"{topic.replace('_', ' ')}: {value}"
                facets[f"logged {topic}"] = self.given(text) or text
        return facets

    def details(self, point: Point) -> Facets:
        """The facets that may follow a grid's name, with each parameter apart from its title."""
        group, said = point.like, _PLACEHOLDER.findall(point.series.title)
        arguments = {
            f"{part.kind}_{key}": f"{_axis_of(part, key)[1]} = {formula(value)}"
            for part in point.series.parts
            for key, value in part.arguments
            if f"{part.kind}_{key}" in group.parameters
        }
        facets = self.facets(point, [*said, *arguments])
        return facets | {k: it for k, it in arguments.items() if k not in (*said, *point.hidden)}

    def problem(self, group: Group, hidden: Sequence[str] = ()) -> str:
        if "problem" not in group.scenario.specs:
            return self.given(group.problem) or group.problem
        title, *details = self.of_kind(group, "problem", with_followers(group, hidden)).values()
        inside = f" ({', '.join(details)})" if details else ""
        return title + inside + group.scenario.problem_part.remark

    def parameter(self, column: str, groups: Iterable[Group]) -> tuple[str, str]:
        """The axis label and the symbol of a parameter or an expression."""
        if links_in(column) != [column]:
            return self.given(column) or formula(column), formula(column)
        kind, _, key = column.partition("_")
        axes = {_axis_of(it.part(kind), key) for it in groups if column in it.parameters}
        meaning, symbol = axes.pop() if len(axes) == 1 else ("", symbol_of(key))
        return self.given(column) or f"{meaning} {symbol}".strip(), symbol

    def families(self, groups: Iterable[Group], kind: str) -> list[str]:
        """A phrase for each name of this kind, with the values of what varies under that name."""
        by_name: dict[str, list[Group]] = defaultdict(list)
        for group in sorted(groups, key=lambda group: -group.n):
            if kind in group.scenario.specs:
                by_name[group.part(kind).name].append(group)
        texts = []
        for _, own in sorted(by_name.items(), key=lambda it: (it[0] not in PLAINEST, it[0])):
            values: dict[str, dict[str, float]] = defaultdict(dict)
            for group in own:
                for key, text in group.part(kind).arguments:
                    values[key].setdefault(text, group.parameters.get(f"{kind}_{key}", math.nan))
            varying = {k: sorted(it, key=it.__getitem__) for k, it in values.items() if len(it) > 1}
            fixed = self.of_kind(own[0], kind, [f"{kind}_{key}" for key in varying]).values()
            spans = (
                f"{_axis_of(own[0].part(kind), key)[1]} = {span([*map(formula, it)])}"
                for key, it in varying.items()
            )
            texts.append(", ".join([*fixed, *spans]))
        return texts


def grid_name(group: Group, hidden: Sequence[str] = ()) -> str:
    """The name of the group's grid, with its parameters filled in. Hidden ones stay symbols."""

    def filled(found: re.Match[str]) -> str:
        kind, _, key = found[1].partition("_")
        part = group.part(kind)
        if found[1] in hidden:
            return _axis_of(part, key)[1]
        text = dict(part.arguments)[key]
        return formula(text) if found[1] in group.parameters else unquoted(text)

    return _PLACEHOLDER.sub(filled, group.key.title)


def check_placeholders(group: Group) -> None:
    for column in _PLACEHOLDER.findall(group.key.title):
        if column not in (known := expressions_of(group.scenario.specs)):
            raise NoisyIOHError(
                f"the name {group.key.title!r} of grid {group.grid} needs a parameter that "
                f"{group.series} lacks: {unknown('parameter', column, known)}"
            )


def span(ascending: Sequence[str]) -> str:
    """The text for these values: a few in full, and many by their ends."""
    if len(ascending) > _MOST_LISTED:
        return f"{ascending[0]} to {ascending[-1]} ({len(ascending)} values)"
    return ", ".join(ascending)


def listed(words: Iterable[str], last: str = "and") -> str:
    *others, final = words
    return f"{', '.join(others)} {last} {final}" if others else final


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def sentence(text: str) -> str:
    """The text with a capital, unless it starts with a symbol or a name such as cGA."""
    return text[0].upper() + text[1:] if re.match(r"[a-z][a-z-]+\b", text) else text


def short_names(facets: list[Facets], always: Iterable[str] = ()) -> tuple[list[str], str]:
    """What sets each name apart, and what holds for all of them."""
    topics = dict.fromkeys(topic for own in facets for topic in own)
    texts = {topic: {own.get(topic) for own in facets} for topic in topics}
    common = [topic for topic in topics if len(texts[topic]) == 1]
    plain = {topic for topic in topics if texts[topic] <= {None, *_UNSAID}}
    shown = {*always, *(topics.keys() - common - plain)}
    if plain >= {"mutation", "mutation_chi"}:
        common = [topic for topic in common if topic not in ("mutation", "mutation_chi")]
    labels = [", ".join(text for topic, text in own.items() if topic in shown) for own in facets]
    return labels, ", ".join(facets[0][topic] for topic in common)
