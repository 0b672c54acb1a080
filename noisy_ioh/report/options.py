"""The options of a figure. The Python calls, the flags and an experiment file all read these.

`--help` imports this module, so it must stay light.
"""

import math
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

from ..core.errors import NoisyIOHError, unknown
from ..core.limits import MAX_SEED
from ..core.validation import choice
from ..specs import expressions
from ..specs.numbers import integer

AGAINST = ("runtime", "evaluations", "success", "fitness", "held")  # an estimate against x
OVER_TIME = ("fixed-budget", "held-over-time", "tracked")
FIGURES = (*AGAINST, "tolerance", "wins", "problems", "ecdf", "fixed-target", *OVER_TIME)
_AVERAGES = tuple(name for name in AGAINST if name != "success")
Reader = Callable[[str, Any], Any]  # of the option's name, and its value as text or from Python
Limits = tuple[float | None, float | None]


class Option(NamedTuple):
    read: Reader
    metavar: str
    help: str
    figures: tuple[str, ...] = FIGURES  # those to which it applies
    flag: str = ""  # where that is not the option's own name


def _option(*facts: Any, default: Any = None, **more: Any) -> Any:
    return field(default=default, metadata={"option": Option(*facts, **more)})


def _text(name: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise NoisyIOHError(f"{name} takes one text, not {value!r}")
    return str(value)


def _texts(name: str, value: Any) -> tuple[str, ...]:
    is_many = isinstance(value, Collection) and not isinstance(value, str)
    return tuple(_text(name, it) for it in (value if is_many else [value]))


def _one_of(*words: str) -> Reader:
    return lambda name, value: choice(name, value, words)


def _some_of(words: tuple[str, ...], name: str, value: object) -> tuple[str, ...]:
    given = (word for text in _texts(name, value) for word in text.split(","))
    return tuple(dict.fromkeys(choice(f"value of {name}", word, words) for word in given))


def share(name: str, value: Any) -> float:
    """Read a number strictly between 0 and 1."""
    with suppress(TypeError, ValueError):
        if 0 < float(value) < 1:
            return float(value)
    raise NoisyIOHError(f"{name} must lie between 0 and 1, but is {value!r}")


def yes_or_no(name: str, value: object) -> bool:
    if value not in (True, False):
        raise NoisyIOHError(f"{name} must be true or false, but is {value!r}")
    return bool(value)


def _limits(name: str, value: Any) -> Limits:
    """An end that is empty, None or infinite is left to the figure."""
    with suppress(TypeError, ValueError):
        ends = value.split(",") if isinstance(value, str) else value
        low, high = (math.inf if it is None or it == "" else float(it) for it in ends)
        if not math.isnan(low) and not math.isnan(high) and (low != high or math.isinf(low)):
            return None if math.isinf(low) else low, None if math.isinf(high) else high
    raise NoisyIOHError(f"{name} must be two different numbers, such as 1,100, but is {value!r}")


def _named(name: str, value: Any) -> dict[str, str]:
    """Read a mapping, or texts NAME=VALUE. A name may hold = within brackets, as a spec does."""
    if isinstance(value, Mapping):
        return {str(key): _text(f"{key} in {name}", it) for key, it in value.items()}
    pairs = {}
    for text in _texts(name, value):
        places = (at for at, it in enumerate(text) if it == "=" and text[at - 1 : at + 2] != " = ")
        place = next((at for at in places if text.count("(", 0, at) <= text.count(")", 0, at)), 0)
        if not (place and text[place + 1 :].strip()):
            option = OPTIONS[name]
            raise NoisyIOHError(f"write --{option.flag} as {option.metavar}, not as {text!r}")
        pairs[text[:place].strip()] = text[place + 1 :].strip()
    return pairs


def _axis(text: str) -> str:
    """A parameter alone may have letters that an expression cannot hold."""
    return text.lower() if expressions.links_in(text) == [text] else expressions.canonical(text)


def _curves(name: str, value: object) -> dict[str, str]:
    return {key: expressions.canonical(text) for key, text in _named(name, value).items()}


def _divisor(name: str, value: object) -> str:
    text = _text(name, value).strip()
    return "optimum" if text.lower() == "optimum" else expressions.canonical(text)


_SCALE = _one_of("linear", "log", "symlog")


@dataclass(frozen=True)
class Request:
    """A figure's name and its options. docs/report.md describes them."""

    name: str
    x: str | None = _option(
        _text, "EXPR", "problem, or an expression in n and parameters, such as noise_q.",
        (*AGAINST, "tolerance", "wins", "tracked"),
    )  # fmt: skip
    y: str | None = _option(
        _text, "NAME", "A second parameter, for a heat map; or a tracked value.",
        (*AGAINST, "tracked"),
    )  # fmt: skip
    problem: tuple[str, ...] | None = _option(_texts, "NAME...", "Repeat it for a panel each.")
    n: int | None = _option(partial(integer, low=0, high=MAX_SEED), "N", "Only this size.")
    only: tuple[str, ...] = _option(
        _texts, "TEXT...", "Only settings whose names hold this.", default=()
    )
    statistic: str | None = _option(
        _one_of("mean", "median"), "mean|median", "[mean]", (*_AVERAGES, *OVER_TIME)
    )
    spread: str | None = _option(
        _one_of("interval", "sd", "quartiles", "none"), "interval|sd|quartiles|none",
        "What the bars show. [interval for a mean, quartiles for a median]",
        (*AGAINST, "tolerance", *OVER_TIME),
    )  # fmt: skip
    unit: str | None = _option(
        _one_of("iterations", "evaluations"), "iterations|evaluations", "Of a runtime.",
        ("runtime", "wins", "ecdf"),
    )  # fmt: skip
    per: str | None = _option(
        _divisor, "EXPR", "Divide the values by this, such as n^2 or optimum.",
        (*_AVERAGES, "tolerance"),
    )  # fmt: skip
    level: float | None = _option(
        share, "SHARE", "The tolerance's success rate. [0.5]", ("tolerance",)
    )
    exact: bool = _option(yes_or_no, "", "Show no exact values.", flag="no-exact", default=True)
    curves: Mapping[str, str] | None = _option(
        _curves, "NAME=EXPR...", "A line of your own.", (*AGAINST, "tolerance"), flag="curve"
    )
    labels: Mapping[str, str] | None = _option(
        _named, "NAME=TEXT...", "Your own name for a spec, a problem or a parameter.", flag="label"
    )
    xlabel: str | None = _option(_text, "TEXT", "The label of the horizontal axis.")
    ylabel: str | None = _option(_text, "TEXT", "The label of the vertical axis.")
    xscale: str | None = _option(_SCALE, "linear|log|symlog", "The horizontal axis's scale.")
    yscale: str | None = _option(_SCALE, "linear|log|symlog", "The vertical axis's scale.")
    xlim: tuple[float | None, ...] | None = _option(
        _limits, "LOW,HIGH", "The ends of the horizontal axis."
    )
    ylim: tuple[float | None, ...] | None = _option(
        _limits, "LOW,HIGH", "The ends of the vertical axis."
    )
    size: str | None = _option(
        _one_of("column", "page"), "column|page", "For a paper: 8.5 or 17.5 cm wide, with no title."
    )
    show: tuple[str, ...] = _option(
        partial(_some_of, ("spread", "success", "exact")), "spread|success|exact...",
        "What a table's cell holds beside its value.", (*AGAINST, "tolerance"), default=(),
    )  # fmt: skip
    # Sizes and problems share one panel if that gives no more lines than this.
    most_lines: float = 0
    # The estimated seconds that the theory may take for all chances or quantiles of the figure.
    patience: float = 0

    @property
    def is_swept(self) -> bool:
        """Whether x and y are expressions, which they are not for a comparison or over time."""
        return self.name in (*AGAINST, "tolerance") and self.x != "problem"

    def for_table(self) -> "Request":
        """Exact values take long, so a table has them only if it shows them."""
        return replace(self, exact=self.exact and "exact" in self.show)

    @property
    def along(self) -> tuple[str, ...]:
        """The axes that name parameters. Without any, the figure is against n or the problem."""
        axes = filter(None, (self.x, self.y)) if self.is_swept else ()
        return tuple(filter(expressions.links_in, axes))


# A metavar that ends in dots marks an option that takes several values.
OPTIONS: dict[str, Option] = {
    it.name: option._replace(flag=option.flag or it.name)
    for it in fields(Request)
    if (option := it.metadata.get("option"))
}


def request_of(figure: object, options: Mapping[str, Any]) -> Request:
    """The checked request. An option that is None counts as not given."""
    name, values = choice("figure", str(figure).replace("_", "-"), FIGURES), {}
    for key, value in options.items():
        if key not in OPTIONS:
            raise NoisyIOHError(unknown("option", key, OPTIONS))
        if value is not None:
            values[key] = OPTIONS[key].read(key, value)
    if name == "evaluations" == values.get("unit"):
        del values["unit"]
    for key in values:
        if name not in (takers := OPTIONS[key].figures):
            raise NoisyIOHError(f"{key} applies to {', '.join(takers)}, not to {name}")
    if Request(name, **values).is_swept:
        values |= {key: _axis(values[key]) for key in "xy" if values.get(key)}
    request = Request(name, **values)
    _check_together(request)
    return request


def _check_together(request: Request) -> None:
    name, spread = request.name, request.spread
    if name == "tracked" and request.x not in (None, "fitness", "evaluations"):
        raise NoisyIOHError("a tracked value is drawn against evaluations or fitness")
    if request.y and name != "tracked" and len(set(request.along)) < 2:
        raise NoisyIOHError("a heat map needs two parameters, as x and y")
    if spread in ("sd", "quartiles") and name in ("success", "tolerance"):
        raise NoisyIOHError(f"the spread of {name} is interval or none, not {spread}")
    if spread == "sd" and request.statistic == "median":
        raise NoisyIOHError("the spread sd goes with a mean; give a median interval or quartiles")
    if "exact" in request.show and not request.exact:
        raise NoisyIOHError("a table cannot show exact values that are turned off")
    if request.per == "optimum" and name not in ("fitness", "held"):
        raise NoisyIOHError('per="optimum" applies to the figures fitness and held')
