"""The checked copy of an njit function means what the function means."""

import math
import random
import subprocess
import sys
import types
from collections import namedtuple

import numba
import numpy as np
import pytest

from noisy_ioh import NoisyIOHError, NoisyIOHWarning
from noisy_ioh.jit.user_code import Jitted
from tests.helpers import COMMAND, write

ONES = np.ones(8, np.int64)
Pair = namedtuple("Pair", "helper weight")


@pytest.fixture(autouse=True)
def nothing_noted_yet(monkeypatch):
    monkeypatch.setattr("noisy_ioh.jit.copies._noted", set())


def package_with(**members):
    package = types.ModuleType("package")
    package.inner = types.ModuleType("package.inner")
    vars(package.inner).update(members, package=package)
    return package


def test_declared_signatures_hold_in_helpers_and_at_the_top():
    power = numba.njit("float64(float64, float64)")(lambda a, b: a**b)
    narrow = numba.njit(["uint8(int64)", "float32(float64)"])(lambda a: a * 100)
    assert Jitted(numba.njit(lambda x: power(2, -x.sum()) + narrow(3)))(ONES) == 2**-8 + 44
    assert Jitted(numba.njit("int64(int64[:])")(lambda x: x.sum() / 3))(ONES) == 2
    assert Jitted(numba.njit("float64(int64)")(lambda y: y))(2.75) == 2


def test_a_declared_signature_that_does_not_fit_is_refused():
    with pytest.raises(NoisyIOHError, match=r"int64.*declared signature.*uint8"):
        Jitted(numba.njit("int64(uint8[:])")(lambda x: x[0]))(ONES)


def test_options_and_defaults_are_kept():
    ratio = numba.njit(lambda a: 1 / a)
    assert Jitted(numba.njit(error_model="numpy")(lambda a: ratio(a)))(0.0) == np.inf
    with pytest.raises(ZeroDivisionError):
        Jitted(numba.njit(lambda a: ratio(a)))(0.0)

    def made(weight):
        return Jitted(numba.njit(lambda a, b=weight: a * b))

    assert [made(2)(3), made(5)(3)] == [6, 15]


@pytest.mark.parametrize("way", ["submodule", "tuple", "named tuple", "default"])
def test_helpers_have_index_checks_however_they_are_reached(way):
    pick = numba.njit(lambda x: x[len(x)])
    package, several, pair = package_with(pick=pick), (1, (pick,)), Pair(pick, 1)
    function = {
        "submodule": lambda x: package.inner.pick(x),
        "tuple": lambda x: several[1][0](x),
        "named tuple": lambda x: pair.helper(x),
        "default": lambda x, helper=pick: helper(x),
    }[way]
    with pytest.raises(IndexError):
        Jitted(numba.njit(function))(ONES)


def test_only_what_is_certainly_equal_shares_a_compilation():
    def values():
        square = np.arange(4.0).reshape(2, 2)
        return [
            *(True, 1, 1.0, 0.0, -0.0, np.float32(1), slice(0, 2), slice(0, 5), (1,), (True,)),
            *(square, np.asfortranarray(square), square.T, square.view(np.int64), Pair(1, 2)),
            *((1, 2), package_with(weight=1), package_with(weight=2), range(0), range(1, 1)),
        ]

    def copy_for(value):
        return Jitted(numba.njit(lambda: value.inner.weight)).checked

    copies = [copy_for(value) for value in values()]
    assert len(set(copies)) == len(copies)
    assert [copy_for(value) for value in values()] == copies
    assert copy_for([1]) is not copy_for([1])


def test_a_shared_copy_does_not_follow_the_array_of_its_first_owner():
    def made(table):
        return Jitted(numba.njit(lambda i: table[i]))

    first = np.zeros(200_000)  # numba only points to an array this large
    assert made(first)(3) == 0
    first += 1
    assert [made(np.zeros(200_000))(3), made(first)(3)] == [0, 1]


@pytest.mark.parametrize("change", ["variable", "array", "module"])
@pytest.mark.parametrize("where", ["top", "helper"])
def test_a_value_that_changed_since_compiling_is_refused_or_noted(change, where):
    weight, table, package = 1.0, np.ones(8), package_with(weight=1.0)
    value = numba.njit("float64(int64[:])")(
        lambda x: weight * package.inner.weight * table[x[0]] * len(x)
    )
    function = value if where == "top" else numba.njit(lambda x: value(x) if len(x) > 99 else 0.0)
    if change == "variable":
        weight = 2.0
    table *= 1 + (change == "array")
    package.inner.weight *= 1 + (change == "module")
    if change == "variable":
        with pytest.raises(NoisyIOHError, match="Define the function again"):
            Jitted(function)(ONES)
    else:
        with pytest.warns(NoisyIOHWarning, match="use these values as they are now"):
            assert Jitted(function)(ONES) == (16 if where == "top" else 0)


def test_a_value_that_an_inlined_helper_reads_is_noted():
    weight = 1
    helper = numba.njit(inline="always")(lambda x: weight * len(x))
    function = numba.njit(lambda x: helper(x))
    assert function(ONES) == 8
    weight = 2
    with pytest.warns(NoisyIOHWarning, match="use these values as they are now"):
        assert Jitted(function)(ONES) == 16


def test_a_value_in_a_function_from_numbas_disk_cache_is_noted(monkeypatch):
    source = "import numba\n@numba.njit('i8(i8)', cache=True)\ndef f(a): return WEIGHT * a"
    path = str(write("cached.py", source).absolute())
    for weight in (1, 2):
        module = types.ModuleType("cached")
        module.WEIGHT = weight
        monkeypatch.setitem(sys.modules, "cached", module)
        exec(compile(source, path, "exec"), vars(module))
    with pytest.warns(NoisyIOHWarning, match="use these values as they are now"):
        assert (module.f(3), Jitted(module.f)(3)) == (3, 6)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["compiled", "python"])
def test_an_experiment_with_workers_gives_the_note_once(engine):
    write("weights.py", """
        import numba, numpy as np, noisy_ioh
        WEIGHTS = np.ones(9)

        @numba.njit("float64(int64[::1])")
        def weighted(x):
            return (WEIGHTS * x).sum()

        @noisy_ioh.hookimpl
        def register_problems(register):
            register("weighted", lambda n: noisy_ioh.Objective(weighted, 9))
        """)  # fmt: skip
    flags = f"--plugin weights.py --problem weighted --n 9 --runs 4 --jobs 2 --engine {engine}"
    done = subprocess.run([*COMMAND, "run", *flags.split()], capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("is already compiled")) == (0, 1)


@pytest.mark.filterwarnings("error")
def test_values_that_cannot_be_stale_get_no_note():
    weight, table, fixed = 2, np.ones(8), np.ones(8)
    fixed.flags.writeable = False
    helper = numba.njit("float64(int64)")(lambda i: weight * np.sqrt(fixed[i]))
    assert Jitted(numba.njit(lambda i: table[i] + helper(i)))(0) == 3


def test_copying_a_function_freezes_nothing_and_draws_from_no_stream():
    from noisy_ioh.jit.kernels import seed_numba

    weight = 1
    draw = numba.njit(lambda x, rng: weight * (np.random.normal() + random.random() + rng.random()))

    def second_draw(function):
        seed_numba(5)
        rng = np.random.default_rng(5)
        return Jitted(draw).checked(ONES, rng), function(ONES, rng)

    assert second_draw(Jitted(draw)) == (expected := second_draw(Jitted(draw).checked))
    assert draw.signatures == []
    weight = 2
    assert second_draw(Jitted(draw))[1] == 2 * expected[1]


def test_recursion_with_a_declared_signature():
    scope = {}
    exec("def factorial(k): return 1 if k < 2 else k * factorial(k - 1)", scope)
    factorial = scope["factorial"] = numba.njit("float64(float64)")(scope.pop("factorial"))
    assert Jitted(factorial)(30) == pytest.approx(math.factorial(30))


def test_an_interpreted_algorithm_keeps_its_helpers_compiled():
    power = numba.njit("float64(float64, float64)")(lambda a, b: a**b)
    wrapped = numba.njit(lambda a: a * 2**62)
    step = numba.njit(lambda run, helper: (run.n, helper(4)))
    draw = numba.njit(lambda: np.random.random())

    @numba.njit
    def evolve(run, given):
        return power(np.int64(2), -1), step(run, wrapped), given(run, wrapped), draw(), draw()

    np.random.seed(3)
    found = Jitted(evolve).interpreted()(types.SimpleNamespace(n=7), step)
    assert found == (0.5, (7, 0), (7, 0), *np.random.RandomState(3).random(2))


def test_a_helper_may_return_an_array_that_is_partly_unwritten():
    @numba.njit("Tuple((int64[:], int64))(int64[:])")
    def spare(x):
        return np.empty(50 * len(x), np.int64), len(x)

    assert Jitted(numba.njit(lambda x: spare(x)[1]))(ONES) == 8


@pytest.mark.filterwarnings("ignore:First-class function")
def test_an_error_in_a_function_from_a_table_is_not_swallowed():
    declared = numba.njit("int64(int64[::1])")
    table = declared(lambda x: x[0] + 5), declared(lambda x: x[len(x)])
    chosen = Jitted(numba.njit(lambda x: table[x[0]](x)))
    assert chosen(0 * ONES) == 5
    with pytest.raises(IndexError):
        chosen(ONES)


def test_the_original_gets_no_input_whose_error_the_copy_caught():
    @numba.njit
    def careless(x):
        try:
            return x[len(x) + 10**12]
        except Exception:
            return -1

    assert Jitted(careless)(ONES) == -1
