import numba

import noisy_ioh


@numba.njit
def rounded(y, rng, step):
    return step * round((y + rng.normal()) / step)


@numba.njit
def flip_one_of(x, rng, first):
    y = x.copy()
    y[int(rng.random() * first)] ^= 1
    return y


def round_noise(n: int, step: float = 1):
    return noisy_ioh.PosteriorNoise(rounded, arguments=(step,))


def front(n: int, spared: int = 1):
    return noisy_ioh.Operator(flip_one_of, arguments=(n - spared,))


@noisy_ioh.hookimpl
def register_noise_models(register):
    register("round", round_noise)


@noisy_ioh.hookimpl
def register_mutations(register):
    register("front", front)
