from noisy_ioh import NoisyProblem
from noisy_ioh.engines import python
from noisy_ioh.engines.compiled.engine import CompiledEngine
from noisy_ioh.landscape import Landscape
from noisy_ioh.plugins.recipes import resolve
from noisy_ioh.rules import Rules, stop_rule
from noisy_ioh.streams import stream
from tests.helpers import pbo

ENGINES = ("python", "plain", "skipping")


def runner(
    engine, n, noise="none", mutation="standard", policy="never", *,
    problem="LeadingOnes", instance=1, stop=None, **budgets,
):  # fmt: skip
    """A function that gives the next run's record. No two settings share a stream."""
    setting = engine, n, noise, mutation, policy, problem, instance
    base, rng = pbo(problem, n, instance), stream(0, *setting)
    kinds = {"noise": noise, "mutation": mutation, "reevaluation": policy}
    operators = [resolve(kind, spec).build(n) for kind, spec in kinds.items()]
    rules = Rules(stop_rule(stop, operators[0]), **budgets)
    if engine == "python":
        noisy = NoisyProblem(base, noise, seed=int(rng.integers(2**62)))
        return lambda changes=None: python.run(noisy, *operators[1:], rules, rng, changes)
    compiled = CompiledEngine(Landscape(base), *operators, rules, skip=engine == "skipping")
    assert compiled.skips == (engine == "skipping")
    return lambda changes=None: compiled.run(rng, changes)
