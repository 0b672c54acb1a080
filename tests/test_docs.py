"""The code in the README and the manual runs, and their links lead somewhere.

Blocks marked `sh` or `python` are run, and those with a title are saved under that name.
"""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

import noisy_ioh
from tests.helpers import ROOT, cli, shell, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


def code_of(page, language):
    return "\n".join(code for kind, code in BLOCK.findall(text_of(page)) if kind == language)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [p for p in PAGES if code_of(p, "sh") or code_of(p, "python")], ids=lambda p: p.name
)
def test_examples_run(page):
    for kind, code in BLOCK.findall(text_of(page)):
        if title := re.search(r'title="(.*)"', kind):
            write(title[1], code)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    shell("bash", "-ec", code_of(page, "sh"), PATH=path)
    shell(sys.executable, write("example.py", code_of(page, "python")))
    assert list(Path().rglob("IOHprofiler*.json"))


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors_of(target)


def test_each_public_name_is_documented():
    for module, page in [(noisy_ioh, "python.md"), (noisy_ioh.theory, "theory.md")]:
        text = text_of(ROOT / "docs" / page)
        for name in set(module.__all__) - {"__version__", "theory"}:
            assert re.search(rf"`{name}\b", text), name


@pytest.mark.slow
def test_the_studys_smallest_form():
    text = text_of(ROOT / "docs/study.md")
    flags = re.search(r"`(--problem OneMax .*?)`", text)[1].split()
    assert "Computed 156 runs" in cli("run", ROOT / "studies/ignoring-noise.toml", *flags)
    cli("report", "logs/quick")
    assert Path("logs/quick-report/figures/runtime-by-noise_sigma.pdf").exists()


@pytest.mark.slow
def test_the_studys_tolerances_at_its_smallest_size():
    cli("run", ROOT / "studies/noise-tolerance.toml", "--n", 8, "--jobs", 1, "--out", "logs")
    rows = noisy_ioh.Report("logs").tolerance("noise_q")
    assert len(rows) == 2
    for row in rows.itertuples():
        assert f"| {row.exact:.2f} |" in text_of(ROOT / "docs/study.md")
        assert abs(row.value - row.exact) < row.high - row.low


@pytest.mark.slow
@pytest.mark.parametrize("study", sorted(ROOT.glob("studies/*.toml")), ids=lambda it: it.stem)
def test_each_study_draws_its_plots_from_two_runs_of_each_setting(study):
    shutil.copytree(ROOT / "plugins", "plugins")
    file = write(f"studies/{study.name}", text_of(study))
    cli("run", file, "--runs", 2, "--max-evaluations", 2000, "--jobs", 1)
    assert cli("plot", file, "--no-exact").count("Wrote") == text_of(study).count("[[plot]]") > 0
