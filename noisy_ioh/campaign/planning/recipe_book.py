"""The recipes of one experiment. A label stands for one piece of code, built once for each n."""

import inspect
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from numbers import Number
from pathlib import Path
from typing import Any

from ...algorithms.form import Algorithm
from ...core.errors import NoisyIOHError
from ...core.notes import Notes
from ...engines.compiled import compile_users_code
from ...jit.user_code import Jitted
from ...logfiles.plan import PLAN_FILE, parse_plan
from ...operators.forms import Operator, PosteriorNoise, is_data
from ...plugins.compiling import guard_of, is_users_code
from ...plugins.fingerprints import fingerprint
from ...plugins.recipes import Named, Recipe, resolve_sweep
from ...plugins.registry import Registry
from ...problems.forms import Unitation

DEFAULT_SPECS = {
    "optimizer": "one-plus-one",
    "mutation": "standard",
    "noise": "none",
    "reevaluation": "never",
}
_FEW_COMPILATIONS = 3  # of one function


class RecipeBook:
    def __init__(
        self, registry: Registry, notes: Notes, folder: Path | None = None, compiles: bool = True
    ) -> None:
        self._folder, self._compiles = folder, compiles
        self.registry, self.notes = registry, notes
        self._recipes: dict[tuple[str, str], Recipe] = {}
        self._sources: dict[tuple[str, str], str | None] = {}
        self._built: dict[tuple[str, str, int, int], Any] = {}
        self._compilations: dict[str, set[object]] = defaultdict(set)  # by the function's place

    def recipes(self, kind: str, given: object, sizes: Sequence[int] = ()) -> list[Recipe]:
        if not (isinstance(given, str | Named | Algorithm) or callable(given) or is_data(given)):
            example = DEFAULT_SPECS.get(kind, "jump(k=2)")
            raise NoisyIOHError(f"{kind} must be a spec such as {example!r}: {given!r}")
        return list(map(self.admit, resolve_sweep(kind, given, self.registry, sizes, self.notes)))

    def admit(self, recipe: Recipe) -> Recipe:
        """Enter a recipe, and return the one that its label stands for."""
        kind, key = recipe.kind, (recipe.kind, recipe.label)
        if not _is_same_object(self._recipes.setdefault(key, recipe).code, recipe.code):
            raise NoisyIOHError(
                f"two {kind} objects would both be logged as {recipe.label!r}. Name them with a "
                f"dict, as in {kind}={{'weak': a, 'strong': b}}, or register a factory with a "
                "parameter"
            )
        if key not in self._sources:
            self._sources[key] = self._digest(recipe)
        return self._recipes[key]

    def _digest(self, recipe: Recipe) -> str | None:
        """The folder's own digest stays where only an order differs. Replays tell if it matters."""
        digest = fingerprint(recipe.code, recipe.origin)
        recorded = self._recorded.get(f"{recipe.kind} {recipe.spec.name}", {}) if digest else {}
        if "unordered" in recorded and recorded["unordered"] == fingerprint(
            recipe.code, recipe.origin, ordered=False
        ):
            return recorded.get("source", digest)
        return digest

    @cached_property
    def _recorded(self) -> dict[str, dict[str, str]]:
        if self._folder is None or not (file := self._folder / PLAN_FILE).is_file():
            return {}
        plan = parse_plan(file.read_bytes(), file)
        return plan.plugins if plan else {}

    def source(self, recipe: Recipe) -> str | None:
        """Return the digest of a recipe's code, or None for a built-in."""
        return self._sources[recipe.kind, recipe.label]

    def build(self, recipe: Recipe, n: int) -> Any:
        if (key := (recipe.kind, str(recipe.concrete), n, recipe.instance)) not in self._built:
            part = self._built[key] = recipe.build(n)
            if self._compiles and is_users_code(part):
                compile_users_code(part, f"{recipe.culprit} at n={n}")
                self._count_compilation(recipe, guard_of(part).function)
        return self._built[key]

    def _count_compilation(self, recipe: Recipe, code: Jitted) -> None:
        self._compilations[code.place].add(code.checked)
        is_often = len(self._compilations[code.place]) > _FEW_COMPILATIONS
        if is_often and not any(note.kind == "compilations" for note in self.notes):
            self.notes.add(
                "compilations",
                f"the {recipe.kind} {recipe.spec.name} is compiled again for each value that it "
                f"reads from outside ({code.place}). To compile it once, define it outside its "
                "factory, and pass the values as `arguments` of an Operator, PosteriorNoise, "
                "Objective or Algorithm",
            )


def _is_same_object(a: object, b: object) -> bool:
    """Code is never compared by what it looks like: equal digests do not make two objects one."""
    if all(is_data(it) or isinstance(it, Unitation | Number | str) for it in (a, b)):
        return repr(a) == repr(b)
    if isinstance(a, PosteriorNoise | Operator) and type(a) is type(b):
        return _is_same_object(tuple(vars(a).values()), tuple(vars(b).values()))
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(_is_same_object, a, b))
    return a is b or (inspect.ismethod(a) and a == b)
