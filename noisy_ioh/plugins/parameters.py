"""Matching a spec's arguments to a factory's signature."""

import inspect
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ..core.blame import blamed
from ..core.errors import NoisyIOHError, unknown
from ..core.validation import choice
from ..specs import expressions
from ..specs.syntax import is_word, normal_key, spelling, unquoted
from .hooks import Factory

# An optimizer's factory gets these from the campaign if it has a parameter of that name.
SUPPLIED_TO_OPTIMIZERS = ("rng", "seed", "mutation", "budget")
_TYPES = {kind.__name__: kind for kind in (bool, int, float, str)}


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any
    kind: type | None

    @property
    def required(self) -> bool:
        return self.default is inspect.Parameter.empty

    @property
    def default_text(self) -> str | None:
        """This is the default as a spec would give it, if a spec can."""
        if self.kind is str and not is_word(str(self.default)):
            return None  # settings that earlier releases have run do not name such a default
        if isinstance(self.default, str | Real):
            try:
                return self.canonical(str(self.default))
            except NoisyIOHError:
                return None
        return None

    def canonical(self, text: str) -> str:
        """Check the text of a value, and return its one spelling."""
        if self.kind is bool:
            return choice(f"value of {self.name}", text, ("true", "false"))
        if self.kind is str:
            with blamed(normal_key(self.name)):
                return spelling(text)
        try:
            return expressions.canonical(text)
        except NoisyIOHError as error:
            if self.kind:
                raise
            advice = f"If {self.name} is text, the plugin must declare it as `{self.name}: str`"
            raise NoisyIOHError(f"{str(error).rstrip('.')}. {advice}") from None

    def value(self, text: str, n: int) -> Any:
        if self.kind is bool:
            return text == "true"
        if self.kind is str:
            return unquoted(text)
        number = expressions.evaluate(text, n)
        if self.kind is int:
            if abs(number - round(number)) > 1e-12 * abs(number):
                raise NoisyIOHError(
                    f"{normal_key(self.name)} must be a whole number, but is {number:.12g}; "
                    "use floor() or ceil()"
                )
            return round(number)
        return int(number) if self.kind is None and number.is_integer() else number


# A problem's factory gets a Generator for this, unless the spec sets it as an ordinary parameter.
INSTANCE_RNG = Parameter("rng", None, None)


def parameters_of(kind: str, factory: Factory) -> dict[str, Parameter]:
    """Find the parameters that a spec may set, by the key that it uses for them."""
    supplied = {"n", *(SUPPLIED_TO_OPTIMIZERS if kind == "optimizer" else ())}
    parameters = {
        normal_key(name): Parameter(name, parameter.default, _type_of(parameter))
        for name, parameter in inspect.signature(factory).parameters.items()
        if name not in supplied
        and parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    }
    if kind == "problem" and (rng := parameters.get("rng")) and rng.required and not rng.kind:
        parameters["rng"] = INSTANCE_RNG
    return parameters


def _type_of(parameter: inspect.Parameter) -> type | None:
    annotation = getattr(parameter.annotation, "__name__", str(parameter.annotation))
    if annotation.startswith("Literal") and "'" in str(parameter.annotation):
        return str
    if annotation.removesuffix(" | None") in _TYPES:
        return _TYPES[annotation.removesuffix(" | None")]
    # A default of 1 does not mean that 0.5 is wrong, so int is never inferred.
    return type(parameter.default) if type(parameter.default) in (bool, float, str) else None


def complete(parameters: dict[str, Parameter], given: dict[str, str]) -> dict[str, str]:
    """Return all arguments, defaults included, in the signature's order and one spelling."""
    for key in given:
        if key not in parameters:
            raise NoisyIOHError(unknown("parameter", key, parameters))
    arguments = {}
    for key, parameter in parameters.items():
        if key in given:
            arguments[key] = parameter.canonical(given[key])
        elif parameter.required:
            raise NoisyIOHError(f"it needs a value for {key}")
        elif parameter.default_text is not None:
            arguments[key] = parameter.default_text
    return arguments
