import noisy_ioh


def evolve(run):
    x, strength = run.random_point(), 3
    value = run.measure(x)
    while run.goes_on(x):
        run.track("strength", strength)
        y = run.cross(x, run.flip(x, strength), 0.75)
        if (seen := run.measure(y)) > value:
            x, value = y, seen
        strength = strength % 3 + 1


@noisy_ioh.hookimpl
def register_optimizers(register):
    algorithm = noisy_ioh.Algorithm(evolve, mutates=False, renews=False, tracks=("strength",))
    register("cycling", lambda n: algorithm, title="cycling search")
