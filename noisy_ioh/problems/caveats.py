"""What keeps an ioh problem from being the one fixed function that a run takes it for."""

import ioh

from .landscape import Problem

# These are also the run attributes that mark such runs in a log.
RANDOM, DYNAMIC = "random_problem", "dynamic_problem"
_TEXTS = {
    RANDOM: "is itself random: it gives one string different values. So its true values are "
    "draws, its best value is the luckiest draw, and no run counts as a success. To study noise, "
    "give a fixed function and a noise model",
    DYNAMIC: "is dynamic, but noisy_ioh never calls its step(). So a run sees one fixed function, "
    "and its result says nothing about the changing one",
}
CAVEATS = tuple(_TEXTS)


def caveat_text(caveat: str, name: str, n: int) -> str:
    return f"the problem {name} at n={n} {_TEXTS[caveat]}"


def evident_caveats(problem: Problem) -> tuple[str, ...]:
    """Return the caveats that show without an evaluation."""
    if isinstance(problem, ioh.problem.MaxInfluence):
        return (RANDOM,)
    return (DYNAMIC,) if callable(getattr(problem, "step", None)) else ()
