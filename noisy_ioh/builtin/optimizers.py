"""The built-in optimizer."""

from ..plugins.hooks import Register, hookimpl


class RunByEngines:
    """Stands for the (1+1) EA, which a campaign assembles from the grid's other axes."""


def one_plus_one(n: int) -> RunByEngines:
    """The (1+1) EA, with the grid's mutation and re-evaluation policy."""
    return RunByEngines()


@hookimpl
def register_optimizers(register: Register) -> None:
    register("one-plus-one", one_plus_one)
