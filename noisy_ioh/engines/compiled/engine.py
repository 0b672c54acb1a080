"""Choosing a kernel, loading its memory and reading the result."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from ...jit import specialised
from ...landscape import Landscape
from ...operators import (
    ALWAYS,
    DISTRIBUTIONS,
    NEVER,
    AsymmetricFlip,
    FlipCounts,
    Floats,
    Reevaluation,
    Rng,
    ValueNoise,
    independent_rate,
)
from ...result import Record, Result
from ...rules import STOP_RULES, Rules
from ..states import STATE_FIELDS, Changes, has_states
from . import plain, quiet, skipping
from .memory import ASYMMETRIC_NOISE, GAUSSIAN_NOISE, RUN, allocate

_WORK_PER_SLICE = 2**19  # in flips and evaluations: some hundredths of a second


class CompiledEngine:
    """Runs one setting any number of times. `skip=False` forces the plain kernel."""

    def __init__(
        self,
        landscape: Landscape,
        noise: FlipCounts | AsymmetricFlip | ValueNoise,
        mutation: FlipCounts,
        policy: Reevaluation,
        rules: Rules,
        skip: bool = True,
    ) -> None:
        self._landscape = landscape
        self._blank, self._runs = np.zeros(1, RUN), np.zeros(1, np.dtype((np.record, RUN)))
        self._advance: Callable[..., None] | None = None
        self._set(
            n=landscape.n,
            leading_ones=landscape.name == "LeadingOnes",
            stop=STOP_RULES.index(rules.stop),
            max_iterations=rules.max_iterations,
            max_evaluations=rules.max_evaluations,
            renew_probability=policy.probability,
            renew_every=policy.every,
            samples=policy.samples,
            median=policy.aggregate == "median",
            counting=has_states(landscape, noise, policy),
        )
        noise_counts = noise.probabilities if isinstance(noise, FlipCounts) else np.ones(1)
        rates = _skippable_rates(landscape, noise, mutation, policy) if skip else None
        self.skips = rates is not None
        if rates:
            tables = self._prepare_skipping(*rates, policy == ALWAYS, rules)
        else:
            self._describe_noise(noise)
            tables = plain.tables(mutation.probabilities, noise_counts)
        self._memory = allocate(landscape.n, policy.samples, tables, landscape.disguise[1])
        work = 1 + _mean(mutation.probabilities) + 2 * policy.samples * (1 + _mean(noise_counts))
        self._steps = math.ceil(_WORK_PER_SLICE / work)

    def _set(self, **fields: float) -> None:
        for name, value in fields.items():
            self._blank[name] = value

    def _prepare_skipping(self, p: float, w: float, renewing: bool, rules: Rules) -> Floats:
        self._set(
            mutation_rate=p,
            noise_rate=w,
            mutation_hazard=-math.log1p(-p),
            noise_hazard=-math.log1p(-w),
            log_memory=math.log1p(-2 * p),
            max_iterations=min(rules.max_iterations, (rules.max_evaluations - 1) // (1 + renewing)),
        )
        return quiet.tables(self._landscape.n, p, w, renewing)

    def _describe_noise(self, noise: object) -> None:
        if isinstance(noise, AsymmetricFlip):
            self._set(noise_kind=ASYMMETRIC_NOISE, noise_scale=noise.q)
        elif isinstance(noise, ValueNoise):
            # The noise acts on the instance's rescaled value, the kernel on the raw one.
            scale, offset = self._landscape.scale, self._landscape.offset
            self._set(
                noise_kind=GAUSSIAN_NOISE + DISTRIBUTIONS.index(noise.distribution),
                multiplicative=noise.multiplicative,
                noise_scale=noise.scale if noise.multiplicative else noise.scale / scale,
                noise_offset=offset / scale,
            )

    def run(
        self, rng: Rng, changes: Changes | None = None, deadline: float | None = None
    ) -> Record:
        runs, memory = self._runs, self._memory
        runs.view(np.uint8)[:] = self._blank.view(np.uint8)  # far faster than field by field
        run = runs[0]
        run["tracing"] = changes is not None
        arguments: list[Any] = [runs, memory, self._steps, rng]
        if self.skips:
            arguments.append(rng if changes is None else rng.spawn(1)[0])
        if self._advance is None:  # finding the arguments' types takes as long as a short run
            kernel = skipping.advance if self.skips else plain.advance
            self._advance = specialised(kernel, *arguments)
        while not run["over"]:
            self._advance(*arguments)
            if changes is not None:
                changes.extend(memory.changes[: run["changes"]].ravel().tolist())
                run["changes"] = 0
            if deadline is not None and time.monotonic() > deadline:
                break
        return self._record(dict(zip(RUN.names or (), run.item(), strict=True)))

    def _record(self, run: dict[str, Any]) -> Record:
        memory = self._memory
        if self.skips:
            memory.best_x[: run["best_true"]] = 1
        order, mask = self._landscape.disguise
        best_x = np.empty_like(memory.best_x)
        best_x[order] = memory.best_x ^ mask
        states = {name: run[name] for name in STATE_FIELDS} | {"max_prefix_zeros": run["max_zeros"]}
        result = Result(
            success=bool(run["success"]),
            iterations=run["iterations"],
            evaluations=run["evaluations"],
            first_hit=run["first_hit"] or None,
            best_true=float(run["best_true"]),
            best_noisy=run["best_noisy"],
            best_x=best_x,
            final_true=float(run["true"]),
            final_stored=run["stored"],
            **(states if run["counting"] else {}),
        )
        improved_at = memory.improved_at[: run["improvements"]].tolist()
        improved_to = memory.improved_to[: run["improvements"]].astype(float).tolist()
        return Record(
            result, improved_at, improved_to, float(run["last_true"]), timed_out=not run["over"]
        )


def _mean(probabilities: Floats) -> float:
    return float(np.sum(probabilities * np.arange(len(probabilities))))


def _skippable_rates(
    landscape: Landscape, noise: object, mutation: FlipCounts, policy: Reevaluation
) -> tuple[float, float] | None:
    p, w = independent_rate(mutation, landscape.n), independent_rate(noise, landscape.n)
    if landscape.name != "LeadingOnes" or policy not in (NEVER, ALWAYS) or not p or w is None:
        return None
    # At higher rates hardly an iteration is quiet, and drawing by rejection would crawl.
    return (p, w) if max(p, w) < 0.5 and p * w * landscape.n <= 1 else None
