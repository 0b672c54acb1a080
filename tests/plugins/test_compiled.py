"""Users' njit code."""

import re
from pathlib import Path

import numba
import numpy as np
import pandas as pd
import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, read_runs
from noisy_ioh.jit.user_code import Jitted
from tests.helpers import COMMAND, ROOT, cli, runs_of, shell, write, write_plugin


@pytest.mark.slow
def test_it_runs_compiled_on_workers_and_resumes():
    options = {"plugin": ROOT / "plugins/compiled_mutation.py", "mutation": "stretch", "n": 12}
    runs_of(runs=5, jobs=2, **options)
    grown = runs_of(runs=9, **options)
    assert set(grown.engine) == {"compiled"}
    pd.testing.assert_frame_equal(grown, runs_of(runs=9, out="whole", **options))


def test_the_note_on_the_python_engine_shows_the_way_out():
    plugin = ROOT / "plugins/block_mutation.py"
    output = cli(
        "run", "--plugin", plugin, "--mutation", "block", "--n", 4, "--runs", 1, "--jobs", 1
    )
    assert "with numba.njit on its function it runs compiled" in output


def plugin_with(body, hook="register_mutations"):
    return write_plugin(f"""
        import numba
        @numba.njit
        def helper(x, i):
            return x[i]
        def factory(n):
            @numba.njit
            def operator(x, rng):
                {body}
            return {"noisy_ioh.PosteriorNoise(operator)" if "noise" in hook else "operator"}
        """, hook)  # fmt: skip


def test_code_that_does_not_compile_gets_numbas_reason_and_its_line():
    plugin = plugin_with("return np.flip_a_bit(x)")
    output = shell(*COMMAND, "run", "--plugin", plugin, "--mutation", "mine", fails=True)
    assert re.search("numba cannot compile it: .*flip_a_bit", output)
    assert "plugin.py, line 12)" in output
    assert len(output.splitlines()) == 1
    assert not Path("logs").exists()


@pytest.mark.parametrize("engine", ["compiled", "python"])
@pytest.mark.parametrize(
    ("kind", "body", "fault"),
    [
        ("mutation", "return x[1:]", "wrong length"),
        ("mutation", "return 1", "wrong length"),
        ("mutation", "return x + 256", "non-bits"),
        ("mutation", "return x / 2", "non-bits"),
        ("mutation", "x[10**9] = 1; return x", "IndexError"),
        ("mutation", "return x ^ helper(x, n) & 1", "IndexError"),
        ("mutation", "return x // (n - n) if 1 // (n - len(x)) else x", "ZeroDivisionError"),
        ("noise", "return np.nan", "must return a fitness value"),
    ],
)
@pytest.mark.slow
def test_the_guards_hold(kind, body, fault, engine):
    plugin = plugin_with(
        body, "register_mutations" if kind == "mutation" else "register_noise_models"
    )
    output = cli(
        "run",
        "--plugin",
        plugin,
        f"--{kind}",
        "mine",
        "--n",
        20,
        "--jobs",
        1,
        "--engine",
        engine,
        fails=True,
    )
    assert f"{kind} mine from" in output
    assert fault in output


def test_a_changed_input_cannot_spoil_the_parent_and_fails_the_check():
    flip = "x[int(rng.random() * n)] ^= 1; return x"
    careful = runs_of(
        plugin=plugin_with(f"x = x.copy(); {flip}"), mutation="mine", n=9, runs=5, out="a"
    )
    plugin = plugin_with(flip)
    pd.testing.assert_frame_equal(runs_of(plugin=plugin, mutation="mine", n=9, runs=5), careful)
    with pytest.raises(NoisyIOHError, match="changed its input"):
        noisy_ioh.check_plugin(plugin)


@pytest.mark.parametrize("engine", ["compiled", "python"])
def test_numbas_global_generators_are_seeded_for_each_run(engine):
    plugin = plugin_with("return x ^ (np.random.random(n) < 0.1) ^ (random.random() < 0.01)")
    a, b = (
        runs_of(plugin=plugin, mutation="mine", n=6, runs=5, engine=engine, out=out) for out in "ab"
    )
    pd.testing.assert_frame_equal(a, b)
    assert a.iterations.nunique() > 2


def test_equal_functions_share_a_compilation_and_others_do_not():
    def made(table, shift):
        return Jitted(numba.njit(lambda i: table[i] + shift))

    first = made(np.arange(3), 1)
    assert made(np.arange(3), 1).checked is first.checked
    assert [it(2) for it in (first, made(np.arange(3), 2), made(2 * np.arange(3), 1))] == [3, 4, 5]


def test_a_helper_in_another_module_is_checked_too(monkeypatch):
    write("my_helpers.py", "import numba\n@numba.njit\ndef pick(x, i): return x[i]")
    monkeypatch.syspath_prepend(".")
    import my_helpers

    with pytest.raises(IndexError):
        Jitted(numba.njit(lambda x: my_helpers.pick(x, 3)))(np.zeros(3))


def test_without_the_jit_the_same_runs_come_out():
    flags = [
        "--problem",
        "jump(k=2),IsingRing",
        "--n",
        6,
        "--runs",
        3,
        "--noise",
        "bitwise(q=1)",
        "--max-evaluations",
        60,
    ]
    for optimizer in ("one-plus-one", "mu-plus-lambda(mu=2, lambda=2)", "cga(k=5)"):
        flags += ["--optimizer", optimizer]
    shell(*COMMAND, "run", *flags, "--out", "interpreted", NUMBA_DISABLE_JIT="1")
    cli("run", *flags)
    pd.testing.assert_frame_equal(read_runs("interpreted"), read_runs("logs/run"))


def test_two_threads_never_update_numbas_tables_at_once(monkeypatch):
    context, locked = numba.core.registry.cpu_target.target_context, []
    refresh, lock = context.refresh, numba.core.compiler_lock.global_compiler_lock
    monkeypatch.setattr(context, "refresh", lambda: (locked.append(lock.is_locked()), refresh()))
    noisy_ioh.check_operator("mutation", numba.njit(lambda x, rng: 1 - x), 4)
    assert locked and all(locked)
