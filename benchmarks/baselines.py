"""What one would run without this package. Each function returns its iterations."""

import ioh
import numpy as np
from deap import algorithms, base, creator, tools

creator.create("Fitness", base.Fitness, weights=(1.0,))
creator.create("Individual", list, fitness=creator.Fitness)


def users_loop(name: str, n: int, q: float, reevaluate: bool, iterations: int) -> int:
    problem, rng = ioh.get_problem(name, 1, n, ioh.ProblemClass.PBO), np.random.default_rng(0)
    x = rng.integers(0, 2, n)
    stored = problem(x ^ (rng.random(n) < q / n))
    for _ in range(iterations):
        if reevaluate:
            stored = problem(x ^ (rng.random(n) < q / n))
        y = x ^ (rng.random(n) < 1 / n)
        value = problem(y ^ (rng.random(n) < q / n))
        if value >= stored:
            x, stored = y, value
    return iterations


def deap_without_noise(name: str, n: int, iterations: int) -> int:
    problem = ioh.get_problem(name, 1, n, ioh.ProblemClass.PBO)
    toolbox = base.Toolbox()
    toolbox.register("clone", creator.Individual)  # its default, deepcopy, is far slower
    toolbox.register("evaluate", lambda x: (problem(x),))
    toolbox.register("mutate", tools.mutFlipBit, indpb=1 / n)
    toolbox.register("select", tools.selBest)
    start = [creator.Individual(np.random.default_rng(0).integers(0, 2, n).tolist())]
    algorithms.eaMuPlusLambda(start, toolbox, 1, 1, 0, 1, iterations, verbose=False)
    return iterations
