"""What a sweep of a compiled plugin costs, beside one setting of it."""

from .measuring import ROOT, cost_of

_TINY = f"--plugin={ROOT}/plugins/partial_evaluation.py", "--problem=OneMax", "--n=8", "--runs=4"
_ONE, _FIFTY = "partial(c=0.9)", "partial(c=linspace(0.51, 1, 50))"


def _seconds(noise: str, jobs: int, out: str) -> float:
    return cost_of("run", *_TINY, "--noise", noise, "--jobs", jobs, "--out", out).seconds


def compiled_plugin(rounds: int = 3) -> None:
    """Each figure is the best of some rounds, taken in turns, as a machine's speed drifts."""
    _seconds(_ONE, 1, "sweep-warm-up")
    for jobs in (1, 2):
        commands = (_ONE, "one"), (_FIFTY, "fifty"), (_FIFTY, "fifty")
        times = [
            [_seconds(noise, jobs, f"{name}-{jobs}-{turn}") for noise, name in commands]
            for turn in range(rounds)
        ]
        one, fifty, again = map(min, zip(*times, strict=True))
        print(
            f"--jobs {jobs}: one setting {one:.2f} s, 50 settings {fifty:.2f} s "
            f"({fifty / one:.2f} times as long), the finished command again {again:.2f} s",
            flush=True,
        )
