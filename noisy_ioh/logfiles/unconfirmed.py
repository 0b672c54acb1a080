"""Whether logged runs show that confirming the optimum was their obstacle, and not finding it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..core.rounding import is_above, nearly_equal
from ..plugins.registry import description_of
from .keys import part_of

ADVICE = "use --stop parent (in Python, stop='parent')"
_JUST_ARRIVED = 30  # evaluations since the first hit; a budget may cut any run off so soon
_LONG_WAIT = 100  # iterations
_RARE = 1e-3


@dataclass
class Unconfirmed:
    """Counts of one setting's runs under the stop rule `confirmed`.

    The thresholds stay quiet where a third of the measurements are right, as in the paper's grid.
    """

    optimizer: str
    policy: str | None
    maximize: bool
    runs: int = 0
    successes: int = 0
    missed: int = 0  # failed, but evaluated the optimum
    stuck: int = 0  # of those, the ones that ended on it
    slow: int = 0  # spent nine tenths of their evaluations after the first hit
    slow_failures: int = 0
    overrated: bool = False  # whether some value looked better than the optimum

    def add(self, evaluations: int, best_true: float, attributes: Mapping[str, Any]) -> None:
        """`attributes` are those of the run's entry in the index."""
        self.runs += 1
        if not (hit := attributes.get("first_hit")):
            return
        sign, failed = 1 if self.maximize else -1, not attributes["success"]
        seen = (attributes.get(key) for key in ("best_noisy", "final_stored"))
        self.overrated |= any(is_above(sign * y, sign * best_true) for y in seen if y is not None)
        share = 1 - hit / evaluations
        slow = share >= 0.9 and share * (attributes.get("iterations") or 0) >= _LONG_WAIT
        held = attributes.get("final_true")
        self.successes += not failed
        self.missed += failed
        # Under `never`, a wrong parent that looks optimal delays the rule `parent` just as much.
        self.slow += slow and (failed or self.policy != "never")
        self.slow_failures += slow and failed
        # A user's algorithm may hold frequencies and no parent, and so meet neither rule.
        has_parent = self._keeps_the_best or attributes.get("final_stored") is not None
        if failed and has_parent and held is not None and evaluations - hit >= _JUST_ARRIVED:
            self.stuck += nearly_equal(held, best_true)

    @property
    def _keeps_the_best(self) -> bool:
        """Such an algorithm ends its run as soon as it measures the optimum right."""
        return description_of("optimizer", part_of("optimizer", self.optimizer).name).keeps_best

    def evidence(self, chance: float | None) -> str | None:
        """`chance` is that of measuring the optimum right, where it is known."""
        failures, of_runs = self.runs - self.successes, f"of {self.runs:,} runs"
        if self.stuck and (
            2 * self.stuck >= failures or (self.stuck > 1 and 2 * self.stuck >= self.successes)
        ):
            return f"{self.stuck:,} {of_runs} ended on the optimum, yet count as failures"
        missed = f"{self.missed:,} {of_runs} evaluated the optimum, yet count as failures"
        if chance is not None and chance < _RARE and self.missed > self.successes:
            return missed
        # Otherwise a run that left the optimum may have failed to hold it, under any stop rule.
        if self.overrated or not self._keeps_the_best:
            return None
        hits = self.successes + self.missed
        if self.missed >= max(15, 10 * self.successes):
            return missed
        if self.slow_failures > 1 and 2 * self.slow_failures > hits:
            return missed
        if self.slow >= 5 and 2 * self.slow > hits:
            return (
                f"{self.slow:,} {of_runs} spent over 90% of their evaluations after they first "
                "evaluated the optimum"
            )
        return None


def obstacle_note(setting: str, evidence: str) -> str:
    return (
        f"for {setting}, the obstacle is confirming the optimum, not finding it: {evidence}. The "
        "stop rule 'confirmed' also needs a stored value that equals the optimum's, which this "
        f"noise seldom or never gives. To measure finding, {ADVICE} in a new folder"
    )
