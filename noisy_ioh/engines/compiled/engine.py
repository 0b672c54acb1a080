"""Choosing a kernel. A setting keeps its kernel for good, as its random stream depends on it."""

from typing import Protocol

from ...algorithms.one_plus_one import ONE_PLUS_ONE
from ...core.arrays import Rng
from ...core.result import Record
from ...operators.flips import FlipCounts
from ...operators.forms import is_data
from ...problems.forms import Unitation
from ..parts import Parts
from ..states import Changes
from .aliases import move_tables
from .special.counting import CountingEngine
from .special.plain import PlainEngine
from .special.skipping import SkippingEngine, skippable_rates


class Engine(Protocol):
    def run(
        self, rng: Rng, changes: Changes | None = None, deadline: float | None = None
    ) -> Record: ...


def compiled_engine(parts: Parts) -> Engine:
    all_data = is_data(parts.noise) and is_data(parts.mutation)
    if parts.algorithm == ONE_PLUS_ONE and all_data and (special := _special(parts)):
        return special
    from .general.engine import GeneralEngine

    return GeneralEngine(parts)


def _special(parts: Parts) -> Engine | None:
    landscape = parts.landscape
    if landscape.is_pbo and landscape.name in ("LeadingOnes", "OneMax"):
        rates = skippable_rates(parts)
        return SkippingEngine(parts, *rates) if rates else PlainEngine(parts)
    if isinstance(parts.definition, Unitation) and isinstance(parts.noise, FlipCounts):
        moves = move_tables(landscape.n, parts.mutation, parts.noise)
        if moves.size and parts.policy.samples == 1:
            return CountingEngine(parts, parts.definition.values, moves)
    return None
