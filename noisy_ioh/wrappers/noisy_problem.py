"""An ioh problem that adds noise to another."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import ioh
import numpy as np

from ..core.arrays import Bits, as_bits, is_batch, quickly_packed
from ..core.errors import NoisyIOHError
from ..core.streams import checked_seed, stream
from ..engines.python.evaluator import Evaluate, Evaluation, Evaluator
from ..operators.forms import Noise, is_data, is_posterior
from ..plugins.recipes import Recipe, linked, resolve
from ..problems.landscape import Landscape, Problem
from .problems import recipe_of, unlogged_copy
from .watching import Watch

_IOH_CALL: Any = Problem.__call__


class NoisyProblem(ioh.problem.IntegerSingleObjective):
    """Callers get noisy values. ioh's state and every attached logger get the true ones.

    `noisy_y` is the last value returned; `logger.watch(problem, "noisy_y")` logs it as a column.
    """

    # What each call uses. On an ioh class, other attributes take several times as long.
    __slots__ = (
        "__dict__", "__weakref__", "_evaluator", "_n", "_of_row", "_raw", "_starting", "noisy_y",
    )  # fmt: skip

    def __init__(
        self, problem: Problem, noise: str | Noise = "none", seed: int | None = None
    ) -> None:
        if isinstance(problem, NoisyProblem):
            raise NoisyIOHError("this problem is noisy already; combine both noises in one model")
        self._landscape = landscape = Landscape(problem)
        self._recipe = linked(recipes_of(problem) | {"noise": resolve("noise", noise)})["noise"]
        self._seed = None if seed is None else checked_seed(seed)
        super().__init__(
            "NoisyProblem",  # ioh refuses a built-in's name here, but not in set_name
            landscape.n,
            landscape.instance,
            not landscape.maximize,
            problem.bounds,
            [problem.constraints[i] for i in range(problem.constraints.n())],
            problem.optimum,
        )
        self.set_name(landscape.name)
        self.set_id(landscape.id)
        self.set_final_target(problem.meta_data.final_target)
        # Loggers read the optimum from here, and ioh's own problems leave theirs unknown in it.
        self.log_info = problem.log_info
        self._base, self._n = problem, landscape.n
        self._base_as_wrapped = _definition(problem)
        self._run = 0
        built = self._recipe.build(landscape.n)
        # Disturbed strings must not reach a logger on the wrapped problem. One that cannot be
        # copied has to evaluate them itself.
        self._unlogged = unlogged_copy(problem, landscape)
        if self._unlogged is None and not is_posterior(built):
            problem.detach_logger()
            self._unlogged = problem
        self._watch = self._new_watch()
        self._begin(built)

    def _new_watch(self) -> Watch:
        return Watch(self._base, self._landscape)

    def _begin(self, noise: Noise) -> None:
        landscape = self._landscape
        key = landscape.name, landscape.instance, landscape.n, self._run
        rng = stream(self._seed, "noise", *key)
        self._watch.forget()
        self._use(self._watch.evaluator(self._base, self._unlogged or self._base, noise, rng))
        self.noisy_y, self._starting = math.nan, True

    def _use(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._of_row: Callable[[bytearray], Evaluation] = evaluator.of_row

    def __call__(self, x: Any) -> Any:
        """Evaluate one bit string, or each row of a batch."""
        if (bits := quickly_packed(x, self._n)) is None:
            batch = is_batch(x)
            rows = [as_bits(row, self._n) for row in (x if batch else [x])]
            values = [NoisyProblem.__call__(self, row) for row in rows]
            return np.array(values) if batch else values[0]
        if self._starting:
            self._check_base()
        noisy, _, self._raw = self._of_row(bits)
        self.noisy_y = noisy
        _IOH_CALL(self, bits)  # calls `evaluate` and the transformation, updates state and logger
        return noisy

    def _check_base(self) -> None:
        if _definition(self._base) != self._base_as_wrapped:
            raise NoisyIOHError(
                "the instance, direction or constraints of the wrapped problem have changed; "
                "wrap it anew"
            )
        self._starting = False

    def evaluate(self, x: Sequence[int]) -> float:
        return self._raw

    def transform_objectives(self, y: float) -> float:
        return self._evaluator.unconstrained

    def reset(self) -> None:
        """End the run. The next one has a noise stream of its own."""
        self._run += self.state.evaluations > 0
        super().reset()
        self._base.reset()
        noise = self._evaluator.noise
        self._begin(noise if is_data(noise) else self._recipe.build(self._landscape.n))

    def invert(self) -> NoReturn:
        raise NoisyIOHError("invert the problem before wrapping it in noise")

    def add_constraint(self, constraint: object, /) -> NoReturn:
        raise NoisyIOHError("add constraints to the problem before wrapping it in noise")

    def remove_constraint(self, constraint: object, /) -> NoReturn:
        raise NoisyIOHError("remove constraints from the problem before wrapping it in noise")

    def set_instance(self, new_instance: Any) -> None:
        if new_instance != self._landscape.instance:
            raise NoisyIOHError("set the instance of the problem before wrapping it in noise")

    def __repr__(self) -> str:
        return f"<NoisyProblem {self._recipe.label} on {self._base!r}>"


def _definition(problem: Problem) -> object:
    meta = problem.meta_data
    return meta.instance, meta.optimization_type, problem.constraints.n()


def landscape_of(problem: Problem) -> Landscape:
    return problem._landscape if isinstance(problem, NoisyProblem) else Landscape(problem)


def watched_evaluation(problem: Problem, landscape: Landscape) -> tuple[Evaluate, Watch]:
    if isinstance(problem, NoisyProblem):
        return evaluation_of(problem), problem._watch
    watch = Watch(problem, landscape)
    return watch.around(evaluation_of(problem)), watch


def noise_of(problem: Problem) -> Noise | None:
    return problem._evaluator.noise if isinstance(problem, NoisyProblem) else None


def recipes_of(problem: Problem) -> dict[str, Recipe]:
    """Return the recipes of a problem's noise and function, which a link may name."""
    if isinstance(problem, NoisyProblem):
        return recipes_of(problem._base) | {"noise": problem._recipe}
    return {"problem": recipe} if (recipe := recipe_of(problem)) else {}


def unlogged_problem(problem: Problem, landscape: Landscape) -> Problem | None:
    """Return the problem without noise and logger, if such a one can be had."""
    return (
        problem._unlogged
        if isinstance(problem, NoisyProblem)
        else unlogged_copy(problem, landscape)
    )


def evaluation_of(problem: Problem) -> Evaluate:
    """Make the call by which an engine evaluates a problem, with its state and its logger."""
    info = problem.log_info  # a view, which each evaluation updates

    def evaluate(x: Bits) -> Evaluation:
        return problem(x), info.y, info.raw_y

    return evaluate
