"""The engines against the baselines, on one core."""

from collections.abc import Callable
from functools import partial

import noisy_ioh
from noisy_ioh.core.streams import stream
from noisy_ioh.engines.compiled.engine import compiled_engine as best_engine
from noisy_ioh.engines.compiled.special.plain import PlainEngine
from noisy_ioh.engines.run_setup import RunSetup
from noisy_ioh.paper.comparison import POLICIES, RATES
from noisy_ioh.plugins.recipes import resolve
from noisy_ioh.problems.landscape import Landscape, pbo_problem
from noisy_ioh.rules import Rules
from noisy_ioh.specs.expressions import evaluate

from .baselines import deap_without_noise, users_loop
from .measuring import PAPER_GRID, cost_of, nanoseconds

N = 512
SLOW_ITERATIONS = 20_000


def python_engine(name: str, noise: str, policy: str) -> Callable[[], int]:
    problem = noisy_ioh.NoisyProblem(pbo_problem(name, 1, N), noise, seed=0)
    ea = noisy_ioh.OnePlusOneEA(reevaluation=policy, seed=0, max_iterations=SLOW_ITERATIONS)
    return lambda: ea(problem).iterations


def compiled_engine(name: str, noise: str, policy: str, skip: bool) -> Callable[[], int]:
    specs = {
        "optimizer": "one-plus-one",
        "noise": noise,
        "mutation": "standard",
        "reevaluation": policy,
    }
    operators = [resolve(kind, spec).build(N) for kind, spec in specs.items()]
    landscape, rng = Landscape(pbo_problem(name, 1, N)), stream(0)
    parts = RunSetup(landscape, *operators, Rules("confirmed", 100 * N**2))
    engine = best_engine(parts) if skip else PlainEngine(parts)
    return lambda: engine.run(rng).result.iterations


def per_iteration() -> None:
    print(f"ns per iteration at n={N}")
    print("problem | q | policy | user's loop | Python engine | plain kernel | compiled engine")
    settings = [("LeadingOnes", q) for q in RATES] + [("OneMax", "1/n"), ("OneMax", "1")]
    for name, q in settings:
        for policy in POLICIES:
            setting = name, f"bitwise(q={q})", policy
            user, python, plain, compiled = nanoseconds(
                partial(users_loop, name, N, evaluate(q, N), policy == "always", SLOW_ITERATIONS),
                python_engine(*setting),
                compiled_engine(*setting, skip=False),
                compiled_engine(*setting, skip=True),
            )
            print(
                f"{name} | {q} | {policy} | {user:,.0f} | {python:,.0f} ({python / user:.2f}x) | "
                f"{plain:.0f} | {compiled:.3g}",
                flush=True,
            )
    for name in ("LeadingOnes", "OneMax"):
        (peer,) = nanoseconds(partial(deap_without_noise, name, N, 2000))
        print(f"DEAP's (1+1) EA on {name}, without noise: {peer:,.0f}")


def whole_grid() -> None:
    """The user's loop would take days, so its time is iterations times its cost at each setting."""
    one, two = (cost_of("run", *PAPER_GRID, "--jobs", j, "--out", f"grid{j}") for j in (1, 2))
    totals = noisy_ioh.read_runs("grid1").groupby(["n", "reevaluation"]).iterations.sum()
    users = sum(
        1e-9
        * total
        * nanoseconds(partial(users_loop, "LeadingOnes", n, 1 / n, policy == "always", 2000))[0]
        for (n, policy), total in totals.items()
    )
    print(f"{totals.sum():,} iterations; the user's loop would take {users / 3600:.1f} hours")
    print(f"one job, logs included: {one}; {users / one.seconds:,.0f} times as fast")
    print(f"two jobs: {two}; {one.seconds / two.seconds:.2f} times as fast as one")
