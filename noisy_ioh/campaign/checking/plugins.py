"""Checks that catch an operator's faults before they reach a figure."""

import pickle
import random
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...algorithms.form import Algorithm
from ...core.arrays import Bits, Rng, as_bits
from ...core.blame import blamed
from ...core.errors import NoisyIOHError, warn
from ...core.streams import stream
from ...core.validation import choice
from ...engines.compiled import compile_users_code
from ...engines.python.evaluator import Evaluator
from ...engines.python.referee import Referee
from ...engines.python.run import perform
from ...engines.run_setup import RunSetup
from ...jit.seeding import seeded_globals
from ...operators.flips import FlipCounts
from ...operators.forms import ALWAYS, Parent, PosteriorNoise, is_data
from ...operators.guards import GuardedBits
from ...plugins.catalogue import TRIAL_SIZES, supplies, trial_recipe
from ...plugins.hooks import HOOK_OF_KIND
from ...plugins.recipes import OBJECT, Recipe, resolve
from ...plugins.registry import Entry, built_in_registry, open_plugin
from ...problems.landscape import Landscape, pbo_problem
from ...rules import Rules
from ...wrappers.fixedness import check_fixed
from ...wrappers.foreign import run_foreign

_CALLS = 300


def check_operator(kind: str, operator: object, n: int | Iterable[int] = TRIAL_SIZES) -> None:
    """Raise NoisyIOHError if a spec or an operator object misbehaves at one of these sizes.

    `kind` is "noise", "mutation", "reevaluation", "optimizer" or "problem".
    """
    recipe = resolve(choice("kind", kind, HOOK_OF_KIND), operator)
    for size in n if isinstance(n, Iterable) else [n]:
        _check(recipe, size)


def check_plugin(plugin: object) -> None:
    """Raise NoisyIOHError, listing the faults, unless all of a plugin's operators behave.

    `plugin` is whatever `load_plugin` takes. It is not left loaded.
    """
    opened, origin = open_plugin(plugin)
    registry = built_in_registry().extended([])
    registry.add(opened, origin)
    own = [entry for entry in registry.by_kind() if entry.origin == origin]
    if faults := [fault for entry in own for fault in check_entry(entry)]:
        raise NoisyIOHError("\n".join(faults))


def check_entry(entry: Entry) -> list[str]:
    """Try a registered factory at the trial sizes, and return its first fault, if any."""
    try:
        recipe = trial_recipe(entry)
        for size in TRIAL_SIZES:
            _check(recipe, size)
    except NoisyIOHError as error:
        return [str(error)]
    return []


def _check(recipe: Recipe, n: int) -> None:
    if recipe.kind == "problem":
        _check_problem(recipe, n)
        return
    before = _global_random_state()
    first, second = _behaviour(recipe, n), _behaviour(recipe, n)
    # Optimizers may use the global generators, which are seeded for them.
    if recipe.kind != "optimizer" and _global_random_state() != before:
        fault = "it draws from the global `random` or `np.random`"
    elif first != second:
        fault = (
            "the same rng gave other results; or it keeps state outside what its factory returns"
        )
    else:
        return
    raise NoisyIOHError(f"{recipe.culprit} at n={n}: randomness not drawn from rng: {fault}")


def _check_problem(recipe: Recipe, n: int) -> None:
    for note in check_fixed(recipe, n).values():
        warn(note)
    definition = (recipe.copied() if recipe.origin == OBJECT else recipe).build(n)
    for x in _points(n):
        definition(x)  # its guard refuses a faulty value


def _global_random_state() -> bytes:
    return pickle.dumps([random.getstate(), np.random.get_state()])


def _behaviour(recipe: Recipe, n: int) -> object:
    if recipe.origin == OBJECT:
        recipe = recipe.copied()
    if recipe.kind == "optimizer":
        return _optimizer_behaviour(recipe, n)
    operator, rng, inputs = recipe.build(n), stream(0, "check"), stream(0, "inputs")
    if is_data(operator):
        return repr(operator)
    compile_users_code(operator, recipe.culprit)
    if isinstance(operator, PosteriorNoise):
        seen = ([x] if operator.sees_point else [] for x in _points(n))
        return [operator(*x, float(inputs.integers(n + 1)), rng) for x in seen]
    if recipe.kind == "reevaluation":
        parents = (Parent(t % n, t + 1, t % 50, inputs.random) for t in range(_CALLS))
        return [operator(parent, rng) for parent in parents]
    with blamed(f"{recipe.culprit} at n={n}"):
        return [_applied(operator, x, rng) for x in _points(n)]


def _points(n: int) -> list[Bits]:
    randoms = stream(0, "points").integers(0, 2, (_CALLS, n))
    return [np.zeros(n, np.int64), np.ones(n, np.int64), *randoms]


def _applied(operator: GuardedBits, x: Any, rng: Rng) -> list[int]:
    given = x.copy()
    result: list[int] = as_bits(operator.function(given, rng, *operator.arguments), len(x)).tolist()
    if not np.array_equal(given, x):
        raise NoisyIOHError("it changed its input array; start from x.copy()")
    return result


def _optimizer_behaviour(recipe: Recipe, n: int) -> object:
    supplied = supplies()
    problem = pbo_problem("OneMax", 1, n)
    evaluator = Evaluator(problem, problem, FlipCounts({0: 1}), stream(0, "noise"))
    landscape, rules = Landscape(problem), Rules("evaluated", max_evaluations=supplied["budget"])
    with seeded_globals(stream(0, "globals")):
        optimizer = recipe.build(n, **supplied)
        if isinstance(optimizer, Algorithm):
            compile_users_code(optimizer, recipe.culprit)
            rules = Rules("evaluated", max_iterations=5)
            operators = evaluator.noise, supplied["mutation"], ALWAYS
            setup = RunSetup(landscape, optimizer, *operators, rules, culprit=recipe.culprit)
            record = perform(setup, evaluator, supplied["rng"], unlogged=problem)
        else:
            record = run_foreign(optimizer, recipe.culprit, evaluator, Referee(landscape, rules))
    return record.result, record.improved_at, record.last_true
