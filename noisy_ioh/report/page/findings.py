"""What the comparisons show, in a few sentences and as a table. Nothing else is claimed."""

import itertools
import math
from collections import defaultdict
from typing import Any

from ..formats import TextTable, number_text
from ..numbers.comparison import Comparison, Value, groups_in, scores
from ..numbers.groups import Group
from ..numbers.names import Facets, Names, counted, listed, sentence, short_names
from ..numbers.sweeps import swept, without
from ..numbers.wins import NO_RIVAL, method, other_kinds, value_names, winning

Row = dict[str, Any]
_MOST_ROWS, _MOST_CHANGES = 12, 3
_NOUNS = {"reevaluation": "policy", "optimizer": "algorithm", "name": "grid"}


def _factor(row: Row, side: str) -> str:
    factor = row[f"{side}_factor"]
    if math.isnan(factor):
        return ""
    digits = 0 if factor >= 10 else 1 if factor >= 1.5 else 2
    if row[f"{side}_censored"]:  # a lower bound is rounded down
        return f"over {math.floor(factor * 10**digits) / 10**digits:,.{digits}f}"
    return f"{factor:,.{digits}f}"


def _quoted_names(comparisons: list[Comparison], axis: str) -> dict[Value, str]:
    """Quotes go around what would not read as a name in a sentence."""
    return {
        value: f"\u201c{name}\u201d" if name.startswith(("with", "no ")) or ", " in name else name
        for value, name in value_names(comparisons, axis, Names()).items()
    }


def _draws(count: int) -> str:
    return {0: "none is a draw", 1: "1 is a draw"}.get(count, f"{count:,} are draws")


def _beats(wins: int, losses: int, draws: int) -> bool:
    """A side beats another if it never loses, and wins at least as often as it draws."""
    return wins > 0 and wins >= draws and not losses


def headline(axis: str, comparisons: list[Comparison]) -> str:
    names, rows = _quoted_names(comparisons, axis), scores(comparisons)
    if not any(row["comparisons"] for row in rows):
        return f"These settings cannot be compared, as {comparisons[0].obstacle}."
    text = _of_two(rows[0], names) if len(names) == 2 else _of_many(rows, names, axis)
    return text[0] + sentence(text[1:]) if text[0] == "\u201c" else text


def _of_two(row: Row, names: dict[Value, str]) -> str:
    sides = [(names[row["a"]], row["wins"], "win"), (names[row["b"]], row["losses"], "loss")]
    (first, wins, side), (second, losses, _) = sorted(sides, key=lambda it: -it[1])
    draws, total = row["draws"], counted(row["comparisons"], "comparison")
    if not wins:
        return f"No clear difference: neither {first} nor {second} wins, in {total}."
    if _beats(wins, losses, draws):
        text = f"{first} beats {second}"
        if draws:
            text += f" in {wins:,} of {total}, and {_draws(draws)}"
        elif wins > 1:
            text += f" in all {total}"
        if factor := _factor(row, side):
            subject = "Where it wins, it is typically" if wins + draws > 1 else "It is"
            text += f". {subject} {factor} times as fast"
        return f"{text}."
    verdict = "No clear difference in most settings" if draws > wins + losses else "It depends"
    counts = f"{first} wins {wins:,} of {total}, {second} wins {losses:,}, and {_draws(draws)}"
    return f"{verdict}: {counts}."


def _of_many(rows: list[Row], names: dict[Value, str], axis: str) -> str:
    noun = _NOUNS.get(axis, axis)
    for value, name in names.items():
        own = [(row["wins"], row["losses"], row["draws"]) for row in rows if row["a"] == value]
        own += [(row["losses"], row["wins"], row["draws"]) for row in rows if row["b"] == value]
        if len(own) == len(names) - 1 and all(itertools.starmap(_beats, own)):
            wins, _, draws = map(sum, zip(*own, strict=True))
            return (
                f"{name} beats every other {noun}: it wins {wins:,} of its {wins + draws:,} "
                f"comparisons, and {_draws(draws)}."
            )
    total, draws = (sum(row[column] for row in rows) for column in ("comparisons", "draws"))
    counts = f"Of {counted(total, 'comparison')}, {_draws(draws)}"
    return f"No {noun} clearly beats all the others. {counts}."


def changes(axis: str, comparisons: list[Comparison]) -> list[str]:
    """Say where the winner changes along a sweep. Among more than two, it is who is unbeaten."""
    names, groups = _quoted_names(comparisons, axis), groups_in(comparisons)
    decided = [(it, it.winner) for it in comparisons if it.winner is not None]
    beaten = {it.groups[1 - side] for it, side in decided if len(names) > 2}
    winners = {it: it.values[side] for it, side in decided if it.groups[side] not in beaten}
    texts = []
    for column in [*(it for it in swept(groups) if not it.startswith(f"{axis}_")), "n"]:
        symbol = "n" if column == "n" else Names().parameter(column, groups)[1]
        sweeps: dict[object, dict[float, set[Value]]] = defaultdict(dict)
        places = {}
        for it in comparisons:
            if (x := (it.groups[0].parameters | {"n": it.groups[0].n}).get(column)) is not None:
                if (sweep := _sweep_of(it, column)) not in places:
                    places[sweep] = _facets(it, column)
                sweeps[sweep].setdefault(x, set()).update([winners[it]] if it in winners else [])
        labels, _ = short_names(list(places.values()))
        for label, by_x in zip(labels, sweeps.values(), strict=True):
            if any(a and b and not a & b for a, b in itertools.combinations(by_x.values(), 2)):
                where = f" ({label})" if label else ""
                texts.append(f"Along {symbol}{where}: {_stretches(by_x, names, symbol)}.")
    if len(texts) > _MOST_CHANGES + 1:
        more = len(texts) - _MOST_CHANGES
        texts[_MOST_CHANGES:] = [f"The winner also changes along {more:,} other sweeps."]
    return texts


def coverage(comparisons: list[Comparison], groups: list[Group]) -> list[str]:
    """Say how many settings are in no comparison, if any."""
    if not (missing := len(groups) - len(groups_in(comparisons))):
        return []
    return [f"The comparisons leave out {missing:,} of the {len(groups):,} settings, {NO_RIVAL}."]


def _sweep_of(comparison: Comparison, column: str) -> object:
    group = comparison.groups[0]
    shared = (it for topic, it in comparison.shared.items() if it and topic != column)
    parts = sorted(part.changed([column]) for part in shared)
    size = None if column == "n" else group.n
    return without(group, [column])[0], size, *parts, *group.key.remarked.items()


def _facets(comparison: Comparison, column: str) -> Facets:
    names, first = Names(), comparison.groups[0]
    facets = {"problem": names.problem(first, [column])}
    facets |= {} if column == "n" else {"n": f"n = {first.n}"}
    for kind in dict.fromkeys(topic.partition("_")[0] for topic in comparison.shared):
        for group in comparison.groups:
            facets |= names.of_kind(group, kind, [column]) if group.key.part(kind) else {}
    return facets | {it: f"{it}: {value}" for it, value in first.key.remarked.items()}


def _stretches(winners: dict[float, set[Value]], names: dict[Value, str], symbol: str) -> str:
    """Describe each stretch of neighbouring values of the sweep that have the same winners."""
    texts = []
    for own, stretch in itertools.groupby(sorted(winners), key=winners.__getitem__):
        first, *others = map(number_text, stretch)
        at = f"from {symbol} = {first} to {others[-1]}" if others else f"at {symbol} = {first}"
        verb = "wins" if len(names) == 2 else "is unbeaten" if len(own) == 1 else "are unbeaten"
        if own:
            texts.append(f"{listed(names[it] for it in names if it in own)} {verb} {at}")
    return "; ".join(texts)


def score_table(axis: str, comparisons: list[Comparison], groups: list[Group]) -> TextTable:
    """The table has a row for each family of the other parts, if that gives only a few rows."""

    def family(comparison: Comparison, kinds: list[str]) -> str:
        return ", ".join(Names().of_kind(comparison.groups[0], kind)[kind] for kind in kinds)

    def count(row: Row, column: str, side: str) -> str:
        factor = _factor(row, side).replace("over ", ">")
        return f"{row[column]:,} ({factor}\u00d7)" if factor else f"{row[column]:,}"

    names, kinds = value_names(comparisons, axis, Names()), sorted(other_kinds(comparisons, axis))
    kinds = [kind for kind in kinds if len({family(it, [kind]) for it in comparisons}) > 1]
    rows = scores(comparisons, lambda it: {"among": family(it, kinds)})
    if len(rows) > _MOST_ROWS:
        rows, kinds = scores(comparisons), []
    rows.sort(key=lambda row: row.get("among", "").lower())
    columns = {"among": [row["among"] for row in rows]} if kinds else {}
    a, b = (names[rows[0][side]] for side in "ab") if len(names) == 2 else "AB"
    if len(names) > 2:
        columns |= {side.upper(): [names[row[side]] for row in rows] for side in "ab"}
    text_columns, caption = len(columns), method(comparisons, axis) + coverage(comparisons, groups)
    columns[winning(a)] = [count(row, "wins", "win") for row in rows]
    columns["draws"] = [f"{row['draws']:,}" for row in rows]
    columns[winning(b)] = [count(row, "losses", "loss") for row in rows]
    if any(row["not_comparable"] for row in rows):
        columns["not comparable"] = [f"{row['not_comparable']:,}" for row in rows]
    if any(_factor(row, side) for row in rows for side in ("win", "loss")):
        caption.append(
            "In brackets is how many times as fast the winner typically is: the median, over those "
            "wins, of the ratio of the median runtimes."
        )
    cells = [list(row) for row in zip(*columns.values(), strict=True)]
    title = f"Which {_NOUNS.get(axis, axis)} wins"
    return TextTable(title, " ".join(caption), list(columns), cells, text_columns)
