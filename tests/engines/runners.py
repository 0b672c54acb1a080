from dataclasses import replace

import numpy as np

from noisy_ioh import get_problem
from noisy_ioh.core.streams import stream
from noisy_ioh.engines.compiled.engine import compiled_engine
from noisy_ioh.engines.compiled.general.engine import GeneralEngine
from noisy_ioh.engines.compiled.special.counting import CountingEngine
from noisy_ioh.engines.compiled.special.plain import PlainEngine
from noisy_ioh.engines.compiled.special.skipping import SkippingEngine
from noisy_ioh.engines.python.evaluator import Evaluator
from noisy_ioh.engines.python.run import perform
from noisy_ioh.engines.run_setup import RunSetup
from noisy_ioh.plugins.recipes import resolve
from noisy_ioh.problems.landscape import Landscape, pbo_name
from noisy_ioh.rules import Rules, stop_rule, under_policy

ENGINES = ("python", "plain", "skipping")


class Shared(np.ndarray):
    """An argument that runs do not copy, through which a test's algorithm reports."""

    def __deepcopy__(self, memo):
        return self


def runner(
    engine, n, noise="none", mutation="standard", policy="never", *,
    problem="LeadingOnes", instance=1, stop=None, optimizer="one-plus-one", **budgets,
):  # fmt: skip
    """A function that gives the next run's record. No two settings share a stream.

    "general" is the compiled run, and "strings" the same without its short cut for counts of ones.
    """
    recipes = {"optimizer": optimizer, "noise": noise, "mutation": mutation, "reevaluation": policy}
    recipes = {kind: resolve(kind, spec) for kind, spec in recipes.items()}
    base = get_problem(problem, n, instance)
    names = [spec if isinstance(spec, str) else "code" for spec in (noise, mutation, policy)]
    more = [] if optimizer == "one-plus-one" else [recipes["optimizer"].label]
    rng = stream(0, engine, n, *names, base.meta_data.name, instance, *more)
    algorithm, *operators = (recipe.build(n) for recipe in recipes.values())
    algorithm = under_policy(algorithm, operators[2])
    if engine == "strings":
        algorithm = replace(algorithm, reads_bits=True)
    definition = None if pbo_name(problem) else resolve("problem", problem).build(n)
    rules = Rules(stop_rule(stop, operators[0], budgets.get("target") is not None), **budgets)
    parts = RunSetup(Landscape(base), algorithm, *operators, rules, definition)
    if engine == "python":
        noise_rng = stream(int(rng.integers(2**62)), "noise", base.meta_data.name, instance, n, 0)
        evaluator = Evaluator(base, base, parts.noise, noise_rng)
        return lambda changes=None: perform(parts, evaluator, rng, changes, unlogged=base)
    forced = {"plain": PlainEngine, "general": GeneralEngine, "strings": GeneralEngine}
    compiled = forced.get(engine, compiled_engine)(parts)
    assert isinstance(
        compiled, {"skipping": SkippingEngine, "counting": CountingEngine}.get(engine, object)
    )
    return lambda changes=None: compiled.run(rng, changes)
