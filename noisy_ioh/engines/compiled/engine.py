"""Choosing a kernel. A setting keeps its kernel for good, as its random stream depends on it."""

from typing import Protocol

from ...algorithms.one_plus_one import ONE_PLUS_ONE
from ...core.arrays import Rng
from ...core.result import Record
from ...operators.flips import FlipCounts
from ...operators.forms import is_data
from ...problems.forms import Unitation
from ..run_setup import RunSetup
from ..states import Changes
from .aliases import move_tables
from .special.counting import CountingEngine
from .special.plain import PlainEngine
from .special.skipping import SkippingEngine, skippable_rates


class Engine(Protocol):
    def run(
        self, rng: Rng, changes: Changes | None = None, deadline: float | None = None
    ) -> Record: ...


def compiled_engine(setup: RunSetup) -> Engine:
    all_data = is_data(setup.noise) and is_data(setup.mutation)
    if setup.algorithm == ONE_PLUS_ONE and all_data and (special := _special(setup)):
        return special
    from .general.engine import GeneralEngine

    return GeneralEngine(setup)


def _special(setup: RunSetup) -> Engine | None:
    landscape = setup.landscape
    if landscape.is_pbo and landscape.name in ("LeadingOnes", "OneMax"):
        rates = skippable_rates(setup)
        return SkippingEngine(setup, *rates) if rates else PlainEngine(setup)
    if isinstance(setup.definition, Unitation) and isinstance(setup.noise, FlipCounts):
        moves = move_tables(landscape.n, setup.mutation, setup.noise)
        if moves.size and setup.policy.samples == 1:
            return CountingEngine(setup, setup.definition.values, moves)
    return None
