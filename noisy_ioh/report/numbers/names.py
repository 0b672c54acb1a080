"""The field's names for specs, parameters and stop rules."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from ...core.errors import NoisyIOHError, unknown
from ...specs.labels import SEPARATOR
from ...specs.syntax import Spec, parse_spec
from ..formats import number_text
from .groups import BEST_SEEN, OPTIMUM, Group
from .sweeps import remarks_of, with_followers, without

KINDS = ("optimizer", "mutation", "noise", "reevaluation")
_TITLES = {
    "optimizer": {
        "one-plus-one": "(1+1) EA",
        "mu-plus-lambda": "({mu}+{lambda}) EA",
        "mu-comma-lambda": "({mu},{lambda}) EA",
        "cga": "cGA",
        "umda": "UMDA",
        "threshold": "threshold EA",
        "tournament": "tournament EA",
    },
    "mutation": {
        "one-bit": "one-bit mutation",
        "k-bit": "{k}-bit mutation",
        "standard": "standard bit mutation",
        "standard-redraw": "standard bit mutation with redrawing",
        "standard-shift": "shift mutation",
        "heavy-tailed": "heavy-tailed mutation",
    },
    "noise": {
        "none": "no noise",
        "one-bit": "one-bit noise",
        "bitwise": "bitwise noise",
        "pq": "(p,q) noise",
        "asymmetric": "asymmetric noise",
        "gaussian": "Gaussian noise",
        "cauchy": "Cauchy noise",
        "uniform": "uniform noise",
        "multiplicative-gaussian": "multiplicative Gaussian noise",
    },
    "reevaluation": {
        "never": "without re-evaluation",
        "always": "with re-evaluation",
        "every": "re-evaluation every {k} iterations",
        "with-probability": "re-evaluation with probability {p}",
        "resample": "{by} of {k} samples",
    },
    "problem": {
        "jump": "Jump",
        "cliff": "Cliff",
        "plateau": "Plateau",
        "hurdle": "Hurdle",
        "trap": "Trap",
        "two-max": "TwoMax",
        "distorted-one-max": "Distorted OneMax",
    },
}
# What a parameter is, by its column, or by the name of its spec and its key.
_MEANINGS = {
    "noise_q": "noise strength",
    "noise_sigma": "noise strength",
    "noise_scale": "noise",
    "noise_radius": "noise",
    "pq p": "noise probability",
    "mutation_chi": "mutation strength",
    "heavy-tailed beta": "power-law exponent",
    "k-bit k": "flipped bits",
    "mu-plus-lambda mu": "parents",
    "mu-comma-lambda mu": "parents",
    "umda mu": "selected samples",
    "optimizer_lambda": "offspring",
    "umda lambda": "samples",
    "tournament lambda": "population size",
    "tournament size": "tournament",
    "cga k": "hypothetical population size",
    "threshold tau": "threshold",
    "every k": "re-evaluation period",
    "with-probability p": "re-evaluation probability",
    "resample k": "number of samples",
    "jump k": "gap size",
    "plateau k": "plateau width",
    "cliff d": "cliff depth",
    "hurdle w": "hurdle width",
    "distorted-one-max p": "distortion probability",
    "distorted-one-max height": "distortion",
}
_GREEK = {
    word: chr(0x3B1 + place)
    for word, place in {
        "alpha": 0, "beta": 1, "gamma": 2, "delta": 3, "epsilon": 4, "lambda": 10, "mu": 11,
        "rho": 16, "sigma": 18, "tau": 19, "chi": 22,
    }.items()
}  # fmt: skip
_WORDS = {
    ("parent", "kept"): "parent's value kept",
    ("parent", "renewed"): "parent re-evaluated",
    **{("heights", it): f"{it} heights" for it in ("fixed", "uniform", "exponential")},
    ("heights", "gaussian"): "Gaussian heights",
}
_EVENTS = {
    "confirmed": ("the optimum is confirmed", "the target is confirmed"),
    "parent": ("a parent is optimal", "a parent reaches the target"),
    "held": ("the held solution is optimal", "the held solution reaches the target"),
    "evaluated": ("an optimum is evaluated", "the target is evaluated"),
    "budget": ("the final solution is optimal", "the final solution reaches the target"),
}
Facets = dict[str, str]  # the parts of a name, by kind, by parameter column, or by another topic


def event_of(stop: str, group: Group) -> str:
    """What a run waits for, as a clause that can follow "until"."""
    if stop in _EVENTS:
        return _EVENTS[stop][group.scenario.target is not None]
    aims = {OPTIMUM: "an optimum", BEST_SEEN: "the best value seen"}
    return f"{aims.get(group.target_kind, 'the target')} is evaluated"


def symbol_of(key: str, spec_name: str = "") -> str:
    return "K" if (spec_name, key) == ("cga", "k") else _GREEK.get(key, key)


def formula(text: str) -> str:
    """An expression as it would be printed."""
    with suppress(ValueError):
        return number_text(float(text))
    text = re.sub(rf"\b(?:{'|'.join(_TITLES)})_(\w+)", lambda found: symbol_of(found[1]), text)
    text = re.sub(r"\^([23])(?![\d.])", lambda found: "\u00b2\u00b3"[found[1] == "3"], text)
    text = re.sub(r"(?<=\d)\*(?=[^\W\d])", "", text.replace("sqrt(n)", "\u221an"))
    return text.replace("*", "\u00b7")


def spec_of(label: str) -> Spec:
    """A label that is no spec, as in some foreign log, is all name."""
    with suppress(NoisyIOHError):
        if str(spec := parse_spec(label)) == label:
            return Spec(spec.name.removeprefix("built-in:"), spec.arguments)
    return Spec(label)


class Names:
    """`labels` are the user's own names, by any key that a name has."""

    def __init__(self, labels: Mapping[str, str] | None = None) -> None:
        self._labels = {str(key): str(text) for key, text in (labels or {}).items()}
        self._keys: dict[str, None] = {}
        self.renamed: set[str] = set()  # the kinds

    def given(self, *keys: str) -> str | None:
        self._keys |= dict.fromkeys(keys)
        return next((self._labels[key] for key in keys if key in self._labels), None)

    def check_all_used(self) -> None:
        for stray in self._labels.keys() - self._keys.keys():
            raise NoisyIOHError(unknown("name in labels", stray, filter(None, self._keys)))

    def of_kind(self, group: Group, kind: str, along: Sequence[str] = ()) -> Facets:
        """The title, and the parameters that it leaves out. Those `along` stay symbols."""
        label = group.scenario.specs[kind]
        spec = spec_of(label)
        if (own := self.given(label)) and spec.arguments:
            self.renamed.add(kind)
            return {kind: own}
        left, title = dict(spec.arguments), group.scenario.titles.get(kind)
        is_ours = title is None

        def filled(found: re.Match[str]) -> str:
            key, value = found[1], spec.arguments.get(found[1])
            if value is None:
                return found[0]
            if f"{kind}_{key}" in along or (is_ours and not re.fullmatch(r"[\d.]+|[a-z]+", value)):
                return symbol_of(key, spec.name)
            left.pop(key, None)
            return formula(value)

        if own := self.given(spec.name):
            self.renamed.add(kind)
        title = own or re.sub(
            r"\{(\w+?)_?\}", filled, title or _TITLES[kind].get(spec.name) or spec.name
        )
        title = re.sub(r",? (\w+) = \1\b", "", title)  # "s = s" is left where s is on an axis
        return {kind: title} | {
            f"{kind}_{key}": _WORDS.get((key, value))
            or f"{symbol_of(key, spec.name)} = {formula(value)}"
            for key, value in left.items()
            if f"{kind}_{key}" not in along
        }

    def facets(self, group: Group, along: Sequence[str] = ()) -> Facets:
        """All that names the group's series."""
        if not group.scenario.ours:
            first, *others = (
                self.given(part) or part for part in without(group, along)[1].split(SEPARATOR)
            )
            return {"optimizer": first} | {f"part {at}": it for at, it in enumerate(others)}
        facets: Facets = {}
        for kind in filter(group.scenario.specs.__contains__, KINDS):
            facets |= self.of_kind(group, kind, along)
        for topic, value in remarks_of(group).items():
            if topic == "stop":
                facets[topic] = until(value, group)
            elif topic == "target_formula":
                facets[topic] = "no target" if value == "not logged" else f"target {formula(value)}"
            else:
                facets[topic] = f"{topic.replace('_', ' ')} {value}"
        return facets

    def problem(self, group: Group, along: Sequence[str] = ()) -> str:
        label = group.scenario.specs.get("problem")
        if label is None or not group.problem.startswith(label):
            return self.given(group.problem) or group.problem
        title, *details = self.of_kind(group, "problem", with_followers(group, along)).values()
        inside = f" ({', '.join(details)})" if details else ""
        return title + inside + group.problem.removeprefix(label)

    def parameter(self, column: str, groups: Iterable[Group]) -> tuple[str, str]:
        """The label of its axis, and its symbol."""
        kind, _, key = column.partition("_")
        specs = {spec_of(g.scenario.specs[kind]).name for g in groups if column in g.parameters}
        meanings = {_MEANINGS.get(f"{name} {key}") or _MEANINGS.get(column) for name in specs}
        symbol = symbol_of(key, *specs) if len(specs) == 1 else symbol_of(key)
        meaning = meanings.pop() if len(meanings) == 1 else None
        return self.given(column) or (f"{meaning} {symbol}" if meaning else symbol), symbol


def until(stop: str, group: Group) -> str:
    return "for the whole budget" if stop == "budget" else f"until {event_of(stop, group)}"


def listed(words: Iterable[str], last: str = "and") -> str:
    *others, final = words
    return f"{', '.join(others)} {last} {final}" if others else final


def sentence(text: str) -> str:
    """With a capital, unless it starts with a symbol or a name such as cGA."""
    return text[0].upper() + text[1:] if re.match(r"[a-z][a-z-]+\b", text) else text
