"""The (1+lambda) and (1,lambda) EAs. The campaign supplies `mutation`, `rng` and `budget`."""

import ioh

import noisy_ioh


def one_plus_lambda(n: int, mutation, rng, budget: int, lambda_: int = 10):
    """The best of lambda offspring replaces the parent, unless the parent's stored value wins."""
    return _evolution(n, mutation, rng, budget, lambda_, elitist=True)


def one_comma_lambda(n: int, mutation, rng, budget: int, lambda_: int = 10):
    """The best of lambda offspring always replaces the parent."""
    return _evolution(n, mutation, rng, budget, lambda_, elitist=False)


def _evolution(n, mutate, rng, budget, size, elitist):
    if size < 1:
        raise ValueError("lambda must be at least 1")

    def optimize(problem):
        sign = 1 if problem.meta_data.optimization_type == ioh.OptimizationType.MAX else -1
        parent = rng.integers(0, 2, n)
        stored = sign * problem(parent)
        # A campaign also ends the run, from inside `problem`, once the optimum is evaluated.
        while (left := budget - problem.state.evaluations) > 0:
            offspring = [mutate(parent, rng) for _ in range(min(size, left))]
            values = sign * problem(offspring)
            best = values.argmax()  # offspring are exchangeable, so the first best is a random one
            if not elitist or values[best] >= stored:
                parent, stored = offspring[best], values[best]

    return optimize


@noisy_ioh.hookimpl
def register_optimizers(register):
    register("one-plus-lambda", one_plus_lambda)
    register("one-comma-lambda", one_comma_lambda)
