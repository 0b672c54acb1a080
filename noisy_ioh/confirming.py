"""Notes on settings in which it is harder to confirm the optimum than to find it.

The stop rule `confirmed` needs a measurement of the optimum that gives its true value.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .core.rounding import nearly_equal
from .operators.flips import AsymmetricFlip, FlipCounts
from .operators.forms import Reevaluation
from .rules import Rules

ADVICE = "To measure finding, use --stop parent (in Python, stop='parent')"
_RARE = 0.01  # the chance below which a right measurement counts as rare


def chance_undisturbed(noise: object, policy: object) -> float | None:
    """The chance that the noise leaves a measurement alone. It is None for parts that are code.

    On a plateau of optima, this is only a lower bound on the chance of a right measurement.
    """
    if not isinstance(noise, FlipCounts | AsymmetricFlip) or not isinstance(policy, Reevaluation):
        return None
    per_sample = float(noise.probabilities[0]) if isinstance(noise, FlipCounts) else 1 - noise.q
    # No sample beats the optimum, so a mean needs all to be right, and a median over half.
    if policy.aggregate == "mean":
        return per_sample**policy.samples
    from scipy.special import bdtrc

    return float(bdtrc(policy.samples // 2, policy.samples, per_sample))


def note_before_runs(chance: float | None, rules: Rules, optimum: float | None) -> str | None:
    """A note if right measurements are rare. Only the runs tell how often they reach a target."""
    if rules.stop != "confirmed" or rules.target is not None or optimum is None:
        return None
    if chance is None or chance >= _RARE:
        return None
    return (
        "the stop rule 'confirmed' may be hard to meet: unless the noise leads to another optimum, "
        f"a measurement of the optimum gives its value with chance {chance:.2g}. Runs that find "
        f"the optimum can then count as failures. {ADVICE}"
    )


def note_after_runs(setting: str, evidence: str) -> str:
    return (
        f"for {setting}, confirming the optimum is an obstacle: {evidence}. The stop rule "
        f"'confirmed' also needs a stored value that equals the optimum's. {ADVICE} in a new folder"
    )


@dataclass
class Delays:
    """Counts of a setting's runs, by what became of them after they evaluated the optimum."""

    hits: int = 0  # the runs that evaluated it
    delayed: int = 0  # of those, the ones that failed, or spent most of their evaluations later
    stuck: int = 0  # the ones that did both, and ended on the optimum

    def add(self, evaluations: int, best_true: float, attributes: Mapping[str, Any]) -> None:
        """Count a run. `attributes` are those of its entry in the index."""
        if not (first_hit := attributes.get("first_hit")):
            return
        failed, late = not attributes["success"], evaluations > 2 * first_hit
        self.hits += 1
        self.delayed += failed or late
        # An algorithm that holds frequencies has no stored value, and can meet neither rule.
        held, stored = attributes.get("final_true"), attributes.get("final_stored")
        if failed and late and held is not None and stored is not None:
            self.stuck += nearly_equal(held, best_true)

    def evidence(self, chance: float | None) -> str | None:
        """A sentence on the runs if most were delayed. `chance` is from `chance_undisturbed`."""
        if chance is None or chance < _RARE:
            count, fate = self.delayed, "then failed, or spent most of their evaluations after that"
        else:  # a run that left the optimum failed to hold it, which no stop rule changes
            count, fate = self.stuck, "also ended on it, yet count as failures"
        if 2 * count <= self.hits:
            return None
        return f"{count:,} of the {self.hits:,} runs that evaluated the optimum {fate}"
