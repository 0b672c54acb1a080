"""The logs of one report, grouped, with the notes on them and the theory's predictions."""

from pathlib import Path

from ..core.notes import Notes
from ..logfiles.reader import read_logs
from ..logfiles.unconfirmed import obstacle_note
from .numbers.captions import never_evaluated
from .numbers.confirming import evidence_of
from .numbers.groups import group_runs
from .numbers.predictions import Predictions


class Analysis:
    """`doubts` are the reader's notes, of which it has warned already. `notes` are new."""

    def __init__(
        self, paths: list[Path], target: str | float | None = None, skip_unreadable: bool = False
    ) -> None:
        self.paths, self.target = paths, target
        logs = read_logs(self.paths, skip_unreadable=skip_unreadable)
        self.doubts, self.skipped, self.notes = list(logs.notes), logs.skipped, Notes()
        self.groups = group_runs(logs.scenarios, target)
        self.problems = list(dict.fromkeys(group.problem for group in self.groups))
        for group in self.groups:
            group.unconfirmed = evidence_of(group)
        self.unconfirmed = [it for it in self.groups if it.unconfirmed and not it.target.is_given]
        for group in self.unconfirmed:
            setting = f"{group.series} on {group.problem} at n={group.n}"
            self.notes.add("confirmed", obstacle_note(setting, str(group.unconfirmed)))
        for note in never_evaluated(self.groups):
            self.notes.add(*note)
        self.predict = Predictions(self.groups)
