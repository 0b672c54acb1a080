"""What must hold for every study, tried on random small ones against an independent oracle."""

import io
import itertools
import random
import re
import warnings
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from noisy_ioh import NoisyIOHError, NoisyIOHWarning, Report
from tests.helpers import cli
from tests.report.made_up import LINKS, negated, random_study, write_logs
from tests.report.oracle import NOISE_STRENGTHS, Oracle, outcomes, specs_beside, value_on

SEEDS = [*range(24), *(pytest.param(it, marks=pytest.mark.slow) for it in range(24, 120))]
CURVES = ("ecdf", "fixed-target", "fixed-budget")
TITLES = {
    "one-plus-one": r"\(1\+1\) EA",
    "mu-plus-lambda": r"\([23μ]\+[248λ]\) EA",
    "cga": "cGA",
    "umda": "UMDA",
    "standard": "standard|χ",
    "none": "no noise",
    "gaussian": "Gaussian noise",
    "bitwise": "bitwise noise",
    "never": "without re-evaluation",
    "always": "with re-evaluation",
    "resample": "samples",
}


def answer(call, *arguments, **options):
    """The result and the notes. A refusal is a result too; any other exception fails the test."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", NoisyIOHWarning)
        try:
            result = call(*arguments, **options)
        except NoisyIOHError as error:
            result = error
    return result, [str(it.message) for it in notes if it.category is NoisyIOHWarning]


def is_refusal(result):
    return isinstance(result, NoisyIOHError)


def opened(folders, target):
    report, notes = answer(Report, *folders, target=target)
    assert not is_refusal(report), report
    assert not notes, "made-up logs should be sound"
    return report


@dataclass
class Study:
    settings: list
    target: float | None
    folders: list
    report: Report
    oracle: Oracle
    seed: int

    def selection(self, rng):
        some = rng.choice(self.settings)
        only = some.name if some.is_foreign else some.parts["optimizer"].name
        return rng.choice(
            [{}] * 5 + [{"problem": some.problem.name}, {"n": some.n}, {"only": only}]
        )

    def selected(self, options):
        return [
            it
            for it in self.settings
            if options.get("problem", it.problem.name) == it.problem.name
            and options.get("n", it.n) == it.n
            and options.get("only", "") in it.name
        ]

    def varied(self, axes):
        return [x for x in axes if len({value_on(it, x) for it in self.settings} - {None}) > 1]

    @property
    def parameters(self):
        return sorted({key for it in self.settings for key in it.parameters})

    def figure_requests(self):
        rng = random.Random(self.seed)
        axes = self.varied([*self.parameters, "n", "problem"]) or ["n"]
        for figure in ("runtime", "success", "held", "fitness", "runtime"):
            options = {"x": rng.choice(axes)} | self.selection(rng)
            if figure != "success":
                options["statistic"] = rng.choice(["mean", "median"])
            if figure == "runtime":
                options["unit"] = rng.choice(["evaluations", "evaluations", "iterations"])
            if figure in ("fitness", "held") and rng.random() < 0.4:
                options["per"] = "optimum"
            yield figure, options

    def comparison_requests(self):
        """A linked parameter is no axis of its own."""
        rng = random.Random(self.seed)
        linked = {
            f"{kind}_{key}"
            for it in self.settings
            for kind, spec in it.parts.items()
            for key, value in spec.parameters
            if value in LINKS
        }
        free = [it for it in self.parameters if it not in linked]
        axes = self.varied(["optimizer", "mutation", "noise", "reevaluation", *free])
        axes = rng.sample(axes, min(3, len(axes)))
        if any(it.is_foreign for it in self.settings):
            axes.append("algorithm")
        for axis in axes:
            unit = rng.choice(["evaluations"] * 3 + ["iterations"])
            yield axis, {"unit": unit, "alpha": rng.choice([0.05, 0.3])} | self.selection(rng)


def make_study(seed, root):
    settings = random_study(seed)
    target = random.Random(f"target {seed}").choice([None] * 6 + [4.0, 9.0])
    folders = write_logs(settings, root)
    return Study(settings, target, folders, opened(folders, target), Oracle(settings, target), seed)


@pytest.fixture(scope="module", params=SEEDS)
def study(request, tmp_path_factory):
    return make_study(request.param, tmp_path_factory.mktemp("made-up"))


def is_named(setting, texts):
    """Whether a phrase holds its logged name, or else its problem or titles and no others."""
    own = {setting.problem.name, *(it.name for it in setting.parts.values())}
    patterns = TITLES | {it: it for it in ("hill", "ridge", "plain")}
    for phrase in (it for text in texts for it in re.split(r"[;:.] ", text)):
        mentioned = {name for name, pattern in patterns.items() if re.search(pattern, phrase)}
        if setting.name in phrase or (mentioned and mentioned <= own):
            return True
    return False


def logged_name(series):
    """A series' name may go on with what sets it apart, as in `| max_evaluations: 100`."""
    return re.sub(r" \| \w+: .*", "", series)


def stands_for(row, setting, x):
    """Whether a point is at this setting's place, in a series with this setting's specs."""
    if (row.problem, row.n) != (setting.problem.name, setting.n):
        return False
    for key, value in re.findall(r"\| (max_\w+): (\d+)", row.series):
        if getattr(setting.conditions, key) != int(value):
            return False
    specs = logged_name(row.series).split(" | ")
    own = setting.name.split(" | ")
    place = value_on(setting, x)
    if "none" in own and x in NOISE_STRENGTHS:
        # It is a baseline where it has no sweep to join.
        place = None if pd.isna(row.x) and "none" in specs else 0
        own = own if "none" in specs else specs_beside(setting, x).values()
    pattern = re.escape(" | ".join(specs)).replace("·", "[^,|]+")
    is_there = pd.isna(row.x) if place is None else row.x == place
    return is_there and re.fullmatch(pattern, " | ".join(own)) is not None


def absent_settings(study, figure, options, points):
    """Each point must be right. Return the selected settings that have none."""
    how = {key: options[key] for key in ("statistic", "unit", "per") if key in options}
    rows, explained, absent = list(points.itertuples()), Counter(), []
    found = {
        setting: [it for it in rows if stands_for(it, setting, options["x"])]
        for setting in study.selected(options)
    }
    beside = [it for it in found if found[it]]
    for setting, candidates in found.items():
        if candidates:
            value, censored = study.oracle.point(setting, beside, figure, **how)
            candidates = [
                it.Index
                for it in candidates
                if np.isclose(it.value, value, rtol=1e-9, atol=0)
                and (it.censored, it.runs) == (censored, len(setting.runs))
            ]
        # Under two budgets a setting may have one value, but it needs two points.
        twins = setting.name, tuple(candidates)
        explained[twins] += 1
        if explained[twins] > len(candidates):
            absent.append(setting)
    wrong = points.drop(list({it for _, indexes in explained for it in indexes}))
    assert wrong.empty, (figure, options, wrong.iloc[0].to_dict())
    return absent


def check_cells(table, points):
    """Each column holds the values of the points at its x, and those of the baselines."""
    assert table.index.is_unique and table.columns.is_unique
    steps = points.x.dropna().unique()
    assert len(table.columns) == len(steps)
    for head, cells in table.items():
        x = head if isinstance(steps[0], str) else float(head)
        own = points[(points.x == x) | points.x.isna()].dropna(subset="value")
        texts = [it.replace("\N{MINUS SIGN}", "-") for it in cells if re.search(r"\d", it)]
        shown = [float(re.sub(r"[^-\d.e]", "", it)) / (100 if "%" in it else 1) for it in texts]
        assert sorted(shown) == pytest.approx(sorted(own.value), rel=0.006, abs=0.006)
        assert sum(">" in it for it in texts) == own.censored.sum()


def caption_of(study, figure, options, out):
    flags = [f"--{key}={value}" for key, value in options.items()]
    flags += [] if study.target is None else [f"--target={study.target}"]
    output, _ = answer(cli, "plot", *study.folders, figure, *flags, "--out", out)
    *_, caption, wrote = output.splitlines()
    assert wrote.startswith("Wrote")
    return caption


def may_refuse(study, figure, options):
    """Whether the request asks for something that these runs cannot give."""
    selected = study.selected(options)
    if all(options["x"] not in {"n", "problem", *it.parameters} for it in selected):
        return True
    if options.get("per") and any(
        study.oracle.summit(it, it.runs.instance[0]) <= 0 for it in selected
    ):
        return True
    if options.get("unit") == "iterations":
        return study.target is not None or not all(map(study.oracle.can_stop, selected))
    return figure == "held" and any(it.is_foreign for it in selected)


def check_named(study, absent, notes, figure, options, tmp_path):
    if absent:
        caption = caption_of(study, figure, options, tmp_path / "points.csv")
        left_out = caption.partition("Left out")[2]
        for setting in absent:
            assert is_named(setting, notes), (figure, options, setting, notes)
            assert is_named(setting, [left_out]), (figure, options, setting, caption)


def test_each_setting_has_the_right_point_and_cell_or_is_named(study, tmp_path):
    for figure, options in study.figure_requests():
        points, notes = answer(study.report.points, figure, **options)
        if is_refusal(points):
            assert may_refuse(study, figure, options), (figure, options, points)
            continue
        assert not points.duplicated(["panel", "label", "x"]).any(), (figure, options)
        absent = absent_settings(study, figure, options, points.dropna(subset="value"))
        check_named(study, absent, notes, figure, options, tmp_path)
        table, _ = answer(study.report.table, figure, **options)
        if is_refusal(table):
            assert points.unit.nunique() > 1, (figure, options, table)
        else:
            check_cells(table, points)


def test_each_setting_has_a_curve_or_is_named(study, tmp_path):
    figure = CURVES[study.seed % len(CURVES)]
    options = {"problem": study.settings[-1].problem.name}
    selected = study.selected(options)
    points, notes = answer(study.report.points, figure, **options)
    assert not is_refusal(points), points
    curves = points.drop_duplicates(["problem", "n", "label"])
    names = curves.series.map(logged_name)
    counts = Counter(zip(curves.problem, curves.n, names, strict=True))
    counts.subtract((it.problem.name, it.n, it.name) for it in selected)
    assert max(counts.values()) <= 0
    absent = [it for it in selected if counts[it.problem.name, it.n, it.name] < 0]
    check_named(study, absent, notes, figure, options, tmp_path)


def verdicts(table):
    """The count of each outcome for each pair, whichever of the two the table names first."""
    counts = Counter()
    for row in table.to_dict("records"):
        a, b = (logged_name(it) if isinstance(it, str) else it for it in (row["a"], row["b"]))
        place = row["problem"], row["n"]
        counts[*place, a, "beats", b] += row["wins"]
        counts[*place, b, "beats", a] += row["losses"]
        counts[*place, min(a, b), "draws with", max(a, b)] += row["draws"]
        counts[*place, min(a, b), "cannot meet", max(a, b)] += row["not_comparable"]
    return dict(+counts)


def compared(report, axis, options):
    return answer(report.compare, axis, by=["problem", "n"], **options)


def test_comparisons_agree_with_the_oracle(study):
    for axis, options in study.comparison_requests():
        selected = study.selected(options)
        pairs = study.oracle.comparisons(selected, axis, options["unit"])
        table, notes = compared(study.report, axis, options)
        if is_refusal(table):
            assert pairs.measure.isna().all(), (axis, options, table)
            continue
        assert verdicts(table) == verdicts(outcomes(pairs, options["alpha"])), (axis, options)
        # The table has no p-values, but a verdict must turn just where alpha passes one.
        for p in pairs.holm[pairs.holm < 0.99].nlargest(1):
            for alpha in (p * (1 - 1e-6), p * (1 + 1e-6)):
                close, _ = compared(study.report, axis, options | {"alpha": alpha})
                assert verdicts(close) == verdicts(outcomes(pairs, alpha)), (axis, options, alpha)
        assert table.comparisons.equals(table.wins + table.losses + table.draws)
        assert (table.reason != "").equals(table.not_comparable > 0)
        assert any("cannot be compared" in it for it in notes) == table.not_comparable.any(), notes
        for setting in set(selected).difference(*pairs.sides):
            assert is_named(setting, notes), (axis, options, setting, notes)


def assert_same_verdicts(study, other):
    for axis, options in study.comparison_requests():
        first, second = (compared(it, axis, options)[0] for it in (study.report, other))
        assert is_refusal(first) == is_refusal(second), (axis, options)
        assert is_refusal(first) or verdicts(first) == verdicts(second), (axis, options)


def test_the_order_of_folders_does_not_matter(study):
    other = opened(study.folders[::-1], study.target)
    assert_same_verdicts(study, other)
    for figure, options in itertools.islice(study.figure_requests(), 3):
        tables = [answer(it.points, figure, **options)[0] for it in (study.report, other)]
        assert is_refusal(tables[0]) == is_refusal(tables[1]), (figure, options)
        if not is_refusal(tables[0]):
            keys = ["problem", "n", "series", "x", "label"]
            first, second = (it.sort_values(keys, ignore_index=True) for it in tables)
            pd.testing.assert_frame_equal(first, second, obj=f"{figure} {options}")


def test_minimising_minus_f_gives_the_verdicts_of_maximising_f(study, tmp_path):
    folders = write_logs(negated(study.settings), tmp_path)
    assert_same_verdicts(study, opened(folders, study.target and -study.target))


def any_requests(study):
    """Every figure, also with no axis, with two, and with one that does not suit it."""
    rng = random.Random(study.seed)
    axes = [*study.parameters, "n", "problem"]
    for figure in (*CURVES, "problems", "tolerance", "wins", "held-over-time", "tracked"):
        yield figure, study.selection(rng)
    yield "tolerance", {"x": rng.choice(axes)}
    yield "wins", {"x": rng.choice([*axes, "optimizer", "noise", "algorithm"])}
    for figure in rng.sample(["runtime", "evaluations", "success", "fitness", "held"], 2):
        yield figure, study.selection(rng)
        yield figure, {"x": rng.choice(axes), "y": rng.choice(axes)}


def test_each_request_is_answered_or_refused(study):
    results = [answer(study.report.table, name, **it)[0] for name, it in any_requests(study)]
    axes = [*study.parameters, "algorithm"]
    results += [answer(study.report.compare, random.Random(study.seed).choice(axes))[0]]
    assert all(isinstance(it, pd.DataFrame | NoisyIOHError) for it in results)
    summary, _ = answer(study.report.summary)
    assert sorted(summary.runs) == sorted(len(it.runs) for it in study.settings)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_whatever_has_points_can_be_drawn_and_the_page_opens(seed, tmp_path):
    study = make_study(seed, tmp_path)
    for name, options in (*study.figure_requests(), *any_requests(study)):
        points, _ = answer(study.report.points, name, **options)
        figure, _ = answer(study.report.figure, name, **options)
        if is_refusal(figure):
            assert is_refusal(points) or "panels" in str(figure), (name, options, figure)
        else:
            figure.savefig(io.BytesIO(), format="png", dpi=30)
    page, _ = answer(study.report._repr_html_)
    assert "&lt;img" in page
