"""The numbers in a spec, as columns named KIND_NAME."""

from contextlib import suppress
from functools import lru_cache

from ..core.errors import NoisyIOHError
from .expressions import evaluate
from .syntax import Spec, parse_spec

BLANK = "\u00b7"  # stands for the value of a parameter that varies


@lru_cache(maxsize=4096)
def numeric_parameters(kind: str, label: str, n: int) -> dict[str, float]:
    """Words are left out. A label that is no spec, as in some foreign log, has none."""
    values = {}
    with suppress(NoisyIOHError):
        for key, text in parse_spec(label).arguments.items():
            with suppress(NoisyIOHError):
                values[f"{kind}_{key}"] = evaluate(text, n)
    return values


def blanked(label: str, column: str) -> str:
    spec = parse_spec(label)
    return str(Spec(spec.name, spec.arguments | {column.partition("_")[2]: BLANK}))
