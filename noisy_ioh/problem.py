"""An ioh problem that adds noise to another."""

import math
from collections.abc import Sequence
from typing import Any, NoReturn

import ioh
import numpy as np

from .errors import NoisyIOHError
from .landscape import Landscape, Problem
from .operators import Bits, FlipCounts, Floats, Noise, Rng, flipped, is_data, is_posterior
from .plugins.guards import as_bits
from .plugins.recipes import resolve
from .streams import Buffered, checked_seed, stream


class NoisyProblem(ioh.problem.IntegerSingleObjective):
    """Callers get noisy values. ioh's state and every attached logger get the true ones.

    `noisy_y` is the last value returned; `logger.watch(problem, "noisy_y")` logs it as a column.
    """

    def __init__(
        self, problem: Problem, noise: str | Noise = "none", seed: int | None = None
    ) -> None:
        if isinstance(problem, NoisyProblem):
            raise NoisyIOHError("this problem is noisy already; combine both noises in one model")
        self._landscape = landscape = Landscape(problem)
        self._recipe = resolve("noise", noise)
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
        self._base = problem
        self._base_as_wrapped = _definition(problem)
        self._run = 0
        self._begin(self._recipe.build(landscape.n), self._stream())
        # Disturbed strings must not reach a logger on the wrapped problem. Only a PBO problem
        # can be copied; any other has to evaluate them itself.
        self._twin = landscape.twin() if landscape.is_pbo else problem
        if self._twin is problem and not self._posterior:
            problem.detach_logger()

    def _stream(self) -> Rng:
        landscape = self._landscape
        return stream(
            self._seed, "noise", landscape.name, landscape.instance, landscape.n, self._run
        )

    def _begin(self, noise: Any, rng: Rng) -> None:
        self._noise, self._rng = noise, rng
        self._buffered: Any = Buffered(rng)
        self._posterior = is_posterior(noise)
        self.noisy_y, self._starting = math.nan, True

    def __call__(self, x: Any) -> Any:
        """Evaluate one bit string, or each row of a batch."""
        if _is_batch(x):
            points = [as_bits(row, self._landscape.n) for row in x]
            values: Floats = np.array([self._evaluate_bits(point) for point in points])
            return values
        return self._evaluate_bits(as_bits(x, self._landscape.n))

    def _evaluate_bits(self, x: Bits) -> float:
        if self._starting:
            self._check_base()
        self._true = self._base(x)
        info = self._base.log_info
        self._raw, self._unconstrained = info.raw_y, info.transformed_y
        if self._posterior:
            self.noisy_y = self._noise(self._true, self._rng)
        elif isinstance(self._noise, FlipCounts):  # often flips nothing, which saves an evaluation
            count = self._noise._draw(self._buffered)
            self.noisy_y = self._twin(flipped(x, count, self._buffered)) if count else self._true
        else:
            self.noisy_y = self._twin(self._noise(x, self._rng))
        Problem.__call__(self, x)  # calls the next two methods, then updates state and logger
        return self.noisy_y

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
        return self._unconstrained

    def reset(self) -> None:
        """End the run. The next one has a noise stream of its own."""
        self._run += self.state.evaluations > 0
        super().reset()
        self._base.reset()
        fresh = self._noise if is_data(self._noise) else self._recipe.build(self._landscape.n)
        self._begin(fresh, self._stream())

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


def _is_batch(x: Any) -> bool:
    if isinstance(x, np.ndarray):
        if x.dtype != object or x.ndim != 1:
            return x.ndim == 2
    elif not isinstance(x, Sequence):
        return False
    return len(x) > 0 and hasattr(x[0], "__len__") and np.ndim(x[0]) > 0


def landscape_of(problem: Problem) -> Landscape:
    return problem._landscape if isinstance(problem, NoisyProblem) else Landscape(problem)


def noise_of(problem: Problem) -> Noise | None:
    return problem._noise if isinstance(problem, NoisyProblem) else None
