"""A target ends the same run earlier, on each kernel."""

import numpy as np
import pytest

from noisy_ioh import Objective, Unitation
from noisy_ioh.engines.states import Changes
from tests.engines.runners import runner
from tests.engines.test_agreement import assert_agree

KERNELS = {
    "python": ("python", {}),
    "plain": ("plain", {"problem": "OneMax", "instance": 3}),
    "skipping": ("skipping", {}),
    "counting": ("counting", {"problem": "cliff(d=3)"}),
    "general": ("general", {"optimizer": "mu-plus-lambda(lambda=3)"}),
}


def first_run(kernel, noise, **rules):
    engine, options = KERNELS[kernel]
    run = runner(engine, 14, noise, max_iterations=3000, **options, **rules)
    return run(changes := Changes()), np.reshape(changes.rows, (-1, 3)).T


@pytest.mark.parametrize("q", [0.5, 1, 1.5])
@pytest.mark.parametrize("target", [9, 9.5, 11])
@pytest.mark.parametrize("kernel", KERNELS)
def test_each_stop_rule_ends_the_run_where_its_trace_first_meets_the_target(kernel, target, q):
    noise = f"bitwise(q={q * 0.5})"
    whole, (times, true, stored) = first_run(kernel, noise, stop="budget")
    hit = next(
        at for at, y in zip(whole.improved_at, whole.improved_to, strict=True) if y >= target
    )
    for stop, met in [
        ("parent", true >= target),
        ("held", true >= target),
        ("confirmed", (true >= target) & (stored >= target)),
    ]:
        result = first_run(kernel, noise, stop=stop, target=target)[0].result
        assert (result.success, result.first_hit) == (met.any(), hit)
        if kernel != "skipping" or stop != "confirmed":  # it skips no more once it holds the target
            assert result.iterations == [*times[met], 3000][0]
    evaluated = first_run(kernel, noise, stop="evaluated", target=target)[0].result
    assert evaluated.success and 0 <= evaluated.evaluations - hit < 3
    at_the_end = first_run(kernel, noise, stop="budget", target=target)[0].result
    assert (at_the_end.success, at_the_end.iterations) == (true[-1] >= target, 3000)


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["never", "always"])
def test_the_skipping_kernel_confirms_a_target_as_the_plain_one_does(policy):
    setting = {"policy": policy, "target": 5, "max_iterations": 200}
    assert_agree(("plain", "skipping"), (5000, 5000), 10, "bitwise(q=2)", **setting)


def test_a_minimised_problem_needs_no_known_optimum():
    run = runner("python", 20, problem=Objective(sum, maximize=False), target=4, mutation="one-bit")
    results = [run().result for _ in range(10)]
    assert {(it.success, it.final_true, it.evaluations - it.first_hit) for it in results} == {
        (True, 4, 0)
    }


@pytest.mark.parametrize("engine", ["python", "general"])
def test_a_target_can_be_confirmed_under_gaussian_noise(engine):
    run = runner(
        engine, 10, "gaussian", problem="OneMax", policy="always", stop="confirmed", target=8
    )
    results = [run().result for _ in range(30)]
    assert all(it.success and min(it.final_true, it.final_stored) >= 8 for it in results)


@pytest.mark.parametrize("engine", ["python", "general"])
def test_threshold_accepts_a_gain_of_exactly_tau(engine):
    options = {"mutation": "one-bit", "optimizer": "threshold(tau=1)", "max_iterations": 5000}
    run = runner(engine, 20, problem=Unitation(np.arange(21) + 1 / 3), **options)
    assert all(run().result.success for _ in range(10))
