"""The small tables, as a DataFrame and in a two-column paper."""

import math
import re
import shutil
import subprocess
from dataclasses import replace

import pytest

from noisy_ioh import NoisyIOHError, NoisyIOHWarning, Report
from noisy_ioh.report.compact import table_of
from noisy_ioh.report.formats import latex_text, needing_a_font
from noisy_ioh.report.numbers.chart import Caption, Chart, Panel, Scale, tidy
from tests.helpers import write

FORMULAS = [f"(1+({it},{it})) GA" for it in ("round(ln(n))", "round(\u221an)", "round(n/10)")]
HOSTILE = "50% & a_b #1 {x} $y$ ~^\\ with a name that is too long for one line"
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")


def made_up(labels, steps, scale=1000, **fields):
    rows = [
        {"problem": "OneMax", "series": label, "label": label, "panel": "", "n": 8, "x": x}
        | {"value": value, "low": value - 200, "high": value + 200, "exact": value + 1}
        | {"unconfirmed": False, "runs": 20, "successes": 18}
        | {"curve_square": x**2, "curve_own": place}
        for place, label in enumerate(labels, 1)
        for x in range(1, steps + 1)
        for value in [float(scale * place * x)]
    ]
    panel = Panel(Scale("noise strength q", symbol="q"), Scale("mean iterations"))
    chart = Chart("lines", tidy(rows), {"": panel}, {}, [], "", Caption([], [], []), [])
    return replace(chart, **fields)


def compiled(*sources):
    """pdflatex's log."""
    start = r"\documentclass[twocolumn]{article}\usepackage{booktabs}\begin{document}"
    write("a.tex", "\n".join([start, *sources, r"\end{document}"]))
    command = ["pdflatex", "-halt-on-error", "a.tex"]
    return subprocess.check_output(command, stdin=subprocess.DEVNULL).decode(errors="replace")


def test_a_table_marks_its_bounds(report):
    table, points = (call("runtime", x="noise_q", n=16) for call in (report.table, report.points))
    assert table.columns.tolist() == ["0.01", "0.1", "1", "2"]
    assert table.loc["with re-evaluation", "2"] == f">{points.value.iloc[-1]:,.0f}"
    assert table.map(lambda cell: ">" in cell).values.ravel().tolist() == points.censored.tolist()
    assert "mean iterations" in table.to_latex()


def test_the_long_side_runs_down_in_latex_alone():
    table = table_of(made_up(["a", "b"], 9))
    assert table.shape == (2, 9)
    assert "q & a & b \\\\\n\\midrule\n1 & 1,000 & 2,000 \\\\" in table.to_latex()
    assert "\na & 1,000 & 2,000 \\\\" in table_of(made_up(["a", "b", "c"], 2)).to_latex()


@pytest.mark.parametrize(
    ("show", "spread", "cell", "remark"),
    [
        (("spread",), "sd", "1,000 \u00b1 200", "standard deviation"),
        (("spread",), "interval", "1,000 [800; 1,200]", "95% interval"),
        (("spread",), "quartiles", "1,000 [800; 1,200]", "quartiles"),
        (("success", "exact"), "none", "1,000 (18/20) exact 1,001", "succeeded; exact"),
    ],
)
def test_a_cell_holds_what_is_asked_for_and_the_remark_explains_it(show, spread, cell, remark):
    table = table_of(made_up(["a"], 2, spread=spread), show)
    assert table.loc["a", "1"] == cell
    assert remark in table.attrs["remark"]


def test_a_bound_has_no_spread_and_an_open_end_is_explained():
    chart = made_up(["a"], 2, spread="quartiles")
    chart.points["censored"], chart.points["high"] = [True, False], math.inf
    table = table_of(chart, ("spread",))
    assert table.loc["a"].tolist() == [">1,000", "2,000 [1,800; \u221e]"]
    assert "\u221e" in table.attrs["remark"]


def test_what_cannot_be_shown_is_never_dropped_in_silence(report):
    with pytest.raises(NoisyIOHError, match='the spread is "none"'):
        table_of(made_up(["a"], 2, spread="none"), ("spread",))
    with pytest.raises(NoisyIOHError, match="success"):
        report.table("tolerance", show="success")
    chart = made_up(["a"], 2)
    chart.points["exact"] = math.nan
    with pytest.warns(NoisyIOHWarning, match="exact"):
        table_of(chart, ("exact",))


def test_a_curve_is_a_series_and_one_for_each_where_it_differs():
    table = table_of(made_up(["a", "square"], 3, curves=("square", "own")))
    assert table.index.tolist() == ["a", "square", "square (curve)", "a, own", "square, own"]
    assert table.iloc[2:].values.tolist() == [["1", "4", "9"], ["1"] * 3, ["2"] * 3]


def test_only_automatic_names_become_a_key():
    text = table_of(made_up(FORMULAS, 9, named={FORMULAS[2]})).to_latex()
    assert rf"q & A & B & \heading{{{FORMULAS[2]}}}" in text
    assert f"A: {FORMULAS[0]}" in text
    assert "A: " not in table_of(made_up(FORMULAS, 9), size="page").to_latex()
    assert "q & A & B & C" in table_of(made_up(["A", *FORMULAS[:2]], 9, named={"A"})).to_latex()


def test_a_table_that_is_too_wide_names_the_page_size():
    chart = made_up("abcdefgh", 9)
    with pytest.warns(NoisyIOHWarning, match='size="page"'):
        table_of(chart).to_latex()
    table_of(chart, size="page").to_latex()
    with pytest.warns(NoisyIOHWarning, match="too wide for a page"):
        table_of(made_up("abcdefghijklmnop", 20), size="page").to_latex()


def test_a_script_that_pdflatex_lacks_is_kept_and_noted():
    name = "\u0448\u0443\u043c \u566a\u58f0"
    with pytest.warns(NoisyIOHWarning, match="pdflatex cannot set"):
        assert name in table_of(made_up([name], 2)).to_latex()


@pytest.mark.slow
@needs_latex
def test_pdflatex_sets_each_character_that_gets_no_note():
    texts = (latex_text(chr(code)) for code in range(0x2300))
    log = compiled(*(rf"x{text}\par" for text in texts if not needing_a_font(text)))
    assert "Missing character" not in log
    assert not needing_a_font(latex_text("\u0394\u03a3\u0391\u03c2 K\u00f6tzing e\u0301"))


@pytest.mark.slow
@needs_latex
@pytest.mark.filterwarnings("ignore:Left out.*EA")
def test_tables_fit_a_two_column_paper(report, grid):
    five = [f"(1+{size}) EA with re-evaluation" for size in (1, 2, 4, 8, 16)]
    everything = ("spread", "success", "exact")
    tables = [
        report.table("runtime", x="n", per="n^2"),
        report.table("runtime", x="noise_q", labels={"never": HOSTILE}),
        report.table("tolerance", show="spread"),
        report.table("runtime", x="noise_q", n=16, show=["spread", "success"], curves={"n": "n"}),
        report.table("runtime", x="noise_q", n=16, statistic="median", show="spread"),
        Report(grid).table("success", x="noise_q", y="optimizer_lambda", show="spread"),
        table_of(made_up(five, 5)),
        table_of(made_up(five[:2], 9, spread="sd"), ("spread",)),
        table_of(made_up(five[:2], 4, spread="interval"), everything),
        table_of(made_up(FORMULAS, 9)),
        table_of(made_up(FORMULAS, 2)),
        table_of(made_up([HOSTILE, "\u0394 K\u00f6tzing"], 3, named={HOSTILE})),
    ]
    wide = table_of(made_up(five, 5, spread="sd"), ("spread",), "page")
    log = compiled(
        *(rf"\begin{{center}}{it.to_latex()}\end{{center}}" for it in tables),
        rf"\begin{{table*}}\centering {wide.to_latex()}\end{{table*}}",
    )
    assert not re.findall(r"Overfull \\hbox.*", log)
