"""A recipe is a resolved spec or operator object: it has a stable label and builds for any n."""

import hashlib
import inspect
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, NamedTuple

import cloudpickle

from ..algorithms.form import Algorithm
from ..core.blame import blamed
from ..core.errors import NoisyIOHError
from ..core.limits import check_settings
from ..core.notes import Notes
from ..core.streams import stream
from ..jit.inspection import is_jitted
from ..jit.seeding import seeded_globals
from ..jit.user_code import Jitted
from ..operators.flips import FlipCounts
from ..operators.forms import (
    Operator,
    PosteriorNoise,
    Reevaluation,
    ValueNoise,
    is_data,
    is_posterior,
)
from ..operators.guards import GuardedBits, GuardedValue, read_only
from ..problems.forms import GuardedObjective, Objective, Unitation
from ..problems.landscape import ioh_name
from ..specs.expressions import links_in, simplified
from ..specs.parameters import filled
from ..specs.sweeps import is_sweep, swept
from ..specs.syntax import Spec, normal_name, parse_spec
from .fingerprints import innermost
from .parameters import INSTANCE_RNG, SUPPLIED_TO_OPTIMIZERS, Parameter, complete, parameters_of
from .registry import (
    BUILT_IN,
    BUILT_IN_PREFIX,
    Entry,
    Origin,
    Registry,
    default_registry,
    displaces_built_in,
)

OBJECT = Origin("a Python object")
_OBJECT_SUFFIX = "-object"  # keeps a function called `bitwise` from passing for the built-in
_SIZE = r"\s*(\d+|mu|lambda|\u03bc|\u03bb)\s*"
_SCHEME = re.compile(rf"(?:ea)?[\s_-]*\(?{_SIZE}([+,]){_SIZE}\)?[\s_-]*(?:ea)?")  # as (4+16) EA
_FORMS = {
    "noise": "FlipCounts, ValueNoise, PosteriorNoise, Operator or a callable (x, rng)",
    "mutation": "FlipCounts, Operator or a callable (x, rng)",
    "reevaluation": "Reevaluation or a callable (parent, rng)",
    "optimizer": "Algorithm or a callable (problem)",
    "problem": "Unitation or Objective",
}


class Named(NamedTuple):
    """An operator object under a name that the user chose."""

    name: str
    operator: object


@dataclass(frozen=True)
class Recipe:
    kind: str
    spec: Spec
    origin: Origin  # before `code`: unpickling a plugin file makes its functions importable
    code: Any  # the factory, or the operator itself if the origin is OBJECT
    parameters: dict[str, Parameter] = field(default_factory=dict)
    title: str | None = None
    filled: Spec | None = None  # the spec with its links filled in
    instance: int = 1

    @property
    def label(self) -> str:
        return str(self.spec)

    @property
    def concrete(self) -> Spec:
        return self.filled or self.spec

    @property
    def numbers(self) -> dict[str, str]:
        """This maps the column of each numeric parameter to its expression."""
        return {
            f"{self.kind}_{key}": text
            for key, text in self.spec.arguments.items()
            if key not in self.parameters or self.parameters[key].kind not in (str, bool)
        }

    @property
    def links(self) -> dict[str, list[str]]:
        named = {column: links_in(text) for column, text in self.numbers.items()}
        return {column: sources for column, sources in named.items() if sources}

    @property
    def has_instances(self) -> bool:
        is_set = "rng" in self.spec.arguments
        return self.kind == "problem" and self.parameters.get("rng") == INSTANCE_RNG and not is_set

    @property
    def given(self) -> object:
        """From this value, `resolve` makes the same recipe again."""
        if self.origin != OBJECT:
            return self.label
        named = self.label != str(_name_object(self.code))
        return Named(self.label.removesuffix(_OBJECT_SUFFIX), self.code) if named else self.code

    @property
    def culprit(self) -> str:
        """Errors name the part and its origin by this text."""
        source = "" if self.origin.name == BUILT_IN else f" from {self.origin.name}"
        return f"{self.kind} {self.label}{source}"

    @property
    def wants(self) -> list[str]:
        """An optimizer's factory asks the campaign for these arguments."""
        if self.kind != "optimizer" or self.origin == OBJECT:
            return []
        asked = inspect.signature(self.code).parameters
        return [name for name in SUPPLIED_TO_OPTIMIZERS if name in asked]

    def copied(self) -> "Recipe":
        """Copy the recipe with its operator object. Unlike deepcopy, this copies closures too."""
        with blamed(f"{self.culprit} cannot be copied"):
            return replace(self, code=cloudpickle.loads(cloudpickle.dumps(self.code)))

    def build(self, n: int, **supplied: Any) -> Any:
        """Build the part for n bits, with guards around a user's function."""
        # A problem drawn from the global generators must be the same function each time.
        is_problem, culprit = self.kind == "problem", self.culprit
        with seeded_globals(stream(0, "problem", self.label, n)) if is_problem else nullcontext():
            part = self._build_unguarded(n, **supplied)
        if isinstance(part, Algorithm):
            return replace(part, function=_checked(part.function))
        if isinstance(part, Objective):
            sign = 1 if part.maximize else -1
            guard = GuardedObjective(_checked(part.function), culprit, part.optimum, sign)
            return replace(part, function=guard)
        if is_data(part) or isinstance(part, Unitation) or self.kind == "optimizer":
            return part
        if self.kind == "reevaluation":
            return GuardedValue(part, culprit)
        part = part if isinstance(part, PosteriorNoise | Operator) else Operator(part)
        with blamed(f"{culprit} at n={n}"):
            arguments = read_only(part.arguments) if is_jitted(part.function) else part.arguments
        if isinstance(part, Operator):
            return GuardedBits(_checked(part.function), culprit, arguments)
        guarded = GuardedValue(_checked(part.function), culprit)
        return replace(part, function=guarded, arguments=arguments)

    def _build_unguarded(self, n: int, **supplied: Any) -> Any:
        own = self if self.filled else linked_among(self, {self.kind: self})
        with blamed(f"{self.culprit} at n={n}"):
            operator = self.code
            if self.origin != OBJECT:
                arguments = {name: supplied[name] for name in self.wants}
                if self.has_instances:
                    arguments["rng"] = stream(0, "instance", self.label, n, self.instance)
                for key, text in own.concrete.arguments.items():
                    arguments[self.parameters[key].name] = self.parameters[key].value(text, n)
                operator = self.code(n=n, **arguments)
            _check_form(self.kind, operator, n)
            if isinstance(operator, Algorithm) and self.wants:
                raise NoisyIOHError(
                    f"an Algorithm has its run; its factory cannot ask for {self.wants[0]}"
                )
        return operator


def numbers_of(recipes: Mapping[str, Recipe]) -> dict[str, str]:
    """Collect the expressions that a link can name."""
    return {column: text for it in recipes.values() for column, text in it.numbers.items()}


def linked_among(recipe: Recipe, recipes: Mapping[str, Recipe]) -> Recipe:
    """Fill in a recipe's links. Only a problem's label changes, as it must name one function."""
    if not recipe.links:
        return recipe
    numbers, arguments = numbers_of(recipes), dict(recipe.spec.arguments)
    setting = " | ".join(it.label for it in recipes.values())
    with blamed(setting):
        for column in recipe.links:
            text = filled(numbers[column], numbers, (column,))
            arguments[column.partition("_")[2]] = simplified(text)
    spec = Spec(recipe.spec.name, arguments)
    return replace(recipe, spec=spec) if recipe.kind == "problem" else replace(recipe, filled=spec)


def linked(recipes: Mapping[str, Recipe]) -> dict[str, Recipe]:
    return {kind: linked_among(recipe, recipes) for kind, recipe in recipes.items()}


def _checked(function: Any) -> Any:
    return Jitted(function) if is_jitted(function) else function


def resolve_sweep(
    kind: str, given: object, registry: Registry, sizes: Sequence[int], notes: Notes
) -> list[Recipe]:
    """Make one recipe for each combination of a spec's swept values."""
    if not isinstance(given, str):
        return [resolve(kind, given, registry)]
    spec, entry = _look_up(kind, given, registry)
    if displaces_built_in(entry):
        notes.add(
            "displaced",
            f"the {kind} {entry.name} is that of {entry.origin.name}; for the built-in one, write "
            f"{BUILT_IN_PREFIX}{entry.name}",
        )
    whole = {key for key, p in parameters_of(kind, entry.factory).items() if p.kind is int}
    with blamed(f"{kind} {spec.name}"):
        axes = [swept(text, key in whole, sizes) for key, text in spec.arguments.items()]
        check_settings(math.prod(map(len, axes)))
    specs = (
        Spec(spec.name, dict(zip(spec.arguments, values, strict=True)))
        for values in itertools.product(*axes)
    )
    return [_resolve_spec(entry, one) for one in specs]


def resolve(kind: str, given: object, registry: Registry | None = None) -> Recipe:
    """Make the recipe of one spec, operator object or named object."""
    if isinstance(given, Named):
        is_data_only = isinstance(given.operator, str | Real | Mapping)
        if is_data_only or not re.fullmatch(r"[\w .+-]+", str(given.name)):
            raise NoisyIOHError(
                f"a dict of {kind}s maps names of letters, digits and . + - _ to objects, "
                f"but holds {given.name!r}: {given.operator!r}. A spec is text, as in "
                "'name(key=value)'"
            )
        return Recipe(
            kind, Spec(normal_name(str(given.name)) + _OBJECT_SUFFIX), OBJECT, given.operator
        )
    if not isinstance(given, str):
        return Recipe(kind, _name_object(given), OBJECT, given)
    spec, entry = _look_up(kind, given, registry or default_registry())
    if any(map(is_sweep, spec.arguments.values())):
        raise NoisyIOHError(
            f"the {kind} {given.strip()} is a sweep, and so several settings; one is needed here"
        )
    return _resolve_spec(entry, spec)


def _look_up(kind: str, text: str, registry: Registry) -> tuple[Spec, Entry]:
    try:
        spec = parse_spec(text)
        return spec, registry.find(kind, spec.name)
    except NoisyIOHError:
        if kind == "problem":
            ioh_name(text)  # it has a better message for parameters given to a problem of ioh
        if kind == "optimizer" and (meant := _spec_of_scheme(text)):
            raise NoisyIOHError(f"the optimizer {text[:80]!r} is written as {meant!r}") from None
        raise


def _spec_of_scheme(text: str) -> str | None:
    if not (scheme := _SCHEME.fullmatch(text.strip().lower())):
        return None
    mu, sign, size = (it if it.isdigit() or it in "+," else "..." for it in scheme.groups())
    if (mu, sign, size) == ("1", "+", "1"):
        return "one-plus-one"
    return f"mu-{'plus' if sign == '+' else 'comma'}-lambda(mu={mu}, lambda={size})"


def _resolve_spec(entry: Entry, spec: Spec) -> Recipe:
    kind, parameters = entry.kind, parameters_of(entry.kind, entry.factory)
    with blamed(f"{kind} {spec}"):
        arguments = complete(parameters, spec.arguments)
    if entry.origin.name == BUILT_IN:  # the words that built-ins take are all in lower case
        arguments = {key: text.lower() for key, text in arguments.items()}
    spec = Spec(entry.name, arguments)
    return Recipe(kind, spec, entry.origin, entry.factory, parameters, entry.title)


def _check_form(kind: str, operator: object, n: int) -> None:
    if kind == "problem" or isinstance(operator, Unitation | Objective):
        fits = kind == "problem" and isinstance(operator, Unitation | Objective)
    elif isinstance(operator, Operator):
        fits = kind in ("mutation", "noise")
    elif kind == "optimizer":
        fits = isinstance(operator, Algorithm) or (callable(operator) and not is_data(operator))
    elif kind == "reevaluation":
        plain = callable(operator) and not is_data(operator) and not is_posterior(operator)
        fits = plain or isinstance(operator, Reevaluation)
    else:
        fits = callable(operator) and (kind == "noise" or not is_posterior(operator))
    if not fits:
        raise NoisyIOHError(f"expected {_FORMS[kind]}, got {type(operator).__name__}")
    if isinstance(operator, FlipCounts) and len(operator.probabilities) > n + 1:
        raise NoisyIOHError(f"it may flip {len(operator.probabilities) - 1} of only {n} bits")
    if isinstance(operator, Unitation) and len(operator.values) != n + 1:
        raise NoisyIOHError(
            f"wrong length: a Unitation needs n + 1 = {n + 1} values, got {len(operator.values)}"
        )


def _name_object(operator: object) -> Spec:
    if isinstance(operator, Unitation):
        return Spec(f"unitation-{hashlib.sha256(operator.values.tobytes()).hexdigest()[:8]}")
    if isinstance(operator, FlipCounts):
        digest = hashlib.sha256(operator.probabilities.round(12).tobytes()).hexdigest()
        return Spec(f"flip-counts-{digest[:8]}")
    if isinstance(operator, ValueNoise | Reevaluation):
        name = "value-noise" if isinstance(operator, ValueNoise) else "reevaluation"
        return Spec(name, {key: str(value).lower() for key, value in vars(operator).items()})
    inner = innermost(operator)
    name = getattr(inner, "__name__", type(inner).__name__)
    return Spec(normal_name(re.sub(r"\W", "", name)) + _OBJECT_SUFFIX)
