"""Arithmetic in n, as people type it: `ln(n)/n^2`, `100n**2`, `1e-3`.

Python's own parser reads neither `^` nor `100n`, so this is a small recursive descent. All
arithmetic is in floats, which makes towers such as 9^9^9^9 overflow at once.
"""

import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NoReturn

from ..core.errors import NoisyIOHError, unknown
from ..core.limits import MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_LENGTH

_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "ln": math.log,
    "log": math.log,
    "log2": math.log2,
    "log10": math.log10,
    "exp": math.exp,
    "sqrt": math.sqrt,
    "floor": math.floor,
    "ceil": math.ceil,
    "round": lambda value: math.floor(value + 0.5),
}
_CONSTANTS = {"e": math.e, "pi": math.pi}
_OPERATORS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
}
_LINK = re.compile(r"(?<![\w.])(?:optimizer|mutation|noise|reevaluation|problem)_\w+")
_SWEEPS = ("[", "linspace", "geomspace", "logspace")
_INFINITIES = ("inf", "infinity", "\u221e")
_SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(5)
_TOKEN = re.compile(r"(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z_]\w*|\S", re.ASCII)
_TYPOGRAPHY = str.maketrans(
    {"\u2212": "-", "\u00d7": "*", "\u00b7": "*", "\u00b2": "^2", "\u00b3": "^3", "\u00a0": " "}
)


@dataclass(frozen=True)
class _Term:
    text: str
    binding: int
    value: Callable[[float], float]

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def canonical(expression: str | float) -> str:
    """One spelling for all ways to type the same formula."""
    text = _Parser(str(expression)).parse().text
    _check_length(text)
    return text


def is_expression(text: str) -> bool:
    try:
        canonical(text)
    except NoisyIOHError:
        return False
    return True


def links_in(expression: str) -> list[str]:
    """The other parameters that an expression in its canonical spelling names."""
    return list(dict.fromkeys(_LINK.findall(expression)))


def substituted(expression: str, values: Mapping[str, str]) -> str:
    """The expression with each link replaced by its text in `values`."""
    return canonical(_LINK.sub(lambda link: f"({values[link[0]]})", expression))


def is_constant(expression: str) -> bool:
    return not re.search(r"\bn\b", expression) and not links_in(expression)


def simplified(expression: str) -> str:
    """The expression's value if it is constant, and else the expression itself."""
    return canonical(evaluate(expression, 1)) if is_constant(expression) else expression


def evaluate(expression: str | float, n: int) -> float:
    term = _Parser(str(expression)).parse()
    try:
        value = float(term.value(float(n)))
    except ZeroDivisionError:
        raise NoisyIOHError(f"{term.text!r} divides by zero at n={n}") from None
    except OverflowError:
        value = math.inf
    except NoisyIOHError:
        raise
    except ValueError:
        raise NoisyIOHError(f"{term.text!r} is undefined at n={n}") from None
    if not math.isfinite(value):
        raise NoisyIOHError(f"{term.text!r} is too large at n={n}")
    return value


def check_underscores(number: str) -> None:
    """Refuse digits such as 1_2, which could be meant as one number or as several."""
    if "_" in number and not re.fullmatch(r"[1-9]\d*(_\d{3})+([.e].*)?", number):
        raise NoisyIOHError(
            f"{number} is ambiguous: an underscore may only group thousands, as in 1_000. "
            "Put commas between several values"
        )


def _check_length(text: str) -> None:
    if len(text) > MAX_EXPRESSION_LENGTH:
        raise NoisyIOHError(
            f"the expression {text[:20]!r}... is longer than {MAX_EXPRESSION_LENGTH} characters"
        )


def _unfilled(link: str) -> NoReturn:
    raise NoisyIOHError(f"{link} stands for another parameter of a setting, and here there is none")


def _binary(symbol: str, left: _Term, right: _Term) -> _Term:
    if symbol == "^":
        binding, text = _POWER, f"{left.within(_ATOM)}^{right.within(_SIGN)}"
    else:
        binding = _SUM if symbol in "+-" else _PRODUCT
        text = f"{left.within(binding)}{symbol}{right.within(binding + 1)}"
    return _Term(text, binding, lambda n: _OPERATORS[symbol](left.value(n), right.value(n)))


class _Parser:
    def __init__(self, text: str) -> None:
        _check_length(text)
        self.text = text
        self.tokens = _TOKEN.findall(text.lower().translate(_TYPOGRAPHY).replace("**", "^"))[::-1]
        self.depth = 0

    def parse(self) -> _Term:
        term = self.sum()
        if self.tokens:
            raise self.unexpected(self.peek())
        return term

    def peek(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    def take(self) -> str:
        return self.tokens.pop() if self.tokens else ""

    def error(self, cause: str) -> NoisyIOHError:
        return NoisyIOHError(f"bad expression {self.text!r}: {cause}")

    def unexpected(self, token: str) -> NoisyIOHError:
        if token == ",":
            return self.error("a comma is ambiguous; write decimals as 0.5 and thousands as 1000")
        if token in _SWEEPS:
            return self.error("only one value can stand here, not a list or a sweep")
        if token in _INFINITIES:
            return self.error("the value must be finite here")
        return self.error(f"unexpected {token!r}" if token else "it ends too early")

    def sum(self) -> _Term:
        term = self.product()
        while self.peek() in ("+", "-"):
            term = _binary(self.take(), term, self.product())
        return term

    def product(self) -> _Term:
        term, symbol = self.signed(), ""
        while True:
            if self.peek() in ("*", "/"):
                symbol = self.take()
            elif self.peek() == "(" or self.peek()[:1].isalpha():
                if symbol == "/":
                    raise self.error("a/bc is ambiguous; write a/(b*c) or a/b*c")
                symbol = "*"
            else:
                return term
            term = _binary(symbol, term, self.signed())

    def signed(self) -> _Term:
        self.depth += 1
        if self.depth > MAX_EXPRESSION_DEPTH:
            raise self.error(f"nested deeper than {MAX_EXPRESSION_DEPTH} levels")
        if self.peek() in ("+", "-"):
            sign, inner = self.take(), self.signed()
            negated = _Term(f"-{inner.within(_SIGN)}", _SIGN, lambda n: -inner.value(n))
            term = inner if sign == "+" else negated
        else:
            term = self.atom()
            if self.peek() == "^":
                term = _binary(self.take(), term, self.signed())
        self.depth -= 1
        return term

    def atom(self) -> _Term:
        token = self.take()
        if token == "(":
            term = self.sum()
            if self.peek() != ")":
                raise self.unexpected(self.peek())
            self.take()
            return term
        if token == "n":
            return _Term("n", _ATOM, lambda n: n)
        if token in _CONSTANTS:
            return _Term(token, _ATOM, lambda n: _CONSTANTS[token])
        if _LINK.fullmatch(token):
            return _Term(token, _ATOM, lambda n: _unfilled(token))
        if token in _FUNCTIONS:
            if self.peek() != "(":
                raise self.error(f"write {token}(...) with brackets")
            argument, function = self.atom(), _FUNCTIONS[token]
            text = f"{'ln' if token == 'log' else token}({argument.text})"
            return _Term(text, _ATOM, lambda n: float(function(argument.value(n))))
        if re.match(r"\.?[0-9]", token):
            check_underscores(token)
            return self.number(float(token))
        if token.isidentifier() and token not in (*_SWEEPS, *_INFINITIES):
            raise self.error(
                unknown("name", token, ["n", *_CONSTANTS, *_FUNCTIONS])
                + " Another parameter is named with its kind, as in noise_sigma."
            )
        raise self.unexpected(token)

    def number(self, value: float) -> _Term:
        if math.isinf(value):
            raise self.error("a number in it is too large")
        return _Term(repr(value).removesuffix(".0"), _ATOM, lambda n: value)
