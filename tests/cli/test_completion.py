import sys

import pytest
from click.shell_completion import ShellComplete

from noisy_ioh.cli import completion, main
from noisy_ioh.plugins.registry import built_in_registry, default_registry
from noisy_ioh.problems.landscape import PBO_NAMES
from noisy_ioh.rules import STOP_RULES
from tests.helpers import shell, write_plugin


def offered(line):
    *words, last = line.split(" ")
    return ShellComplete(main, {}, "noisy-ioh", "").get_completions(words, last)


def test_the_listed_names_are_the_built_in_ones():
    known = {*built_in_registry().entries, *(("problem", it) for it in PBO_NAMES.values())}
    known |= {("stop", it) for it in STOP_RULES}
    listed = {(kind, it) for kind, names in completion.NAMES.items() for it in names.split()}
    assert {it for it in listed if it[0] != "engine"} == known


@pytest.mark.parametrize(
    ("line", "names"),
    [
        ("run --noise ga", ["gaussian"]),
        ("run --n 8 --optimizer MU_", ["mu-comma-lambda", "mu-plus-lambda"]),
        ("run --stop p", ["parent"]),
        ("theory --problem ju", ["jump"]),
        ("trace logs --problem lab", ["LABS"]),
        ("remove logs --reevaluation a", ["always"]),
    ],
)
def test_names_are_offered(line, names):
    assert [item.value for item in offered(line)] == names


@pytest.mark.parametrize("line", ["run ra", "report lo", "merge a --out lo", "run --plugin p"])
def test_paths_are_left_to_the_shell(line):
    assert [item.type for item in offered(line)] == ["file"]


def test_installed_plugins_are_offered(monkeypatch):
    loaded = default_registry().extended([write_plugin("factory = lambda n: None")])
    monkeypatch.setattr(default_registry(), "entries", loaded.entries)
    monkeypatch.setattr("importlib.metadata.entry_points", lambda group: ["one"])
    assert [item.value for item in offered("run --noise mi")] == ["mine"]


def test_a_key_press_imports_nothing_heavy():
    output = shell(
        sys.executable, "-X", "importtime", "-m", "noisy_ioh", _NOISY_IOH_COMPLETE="bash_complete",
        COMP_WORDS="noisy-ioh run --stop con", COMP_CWORD="3",
    )  # fmt: skip
    assert "plain,confirmed" in output
    assert not [name for name in ("numpy", "numba", "pandas") if name in output]
