import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError
from tests.helpers import ROOT, cli, pbo, write_plugin


def test_built_ins_pass_and_are_listed():
    output = cli("plugins", "--check")
    assert "heavy-tailed(beta=1.5, optional limit)  [compiled; built-in]" in output
    assert "operators pass the check" in output
    assert set(noisy_ioh.list_plugins().query("source == 'built-in'").engine) == {"compiled"}


@pytest.mark.parametrize("path", sorted((ROOT / "plugins").rglob("*.py")), ids=lambda p: p.name)
@pytest.mark.slow
def test_shipped_plugins_pass_and_are_not_left_loaded(path):
    before = len(noisy_ioh.list_plugins())
    noisy_ioh.check_plugin(path)
    assert len(noisy_ioh.list_plugins()) == before


def test_the_example_policy_backs_off():
    noisy_ioh.load_plugin(ROOT / "plugins/backoff_policy.py")
    values = iter([1.0] + [0.0] * 2 + ([1.0] + [0.0] * 2) + ([1.0] + [0.0] * 4) + [1.0, 0.0])
    noise = noisy_ioh.PosteriorNoise(lambda y, rng: next(values))
    ea = noisy_ioh.OnePlusOneEA(reevaluation="backoff(patience=2)", max_iterations=9)
    assert ea(noisy_ioh.NoisyProblem(pbo("LABS"), noise)).evaluations == 1 + 9 + 3


@pytest.mark.parametrize(
    ("hook", "operator", "fault"),
    [
        ("mutations", "lambda x, rng: np.bitwise_xor(x, 1, out=x)", "changed its input"),
        ("mutations", "lambda x, rng: x[1:]", "wrong length"),
        ("mutations", "lambda x, rng: None", "wrong length"),
        ("mutations", "lambda x, rng: x + 1", "non-bits"),
        ("mutations", "lambda x, rng: x / 2", "non-bits"),
        ("mutations", "lambda x, rng: np.random.permutation(x)", "not drawn from rng"),
        ("mutations", "lambda x, rng: x ^ (random.random() < 1e-9)", "not drawn from rng"),
        ("mutations", "lambda x, rng: np.random.default_rng().permutation(x)", "not drawn"),
        ("mutations", "noisy_ioh.FlipCounts({1: 0.9})", "sum to 1"),
        ("mutations", "noisy_ioh.FlipCounts({n + 1: 1})", "17 of only 16 bits"),
        ("mutations", "{1: 1}", "expected FlipCounts"),
        ("mutations", "noisy_ioh.ValueNoise('cauchy')", "expected FlipCounts"),
        ("noise_models", "noisy_ioh.PosteriorNoise(lambda y, rng: np.nan)", "fitness value"),
        (
            "noise_models",
            "noisy_ioh.PosteriorNoise(lambda y, rng: time.time_ns() % 10**9)",
            "not drawn",
        ),
        ("reevaluation_policies", "lambda parent, rng: parent.age > 3", "fitness value"),
        ("optimizers", "lambda problem: None", "without evaluating"),
    ],
)
def test_faults_are_caught(hook, operator, fault):
    plugin = write_plugin(f"def factory(n): return {operator}", f"register_{hook}")
    with pytest.raises(NoisyIOHError, match=rf"mine from .*plugin\.py.*{fault}"):
        noisy_ioh.check_plugin(plugin)
    if fault == "changed its input":
        assert fault in cli("plugins", "--check", "--plugin", plugin, fails=True)


def test_the_check_of_a_file_covers_only_that_file():
    plugin = write_plugin("factory = lambda n: noisy_ioh.FlipCounts({1: 1})")
    output = cli("plugins", "--check", "--plugin", plugin)
    assert "mine" in output
    assert "(1 tested)" in output
    assert "built-in" not in output
    assert "built-in" in cli("plugins", "--plugin", plugin)


def test_one_operator_at_chosen_sizes():
    noisy_ioh.check_operator("mutation", "k-bit(k=5)", n=5)
    with pytest.raises(NoisyIOHError, match="at n=4"):
        noisy_ioh.check_operator("mutation", "k-bit(k=5)", n=[5, 4])
    with pytest.raises(NoisyIOHError, match="wrong length"):
        noisy_ioh.check_operator("noise", lambda x, rng: x[:9])
