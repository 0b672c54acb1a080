"""What an experiment file says of its report: its log folder, its grids' names and its plots."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..core.blame import blamed
from ..core.errors import NoisyIOHError, unknown
from ..core.notes import Notes
from ..logfiles.model import Scenario
from ..plugins.registry import default_registry
from ..rules import target_text
from .destination import check_outside
from .options import OPTIONS, Request, request_of, yes_or_no

if TYPE_CHECKING:  # a report of plain folders imports no campaign, and so no engine
    from ..campaign.planning.experiment import Experiment

IMAGES, TABLES = (".pdf", ".png", ".svg"), (".csv", ".tex")
_FLAGS = {option.flag.replace("-", "_"): key for key, option in OPTIONS.items()}
_OTHER_KEYS = ("figure", "out", "target", "skip_unreadable")


class Plot(NamedTuple):
    """One figure or table to write."""

    request: Request
    out: Path
    target: str | None = None
    skip_unreadable: bool = False
    place: str = ""  # where a file declares it

    @property
    def ending(self) -> str:
        return self.out.suffix.lower()


def plot_of(given: Mapping[str, Any], folder: Path = Path(), place: str = "") -> Plot:
    """The plot for these options and flags of `plot`. Its `out` is relative to the folder."""
    if "figure" not in given:
        raise NoisyIOHError('it needs a figure, as in figure = "runtime"')
    options = {key: value for key, value in given.items() if key not in _OTHER_KEYS}
    request = request_of(given["figure"], options)
    if not isinstance(name := given.get("out", f"{request.name}.pdf"), str):
        raise NoisyIOHError("out must be a path in quotes")
    skips = yes_or_no("skip-unreadable", given.get("skip_unreadable", False))
    out, target = folder / Path(name.strip()).expanduser(), target_text(given.get("target"))
    plot = Plot(request, out, target, skips, place)
    if plot.ending not in IMAGES + TABLES:
        raise NoisyIOHError(f"{out} must end in one of {', '.join(IMAGES + TABLES)}")
    if request.show and plot.ending != ".tex":
        raise NoisyIOHError("show applies to a table, so out must end in .tex")
    return plot._replace(request=request.for_table()) if plot.ending == ".tex" else plot


def declared_plots(experiment: "Experiment", flags: Mapping[str, Any] = {}) -> list[Plot]:
    """The file's plots, in which the flags override the keys."""
    plots: dict[Path, Plot] = {}
    for number, table in enumerate(experiment.plots, 1):
        assert experiment.file is not None
        with blamed(place := f"{experiment.file}, plot {number}"):
            plot = plot_of(_as_options(table) | dict(flags), experiment.file.parent, place)
            check_outside(plot.out, [experiment.out])
            if (first := plots.setdefault(plot.out.resolve(), plot)) is not plot:
                raise NoisyIOHError(f"{first.place} writes {plot.out} too; give each its own out")
    return list(plots.values())


def _as_options(table: Mapping[str, Any]) -> dict[str, Any]:
    """A key may be spelled as the flag or as the argument, which differ for a few."""
    options = {}
    for key, value in table.items():
        if (name := _FLAGS.get(key, key)) not in (*OPTIONS, *_OTHER_KEYS):
            flags = [it.replace("_", "-") for it in (*_OTHER_KEYS, *_FLAGS)]
            raise NoisyIOHError(unknown("key", key.replace("_", "-"), flags))
        if name in options:
            raise NoisyIOHError(f"{name} is given twice")
        options[name] = not yes_or_no(key, value) if key == "no_exact" else value
    return options


class GridName(NamedTuple):
    number: int  # the grid's, from 1
    text: str  # empty if it has none


@dataclass
class GridNames:
    """The grid of each setting, by its algorithm, its problem and its size."""

    grids: dict[tuple[object, ...], dict[GridName, None]] = field(default_factory=dict)

    def add(self, experiment: "Experiment", notes: Notes) -> None:
        """Learn the file's names. This imports its plugins, whose defaults are part of a name."""
        if not any("name" in grid for grid in experiment.grids):
            return
        from ..campaign.planning.grid import setting_names

        for number, grid in enumerate(experiment.grids, 1):
            name = GridName(number, grid.get("name", ""))
            try:
                registry = default_registry().extended(experiment.plugins)
                settings = list(setting_names(grid, registry))
            except NoisyIOHError as error:
                notes.add("names", f"{experiment.file}: grid {number} gets no name, as {error}")
                continue
            for setting in settings:
                for length in (1, 2, 3):
                    self.grids.setdefault(setting[:length], {})[name] = None
                first = next(it for it in (*self.grids[setting], name) if it.text or it is name)
                if name.text and first.text != name.text:
                    notes.add(
                        "two names",
                        f"{experiment.file}: the grids {first.text!r} and {name.text!r} share a "
                        "setting, which is shown under the first name",
                    )

    def of(self, scenario: Scenario) -> GridName | None:
        """A setting that flags gave another size or problem keeps its name, if that is clear."""
        setting = scenario.algorithm, scenario.problem_spec or scenario.problem, scenario.n
        if exact := list(self.grids.get(setting, ())):
            return next((it for it in exact if it.text), exact[0])
        for length in (2, 1):
            if len({it.text for it in self.grids.get(setting[:length], ())}) == 1:
                return next(iter(self.grids[setting[:length]]))
        return None


@dataclass
class Study:
    """Log folders, with what the experiment files that stand for some of them say."""

    paths: list[Path]
    files: list[Path] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    names: GridNames = field(default_factory=GridNames)


def is_experiment_file(path: Path) -> bool:
    return path.suffix.lower() == ".toml" and not path.is_dir()


def open_study(given: list[Path], flags: Mapping[str, Any] = {}) -> Study:
    """The study of these paths. A file stands for its log folder, if that exists."""
    study, notes = Study([]), Notes()
    has_folders = not all(map(is_experiment_file, given))
    for path in given:
        if not is_experiment_file(path):
            study.paths.append(path)
            continue
        from ..campaign.planning.experiment import load_experiment

        experiment = load_experiment(path, {})
        study.files.append(path)
        study.plots += declared_plots(experiment, flags)
        study.names.add(experiment, notes)
        folders = [experiment.out, experiment.out.parent / f"{experiment.out.name}-shards"]
        if found := [folder for folder in folders if folder.exists()][:1]:
            study.paths += [it for it in found if it.resolve() not in map(Path.resolve, given)]
        elif not has_folders:
            raise NoisyIOHError(
                f"{path} has no runs in {experiment.out} yet. Make them with `noisy-ioh run`, or "
                "name their folder after the file"
            )
    notes.warn()
    return study
