"""The logs of one report, grouped, with the notes on them and the theory's predictions."""

from pathlib import Path

from ..core.errors import NoisyIOHError
from ..logfiles.reader import read_logs
from .groups import BEST_SEEN, Group, group_runs
from .predictions import Prediction, predict
from .view import View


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
        self.predictions: dict[int, Prediction] = {}

    def predict(self, group: Group) -> Prediction:
        if id(group) not in self.predictions:
            self.predictions[id(group)] = predict(group)
        return self.predictions[id(group)]

    def view(self, problem: str, n: int | None = None) -> View:
        groups = [g for g in self.groups if g.problem == problem and n in (None, g.n)]
        if not groups:
            raise NoisyIOHError(f"the logs hold no runs on {problem} at n={n}")
        return View(groups, self.predict)
