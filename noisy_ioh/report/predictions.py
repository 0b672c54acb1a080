"""What the theory says about a group, where it applies."""

from dataclasses import dataclass

from ..core.errors import NoisyIOHError
from ..theory.bounds import paper_bound
from ..theory.exact import solve
from ..theory.model import NotCovered, model_of
from .groups import Group

_MAX_WORK = 3e9  # a few seconds for one point


@dataclass(frozen=True)
class Prediction:
    exact: float | None = None
    bound: float | None = None
    note: str | None = None


def predict(group: Group) -> Prediction:
    logged = group.scenario.attributes
    setting = group.problem, logged.get("reevaluation"), logged.get("stop")
    is_pbo = group.scenario.ours and "optimum" in logged
    if not is_pbo or setting != ("LeadingOnes", "never", "confirmed"):
        return Prediction()
    bound = None
    try:
        model = model_of(group.n, logged["mutation"], logged["noise"])
        bound = paper_bound(model).value
        return Prediction(solve(model, _MAX_WORK), bound)
    except NotCovered:
        return Prediction()
    except NoisyIOHError as error:
        return Prediction(None, bound, f"no exact mean for {group.series} at n={group.n}: {error}")
