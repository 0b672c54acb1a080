"""Small programs of `Run` calls, and one interpreter for them that both engines can run.

No step is left to chance: mutation and noise flip all bits or none, and no two strings tie. So
the engines must agree on every number, although their streams differ.
"""

import numba
import numpy as np

N, REGISTERS = 4, 4
STEPS = (
    *("POINT", "POINT_LIST", "SAMPLE", "SAMPLE_LIST", "MUTATE", "BITS", "MEASURE", "RENEW"),
    *("SELECT", "SELECT_LIST", "HOLD_ONE", "HOLD_ARRAY", "HOLD_LIST", "HOLD_TUPLE"),
    *("FREQUENCIES", "FREQUENCIES_LIST", "FREQUENCIES_OR_NONE", "CAUGHT"),
    *("RANDOM", "WRONG_SHAPE", "WRONG_VALUES", "SCALAR", "FLIP", "CROSS", "TRACK", "TRACK_NAMED"),
    "ONES",
)
(
    POINT, POINT_LIST, SAMPLE, SAMPLE_LIST, MUTATE, BITS, MEASURE, RENEW,
    SELECT, SELECT_LIST, HOLD_ONE, HOLD_ARRAY, HOLD_LIST, HOLD_TUPLE,
    FREQUENCIES, FREQUENCIES_LIST, FREQUENCIES_OR_NONE, CAUGHT,
    RANDOM, WRONG_SHAPE, WRONG_VALUES, SCALAR, FLIP, CROSS, TRACK, TRACK_NAMED, ONES,
) = range(len(STEPS))  # fmt: skip


@numba.njit
def number_of(bits):
    return bits[0] + 2 * bits[1] + 4 * bits[2] + 8 * bits[3]


@numba.njit
def interpret(run, program, answers):
    """A row is (step, register, number). `answers` gets what each step returned."""
    points = np.full(REGISTERS, -1)
    for row in range(len(program)):
        step, register, number = program[row]
        bits, answer = np.zeros(N, np.int64), 0.0
        for i in range(N):
            bits[i] = number >> i & 1
        some, chances = points[: number % (REGISTERS + 1)].copy(), 0.2 + 0.6 * bits
        if step == POINT:
            points[register] = run.point(bits)
        elif step == POINT_LIST:
            points[register] = run.point(list(bits))
        elif step == SAMPLE:
            points[register] = run.sample(1.0 * bits)
        elif step == SAMPLE_LIST:
            points[register] = run.sample(list(bits))
        elif step == MUTATE:
            points[register] = run.mutate(points[number % REGISTERS])
        elif step == BITS:
            answer = number_of(run.bits(points[register]))
        elif step == MEASURE:
            answer = run.measure(points[register])
        elif step == RENEW:
            answer = run.renew(points[register])
        elif step in (SELECT, SELECT_LIST):
            listed = list(some)
            if step == SELECT:
                run.select(some, register)
            else:
                run.select(listed, register)
            for i in range(len(some)):
                answer = 16 * answer + number_of(run.bits(some[i] if step == SELECT else listed[i]))
        elif step == HOLD_ONE:
            answer = run.goes_on(points[register])
        elif step == HOLD_ARRAY:
            answer = run.goes_on(some)
        elif step == HOLD_LIST:
            answer = run.goes_on(list(some))
        elif step == HOLD_TUPLE:
            answer = run.goes_on((points[0], points[register]))
        elif step == FREQUENCIES:
            answer = run.goes_on(some, chances)
        elif step == FREQUENCIES_LIST:
            answer = run.goes_on(points[register], frequencies=list(chances))
        elif step == FREQUENCIES_OR_NONE:
            answer = run.goes_on(some, chances if register % 2 else None)
        elif step == CAUGHT:
            try:
                answer = run.measure(points[register])
            except:  # noqa: E722 - also what ends the run
                answer = -99.0
        elif step == RANDOM:
            run.random_point()
        elif step == ONES:
            points[register] = run.random_point((0, N, -1, N + 1)[number // 4])
        elif step == WRONG_SHAPE:
            run.sample(np.zeros((N, 1)))
        elif step == WRONG_VALUES:
            run.point(bits * register)
        elif step == SCALAR:
            answer = run.goes_on(some, 0.5)
        elif step == FLIP:
            points[register] = run.flip(points[number % REGISTERS], (0, N, N, -1)[number // 4])
        elif step == CROSS:
            chance = (0.0, 1.0, 1.0, 1.5)[number // 4]
            points[register] = run.cross(points[0], points[number % REGISTERS], chance)
        elif step == TRACK:
            run.track("size", number)
        elif step == TRACK_NAMED:
            run.track("rate" if register else "unknown", number / 4)
        answers[row] = answer


def random_program(rng):
    """Mostly valid, so that faults are met late, and in any state."""
    rows, alive = [], set()

    def add(step, register, number=None):
        rows.append((step, register, rng.integers(16) if number is None else number))

    for _ in range(rng.integers(3, 30)):
        register, choice = rng.integers(REGISTERS), rng.random()
        ready = next(count for count in range(REGISTERS + 1) if count not in alive)
        if choice < 0.025:
            add(rng.integers(len(STEPS)), register)
        elif choice < 0.5 or not ready:
            register = min(register, ready)
            if 0 in alive and rng.random() < 0.5:
                source = rng.choice(sorted(alive)) + REGISTERS * rng.integers(3)
                add(rng.choice([MUTATE, FLIP, CROSS]), register, source)
            else:
                add(rng.choice([POINT, POINT_LIST, SAMPLE, SAMPLE_LIST]), register)
            if rng.random() < 0.85:
                add(MEASURE if rng.random() < 0.9 else CAUGHT, register)
            alive = alive | {register}
        elif choice < 0.55:
            add(rng.choice([TRACK, TRACK_NAMED]), 1)
        elif choice < 0.67:
            add(rng.choice([BITS, MEASURE, MEASURE, RENEW, RANDOM]), register % ready)
        elif choice < 0.75:
            add(rng.choice([SELECT, SELECT_LIST]), 1 + register % ready, ready)
        else:
            step = rng.integers(HOLD_ONE, CAUGHT)
            count = 1 + register % ready
            if step in (HOLD_ONE, HOLD_TUPLE, FREQUENCIES_LIST):
                add(step, 0)
                count = 1
            else:
                count *= step != FREQUENCIES or rng.random() < 0.5
                add(step, register, count + 5 * rng.integers(3))
            alive = set(range(count))
    return np.array(rows)
