"""Tables as CSV and LaTeX, and numbers as text."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

DASH = "\u2013"
_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",  # after a line break, [ and * would be read as its arguments
    "*": "{*}",
    "`": r"\textasciigrave{}",
    DASH: "--",
    "\u2212": "$-$",
    "\u00d7": r"$\times$",
    "\u00b7": r"$\cdot$",
    "\u221a": r"$\surd$",
    "\u2020": r"$^\dagger$",
    "\u00b1": r"$\pm$",
    "\u221e": r"$\infty$",
    "\u2264": r"$\leq$",
    "\u2265": r"$\geq$",
    "\u2248": r"$\approx$",
    "\u2113": r"$\ell$",
}
_LATEX |= dict.fromkeys(map(chr, range(32)), " ")
_LATEX |= {chr(0x2080 + digit): f"$_{digit}$" for digit in range(10)}
# The Greek alphabet in Unicode's order. LaTeX has no names for letters that look like Latin ones.
_GREEK = {
    0x391: r"A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi P",
    0x3A3: r"\Sigma T \Upsilon \Phi X \Psi \Omega",
    0x3B1: r"\alpha \beta \gamma \delta \epsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu",
    0x3BE: r"\xi o \pi \rho \varsigma \sigma \tau \upsilon \phi \chi \psi \omega",
}
_LATEX |= {
    chr(code): name if name.isupper() else f"${name}$"
    for first, names in _GREEK.items()
    for code, name in enumerate(names.split(), first)
}
# All but the Latin letters and the signs that pdflatex can set without a package.
_NEEDS_A_FONT = re.compile(
    r"[^\0-~\xa0-\u017e\u0218-\u021b\u2014\u2018\u2019\u201c\u201d\u2026\u20ac\u2192]"
    r"|[\xab\xbb\xd0\xde\xf0\xfe\u0104\u0105\u0110\u0111\u0118\u0119\u0126\u0127\u012e\u012f"
    r"\u0138\u013f\u0140\u0149-\u014b\u0166\u0167\u0172\u0173]"
)
_TO_LATEX = str.maketrans(_LATEX)
_LOW, _HIGH = "-0123456789", "\u207b\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079"
BOOKTABS = r"% Needs \usepackage{booktabs}."


@dataclass(frozen=True)
class TextTable:
    """A table made ready for the eye, in a terminal or on the page."""

    title: str
    caption: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int = 1


def cell_text(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value) or DASH
    if math.isnan(value):
        return DASH
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.5g}"


def power_text(value: float, digits: int = 3) -> str:
    factor, exponent = f"{value:.{digits - 1}e}".split("e")
    times = "" if float(factor) == 1 else f"{float(factor):g}\u00d7".replace("-", "\u2212")
    return f"{times}10{str(int(exponent)).translate(str.maketrans(_LOW, _HIGH))}"


def number_text(value: float) -> str:
    """A parameter's value: in full if that is short, and else to three digits."""
    if value and not 1e-4 <= abs(value) < 1e7:
        return power_text(value)
    is_short = float(f"{value:.4g}") == value
    text = f"{value:.0f}" if abs(value) >= 1000 else f"{value:.{4 if is_short else 3}g}"
    return text.replace("-", "\u2212")


def short_text(
    value: float, is_share: bool = False, censored: bool = False, bound: str = ""
) -> str:
    """A measured value, for a sentence or a small table."""
    if not math.isfinite(value):
        return DASH
    if is_share:
        return f"{value:.0%}" if value in (0, 1) or 0.01 <= value <= 0.99 else f"{value:.2%}"
    sign = "<" if bound == "at most" else ">" * bool(censored)
    if value and not 1e-4 <= abs(value) < 1e7:
        return sign + power_text(value)
    digits = 4 if abs(value) >= 10 else 3
    text = f"{value:,.0f}" if abs(value) >= 100 or value % 1 == 0 else f"{value:#.{digits}g}"
    return sign + text.replace("-", "\u2212")


def p_text(p: float) -> str:
    if p < 1e-300:
        return "<1e-300"
    return DASH if math.isnan(p) else f"{p:.3g}"


def write_csv(table: pd.DataFrame, path: Path) -> None:
    texts = table.select_dtypes(exclude=["number", "bool"])
    risky = [
        name for name, own in texts.items() if any(_inert(it) is not it for it in own.unique())
    ]
    table.assign(**{name: table[name].map(_inert) for name in risky}).to_csv(
        path, index=False, na_rep="-"
    )


def write_table(table: pd.DataFrame, folder: Path, name: str) -> None:
    """Write the table as NAME.csv and NAME.tex."""
    write_csv(table, folder / f"{name}.csv")
    (folder / f"{name}.tex").write_text(latex(table), encoding="utf-8")


def _inert(value: Any) -> Any:
    """A quote keeps a spreadsheet from running text that starts like a formula."""
    is_formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if is_formula else value


@lru_cache(maxsize=4096)  # a large table repeats its names
def latex_text(text: str) -> str:
    """The text with all that LaTeX would misread escaped."""

    def raised(found: re.Match[str]) -> str:
        return f"$^{{{found[0].translate(str.maketrans(_HIGH, _LOW))}}}$"

    text = unicodedata.normalize("NFC", text)
    if "--" in text:  # which LaTeX would join to a dash
        return "-{}".join(map(latex_text, text.split("-")))
    text = text.translate(_TO_LATEX)
    return text if text.isascii() else re.sub(f"[{_HIGH}]+", raised, text)


def needing_a_font(source: str) -> str:
    """The characters of this LaTeX source at which pdflatex stops, unless a package sets them."""
    return "".join(dict.fromkeys(_NEEDS_A_FONT.findall(source)))


def latex(table: pd.DataFrame) -> str:
    def line(cells: Any) -> str:
        return " & ".join(map(latex_text, cells)) + r" \\"

    formats = [p_text if name.endswith("_p") else cell_text for name in table.columns]
    alignment = "".join(
        "r" if pd.api.types.is_numeric_dtype(kind) else "l" for kind in table.dtypes
    )
    rows = (
        line(show(value) for show, value in zip(formats, row, strict=True))
        for row in table.itertuples(index=False)
    )
    start = [BOOKTABS, rf"\begin{{tabular}}{{{alignment}}}", r"\toprule"]
    lines = [*start, line(table.columns), r"\midrule", *rows, r"\bottomrule", r"\end{tabular}"]
    return "\n".join(lines) + "\n"
