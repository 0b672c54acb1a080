"""Exact values are kept on disk, and the cache never changes a figure."""

from pathlib import Path

import pandas as pd
import pytest

from noisy_ioh import Report, theory
from noisy_ioh.report.numbers import predictions
from tests.helpers import campaign, cli, snapshot, write

SETTING = {"problem": "OneMax", "n": 6, "noise": "one-bit(q=[0.2, 0.9])", "runs": 2}
FIGURES = [("runtime", {}), ("runtime", {"statistic": "median"}), ("success", {}), ("ecdf", {})]


@pytest.fixture(autouse=True)
def own_cache(monkeypatch):
    monkeypatch.setenv("NOISY_IOH_CACHE", "cache")


def exact_values(logs):
    return pd.concat(Report(logs).points(name, **it).exact for name, it in FIGURES).tolist()


def test_a_second_figure_asks_the_theory_nothing(monkeypatch):
    logs = campaign(**SETTING)
    before, first = snapshot(logs), exact_values(logs)
    monkeypatch.setattr(predictions, "case_of", None)
    assert exact_values(logs) == first and snapshot(logs) == before
    monkeypatch.setattr("noisy_ioh.core.store.package_digest", lambda: "other")
    with pytest.raises(TypeError):
        exact_values(logs)


@pytest.mark.parametrize(
    "change",
    [
        {"n": 7},
        {"problem": "jump(k=2)"},
        {"stop": "parent"},
        {"target": 5},
        {"mutation": "one-bit"},
        {"reevaluation": "always"},
        {"optimizer": "one-plus-one(start=0)"},
    ],
)
def test_another_setting_gets_its_own_value(change):
    Report(campaign(**SETTING)).points("runtime")
    changed = SETTING | change | {"noise": "one-bit(q=0.9)"}
    (exact,) = Report(campaign(**changed, out="other")).points("runtime").exact
    del changed["runs"]
    assert exact == pytest.approx(theory.expected_iterations(**changed))


def test_a_damaged_or_unwritable_cache_does_no_harm(monkeypatch):
    first = exact_values(logs := campaign(**SETTING))
    files = list(Path("cache").iterdir())
    for place, file in enumerate(files):
        contents = file.read_bytes()
        file.write_bytes(contents[:place] if place % 2 else contents[:-9] + b"x" + contents[-8:])
    assert len(files) > 4 and exact_values(logs) == first
    monkeypatch.setenv("NOISY_IOH_CACHE", str(write("a-file", "") / "below"))
    assert exact_values(logs) == first


@pytest.mark.slow
def test_a_report_shows_its_progress(monkeypatch):
    monkeypatch.setattr("noisy_ioh.core.progress._SECONDS_PER_LINE", 0.001)
    output = cli("report", campaign(**SETTING))
    assert "figure 1 of " in output and "the page" in output
