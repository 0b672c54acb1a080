"""A plugin's text parameter can be a path."""

import json

import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError
from noisy_ioh.plugins.parameters import complete, parameters_of
from noisy_ioh.specs.parameters import links_of, numeric_parameters
from noisy_ioh.specs.sweeps import swept
from noisy_ioh.specs.syntax import Spec, parse_spec
from tests.helpers import campaign, cli, snapshot, write, write_plugin

PLAIN = [
    *("data/a.cnf", "../Data/My File.v2.CNF", r"C:\Users\new\a.cnf", "~/a.cnf", "./12", "n/2"),
    *("данные/数据.cnf", "data/noise_q.cnf", "noise_q.cnf", "noise_q/2", "Ann's/k=3/a (1).cnf"),
]
QUOTED = ["a, b.cnf", "[a].cnf", "a).cnf", "range(3)/0,05", " a.cnf"]
FROM_A_FILE = """
def factory(n, path: str):
    with open(path) as file:
        return noisy_ioh.Unitation(np.arange(n + 1) * float(file.read()))
"""


def from_a_file(n, path: str, other="data/b.cnf", word="a"):
    pass


def label_of(given, factory=from_a_file):
    return str(Spec("cnf", complete(parameters_of("problem", factory), {"path": given})))


@pytest.mark.parametrize(
    ("typed", "path"), [(it, it) for it in PLAIN] + [(f"'{it}'", it) for it in QUOTED]
)
def test_a_path_stays_text(typed, path):
    given, other = swept(parse_spec(f"cnf(path=[{typed}, z.cnf])").arguments["path"])
    assert other == "z.cnf"
    assert swept(parse_spec(f"cnf(path={typed})").arguments["path"]) == [given]
    label = label_of(given)
    logged = parse_spec(label).arguments["path"]
    assert parameters_of("problem", from_a_file)["path"].value(logged, 8) == path
    assert label_of(logged) == label
    assert numeric_parameters("problem", label, 8) == {}
    assert links_of({"problem": label, "noise": "bitwise(q=1)"}) == {}


def test_settings_keep_the_names_that_earlier_releases_gave_them():
    assert label_of("'12'") == "cnf(path=12, word=a)"


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("a,b.cnf", "needs quotes"),
        ("a).cnf", "needs quotes"),
        ("a[1].cnf", "needs quotes"),
        ("a|b", r"cannot hold '\|'"),
        ("C:\temp", "backslash"),
        ("''", "empty"),
    ],
)
def test_text_that_a_spec_cannot_hold_is_refused(typed, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        label_of(*swept(parse_spec(f"cnf(path={typed})").arguments["path"]))


def test_a_parameter_without_a_type_says_how_to_make_it_text():
    with pytest.raises(NoisyIOHError, match="path: str"):
        label_of("data/a.cnf", lambda n, path: None)


def test_problems_from_files_run_resume_and_are_removed():
    worth = {"data/A b.cnf": 2, "n/2": 3, "data/../x, y.cnf": 5}
    for path, value in worth.items():
        write(path, str(value))
    options = {
        "plugin": write_plugin(FROM_A_FILE, "register_problems", "cnf"),
        "problem": "cnf(path=[data/A b.cnf, n/2, 'data/../x, y.cnf'])",
        "n": 4,
    }
    campaign(runs=1, **options)
    logs = campaign(runs=2, **options)
    runs = noisy_ioh.read_runs(logs)
    assert runs.groupby("problem").best_true.agg(list).to_dict() == {
        "cnf(path=data/A b.cnf)": [8, 8],
        'cnf(path="n/2")': [12, 12],
        'cnf(path="data/../x, y.cnf")': [20, 20],
    }
    assert "problem_path" not in runs
    indexes = [json.loads(it.read_text()) for it in logs.glob("*/*.json")]
    assert {it["function_name"] for it in indexes} == set(runs.problem)
    assert max(len(path.parts) for path in snapshot(logs)) == 3
    cli("remove", logs, "--problem", "cnf(path=data/A b.cnf)", "--yes")
    assert len(noisy_ioh.read_runs(logs)) == 4


def test_paths_are_printed_traced_and_removed_as_they_were_typed():
    paths = ["n/2", "d/noise_q*2^2.txt", "d/A.txt", "d/a.txt", "d/$x, y$.txt"]
    plugin = write_plugin("def factory(n, path: str):\n    return noisy_ioh.FlipCounts([1.0])\n")
    logs = campaign(plugin=plugin, noise=[f"mine(path='{it}')" for it in paths], n=4, runs=1)
    assert set(noisy_ioh.Report(logs).points("runtime").label) == {f"path = {it}" for it in paths}
    cli("trace", logs, "--noise", "mine(path=n/2)", "--plugin", plugin)
    for left, typed in (4, "n/2"), (3, "d/A.txt"), (2, "'d/$x, y$.txt'"):
        cli("remove", logs, "--noise", f"mine(path={typed})", "--yes")
        assert len(noisy_ioh.read_runs(logs)) == left
