import pickle
import shutil
import sys
from pathlib import Path

import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError
from tests.helpers import COMMAND, ROOT, cli, pbo, shell, write, write_plugin

QUIET = "def factory(n): return noisy_ioh.FlipCounts({0: 1})"


@pytest.mark.slow
def test_a_flip_counts_plugin_runs_compiled_in_spawned_workers():
    plugin = ROOT / "plugins/two_bit_noise.py"
    cli("run", "--plugin", plugin, "--noise", "two-bit(q=1)", "--problem", 1, "--n", 2,
        "--max-iterations", 0, "--jobs", 2)  # fmt: skip
    runs = noisy_ioh.read_runs("logs/run")
    assert set(runs.engine) == {"compiled"}
    assert (runs.final_stored == 2 - runs.final_true).all()


def test_an_ea_with_a_file_plugin_can_be_sent_to_a_spawned_process():
    noisy_ioh.load_plugin(ROOT / "plugins/block_mutation.py")
    ea = noisy_ioh.OnePlusOneEA("block", seed=0)
    Path("ea.pickle").write_bytes(pickle.dumps(ea))
    code = "import ioh, pickle; ea = pickle.load(open('ea.pickle', 'rb')); "
    code += "print(ea(ioh.get_problem(2, 1, 8, ioh.ProblemClass.PBO)))"
    assert shell(sys.executable, "-c", code).strip() == repr(ea(pbo()))


def test_plugins_are_not_taken_from_the_current_folder():
    write_plugin(QUIET)
    assert "unknown noise 'mine'" in cli("run", "--noise", "mine", fails=True)


def test_loading_again_replaces_a_plugin_as_in_a_notebook():
    for flips in (0, 4):
        noisy_ioh.load_plugin(
            write_plugin(f"factory = lambda n: noisy_ioh.FlipCounts({{{flips}: 1}})")
        )
        assert noisy_ioh.NoisyProblem(pbo("OneMax", 4), "mine")([0] * 4) == flips


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"body": "import not_there"}, r"failed to import: ModuleNotFoundError.*line 4"),
        ({"body": "def ("}, "failed to import: SyntaxError"),
        ({"body": "raise SystemExit(3)"}, "failed to import: SystemExit"),
        ({"hook": "register_noise_model"}, "Did you mean 'register_noise_models'"),
        ({"name": "One_Bit"}, r"'one-bit', a name in use \(built-in\)"),
        ({"name": "a(b)"}, "may not contain"),
        ({"body": "def factory(q): pass"}, "parameter n"),
    ],
)
def test_faults_name_the_plugin(options, cause):
    with pytest.raises(NoisyIOHError, match=rf"plugin\.py.*{cause}"):
        noisy_ioh.load_plugin(write_plugin(**({"body": QUIET} | options)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("def register_mutations(register): pass", "lacks the decorator"), ("x = 1", "nothing")],
)
def test_a_plugin_that_would_do_nothing_is_refused(text, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        noisy_ioh.load_plugin(write("plugin.py", text))


def test_parameters_arrive_in_their_types():
    got = []

    def factory(n, k: int, rate=1, on=False, word="a", lambda_: float = 2, other=None):
        got.append((n, k, rate, on, word, lambda_, other))
        return noisy_ioh.FlipCounts({0: 1})

    @noisy_ioh.hookimpl
    def register_noise_models(register):
        register("typed", factory)

    noisy_ioh.load_plugin(register_noise_models)
    noisy_ioh.NoisyProblem(pbo(), "typed(k=n/2, rate=0.5, on=True, word=Xy, lambda=3)")
    assert repr(got) == "[(8, 4, 0.5, True, 'Xy', 3.0, None)]"


@pytest.mark.slow
def test_the_installable_example(tmp_path):
    source = shutil.copytree(ROOT / "plugins/populations", tmp_path / "source")
    shell(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation",
          "--target", "site", source)  # fmt: skip
    site = {"PYTHONPATH": str(tmp_path / "site")}
    listing = shell(*COMMAND, "plugins", "--check", **site)
    assert "one-comma-lambda(lambda=10)  [python; noisy-ioh-populations" in listing
    shell(*COMMAND, "run", "--optimizer", "one-plus-lambda(lambda=1)", "--optimizer",
          "one-comma-lambda(lambda=1)", "--mutation", "one-bit", "--n", 16, "--runs", 100,
          "--max-evaluations", 600, "--jobs", 2, **site)  # fmt: skip
    runs = noisy_ioh.read_runs("logs/run").set_index("optimizer")
    plus, comma = runs.loc["one-plus-lambda(lambda=1)"], runs.loc["one-comma-lambda(lambda=1)"]
    assert plus.success.all()
    assert abs(plus.evaluations.mean() - (1 + 16**2 / 2)) < 4 * plus.evaluations.sem()
    assert comma.success.mean() < 0.1  # a random walk
    assert (
        "noisy-ioh-populations:populations 0.1.0"
        in (tmp_path / "logs/run/experiment.toml").read_text()
    )


def install(package, **plugin):
    write(f"site/{package}-1.0.dist-info/METADATA", f"Name: {package}\nVersion: 1.0\n")
    write(f"site/{package}-1.0.dist-info/entry_points.txt", f"[noisy_ioh]\nmain = {package}\n")
    write_plugin(path=f"site/{package}.py", **plugin)


def test_broken_installed_plugins_block_only_their_own_names(tmp_path):
    install("shattered", body="raise RuntimeError('no licence')", name="lost")
    install("first", body=QUIET, name="wanted")
    install("second", body=QUIET, name="wanted")

    def run(*arguments, fails):
        return shell(*COMMAND, *arguments, fails=fails, PYTHONPATH=str(tmp_path / "site"))

    assert "Computed 2 runs" in run("run", "--n", 4, "--runs", 2, "--engine", "python", fails=False)
    assert "Also, the plugin shattered" in run("run", "--noise", "lost", fails=True)
    assert "both first:main and second:main" in run("run", "--noise", "wanted", fails=True)
    assert "no licence" in run("plugins", "--check", fails=True)
