"""A small table as LaTeX for a paper. LaTeX itself measures and wraps the names."""

import itertools
import re
from string import ascii_uppercase

import pandas as pd

from ..core.errors import warn
from .formats import BOOKTABS, latex_text, needing_a_font

# In digits of \small text, in the article class, whose column is the narrowest usual one.
_WIDTHS, _GAP = {"column": 49, "page": 100}, 1.75
_MOST_LINES = 3  # of an automatic name, before a letter stands for it
_LONGEST_KEPT = 10  # characters of an automatic name that a letter never replaces
_ADDITION = re.compile(r" (?=[\u00b1\[(]|exact )")
# \name sets its text at most \dimen6 wide, but never narrower than its widest word.
_START = r"""{\small\setlength{\tabcolsep}{4pt}\hyphenpenalty=10000 \exhyphenpenalty=10000
\def\widen#1 {\ifx\relax#1\else\sbox2{#1}\ifdim\wd2>\dimen8 \dimen8=\wd2 \fi\expandafter\widen\fi}%
\def\name#1#2#3{\dimen8=\dimen6 \widen#3 {\relax} \sbox2{#3}%
  \ifdim\wd2>\dimen8 \parbox[#1]{\dimen8}{#2\strut#3\strut}\else#3\fi}%
\def\rowname{\name t{\raggedright\hangindent=.5em \advance\rightskip-.5em}}%
\def\heading{\name b\raggedleft}%
\def\rows{%"""
_FITTING = r"""% Narrow the names until the table fits the line.
\dimen6=\linewidth
\loop\sbox0{\rows}\ifdim\ifdim\dimen6>0pt \wd0 \else 0pt\fi>\linewidth
  \advance\dimen6 -4pt \repeat"""
Grid = list[list[str]]


def typeset(table: pd.DataFrame) -> str:
    """The table as LaTeX, set in the plainest way that fits."""
    size = table.attrs.get("size") or "column"
    long = [it for it in table.attrs.get("automatic", ()) if len(it) > _LONGEST_KEPT]
    taken = {str(name).partition(",")[0] for name in table.index}
    free = (it for it in map(_letter, itertools.count()) if it not in taken)
    letters = dict(zip(long, free, strict=False))
    ways = [(key, is_stacked) for key in ({}, letters) for is_stacked in (False, True)]
    for key, is_stacked in ways:
        grid = _grid(table, key, is_stacked)
        if _width(grid, long) <= _WIDTHS[size]:
            break
    else:
        advice = 'Use size="page" and a table* environment, or show' if size != "page" else "Show"
        warn(f"the table is probably too wide for a {size}. {advice} fewer series or values")
    below = [f"{letter}: {name}" for name, letter in key.items()] + [table.attrs.get("remark", "")]
    least = r"\linewidth" if key else r".5\linewidth"  # for the text above and below
    lines = [BOOKTABS, _START, *_tabular(grid), _FITTING]
    lines += [rf"\parbox{{\ifdim\wd0>{least}\wd0 \else{least}\fi}}{{\raggedright"]
    lines += [rf"\strut {latex_text(str(table.index.name))}\par\usebox0\par\smallskip"]
    lines += [rf"{latex_text(line)}\par" for line in below if line]
    text = "\n".join(lines) + "}}\n"
    if characters := needing_a_font(text):
        warn(
            f"the table holds {characters[:20]!r}, which pdflatex cannot set without a package. "
            "Load one for this script, or use lualatex with a font that has it"
        )
    return text


def _letter(place: int) -> str:
    rounds, rest = divmod(place, len(ascii_uppercase))
    return f"{ascii_uppercase[rest]}{rounds or ''}"


def _grid(table: pd.DataFrame, key: dict[str, str], is_stacked: bool) -> Grid:
    """The headings and the rows, long side down. Stacked additions stand under their values."""

    def keyed(name: str) -> str:
        found = max((it for it in key if f"{name}, ".startswith(f"{it}, ")), key=len, default="")
        return key.get(found, "") + name.removeprefix(found)

    corner = str(table.columns.name)
    heads, rows = list(map(str, table.columns)), table.astype(str).to_numpy().tolist()
    names = [keyed(str(name)) for name in table.index]
    if len(heads) > len(names):
        heads, names, rows = names, heads, list(zip(*rows, strict=True))
    elif corner != "problem":
        corner += " ="
    grid = [[corner, *heads]]
    for name, cells in zip(names, rows, strict=True):
        grid.append([name, *(_ADDITION.sub("\n", it) if is_stacked else it for it in cells)])
    return grid


def _words(name: str) -> list[str]:
    """The parts of a name between which a line may break."""
    return re.split(r"(?<! =) (?!=)", " ".join(name.split()))


def _width(grid: Grid, automatic: list[str]) -> float:
    """A rough count in digits. It only chooses among the ways, and decides on the note."""

    def length(text: str) -> float:
        return sum(
            0.6 if it in ".,;()[] il" else 1.6 if it in "<>+=%\u00b1\u00d7" or it.isupper() else 1
            for it in text
        )

    def of_name(name: str) -> float:
        wrapped = length(name) / _MOST_LINES if name.startswith(tuple(automatic)) else 0
        return max(wrapped, *map(length, _words(name)))

    names, *columns = zip(*grid, strict=True)
    return max(map(of_name, names)) + sum(
        _GAP + max(of_name(head), *map(length, "\n".join(cells).split("\n")))
        for head, *cells in columns
    )


def _tabular(grid: Grid) -> list[str]:
    def name(macro: str, text: str) -> str:
        words = [latex_text(word).replace(" ", "~") for word in _words(text)]
        return rf"\{macro}{{{' '.join(words)}}}" if len(words) > 1 else words[0]

    def cell(text: str) -> str:
        lines = r"\\".join(map(latex_text, text.split("\n")))
        return (
            rf"\begin{{tabular}}[t]{{@{{}}r@{{}}}}{lines}\end{{tabular}}" if "\n" in text else lines
        )

    heads, *rows = grid
    is_stacked = any("\n" in it for row in rows for it in row[1:])
    body = [" & ".join([name("rowname", first), *map(cell, cells)]) for first, *cells in rows]
    return [
        rf"\begin{{tabular}}[b]{{@{{}}l{'r' * (len(heads) - 1)}@{{}}}}",
        r"\toprule",
        " & ".join(name("heading", it) for it in heads) + r" \\",
        r"\midrule",
        (" \\\\\\addlinespace\n" if is_stacked else " \\\\\n").join(body) + r" \\",
        r"\bottomrule",
        r"\end{tabular}}%",
    ]
