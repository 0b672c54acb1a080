"""Random small studies, whose runs are invented and written straight into log folders."""

import itertools
import math
import random
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from noisy_ioh.logfiles.format import (
    COLUMNS,
    RUN_ATTRIBUTES,
    RunText,
    block_text,
    empty_index,
    entry_text,
    value_text,
)
from noisy_ioh.logfiles.plan import PLAN_FILE, Cell, Plan
from noisy_ioh.logfiles.stored import Files

TOP = 12  # a run climbs the levels 1 to TOP
NO_LIMIT = 10**18


@dataclass(frozen=True)
class Problem:
    name: str
    sign: int  # 1 if it is maximised
    offset: int
    states_optimum: bool
    is_random: bool

    def fitness(self, level, instance=1):
        scale = 1.5 ** (instance - 1) if self.is_random else 1.0
        return scale * (self.offset + self.sign * level) + 0.0  # never -0.0

    def optimum(self, instance):
        return self.fitness(TOP, instance) if self.states_optimum else None


@dataclass(frozen=True)
class Part:
    """A spec, with its numeric parameters. A linked one is text, and `LINKS` gives its value."""

    name: str
    parameters: tuple = ()

    def text(self, hidden=None):
        pairs = [f"{key}={'·' if key == hidden else value}" for key, value in self.parameters]
        return f"{self.name}({', '.join(pairs)})" if pairs else self.name


def part(name, **parameters):
    return Part(name, tuple((key.rstrip("_"), value) for key, value in parameters.items()))


def resample(k):
    return part("resample", k=k, by="mean", parent="renewed")


LINKS = {
    "ceil(noise_sigma^2)": lambda sigma: math.ceil(sigma**2),
    "16*noise_sigma": lambda sigma: 16 * sigma,
}
SWEEPS = {
    "optimizer": [
        [part("one-plus-one")],
        [part("mu-plus-lambda", mu=2, lambda_=it) for it in (2, 4, 8)],
        [part("mu-plus-lambda", mu=it, lambda_=4) for it in (2, 3)],
        [part("cga", k=it) for it in (8, 16)],
        [part("cga", k="16*noise_sigma")],
        [part("umda", mu=2, lambda_=it) for it in (4, 8)],
    ],
    "mutation": [[part("standard", chi=it) for it in (1, 2)]],
    "noise": [
        [part("none")],
        [part("gaussian", sigma=it) for it in (0.5, 1, 2)],
        [part("bitwise", q=it) for it in (0.25, 1)],
    ],
    "reevaluation": [
        [part("never")],
        [part("always")],
        [resample(2), resample(3)],
        [resample("ceil(noise_sigma^2)")],
    ],
}


@dataclass(frozen=True)
class Conditions:
    stop: str | None = None
    max_iterations: int = NO_LIMIT
    max_evaluations: int = NO_LIMIT
    target: float | None = None


@dataclass(eq=False)
class Setting:
    """A foreign one has no parts and no stop rule. `runs.rows` holds (evaluation, fitness)."""

    folder: str
    name: str
    problem: Problem
    n: int
    parts: dict
    conditions: Conditions
    runs: pd.DataFrame = None

    @property
    def is_foreign(self):
        return not self.parts

    @property
    def parameters(self):
        found = {
            f"{kind}_{key}": value
            for kind, it in self.parts.items()
            for key, value in it.parameters
            if key not in ("by", "parent")
        }
        return {
            key: LINKS[value](found["noise_sigma"]) if value in LINKS else value
            for key, value in found.items()
        }

    def __repr__(self):
        return f"<{self.folder}: {self.name} on {self.problem.name}, n={self.n}, {self.conditions}>"


def random_study(seed):
    """Its settings. Some folders repeat an earlier grid under other conditions, as a pilot does."""
    rng = random.Random(seed)
    problems = [_problem(rng, name) for name in ("hill", "ridge")[: rng.choice([1, 1, 2])]]
    sizes = rng.choice([[12], [12], [12, 20]])
    places = list(itertools.product(problems, sizes))
    settings, grid, conditions = [], None, None
    for number in range(rng.choice([0, 1, 1, 1, 2, 2, 2, 3])):
        grid = _grid(rng, 10 // len(places) + 1, grid)
        conditions = _conditions(rng, conditions)
        instances, count = rng.choice([(1, 2, 3), (1, 2, 3), (2, 3, 4)]), rng.choice([4, 7, 12])
        # Sometimes one optimizer has a grid of its own, with other conditions.
        odd = {grid[-1]["optimizer"]: _conditions(rng, conditions)} if rng.random() < 0.4 else {}
        for (problem, n), parts in itertools.product(places, grid):
            name = " | ".join(it.text() for it in parts.values())
            own = _adapted(odd.get(parts["optimizer"], conditions), problem, parts)
            setting = Setting(f"ours{number}", name, problem, n, parts, own)
            # Logs of one setting under equal conditions are pooled, so they would be one setting.
            if all(_identity(it) != _identity(setting) for it in settings):
                setting.runs = _runs(rng, setting, instances, count)
                settings.append(setting)
    if not settings or rng.random() < 0.2:
        fixed = [place for place in places if not place[0].is_random]
        fixed = fixed or [(replace(problems[0], name="plain", is_random=False), 12)]
        for name in ("annealer", "climber", "walker")[: rng.choice([2, 3])]:
            budget = Conditions(max_evaluations=rng.choice([60, 150, 400]))
            for problem, n in fixed:
                setting = Setting(name, name, problem, n, {}, budget)
                setting.runs = _runs(rng, setting, (1,), rng.choice([4, 7, 12]))
                settings.append(setting)
    return settings


def _identity(setting):
    return setting.name, setting.problem, setting.n, setting.conditions


def _problem(rng, name):
    sign = rng.choice([1, -1])
    offset = 0 if sign == 1 else rng.choice([TOP, TOP + 1, TOP + 1])
    return Problem(name, sign, offset, rng.random() < 0.75, rng.random() < 0.3)


def _grid(rng, most, earlier):
    if earlier and rng.random() < 0.5:
        return rng.sample(earlier, rng.randint(1, len(earlier)))
    while True:
        axes = {}
        for kind, sweeps in SWEEPS.items():
            chosen = rng.sample(sweeps, min(len(sweeps), rng.choice([1, 1, 2, 3])))
            whole = rng.random() < (0.15 if kind == "mutation" else 0.7)
            axes[kind] = [it for sweep in chosen for it in (sweep if whole else sweep[:1])]
        cells = [
            _applicable(dict(zip(axes, it, strict=True)))
            for it in itertools.product(*axes.values())
        ]
        cells = list({tuple(it.values()): it for it in cells if it}.values())
        if 2 <= len(cells) <= most:
            return cells


def _applicable(parts):
    """An EDA has no mutation, and no policy but resampling. A link needs its source."""
    if parts["optimizer"].name in ("cga", "umda"):
        del parts["mutation"]
        if parts["reevaluation"].name != "resample":
            del parts["reevaluation"]
    is_linked = any(value in LINKS for it in parts.values() for _, value in it.parameters)
    return None if is_linked and parts["noise"].name != "gaussian" else parts


def _conditions(rng, earlier):
    budgets = [(NO_LIMIT, 100), (NO_LIMIT, 300), (NO_LIMIT, 3000), (30, NO_LIMIT), (50, 300)]
    stop = rng.choice(["confirmed", "confirmed", "parent", "evaluated", "budget", "budget"])
    fresh = Conditions(stop, *rng.choice(budgets), rng.choice([None] * 3 + [5.0, 8.0]))
    if earlier is None or rng.random() < 0.2:
        return fresh
    changed = rng.choice([["max_iterations", "max_evaluations"]] * 2 + [["stop"], ["target"], []])
    return replace(earlier, **{key: getattr(fresh, key) for key in changed})


def _adapted(conditions, problem, parts):
    """Posterior noise can confirm nothing, so its default is `parent`."""
    if conditions.stop == "confirmed" and parts["noise"].name == "gaussian":
        conditions = replace(conditions, stop="parent")
    return replace(conditions, target=None) if problem.is_random else conditions


def _runs(rng, setting, instances, count):
    """Settings differ in pace, by anything from nothing to much, so that all verdicts occur."""
    pace = rng.choice([3, 4, 6, 10, 16, 30, 60])
    numbers = range(1, count + 1)
    if setting.problem.is_random:
        wanted = itertools.product(instances, numbers[: count // 3 + 1])
    else:
        wanted = ((1, it) for it in numbers)
    return pd.DataFrame([{"run": run} | _run(rng, setting, at, pace) for at, run in wanted])


def _run(rng, setting, instance, pace):
    problem, rules, parameters = setting.problem, setting.conditions, setting.parameters
    cost = parameters.get("optimizer_lambda", 1) * parameters.get("reevaluation_k", 1)
    cost += setting.parts.get("reevaluation") == part("always")
    allowed = min(rules.max_iterations, (rules.max_evaluations - 1) // cost)
    goal = problem.optimum(instance) if rules.target is None else rules.target

    def is_goal(fitness):
        return goal is not None and problem.sign * fitness >= problem.sign * goal

    level, at = rng.randint(1, 3), 1
    climb = [(at, level)]
    while level < TOP:
        level, at = min(TOP, level + rng.choice([1, 1, 2])), at + 1 + int(rng.expovariate(1 / pace))
        climb.append((at, level))
    hit = next((at for at, it in climb if is_goal(problem.fitness(it, instance))), math.inf)
    needed = math.inf
    if hit < math.inf and rules.stop != "budget":
        is_at_once = rules.stop in (None, "evaluated") or setting.parts["noise"].name == "none"
        needed = math.ceil((hit - 1) / cost) + (0 if is_at_once else rng.choice([0, 1, 5, 20]))
    iterations = min(needed, allowed)
    if setting.is_foreign and needed > allowed and rng.random() < 0.1:
        iterations = rng.randint(allowed // 2, allowed)  # it gave up
    evaluations = 1 + cost * iterations
    climb = [(at, level) for at, level in climb if at <= evaluations]
    lost = 0 if needed <= allowed else rng.choice([0, 0, 1, 2])
    if rules.stop != "budget" and needed > allowed and hit <= evaluations:
        lost = TOP  # a run that held the goal would have stopped
    final = problem.fitness(max(1, climb[-1][1] - lost), instance)
    return {
        "instance": instance,
        "iterations": iterations,
        "evaluations": evaluations,
        "success": is_goal(final) if rules.stop == "budget" else needed <= allowed,
        "first_hit": hit if hit <= evaluations else np.nan,
        "final_true": final,
        "best_true": problem.fitness(climb[-1][1], instance),
        "rows": [(at, problem.fitness(level, instance)) for at, level in climb],
    }


def negated(settings):
    """The same study on -f, with the other direction."""
    return [
        replace(
            it,
            problem=replace(it.problem, sign=-it.problem.sign, offset=-it.problem.offset),
            conditions=replace(
                it.conditions, target=it.conditions.target and -it.conditions.target
            ),
            runs=it.runs.assign(
                final_true=0.0 - it.runs.final_true,
                best_true=0.0 - it.runs.best_true,
                rows=[[(at, 0.0 - fitness) for at, fitness in rows] for rows in it.runs.rows],
            ),
        )
        for it in settings
    ]


def write_logs(settings, root):
    """Write each setting's index and rows, and each folder's plan. Return the folders."""
    folders = list(dict.fromkeys(it.folder for it in settings))
    for seed, folder in enumerate(folders):
        own = [it for it in settings if it.folder == folder]
        for setting in own:
            _write_setting(setting, root / folder, seed)
        if not own[0].is_foreign:
            cells = [cell for it in own for cell in _cells(it, seed)]
            (root / folder / PLAN_FILE).write_text(Plan(cells).text(), encoding="utf-8")
    return [root / it for it in folders]


def _cells(setting, seed):
    rules = setting.conditions
    budgets = {
        key: "inf" if getattr(rules, key) == NO_LIMIT else str(getattr(rules, key))
        for key in ("max_iterations", "max_evaluations")
    }
    for instance, runs in setting.runs.groupby("instance"):
        yield Cell(
            problem=setting.problem.name, instance=int(instance), n=setting.n, runs=len(runs),
            seed=seed, stop=rules.stop, engine="python", **budgets,
            target=None if rules.target is None else f"{rules.target:g}",
            **{kind: it.text() for kind, it in setting.parts.items()},
        )  # fmt: skip


def _attributes(setting, seed):
    problem, rules = setting.problem, setting.conditions
    found = {"noisy_ioh_format": 1, "noisy_ioh_values": "fitness", "noisy_ioh_manner": 3}
    found |= {kind: it.text() for kind, it in setting.parts.items()}
    found |= {"seed": seed, "stop": rules.stop, "engine": "python", "problem_source": "sha-0"}
    found |= {"max_iterations": rules.max_iterations, "max_evaluations": rules.max_evaluations}
    if problem.is_random:
        found["instances"] = "drawn at random"
    elif problem.states_optimum:
        found["optimum"] = problem.optimum(1)
    if rules.target is not None:
        found |= {"target": rules.target, "target_formula": f"text: {rules.target:g}"}
    return {key: str(value) for key, value in found.items()}


def _write_setting(setting, folder, seed):
    problem = setting.problem
    scenario = setting.name, problem.name, setting.n
    attributes, names = (
        ({}, ()) if setting.is_foreign else (_attributes(setting, seed), RUN_ATTRIBUTES)
    )
    index = empty_index(scenario, 1000 + ord(problem.name[0]), problem.sign == 1, attributes, names)
    entries, blocks = [], []
    for run in setting.runs.to_dict("records"):
        more = {key: run[key] for key in names if not pd.isna(run.get(key))}
        if problem.is_random:
            more["optimum"] = problem.optimum(run["instance"])
        rows, (best_at, best), end = run["rows"], run["rows"][-1], run["evaluations"]
        entries.append(entry_text(run["instance"], end, best_at, best, "[]", more, {}))
        rows = rows if best_at == end else [*rows, (end, run["final_true"])]
        blocks.append(block_text(COLUMNS, (f"{at} {value_text(y)}" for at, y in rows)))
    Files(folder, scenario).append(index, list(map(RunText, entries, blocks)))
