"""The studies in v0.1.0/, which that release wrote. Never regenerate them, or edit this code:
the folders hold its digests."""

import ioh

import noisy_ioh


def one_max():
    return ioh.get_problem("OneMax", 1, 10, ioh.ProblemClass.PBO)


def inverted():
    problem = one_max()
    problem.invert()
    return problem


def penalised():
    problem = one_max()
    problem.add_constraint(ioh.IntegerConstraint(lambda x: max(0.0, sum(x) - 5), weight=-10.0))
    return problem


def gap():
    return ioh.wrap_problem(
        lambda x: float(sum(x) if sum(x) <= 5 or all(x) else 0), "gap", ioh.ProblemClass.INTEGER,
        dimension=12, lb=0, ub=1, optimization_type=ioh.OptimizationType.MAX,
        calculate_objective=lambda instance, n: ([1] * n, float(n)),
    )  # fmt: skip


def shaken(by):
    return noisy_ioh.PosteriorNoise(lambda y, rng: y + by * rng.normal())


def studies(plugin):
    """By folder, the arguments of `run_experiment`."""
    both = {"reevaluation": ["never", "always"], "n": 10}
    return {
        "compiled": both | {"problem": [1, 2], "noise": "bitwise(q=1)", "max_iterations": 400},
        "operators": {
            "n": 10, "instance": 7, "noise": ["asymmetric(q=0.3)", "cauchy(scale=0.2)"],
            "mutation": "heavy-tailed", "reevaluation": "resample(k=3, by=median)",
        },
        "pbo": {
            "problem": ["ConcatenatedTrap", "LABS", "IsingRing"], "n": 20, "instance": [1, 52],
            "reevaluation": ["with-probability(p=0.2)", "resample(k=3)"],
            "noise": "one-bit(q=0.2)", "max_iterations": 400,
        },
        "plugin": {
            "plugin": plugin, "noise": "first-bit", "optimizer": ["one-plus-one", "cga"], "n": 6,
            "max_evaluations": 200,
        },
        "object": {"noise": shaken(0.5), "n": 6},
        "inverted": {"problem": inverted()},
        "penalised": {"problem": penalised(), "max_iterations": 100},
        "gap": {"problem": gap(), "max_iterations": 100},
        "w-model": {"problem": ioh.problem.WModelOneMax(2, 10), "max_iterations": 300},
    }  # fmt: skip
