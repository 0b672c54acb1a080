"""The logs of one report, grouped, with the notes on them and the theory's predictions."""

from pathlib import Path

from ..logfiles.reader import read_logs
from ..logfiles.unconfirmed import obstacle_note
from .numbers.confirming import evidence_of
from .numbers.groups import BEST_SEEN, group_runs
from .numbers.predictions import Predictions


class Analysis:
    def __init__(
        self, paths: list[Path], target: str | float | None = None, skip_unreadable: bool = False
    ) -> None:
        self.paths = paths
        logs = read_logs(self.paths, skip_unreadable=skip_unreadable)
        self.notes, self.skipped = logs.notes, logs.skipped
        self.groups = group_runs(logs.scenarios, target)
        self.problems = list(dict.fromkeys(group.problem for group in self.groups))
        for group in self.groups:
            if group.target_kind == BEST_SEEN:
                self.notes.add(
                    "best seen",
                    f"the logs state no optimum of {group.problem} at n={group.n}, so its target "
                    f"is the best value seen, {group.target:.6g}. Reaching it need not solve it",
                )
        self.unconfirmed = [(group, it) for group in self.groups if (it := evidence_of(group))]
        for group, evidence in self.unconfirmed:
            setting = f"{group.series} on {group.problem} at n={group.n}"
            self.notes.add("confirmed", obstacle_note(setting, evidence))
        if not self.groups[0].in_iterations:
            self.notes.add(
                "unit",
                "algorithms are compared in evaluations, as their generations differ in cost. "
                "Their default budget is what the (1+1) EA spends in 100 n^2 iterations under "
                "the same policy",
            )
        self.predict = Predictions(self.groups, self.notes)
