"""Each figure by name, and which of them a report holds."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from matplotlib.figure import Figure

from ...core.errors import NoisyIOHError
from ..analysis import Analysis
from ..numbers.groups import Group
from ..numbers.sweeps import Sweep, noise_rate
from . import overview_figure, progress_figures
from .measures import MEASURES
from .scaling_figures import against_size
from .sweep_figures import against_parameter, heat_map, maps_of
from .view import MOST_PANELS, MOST_SERIES, View

_OTHERS: dict[str, Callable[[View], Figure]] = {
    "fixed-target": progress_figures.fixed_target,
    "fixed-budget": progress_figures.fixed_budget,
    "held-over-time": progress_figures.held_over_time,
    "ecdf": progress_figures.ecdf,
    "problems": overview_figure.problems,
}
NAMES = (*MEASURES, *_OTHERS)
_MOST_PARTS = 3


class Planned(NamedTuple):
    file: str
    name: str
    view: View

    @property
    def turn(self) -> tuple[bool, bool]:
        """The printer gets work before the theory's values are computed, and small work last."""
        is_small = self.name in MEASURES and not self.view.along(self.view.groups[0])
        return is_small, self.name in ("runtime", "evaluations", "ecdf")


def draw(name: str, view: View) -> Figure:
    if name in _OTHERS:
        return _OTHERS[name](view)
    layouts = against_size, against_parameter, heat_map
    return layouts[len(view.along(view.groups[0]))](view, MEASURES[name](view))


def view_for(
    name: str, analysis: Analysis, groups: list[Group], along: tuple[str, ...] = ()
) -> View:
    if along and name in _OTHERS:
        raise NoisyIOHError(f"x and y apply to {', '.join(MEASURES)}, not to {name}")
    if name == "problems":
        groups = overview_figure.largest_sizes(groups)
    if name != "success" or along:
        return View(groups, analysis.predict, lambda group: along)
    if not (rated := list(filter(noise_rate, groups))):
        raise NoisyIOHError(f"the logs of {groups[0].problem} record no noise rate")
    return View(rated, analysis.predict, lambda group: [str(noise_rate(group))])


def of_problem(analysis: Analysis, groups: list[Group], is_swept: bool) -> Iterator[Planned]:
    several_sizes = len({group.n for group in groups}) > 1
    by_size = ["fitness", *["held"] * any(group.runs_to_budget for group in groups), "runtime"]
    by_size += ["evaluations"] * groups[0].in_iterations  # otherwise `runtime` is in evaluations
    names = ["success"] * any(map(noise_rate, groups)) + ["fixed-target", "fixed-budget"]
    names += ["held-over-time"] * any(run.checkpoints for group in groups for run in group.runs)
    names.append("ecdf")
    # With one size, the figures against n say least, so they come last.
    names = by_size + names if several_sizes else (by_size + names)[::-1]
    for name in names:
        view = view_for(name, analysis, groups)
        has_one_x = (name in by_size and not several_sizes) or (
            name == "success" and len(view.styles) == len({g.series for g in view.groups})
        )
        if is_swept and has_one_x and len(view.styles) > MOST_SERIES:
            analysis.notes.add(
                "one x", "figures that would put a whole sweep on one tick are left out"
            )
        else:
            yield from _in_parts(analysis, name, name, view)


def of_sweep(analysis: Analysis, sweep: Sweep) -> Iterator[Planned]:
    names = ["runtime", "success", "fitness"]
    if any(group.runs_to_budget for group in sweep.groups):
        names.insert(0, "held")
    for name in names:
        view = view_for(name, analysis, sweep.groups, sweep.parameters)
        file = f"{name}-by-{'-and-'.join(sweep.parameters)}"
        if len(sweep.parameters) == 1:
            yield from _in_parts(analysis, file, name, view)
        elif len(maps_of(view)) <= MOST_PANELS:
            yield Planned(file, name, view)
        else:
            _note_left_out(analysis, f"the heat maps of {' and '.join(sweep.parameters)}", view)


def of_all_problems(analysis: Analysis) -> Iterator[Planned]:
    view = view_for("problems", analysis, analysis.groups)
    counts = Counter(group.series for group in view.groups)
    common = [group for group in view.groups if counts[group.series] == len(analysis.problems)]
    if len(view.styles) > MOST_SERIES and 0 < len(common) < len(view.groups):
        analysis.notes.add("common", "the figure of all problems has the settings that all share")
        view = view_for("problems", analysis, common)
    yield from _in_parts(analysis, "problems", "problems", view)


def _in_parts(analysis: Analysis, file: str, name: str, view: View) -> Iterator[Planned]:
    if len(view.styles) <= MOST_SERIES:
        yield Planned(file, name, view)
    elif len(view.styles) > _MOST_PARTS * MOST_SERIES:
        _note_left_out(analysis, "some figures", view)
    else:
        analysis.notes.add(
            "split", f"figures with more than {MOST_SERIES} series are split into parts"
        )
        for place, part in enumerate(view.split(), 1):
            if name != "held-over-time" or any(
                run.checkpoints for g in part.groups for run in g.runs
            ):
                yield Planned(f"{file}-part-{place}", name, part)


def _note_left_out(analysis: Analysis, what: str, view: View) -> None:
    analysis.notes.add(
        "left out",
        f"{what} of {view.problem} are left out, as a reader could not tell so many settings "
        "apart. Report.figure(..., only=...) draws some of them",
    )
