"""Exact chains of the algorithms at a tiny size, by enumeration, straight from their definitions.

Noise is one-bit with probability Q, and mutation is standard. A member is (string, stored value).
"""

import itertools
import math
from collections import Counter
from fractions import Fraction
from functools import cache

Q = 0.4


class Chain:
    def __init__(self, n, fitness):
        self.n, self.fitness = n, fitness
        self.strings = list(itertools.product((0, 1), repeat=n))
        self.optimum = max(map(fitness, self.strings))
        self.step = cache(self.step)

    def measured(self, chances):
        """From a distribution of strings to one of members."""
        members = Counter()
        for x, chance in chances.items():
            members[x, self.fitness(x)] += chance * (1 - Q)
            for i in range(self.n):
                members[x, self.fitness((*x[:i], 1 - x[i], *x[i + 1 :]))] += chance * Q / self.n
        return members

    def sampled(self, frequencies):
        return self.measured({
            x: math.prod(float(f if bit else 1 - f) for bit, f in zip(x, frequencies, strict=True))
            for x in self.strings
        })  # fmt: skip

    def advance(self, states):
        after = Counter()
        for state, chance in states.items():
            for following, step in self.step(state).items():
                after[following] += chance * step
        return after

    def runtimes(self, stop, most):
        """P(iterations = t) for t up to `most`, and then the chance of no success."""
        states, chances = self.start(), []
        for _ in range(most + 1):
            running = {s: p for s, p in states.items() if not self.meets(s, stop)}
            chances.append(sum(p for s, p in states.items() if s not in running))
            states = self.advance(running)
        return [*chances, sum(running.values())]

    def meets(self, state, stop):
        if stop == "held":
            return all(self.fitness(x) == self.optimum for x in self.solutions(state))
        return any(
            self.fitness(x) == self.optimum and (stop == "parent" or stored == self.optimum)
            for x, stored in self.members(state)
        )

    def held(self, iterations):
        """The distribution of the held solution's fitness."""
        states, values = self.start(), Counter()
        for _ in range(iterations):
            states = self.advance(states)
        for state, chance in states.items():
            solutions = self.solutions(state)
            for x in solutions:
                values[self.fitness(x)] += chance / len(solutions)
        return values


def draws(*distributions):
    for picks in itertools.product(*(d.items() for d in distributions)):
        yield [member for member, _ in picks], math.prod(chance for _, chance in picks)


def survivors(old, new, count):
    """Each set of survivors, with its chance: ties go to the new, and are otherwise uniform."""
    ranked = [
        ((member[1], is_new), member) for is_new, side in enumerate((old, new)) for member in side
    ]
    worst = sorted(rank for rank, _ in ranked)[-count]
    better = [member for rank, member in ranked if rank > worst]
    tied = [member for rank, member in ranked if rank == worst]
    choices = list(itertools.combinations(tied, count - len(better)))
    return [(tuple(sorted([*better, *choice])), 1 / len(choices)) for choice in choices]


class Evolution(Chain):
    """The state is the population. Strings are kept sorted, so the fitness must be symmetric."""

    def __init__(self, n, fitness, mu, lambda_, plus, renewing):
        super().__init__(n, fitness)
        self.mu, self.lambda_, self.plus, self.renewing = mu, lambda_, plus, renewing

    def measured(self, chances):
        lumped = Counter()
        for (x, stored), chance in super().measured(chances).items():
            lumped[tuple(sorted(x)), stored] += chance
        return lumped

    def start(self):
        states = Counter()
        for members, chance in draws(*[self.sampled([0.5] * self.n)] * self.mu):
            states[tuple(sorted(members))] += chance
        return states

    def step(self, population):
        child, after = Counter(), Counter()
        for x, _ in population:
            for member, chance in self.sampled([abs(bit - 1 / self.n) for bit in x]).items():
                child[member] += chance / self.mu
        old = [self.measured({x: 1}) if self.renewing else {(x, v): 1} for x, v in population]
        for members, chance in draws(*old * self.plus, *[child] * self.lambda_):
            for kept, share in survivors(
                members[: -self.lambda_], members[-self.lambda_ :], self.mu
            ):
                after[kept] += chance * share
        return after

    def members(self, population):
        return population

    def solutions(self, population):
        ((x, _),) = population
        return [x]


class Estimation(Chain):
    """The state is the frequencies, and the selected samples. Without k, this is the UMDA."""

    def __init__(self, n, fitness, mu, lambda_, k=None):
        super().__init__(n, fitness)
        self.mu, self.lambda_, self.k = mu, lambda_, k
        self.from_frequencies = cache(self.from_frequencies)

    def start(self):
        return {((Fraction(1, 2),) * self.n, ()): 1}

    def step(self, state):
        return self.from_frequencies(state[0])

    def from_frequencies(self, frequencies):
        outcomes, after, border = Counter(), Counter(), Fraction(1, self.n)
        for members, chance in draws(*[self.sampled(frequencies)] * self.lambda_):
            for kept, share in survivors([], members, self.mu):
                loser = members[members[0] == kept[0]][0] if self.k else None
                outcomes[kept, loser] += chance * share
        for (kept, loser), chance in outcomes.items():
            moved = [
                f + Fraction(kept[0][0][i] - loser[i], self.k)
                if self.k
                else Fraction(sum(x[i] for x, _ in kept), self.mu)
                for i, f in enumerate(frequencies)
            ]
            optimal = tuple(member for member in kept if self.fitness(member[0]) == self.optimum)
            after[tuple(min(max(f, border), 1 - border) for f in moved), optimal] += chance
        return after

    def members(self, state):
        return state[1]

    def solutions(self, state):
        """A frequency of one half stands for either bit."""
        return list(itertools.product(*((0, 1) if f == 0.5 else (int(f > 0.5),) for f in state[0])))


class Tournaments(Evolution):
    """Under `always` no stored value is looked at again, so each member's is -1."""

    def __init__(self, n, fitness, lambda_, size, renewing):
        super().__init__(n, fitness, lambda_, lambda_, False, renewing)
        self.size = size

    def step(self, population):
        contestant, child, after = Counter(), Counter(), Counter()
        for x, stored in population:
            seen = self.measured({x: 1}) if self.renewing else {(x, stored): 1}
            for member, chance in seen.items():
                contestant[member] += chance / self.mu
        for members, chance in draws(*[contestant] * self.size):
            for ((x, _),), share in survivors([], members, 1):
                for (y, stored), step in self.sampled([abs(b - 1 / self.n) for b in x]).items():
                    child[y, -1 if self.renewing else stored] += chance * share * step
        for members, chance in draws(*[child] * self.mu):
            after[tuple(sorted(members))] += chance
        return after


class Threshold(Evolution):
    def __init__(self, n, fitness, tau, renewing):
        super().__init__(n, fitness, 1, 1, True, renewing)
        self.tau = tau

    def step(self, population):
        ((x, stored),), after = population, Counter()
        old = self.measured({x: 1}) if self.renewing else {(x, stored): 1}
        for (parent, child), chance in draws(old, self.sampled([abs(b - 1 / self.n) for b in x])):
            after[(child if child[1] >= parent[1] + self.tau else parent,)] += chance
        return after
