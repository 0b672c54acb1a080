"""The command that says what a run should cost."""

import click

from ..core.errors import NoisyIOHError
from .output import print_table


@click.command()
@click.option("--n", default="8,16,32", show_default=True, metavar="LIST", help="Problem sizes.")
@click.option("--mutation", default="standard(chi=1)", show_default=True, metavar="SPEC")
@click.option("--noise", default="none", show_default=True, metavar="SPEC")
@click.option("--optimal-chi", is_flag=True, help="Also find the fastest chi for this noise.")
@click.option("--max-q", is_flag=True, help="Also give the noise that the bitwise theorem allows.")
def theory(n: str, mutation: str, noise: str, optimal_chi: bool, max_q: bool) -> None:
    """Exact runtimes and the paper's bounds, on LeadingOnes without re-evaluation."""
    from .. import theory as calls
    from ..core.limits import MAX_N
    from ..specs.numbers import comma_list, integer
    from ..theory.bounds import paper_bound
    from ..theory.model import model_of

    for size in [integer("n", value, 1, MAX_N) for value in comma_list([n])]:
        model = model_of(size, mutation, noise)
        rows, failure = [], None
        try:
            exact = calls.expected_iterations(size, mutation=mutation, noise=noise)
            rows.append(["exact mean", _iterations(exact, size)])
        except NoisyIOHError as error:
            rows.append(["exact mean", "none"])
            failure = error
        rows.append(
            ["without noise", _iterations(calls.noise_free_iterations(size, mutation), size)]
        )
        bound = paper_bound(model)
        value = "" if bound.value is None else _iterations(bound.value, size) + ": "
        rows.append(["paper's bound", value + bound.remark])
        if optimal_chi and not failure:
            chi = calls.optimal_chi(size, noise)
            fastest = calls.expected_iterations(size, f"standard(chi={chi!r})", noise)
            rows.append(["optimal chi", f"{chi:.4f}, for {_iterations(fastest, size)}"])
        if max_q:
            rows += _tolerated_noise(size, model.chi)
        print_table([f"n={size}", "iterations to the stop rule 'confirmed'"], rows, left=2)
        click.echo()
        if failure:
            raise failure


def _iterations(value: float, n: int) -> str:
    return f"{value:,.9g} = {value / n**2:.4g} n^2"


def _tolerated_noise(n: int, chi: float | None) -> list[list[str]]:
    from .. import theory as calls

    if chi is None:
        raise NoisyIOHError("--max-q is about the bitwise theorem, which needs standard mutation")
    rows = []
    for size, where in ((n, "this n"), (None, "large n")):
        best_chi, most = calls.most_tolerant_chi(size)
        allowed = f"{calls.max_noise(chi, size):.4f} at chi={chi:g}"
        rows.append(
            [f"largest q, {where}", f"{allowed}; at most {most:.4f}, at chi={best_chi:.3f}"]
        )
    return rows
