"""Choosing a kernel. A setting keeps its kernel for good, as its random stream depends on it."""

from ..parts import Parts
from .special.driver import Driver
from .special.plain import PlainEngine
from .special.skipping import SkippingEngine, skippable_rates


def compiled_engine(parts: Parts) -> Driver:
    rates = skippable_rates(parts)
    return SkippingEngine(parts, *rates) if rates else PlainEngine(parts)
