"""Evolutionary algorithms under noise, in the IOHprofiler ecosystem.

The names in `__all__` are the public interface; the modules behind them are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .version import __version__

if TYPE_CHECKING:
    from . import theory
    from .algorithms.form import Algorithm, Run
    from .campaign.checking.plugins import check_operator, check_plugin
    from .campaign.tending.merging import merge
    from .campaign.tending.removal import remove
    from .campaign.tending.status import status
    from .core.errors import NoisyIOHError, NoisyIOHWarning
    from .core.result import Result
    from .logfiles.archive import export
    from .logfiles.frames import read_checkpoints, read_runs, read_trajectories
    from .operators.flips import FlipCounts
    from .operators.forms import Operator, Parent, PosteriorNoise, Reevaluation, ValueNoise
    from .paper.reproduction import reproduce
    from .plugins.catalogue import list_plugins
    from .plugins.hooks import hookimpl
    from .plugins.registry import load_plugin
    from .problems.forms import Objective, Unitation
    from .report.report import Report
    from .study import dry_run, run_experiment
    from .tracing import Trace, trace
    from .wrappers.noisy_problem import NoisyProblem
    from .wrappers.optimizers import OnePlusOneEA, Optimizer
    from .wrappers.problems import get_problem

__all__ = [
    "Algorithm",
    "FlipCounts",
    "NoisyIOHError",
    "NoisyIOHWarning",
    "NoisyProblem",
    "Objective",
    "OnePlusOneEA",
    "Operator",
    "Optimizer",
    "Parent",
    "PosteriorNoise",
    "Reevaluation",
    "Report",
    "Result",
    "Run",
    "Trace",
    "Unitation",
    "ValueNoise",
    "__version__",
    "check_operator",
    "check_plugin",
    "dry_run",
    "export",
    "get_problem",
    "hookimpl",
    "list_plugins",
    "load_plugin",
    "merge",
    "read_checkpoints",
    "read_runs",
    "read_trajectories",
    "remove",
    "reproduce",
    "run_experiment",
    "status",
    "theory",
    "trace",
]

# Imported on first use, so that `--help` and workers do not pay for numba, pandas or matplotlib.
_NAMES_BY_MODULE = {
    "study": ["dry_run", "run_experiment"],
    "campaign.tending.status": ["status"],
    "campaign.tending.merging": ["merge"],
    "campaign.tending.removal": ["remove"],
    "tracing": ["Trace", "trace"],
    "wrappers.optimizers": ["OnePlusOneEA", "Optimizer"],
    "wrappers.problems": ["get_problem"],
    "problems.forms": ["Objective", "Unitation"],
    "algorithms.form": ["Algorithm", "Run"],
    "core.errors": ["NoisyIOHError", "NoisyIOHWarning"],
    "logfiles.archive": ["export"],
    "logfiles.frames": ["read_checkpoints", "read_runs", "read_trajectories"],
    "operators.flips": ["FlipCounts"],
    "operators.forms": ["Operator", "Parent", "PosteriorNoise", "Reevaluation", "ValueNoise"],
    "paper.reproduction": ["reproduce"],
    "plugins.catalogue": ["list_plugins"],
    "campaign.checking.plugins": ["check_operator", "check_plugin"],
    "plugins.hooks": ["hookimpl"],
    "plugins.registry": ["load_plugin"],
    "wrappers.noisy_problem": ["NoisyProblem"],
    "report.report": ["Report"],
    "core.result": ["Result"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "theory":
            return import_module(".theory", __name__)
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(f".{module}", __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
