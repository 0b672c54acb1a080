"""Running someone else's optimizer, a callable on a problem, within our budget and logs."""

from collections.abc import Callable
from contextlib import suppress

from ..errors import NoisyIOHError
from ..operators import Bits
from ..plugins.blame import blamed
from ..problem import NoisyProblem
from ..result import Record
from ..rules import Rules
from .referee import Referee, RunOver


class RefereedProblem(NoisyProblem):
    """Refuses to evaluate once the budget is spent or the optimum has been evaluated."""

    referee: Referee

    def _evaluate_bits(self, x: Bits) -> float:
        referee = self.referee
        if referee.first_hit is not None:
            raise RunOver
        referee.admit()
        return referee.note(x, super()._evaluate_bits(x))

    def reset(self) -> None:
        """Some optimizers reset their problem. That must not restart the run's noise stream."""
        noise, rng = self._noise, self._rng
        super().reset()
        self._begin(noise, rng)


def run(
    problem: RefereedProblem,
    optimizer: Callable[..., object],
    rules: Rules,
    culprit: str,
    deadline: float | None = None,
) -> Record:
    problem.referee = referee = Referee(problem, rules, deadline)
    try:
        with blamed(culprit), suppress(RunOver):
            optimizer(problem)
    finally:
        del problem.referee  # ioh's objects do not take part in the collection of cycles
    if referee.evaluations == 0:
        raise NoisyIOHError(f"{culprit} returned without evaluating the problem")
    return referee.record(success=referee.first_hit is not None)
