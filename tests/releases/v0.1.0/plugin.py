import noisy_ioh


def first_bit(n: int, q: float = 0.2):
    return lambda x, rng: x ^ (rng.random() < q and [1] + [0] * (n - 1))


def cga(n: int, rng):
    """Holds a name that a later release gives to a built-in."""

    def optimize(problem):
        while True:
            problem(rng.integers(0, 2, n))

    return optimize


@noisy_ioh.hookimpl
def register_noise_models(register):
    register("first-bit", first_bit)


@noisy_ioh.hookimpl
def register_optimizers(register):
    register("cga", cga)
