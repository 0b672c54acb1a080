"""The logs of one report, grouped, with the notes on them and the theory's predictions."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..confirming import Delays, chance_undisturbed, note_after_runs
from ..core.notes import Note, Notes
from ..logfiles.model import Logs
from ..logfiles.reader import read_logs
from .numbers import charts
from .numbers.captions import never_evaluated
from .numbers.chart import Chart
from .numbers.groups import Group, group_runs
from .numbers.names import check_placeholders
from .numbers.predictions import Predictions, logged_part, part_from
from .options import Request
from .study import TABLES, Plot, Study

_PATIENCE = 100.0  # estimated seconds, for the exact values of a figure that someone asked for
_MOST_LINES_IN_A_COLUMN = 8
_OF_A_DRAWING = ("xscale", "yscale", "xlim", "ylim")


class Analysis:
    """The grouped logs. `doubts` are the reader's notes, of which it has warned already."""

    def __init__(self, study: Study, logs: Logs, target: str | float | None = None) -> None:
        self.study, self.paths, self.target, self._logs = study, study.paths, target, logs
        self.doubts, self.skipped = list(logs.notes), logs.skipped
        self.groups = group_runs(logs.scenarios, target)
        self.problems = list(dict.fromkeys(group.problem for group in self.groups))
        for group in self.groups:
            group.unconfirmed = _evidence_of_delays(group)
            if grid := study.names.of(group.scenario):
                group.grid, group.key = grid.number, group.key._replace(title=grid.text)
                check_placeholders(group)
        self.unconfirmed = [it for it in self.groups if it.unconfirmed and not it.target.is_given]
        self.predict = Predictions(self.groups)

    @classmethod
    def read(
        cls, study: Study, target: str | float | None = None, skip_unreadable: bool = False
    ) -> "Analysis":
        skips = skip_unreadable or any(plot.skip_unreadable for plot in study.plots)
        return cls(study, read_logs(study.paths, skip_unreadable=skips), target)

    @cached_property
    def notes(self) -> Notes:
        """What `noisy-ioh report` says beside its page."""
        notes = Notes()
        for group in self.unconfirmed:
            setting = f"{group.series} on {group.problem} at n={group.n}"
            notes.add("confirmed", note_after_runs(setting, str(group.unconfirmed)))
        for note in never_evaluated(self.groups):
            notes.add(*note)
        return notes

    def chart(self, request: Request, ax: Any = None, is_table: bool = False) -> Chart:
        """The chart for a request. In a column or on one Axes, sizes become lines of one panel."""
        most_lines: float = _MOST_LINES_IN_A_COLUMN if request.size == "column" else 0
        if ax is not None and np.size(ax) == 1:
            most_lines = math.inf
        request = replace(request, most_lines=most_lines, patience=_PATIENCE)
        chart = charts.answer(request, self.groups, self.predict)
        if is_table and (unused := ", ".join(it for it in _OF_A_DRAWING if vars(request)[it])):
            chart.notes.append(Note("unused option", f"A table has no use for {unused}."))
        return chart

    def chart_for(self, plot: Plot) -> Chart:
        """The chart of a plot, which may have a target of its own."""
        own = self if plot.target is None else Analysis(self.study, self._logs, plot.target)
        return own.chart(plot.request, is_table=plot.ending in TABLES)


def _evidence_of_delays(group: Group) -> str | None:
    if group.rule != "confirmed":
        return None
    delays = Delays()
    for run in group.runs:
        delays.add(run.evaluations, run.best_true, run.attributes)
    try:
        parts = [part_from(it, logged_part(group, it), group.n) for it in ("noise", "reevaluation")]
    except ValueError:  # a plugin's part, which a report never runs
        return delays.evidence(None)
    return delays.evidence(chance_undisturbed(*parts))
