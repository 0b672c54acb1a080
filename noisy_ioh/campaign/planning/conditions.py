"""A setting's stop rule, budgets and engine, with a note on each option that does not apply."""

from typing import Any, NamedTuple

from ...algorithms.form import Algorithm
from ...core.blame import blamed
from ...core.errors import NoisyIOHError
from ...core.limits import MAX_CHECKPOINTS
from ...core.notes import Notes
from ...core.precision import precision_note
from ...core.rounding import reaches
from ...core.validation import choice
from ...engines.arguments import uncopyable_arguments
from ...operators.forms import samples_of
from ...plugins.compiling import obstacle
from ...plugins.recipes import Recipe, numbers_of
from ...rules import UNLIMITED, Rules, budget_texts, rules_at, stop_rule, target_text
from ...specs import expressions
from ...specs.numbers import integer
from .experiment import Grid, single
from .problems import GridProblem


class Ending(NamedTuple):
    """This says when a setting's runs end, as rules and as the texts that its cell records."""

    rules: Rules
    budgets: tuple[str, str]
    target: str | None
    checkpoints: int | None = None


def algorithm_ending(
    grid: Grid, recipes: dict[str, Recipe], parts: dict[str, Any], n: int, notes: Notes
) -> Ending:
    optimizer, target = recipes["optimizer"], target_text(single(grid, "target"))
    algorithm: Algorithm = parts["optimizer"]
    policy, count = parts.get("reevaluation"), single(grid, "checkpoints")
    checkpoints = (
        None if count is None else integer("checkpoints", count, 0, MAX_CHECKPOINTS) or None
    )
    given = single(grid, "max_iterations"), single(grid, "max_evaluations")
    budgets, stop = (
        budget_texts(*given, algorithm, policy),
        stop_rule(single(grid, "stop"), parts["noise"], target is not None),
    )
    with blamed(optimizer.label):
        rules = rules_at(
            n, stop, budgets, algorithm, policy, checkpoints, target, numbers_of(recipes)
        )
    for kind in uncopyable_arguments(algorithm):
        notes.add(
            "shared argument",
            f"an argument of {optimizer.label}, of the type {kind}, cannot be copied for each run. "
            "If the algorithm changes it, each run starts where the last one ended",
        )
    needed = samples_of(policy) * (algorithm.parents + algorithm.offspring)
    if given == (None, None) and needed > rules.max_evaluations:
        notes.add(
            "no iteration",
            f"at n={n} the default budget of {rules.max_evaluations:,} evaluations pays for no "
            f"iteration of {optimizer.label}; set max-evaluations",
        )
    return Ending(rules, budgets, target, checkpoints)


def foreign_ending(grid: Grid, recipes: dict[str, Recipe], n: int, notes: Notes) -> Ending:
    """Find the ending of an optimizer `f(problem)`, which shows no parent and no iterations."""
    optimizer, target = recipes["optimizer"], target_text(single(grid, "target"))
    iterations, evaluations = budget_texts(
        single(grid, "max_iterations"), single(grid, "max_evaluations")
    )
    if single(grid, "checkpoints") is not None:
        notes.add(
            "no checkpoints",
            f"--checkpoints does not apply to {optimizer.label}, which shows us no solution",
        )
    if stop_rule(single(grid, "stop") or "evaluated", None) != "evaluated":
        raise NoisyIOHError(
            f"{optimizer.culprit} shows us no parent, so its stop rule must be 'evaluated'"
        )
    if evaluations == UNLIMITED and iterations != UNLIMITED:
        evaluations = expressions.canonical(f"{iterations}+1")
        notes.add(
            "no iterations",
            f"{optimizer.label} has no iterations that we can count; its budget is "
            f"{evaluations} evaluations. Set max-evaluations to choose",
        )
    elif iterations != UNLIMITED:
        notes.add(
            "no iterations",
            f"max-iterations does not apply to {optimizer.label}, which has no iterations "
            "that we can count; max-evaluations does",
        )
    budgets = UNLIMITED, evaluations
    rules = rules_at(n, "evaluated", budgets, target=target, numbers=numbers_of(recipes))
    return Ending(rules, budgets, target)


def check_optimum(problem: GridProblem, ending: Ending, notes: Notes) -> None:
    """Say if no run can succeed, and refuse a setting whose runs would never end."""
    landscape, target = problem.landscape, ending.rules.target
    where, sign = f"{landscape.name} at n={landscape.n}", landscape.sign
    cause = f"the optimum of {where} is unknown"
    if target is not None:
        if note := precision_note(landscape.name, landscape.n, [], target):
            notes.add("too close", note)
        if landscape.optimum is None or reaches(sign * landscape.optimum, sign * target):
            return
        cause = f"the target {target:g} lies beyond {landscape.optimum:g}, the optimum of {where}"
    elif landscape.optimum is not None:
        if problem.own_problem is not None and problem.target is None:
            notes.add(
                "infeasible optimum",
                f"the constraints of {landscape.name} at n={landscape.n} may rule out its "
                "stated optimum, so that is the report's target only if a run reaches it",
            )
        return
    if ending.budgets == (UNLIMITED, UNLIMITED):
        raise NoisyIOHError(f"{cause}, so a run without a budget would never end")
    advice = ". With --target, a good enough value counts as one" if target is None else ""
    notes.add(
        "no optimum", f"{cause}: every run uses its whole budget, and none is a success{advice}"
    )


def choose_engine(
    grid: Grid,
    problem: GridProblem,
    recipes: dict[str, Recipe],
    parts: dict[str, Any],
    logged: str | None,
    notes: Notes,
) -> str:
    """Choose the engine. `auto` keeps the one that has `logged` runs of this setting."""
    wish = choice("engine", single(grid, "engine", "auto"), ("auto", "compiled", "python"))
    reasons = (obstacle(kind, recipe.label, parts.get(kind)) for kind, recipe in recipes.items())
    reason = next(filter(None, reasons), None)
    if problem.own_problem is not None:
        reason = (
            f"the problem {problem.landscape.name} is an ioh object; an Objective with numba.njit "
            "runs compiled"
        )
    if reason and wish == "compiled":
        raise NoisyIOHError(f"the compiled engine cannot run this: {reason}")
    if wish == "auto" and logged == "python":
        reason = reason or "the folder's runs of this setting were made with it"
    if reason and wish == "auto":
        notes.add("engine", f"using the slower Python engine: {reason}")
    return "python" if reason or wish == "python" else "compiled"
