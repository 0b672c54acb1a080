"""What an engine is given."""

from dataclasses import dataclass
from typing import Any

from ..algorithms.form import Algorithm
from ..problems.forms import Definition
from ..problems.landscape import Landscape
from ..rules import Rules


@dataclass(frozen=True)
class RunSetup:
    landscape: Landscape
    algorithm: Algorithm
    noise: Any
    mutation: Any
    policy: Any
    rules: Rules
    definition: Definition | None = None  # of a problem that a spec names; None for ioh's own
    culprit: str = "the optimizer"  # what to call the algorithm in an error
