"""Running someone else's optimizer, a callable on a problem, within our budget and logs."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from ..core.blame import blamed
from ..core.errors import NoisyIOHError
from ..core.result import Record
from ..engines.python.evaluator import Evaluation, Evaluator
from ..engines.python.referee import Referee
from ..operators.flips import FlipCounts
from ..rules import RunOver
from .noisy_problem import NoisyProblem
from .watching import Watch


def run_foreign(
    optimizer: Callable[..., object],
    culprit: str,
    evaluator: Evaluator,
    referee: Referee,
    watch: Watch | None = None,
) -> Record:
    watch = watch or Watch(evaluator.problem, referee.landscape)
    problem = _RefereedProblem(evaluator, referee, watch)
    with blamed(culprit), suppress(RunOver):
        optimizer(problem)
    if referee.evaluations == 0:
        raise NoisyIOHError(f"{culprit} returned without evaluating the problem")
    return referee.record(success=referee.first_hit is not None)


class _RefereedProblem(NoisyProblem):
    """This problem ends the run once the budget is spent or the optimum has been evaluated."""

    def __init__(self, evaluator: Evaluator, referee: Referee, watch: Watch) -> None:
        self._referee, self._watch = referee, watch
        super().__init__(evaluator.problem, FlipCounts({0: 1}))
        self._landscape = referee.landscape
        self._use(evaluator)

    def _new_watch(self) -> Watch:
        return self._watch

    def _use(self, evaluator: Evaluator) -> None:
        # A bound method would make a cycle, and so keep the problem alive after its run.
        self._evaluator, self._of_row = evaluator, partial(_refereed, self._referee, evaluator)

    def reset(self) -> None:
        """Some optimizers reset their problem. That must not restart the run's noise stream."""
        old = self._evaluator
        super().reset()
        self._use(self._watch.evaluator(old.problem, old.unlogged, old.noise, old.rng))


def _refereed(referee: Referee, evaluator: Evaluator, bits: bytearray) -> Evaluation:
    if referee.first_hit is not None:
        raise RunOver
    referee.admit()
    evaluation = evaluator.of_row(bits)
    referee.note(bits, *evaluation)
    return evaluation
