"""The states of the paper's proofs: the parent's true fitness is =, > or < its stored one."""

from ..algorithms import one_plus_one
from ..core.errors import NoisyIOHError
from ..core.limits import MAX_TRACE_CHANGES
from ..operators.forms import NEVER, is_posterior
from .run_setup import RunSetup

STATE_FIELDS = ("time_equal", "time_greater", "time_less")


class Changes:
    """A trace's rows (iteration, true, stored), one for each change of the parent's values."""

    def __init__(self) -> None:
        self.rows: list[float] = []

    def extend(self, flat_rows: list[float]) -> None:
        self.rows += flat_rows
        if self.rows:
            self.check(len(self.rows) // 3, self.rows[-3])

    @staticmethod
    def check(count: int, iteration: float) -> None:
        if count > MAX_TRACE_CHANGES:
            raise NoisyIOHError(
                f"the parent's values change more than {MAX_TRACE_CHANGES:,} times in the first "
                f"{iteration:.0f} iterations; trace fewer with --max-iterations"
            )


def has_states(setup: RunSetup) -> bool:
    """Say whether the setting is the one for which the paper defines its states."""
    leading_ones = setup.landscape.is_pbo and setup.landscape.name == "LeadingOnes"
    as_in_the_paper = setup.algorithm.function is one_plus_one.evolve and setup.policy == NEVER
    return leading_ones and as_in_the_paper and not is_posterior(setup.noise)
