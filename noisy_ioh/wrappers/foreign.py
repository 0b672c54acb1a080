"""Running someone else's optimizer, a callable on a problem, within our budget and logs."""

from collections.abc import Callable
from contextlib import suppress

from ..core.blame import blamed
from ..core.errors import NoisyIOHError
from ..core.result import Record
from ..engines.python.evaluator import Evaluator
from ..engines.python.referee import Referee
from ..rules import RunOver
from .noisy_problem import RefereedProblem
from .watching import Watch


def run_foreign(
    optimizer: Callable[..., object],
    culprit: str,
    evaluator: Evaluator,
    referee: Referee,
    watch: Watch | None = None,
) -> Record:
    watch = watch or Watch(evaluator.problem, referee.landscape)
    problem = RefereedProblem(evaluator, referee, watch)
    with blamed(culprit), suppress(RunOver):
        optimizer(problem)
    if referee.evaluations == 0:
        raise NoisyIOHError(f"{culprit} returned without evaluating the problem")
    return referee.record(success=referee.first_hit is not None)
