"""What the page leads with and says, and the files beside it."""

import html
import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from noisy_ioh import Report
from noisy_ioh.report.page import catalogue, facts, findings, lead
from tests.helpers import analysis_of, campaign, cli, write

POLICIES = {"reevaluation": ["never", "always"]}


def leads_of(logs):
    analysis = analysis_of(Path(logs))
    return lead.leads(analysis, lead.comparisons_by_axis(analysis.groups))


def page_of(logs):
    frame = Report(logs)._repr_html_()
    return html.unescape(re.fullmatch(r'<iframe [^>]* srcdoc="([^"<]*)"></iframe>', frame)[1])


@pytest.mark.parametrize(
    ("options", "first"),
    [
        ({"noise": "one-bit(q=[0.1, 0.2, 0.4])"}, ("runtime", "noise_q")),
        ({"n": [6, 8, 10], "noise": ["none", "one-bit(q=0.2)"]}, ("runtime", "n")),
        (
            {
                "n": [12, 14],
                "noise": "bitwise(q=[0.01, 0.1, 4])",
                "reevaluation": "always",
                "max_iterations": 400,
            },
            ("tolerance", "noise_q"),
        ),
        (
            {"optimizer": "cga(k=[2, 4, 8])", "stop": "budget", "max_evaluations": 50},
            ("held", "optimizer_k"),
        ),
        (
            {"noise": "gaussian", "reevaluation": "resample(k=[2, 4, 8])", "max_evaluations": 60},
            ("success", "reevaluation_k"),
        ),
        ({"problem": "1,2,3"}, ("problems", None)),
        (
            {"problem": "1,2,3", "noise": "gaussian(sigma=[0.1, 0.2, 0.3])"} | POLICIES,
            ("wins", "reevaluation"),
        ),
        (POLICIES, ("runtime", "n")),
    ],
)
def test_the_lead_follows_from_what_varies(options, first):
    leads = leads_of(campaign(**({"problem": "OneMax", "n": 6, "runs": 9} | options)))
    assert (leads[0].request.name, leads[0].request.x) == first
    assert len(leads) <= 4
    for _, chart, _ in leads:
        assert chart.layout != "lines" or chart.points.groupby("panel").x.nunique().min() > 1


def test_the_facts_and_the_verdict_are_those_of_the_runs(rates, report):
    groups = analysis_of(rates).groups
    said = facts.facts_of(groups)
    assert said["Budget"] == "1,000 iterations"
    assert said["Noise"] == "bitwise noise, q = 0.01, 0.1, 1, 2"
    assert said["Runs"] == "20 runs of each setting; 320 in all"
    (row,) = report.compare("reevaluation").itertuples()
    verdict = findings.headline("reevaluation", lead.comparisons_by_axis(groups)["reevaluation"])
    assert verdict.startswith(
        f"\u201cWithout re-evaluation\u201d beats \u201cwith re-evaluation\u201d in {row.wins} of 8"
    )
    assert row.win_censored and f"over {int(10 * row.win_factor) / 10} times as fast" in verdict
    default = analysis_of(campaign(n=[4, 6], runs=1)).groups
    assert facts.facts_of(default)["Budget"] == "100n\u00b2 iterations"


def test_a_notebook_gets_the_page_with_a_caveat_beside_its_numbers():
    page = page_of(campaign(problem="OneMax", n=6, runs=5, noise=["none", "one-bit(q=1)"]))
    assert "<h1>Report on logs</h1>" in page and "href" not in page
    assert [path.name for path in Path().iterdir()] == ["logs"]
    top, rest = page.split('<div class="opening">')
    assert 'class="note"' not in top
    assert "Found, but not confirmed (boxed points)" in rest.split("</figure>")[0]
    (row,) = re.findall(r"<tr><td>(.*?)<small>.*?</tr>", page.replace("</tr>", "</tr>\n"))
    assert row == "one-bit noise, q = 1"


def files_of(logs):
    groups = analysis_of(Path(logs)).groups
    return {it.file for section in catalogue.sections(groups) for it in section.figures}


def test_figure_files_have_the_names_that_papers_include():
    jumps = campaign(problem="jump(k=[1,2])", n=5, noise="one-bit(q=linspace(0, 0.2, 3))", runs=1)
    assert {
        "problems",
        "1-jump-k-1-runtime-by-noise_q",
        "2-jump-k-2-success",
        "3-jump-k-fitness-by-problem_k",
        "3-jump-k-success-by-noise_q-and-problem_k",
    } <= files_of(jumps)
    crowd = campaign(n=4, noise="one-bit(q=linspace(0, 0.6, 13))", runs=1, out="crowd")
    assert files_of(crowd) == {
        "runtime-by-noise_q", "fitness-by-noise_q", "success",
        *(f"{it}-part-{k}" for it in ("ecdf", "fixed-target", "fixed-budget") for k in (1, 2)),
    }  # fmt: skip


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="needs a browser")
def test_in_a_browser(rates):
    script = """<script>
    for (const fold of document.querySelectorAll("details")) fold.open = true;
    const table = document.querySelector(".fold table");
    table.querySelectorAll("th")[3].click();
    onload = () => document.title = JSON.stringify({
      means: [...table.tBodies[0].rows].map(row => row.cells[3].textContent),
      wide: [...document.querySelectorAll("html, .scroll")].filter(it => it.scrollWidth > it.clientWidth).length,
      figureEnd: document.querySelector("img").getBoundingClientRect().bottom,
      small: ["2", "10\\u2075", "3\\u00d710\\u207b\\u2075", ">1,200", "\\u22124"].map(number),
    });
    </script></body>"""  # noqa: E501
    page = page_of(rates)
    shown = subprocess.check_output(
        [
            *("chromium", "--headless", "--no-sandbox", "--disable-gpu", "--no-first-run"),
            *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
            *("--user-data-dir=profile", "--window-size=900,700", "--dump-dom"),
            write("page.html", page.replace("</body>", script)).absolute().as_uri(),
        ],
        text=True,
    )
    seen = json.loads(html.unescape(re.search("<title>(.*?)</title>", shown)[1]))
    means = [float(re.sub(r"[>,*]", "", text)) for text in seen["means"]]
    summary = Report(rates).summary()
    assert means == pytest.approx(sorted(summary["mean"].fillna(summary.mean_at_least)), rel=0.01)
    assert (seen["wide"], seen["small"]) == (0, [2, 1e5, 3e-5, 1200, -4])
    assert seen["figureEnd"] < 600
    shutil.copytree(rates, "rates")
    for command in re.findall(r"<code>noisy-ioh (plot rates .*?)</code>", page):
        assert "Wrote" in cli(*shlex.split(html.unescape(command)))
    assert list(Path().glob("*.pdf"))


@pytest.mark.parametrize(("count", "fits"), [(3, True), (9, False)])
def test_the_first_figures_numbers_are_shown_only_where_they_fit(count, fits):
    sizes = {"n": list(range(10, 20)), "optimizer": f"cga(k=linspace(11, 19, {count}))"}
    page = page_of(campaign(**sizes, problem="OneMax", runs=2, engine="python"))
    assert ('<div class="numbers">' in page) == fits
    assert f"{10 * count} settings, {20 * count} runs" in page
