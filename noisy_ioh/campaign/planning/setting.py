"""A setting: one cell of a grid with its parts resolved, ready to run anywhere."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import cloudpickle

from ...core.arrays import Rng
from ...core.blame import blamed
from ...core.errors import NoisyIOHError, warn
from ...core.limits import MAX_BUDGET
from ...core.result import Record
from ...core.streams import stream
from ...engines.python.referee import Referee
from ...engines.python.run import perform
from ...engines.run_setup import RunSetup
from ...engines.states import Changes
from ...jit.seeding import seeded_globals
from ...logfiles.format import (
    COLUMNS,
    FORMAT,
    FORMAT_KEY,
    PROBLEM_KEY,
    Index,
    MarkedRecord,
    as_text,
    empty_index,
    manner_attributes,
    short_digest,
    table_attribute,
)
from ...logfiles.plan import Cell
from ...operators.flips import FlipCounts
from ...operators.forms import NEVER
from ...plugins.compiling import is_users_code
from ...plugins.recipes import OBJECT, Recipe, numbers_of
from ...plugins.registry import BUILT_IN
from ...problems.caveats import RANDOM, caveat_text
from ...problems.forms import Unitation
from ...problems.landscape import Landscape, Problem
from ...rules import Budget, Rules, budget_texts, rules_at
from ...version import __version__
from ...wrappers.fixedness import NOT_FIXED, digest_of, keeps_best_value
from ...wrappers.foreign import run_foreign
from ...wrappers.problems import DefinedProblem, unlogged_copy
from ...wrappers.watching import Watch, without_success
from .problems import GridProblem

Runner = Callable[[int, Changes | None, float | None], Record]  # run, trace, deadline


@dataclass(frozen=True)
class Setting:
    cell: Cell
    recipes: dict[str, Recipe]  # before all that is built: unpickling these imports plugin files
    built: dict[str, Any]  # the parts that hold no state, and so serve all runs
    problem: GridProblem
    rules: Rules
    sources: dict[str, str]  # digests of all code that is not built in
    is_foreign: bool  # whether the optimizer is a plain `f(problem)`
    _said: set[str] = field(default_factory=set, compare=False)  # caveats that only a run showed

    def __post_init__(self) -> None:
        is_endless = min(self.rules.max_iterations, self.rules.max_evaluations) == MAX_BUDGET
        if self.rules.target is not None and RANDOM in self.problem.caveats:
            raise NoisyIOHError(
                f"the problem {self.cell.problem} is itself random, so it has no true fitness that "
                "could reach a target"
            )
        if is_endless and RANDOM in self.problem.caveats:
            raise NoisyIOHError(
                f"the problem {self.cell.problem} is itself random, so no run can succeed, and a "
                "run without a budget would never end"
            )

    @cached_property
    def _landscape(self) -> Landscape:
        landscape, is_random = self.problem.landscape, RANDOM in self.problem.caveats
        return (
            landscape.without_optimum()
            if is_random and not self.rules.manner.trusts_random_draws
            else landscape
        )

    @property
    def description(self) -> str:
        return f"{self.cell.algorithm} on {self.cell.problem} at n={self.cell.n}"

    @cached_property
    def attributes(self) -> dict[str, str]:
        """The index describes the setting by these experiment attributes."""
        cell, landscape, recipe = self.cell, self.problem.landscape, self.problem.recipe
        plugins = sorted(item for item in self.sources.items() if not item[0].startswith("problem"))
        has_instances = recipe is not None and recipe.has_instances
        one_optimum = self.problem.own_problem is None and not has_instances
        attributes = {
            FORMAT_KEY: FORMAT,
            **manner_attributes(self.rules.manner),
            **{kind: it.label for kind, it in self.recipes.items() if kind != "problem"},
            "seed": cell.seed,
            "stop": cell.stop,
            "max_iterations": self.rules.max_iterations,
            "max_evaluations": self.rules.max_evaluations,
            "engine": cell.engine,
            "checkpoints": cell.checkpoints,
            "optimum": landscape.optimum if one_optimum else None,
            "target": self.rules.target,
            "target_formula": as_text(cell.target),
            "instances": "drawn at random" if has_instances else None,
            "problem_links": as_text(" ".join(self.problem.links)),
            **{f"{kind}_title": as_text(it.title) for kind, it in self.recipes.items()},
            "plugin_source": "sha-" + short_digest(repr(plugins)) if plugins else None,
        }
        if recipe:
            source = self.sources.get(f"problem {recipe.spec.name}")
            attributes[PROBLEM_KEY] = "sha-" + short_digest(source) if source else BUILT_IN
        # With these the report can give exact values, without running a plugin.
        for kind, part in self.built.items():
            if isinstance(part, Unitation) and not has_instances:
                attributes |= table_attribute(kind, part.values.tolist())
            elif isinstance(part, FlipCounts) and self.recipes[kind].origin.name != BUILT_IN:
                attributes |= table_attribute(kind, part.probabilities.tolist())
        return {key: str(value) for key, value in attributes.items() if value is not None}

    @cached_property
    def index(self) -> Index:
        landscape = self.problem.landscape
        columns = COLUMNS if self.is_foreign else (*COLUMNS, *self.algorithm().tracks)
        return empty_index(
            self.cell.scenario, landscape.id, landscape.maximize, self.attributes, columns=columns
        )

    def under_budget(self, max_iterations: Budget, max_evaluations: Budget) -> "Setting":
        """Copy the setting for a trace, with other budgets and without checkpoints."""
        budgets, policy = (
            budget_texts(max_iterations, max_evaluations),
            self.built.get("reevaluation"),
        )
        cell, numbers = self.cell, numbers_of(self.recipes)
        rules = rules_at(
            cell.n, cell.stop, budgets, self.algorithm(), policy, None, cell.target, numbers
        )
        return replace(self, rules=replace(rules, manner=self.rules.manner))

    def runner(self) -> Runner:
        """Make the function that performs this setting's runs, by their numbers."""
        problem = self.problem
        is_users = problem.recipe and problem.digest
        if is_users and digest_of(self.built["problem"], problem.landscape) != problem.digest:
            raise NoisyIOHError(
                f"the problem {self.cell.problem} is another function in this process; seed any "
                "randomness in its plugin"
            )
        if self.cell.engine == "python":
            return self._python_runner()
        from ...engines.compiled.engine import compiled_engine

        engine = compiled_engine(self._setup(self.built["noise"]))
        ioh_problem = self._ioh_problem() if self._rechecks_best else None

        def run_once(run: int, changes: Changes | None, deadline: float | None) -> Record:
            record = engine.run(self._stream(run, "compiled"), changes, deadline)
            return record if ioh_problem is None else self._marked(record, ioh_problem, set())

        return run_once

    @cached_property
    def _rechecks_best(self) -> bool:
        """Whether each run's best string is evaluated again. Older manners log other values."""
        is_exempt = self.rules.manner.trusts_random_draws or bool(self.problem.caveats)
        is_table = isinstance(self.built.get("problem"), Unitation)
        return self.problem.digest is not None and not (is_exempt or is_table)

    def _setup(self, noise: Any) -> RunSetup:
        algorithm, mutation, policy = map(self._fresh, ("optimizer", "mutation", "reevaluation"))
        return RunSetup(
            self._landscape, algorithm, noise, mutation, policy or NEVER, self.rules,
            self.built.get("problem"), self.recipes["optimizer"].culprit,
        )  # fmt: skip

    def _ioh_problem(self) -> Problem:
        if self.problem.recipe:
            return DefinedProblem(self.problem.recipe, self.built["problem"], self.cell.n)
        return self.problem.own_problem or self.problem.landscape.new_problem()

    def _python_runner(self) -> Runner:
        landscape, problem = self._landscape, self._ioh_problem()
        unlogged = unlogged_copy(problem, landscape) or problem
        has_users_code = any(map(is_users_code, self.built.values()))

        def run_once(run: int, changes: Changes | None, deadline: float | None) -> Record:
            problem.reset()
            watch = Watch(problem, landscape, says=False)
            with seeded_globals(self._stream(run, "globals"), has_users_code):
                noise = self._fresh("noise")
                evaluator = watch.evaluator(problem, unlogged, noise, self._stream(run, "noise"))
                if self.is_foreign:
                    referee = Referee(landscape, self.rules, deadline)
                    culprit = self.recipes["optimizer"].culprit
                    optimizer = self.foreign_optimizer(run)
                    record = run_foreign(optimizer, culprit, evaluator, referee, watch)
                else:
                    rng = self._stream(run, "optimizer")
                    record = perform(
                        self._setup(noise), evaluator, rng, changes, deadline, unlogged
                    )
                return self._marked(record, problem, {*self.problem.caveats, *watch.caveats})

        return run_once

    def _marked(self, record: Record, problem: Problem, caveats: set[str]) -> Record:
        """Add the problem's caveats to a record. Only an ioh problem may have any."""
        rechecks = self._rechecks_best and not record.timed_out
        if rechecks and not keeps_best_value(problem, self._landscape, record.result):
            caveats |= {RANDOM}
        if not caveats:
            return record
        if self.problem.recipe:
            raise NoisyIOHError(f"{self.problem.recipe.culprit}: {NOT_FIXED}")
        for caveat in caveats - {*self.problem.caveats, *self._said}:
            self._said.add(caveat)
            warn(caveat_text(caveat, self.cell.problem, self.cell.n))
        if RANDOM in caveats and not self.rules.manner.trusts_random_draws:
            record = replace(record, result=without_success(record.result))
        return MarkedRecord(**vars(record), caveats=tuple(sorted(caveats)))

    def algorithm(self) -> Any:
        return self._fresh("optimizer")

    def foreign_optimizer(self, run: int) -> Any:
        return self._fresh(
            "optimizer",
            rng=self._stream(run, "optimizer"),
            seed=int(self._stream(run, "seed").integers(1, 2**31)),
            mutation=self._fresh("mutation"),
            budget=self.rules.max_evaluations,
        )

    def _stream(self, run: int, purpose: str) -> Rng:
        return stream(self.cell.seed, purpose, *self.cell.key, run)

    def _fresh(self, kind: str, **supplied: Any) -> Any:
        """Plain Python may hold state, so each run gets a part of its own."""
        if kind in self.built or kind not in self.recipes:
            return self.built.get(kind)
        recipe = self.recipes[kind]
        if recipe.origin == OBJECT:
            recipe = recipe.copied()
        return recipe.build(self.cell.n, **supplied)


class Parcel(NamedTuple):
    """A setting, pickled apart so that a worker that cannot load it can say why."""

    version: str
    payload: bytes

    @classmethod
    def of(cls, setting: Setting) -> "Parcel":
        if setting.problem.own_problem is not None:
            raise NoisyIOHError(f"the problem {setting.cell.problem} exists in this process only")
        with blamed(f"{setting.cell.algorithm} cannot be sent to another process"):
            return cls(__version__, cloudpickle.dumps(setting))

    def unpack(self) -> Setting:
        if self.version != __version__:
            raise NoisyIOHError(f"a worker has noisy_ioh {__version__}, not {self.version}")
        with blamed("a worker lacks something that a plugin needs"):
            setting: Setting = pickle.loads(self.payload)
        return setting
