from noisy_ioh.core.streams import stream
from noisy_ioh.engines.compiled.special.plain import PlainEngine
from noisy_ioh.engines.compiled.special.skipping import SkippingEngine, skippable_rates
from noisy_ioh.engines.parts import Parts
from noisy_ioh.engines.python.evaluator import Evaluator
from noisy_ioh.engines.python.run import perform
from noisy_ioh.plugins.recipes import resolve
from noisy_ioh.problems.landscape import Landscape
from noisy_ioh.rules import Rules, stop_rule
from tests.helpers import pbo

ENGINES = ("python", "plain", "skipping")


def runner(
    engine, n, noise="none", mutation="standard", policy="never", *,
    problem="LeadingOnes", instance=1, stop=None, **budgets,
):  # fmt: skip
    """A function that gives the next run's record. No two settings share a stream."""
    setting = engine, n, noise, mutation, policy, problem, instance
    base, rng = pbo(problem, n, instance), stream(0, *setting)
    specs = {
        "optimizer": "one-plus-one",
        "noise": noise,
        "mutation": mutation,
        "reevaluation": policy,
    }
    built = [resolve(kind, spec).build(n) for kind, spec in specs.items()]
    parts = Parts(Landscape(base), *built, Rules(stop_rule(stop, built[1]), **budgets))
    if engine == "python":
        noise_rng = stream(int(rng.integers(2**62)), "noise", problem, instance, n, 0)
        evaluator = Evaluator(base, base, parts.noise, noise_rng)
        return lambda changes=None: perform(parts, evaluator, rng, changes)
    compiled = (
        PlainEngine(parts) if engine == "plain" else SkippingEngine(parts, *skippable_rates(parts))
    )
    return lambda changes=None: compiled.run(rng, changes)
