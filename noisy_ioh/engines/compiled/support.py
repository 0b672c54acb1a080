"""Where the compiled engine applies. Asking does not import numba."""

from ...operators.forms import is_data
from ...problems.landscape import Landscape


def obstacle(landscape: Landscape, operators: dict[str, object]) -> str | None:
    """Why the compiled engine cannot run this, given each operator under its description."""
    if not (landscape.is_pbo and landscape.name in ("LeadingOnes", "OneMax")):
        return f"there are kernels for LeadingOnes and OneMax only, not for {landscape.name}"
    for description, operator in operators.items():
        if not is_data(operator):
            return f"the {description} is plain Python"
    return None
