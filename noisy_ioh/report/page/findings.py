"""The result in a few sentences, and the tables of wins. They say only what the numbers say."""

import math
from typing import Any

from ..formats import TextTable, number_text, short_text
from ..numbers.chart import Chart, Panel
from ..numbers.comparison import Duel, tally
from ..numbers.names import Names, listed, sentence
from ..numbers.wins import method_text, other_kinds, value_names, winning

Row = dict[str, Any]
_MOST_LINES = 4
_AXES = {
    "reevaluation": "policy",
    "optimizer": "algorithm",
    "algorithm": "algorithm",
    "mutation": "mutation",
    "noise": "noise",
}


def _factor(row: Row, side: str) -> str:
    factor = row[f"{side}_factor"]
    if math.isnan(factor):
        return ""
    text = f"{factor:,.0f}" if factor >= 10 else f"{factor:.{1 if factor >= 1.5 else 2}f}"
    return f"{'over ' * row[f'{side}_censored']}{text}"


def _quoted(name: str) -> str:
    """Where it would not read as a name in a sentence."""
    is_phrase = name.split()[0] in ("with", "without", "no") or ", " in name
    return f"\u201c{name}\u201d" if is_phrase else name


def verdict(axis: str, duels: list[Duel]) -> list[str]:
    """Who wins how often. Where the families of noise disagree, it says so."""
    names, rows = value_names(duels, axis, Names()), tally(duels, lambda duel: {})
    if len(rows) > 1:
        scores = {value: [0, 0] for value in names}
        for duel in duels:
            for side, value in enumerate(duel.values):
                scores[value][0] += duel.winner == side
                scores[value][1] += 1
        ranked = sorted(scores, key=lambda value: -scores[value][0] / scores[value][1])
        (most, count), (fewest, of) = scores[ranked[0]], scores[ranked[-1]]
        if not most:
            return [f"No {_AXES[axis]} is significantly better than another."]
        best = [_quoted(names[it]) for it in ranked if scores[it] == [most, count]]
        worst = [_quoted(names[it]) for it in ranked if scores[it] == [fewest, of]]
        return [
            f"Most wins: {listed(best)}, in {most:,} of {count:,} comparisons.",
            f"Fewest: {listed(worst)}, in {fewest:,} of {of:,}.",
        ]
    families = tally(duels, lambda duel: _families(duel, ["noise"] * (axis != "noise")))
    if len({row["wins"] > row["losses"] for row in families if row["wins"] != row["losses"]}) > 1:
        return [f"Under {row['noise']}, {_score(row, names, True)}" for row in families]
    text = _score(rows[0], names)
    return [
        text[0] + sentence(text[1:])
        if text[0] == "\u201c"
        else sentence(text)
        if text.startswith("neither")
        else text
    ]


def _score(row: Row, names: dict[Any, str], briefly: bool = False) -> str:
    sides = [("a", "wins", "win"), ("b", "losses", "loss")]
    (first, most, side), (second, fewest, _) = sorted(sides, key=lambda it: -row[it[1]])
    winner, loser, count = (
        _quoted(names[row[first]]),
        _quoted(names[row[second]]),
        row["comparisons"],
    )
    if not row[most]:
        return f"neither {winner} nor {loser} is significantly better."
    if briefly:
        return f"{winner} wins {row[most]:,} of {count:,} comparisons and loses {row[fewest]:,}."
    how_often = f" in {row[most]:,} of {count:,} comparisons" if count > 1 else ""
    typically = "typically " * (row[most] > 1)
    by = f", {typically}{factor} times as fast" if (factor := _factor(row, side)) else ""
    lost = f", and loses {row[fewest]:,}" if row[fewest] else ""
    return f"{winner} beats {loser}{how_often}{by}{lost}."


def _families(duel: Duel, kinds: list[str]) -> dict[str, str]:
    """The title of each kind. That of a noise leaves its strength out."""
    group = duel.groups[0]
    return {
        kind: Names().of_kind(group, kind)[kind]
        for kind in kinds
        if kind in group.scenario.specs and group.scenario.ours
    }


def contest_table(axis: str, duels: list[Duel]) -> TextTable:
    """For each family of the other parts, if that gives only a few rows."""
    names, kinds = value_names(duels, axis, Names()), sorted(other_kinds(duels, axis))
    kinds = [it for it in kinds if len({_families(duel, [it])[it] for duel in duels}) > 1]
    rows = tally(duels, lambda duel: {"among": ", ".join(_families(duel, kinds).values())})
    if len(rows) > 12:
        rows, kinds = tally(duels, lambda duel: {"among": ""}), []

    def count(row: Row, column: str, side: str) -> str:
        factor = _factor(row, side).replace("over ", ">")
        return f"{row[column]:,}" + f" ({factor}\u00d7)" * bool(factor)

    pair = [] if len(names) == 2 else ["a", "b"]
    cells = [
        [
            *[row["among"]] * bool(kinds),
            *(names[row[side]] for side in pair),
            *(count(row, "wins", "win"), f"{row['draws']:,}", count(row, "losses", "loss")),
        ]
        for row in sorted(rows, key=lambda row: row["among"].lower())
    ]
    a, b = "AB" if pair else (names[rows[0][side]] for side in "ab")
    texts = [*["among"] * bool(kinds), *map(str.upper, pair)]
    factor = (
        " In brackets is how many times as fast the winner typically is: the median, over those "
        "wins, of the ratio of the median runtimes."
    ) * any("(" in cell for row in cells for cell in row[len(texts) :])
    header = [*texts, winning(a), "draws", winning(b)]
    return TextTable(
        f"Which {_AXES[axis]} wins", method_text(duels) + factor, header, cells, len(texts)
    )


def reading_of(chart: Chart) -> tuple[str, list[str]]:
    """A heading and a few lines that put the figure's last panel into words."""
    if chart.layout not in ("lines", "rows") or (chart.layout, chart.rows) == ("rows", "x"):
        return "", []
    title = list(chart.panels)[-1]
    panel, points = chart.panels[title], chart.points[chart.points["panel"] == title]
    sign = -1 if panel.value.lower_is_better else 1
    lines: dict[str, list[Row]] = {}
    for row in points[points["value"].notna()].to_dict("records"):
        lines.setdefault(row["label"], []).append(row)
    heading = sentence(panel.value.label) + f" ({title})" * bool(title)
    if len(lines) > _MOST_LINES:
        order = sorted(lines, key=lambda it: [-sign * row["value"] for row in lines[it][::-1]])
        lines = {label: lines[label] for label in (order[0], order[-1])}
        heading += f" of the best and the worst of {len(order)}"
    if chart.layout == "rows":
        return heading, [f"{label}: {_value(own[0], panel)}" for label, own in lines.items()]
    ends = {(own[0]["x"], own[-1]["x"]) for own in lines.values() if not own[0].get("baseline")}
    if is_shared := len(ends) == 1:
        first, last = map(number_text, ends.pop())
        heading += f", as {panel.x.symbol} goes from {first} to {last}"
    return heading, [f"{it}: {_course(own, panel, is_shared)}" for it, own in lines.items()]


def _value(row: Row, panel: Panel) -> str:
    is_share = panel.value.kind == "share"
    text = short_text(row["value"], is_share, row["censored"], row.get("bound", ""))
    return text.replace(">", "over ").replace("<", "under ") + " (not confirmed)" * bool(
        row["unconfirmed"]
    )


def _course(rows: list[Row], panel: Panel, has_ends: bool) -> str:
    """With its best point, if that lies inside and is clearly better than an end."""

    def at(row: Row, is_said: bool = False) -> str:
        place = "" if is_said else f" at {panel.x.symbol} = {number_text(row['x'])}"
        return _value(row, panel) + place

    def beats(end: Row) -> bool:
        limit = end["value"] if end["censored"] else end["low" if sign < 0 else "high"]
        return bool(sign * best["value"] > sign * limit)

    first, last, sign = rows[0], rows[-1], -1 if panel.value.lower_is_better else 1
    if len(rows) == 1:
        return at(first, first.get("baseline", False))
    best = max(rows, key=lambda row: sign * row["value"])
    text = f"from {at(first, has_ends)} to {at(last, has_ends)}"
    if best is first or best is last or best["censored"] or not beats(first):
        return text
    if best["value"] == last["value"]:
        return f"{text}, first reached at {panel.x.symbol} = {number_text(best['x'])}"
    return f"{text}; best is {at(best)}" if beats(last) else text
