"""Partial evaluation of OneMax, after Dang and Lehre: a noise that needs to see the point."""

import numba

import noisy_ioh


@numba.njit
def noise(x, y, rng, c):
    for bit in x:
        y -= bit and rng.random() >= c
    return y


def partial(n: int, c: float = 0.5):
    """Each 1-bit is available with probability c. Each missing one lowers the value by 1."""
    if not 0 <= c <= 1:
        raise ValueError("c must be from 0 to 1")
    return noisy_ioh.PosteriorNoise(noise, sees_point=True, arguments=(c,))


@noisy_ioh.hookimpl
def register_noise_models(register):
    register("partial", partial, title="partial evaluation, c = {c}")
