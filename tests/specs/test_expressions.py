import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisy_ioh import NoisyIOHError
from noisy_ioh.specs.expressions import canonical, evaluate


@pytest.mark.parametrize(
    ("text", "spelling", "value"),
    [
        ("n**2", "n^2", 100),
        ("100n^2", "100*n^2", 10_000),
        (" 100 N\u00b2 ", "100*n^2", 10_000),
        ("1E-3", "0.001", 0.001),
        ("log(n) / n^2", "ln(n)/n^2", math.log(10) / 100),
        ("2n ln(n)", "2*n*ln(n)", 20 * math.log(10)),
        ("-n^2", "-n^2", -100),
        ("2^3^2", "2^3^2", 512),
        ("(2^3)^2", "(2^3)^2", 64),
        ("n^-1", "n^-1", 0.1),
        ("n-(2-1)", "n-(2-1)", 9),
        ("((1)/(2*n))", "1/(2*n)", 0.05),
        ("1_000 + .50", "1000+0.5", 1000.5),
        ("ceil(log2(n))", "ceil(log2(n))", 4),
    ],
)
def test_reads_what_people_type(text, spelling, value):
    assert canonical(text) == spelling
    assert evaluate(text, 10) == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("9^9^9^9", "too large"),
        ("1e999", "too large"),
        ("(" * 100 + "1" + ")" * 100, "nested deeper"),
        ("-" * 200 + "1", "nested deeper"),
        ("1+" * 5000 + "1", "longer than 300"),
        ("__import__('os')", "unknown name '__import__'"),
        ("n.real", "unexpected '.'"),
        ("0,5", "comma is ambiguous"),
        ("1/2n", "ambiguous"),
        ("1 000", "unexpected '000'"),
        ("1/(n-10)", "divides by zero at n=10"),
        ("ln(0)", "undefined"),
        ("(-1)^0.5", "undefined"),
        ("sqr(n)", "Did you mean 'sqrt'"),
        ("", "ends too early"),
    ],
)
def test_refuses_with_the_cause(text, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        evaluate(text, 10)


formulas = st.recursive(
    st.sampled_from(["n", "2.0", "0.5", "3.0", "1e-3"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/"), inner)
        | st.builds("{} {} {}".format, inner, st.sampled_from("+-*"), inner)
        | st.builds("(-{})**2".format, inner)
    ),
    max_leaves=8,
)


@given(formulas)
def test_agrees_with_python_and_keeps_its_meaning_when_respelled(text):
    try:
        expected = eval(text, {"n": 7.0})
    except ZeroDivisionError:
        return
    assert evaluate(text, 7) == evaluate(canonical(text), 7) == pytest.approx(expected)
    assert canonical(canonical(text)) == canonical(text)
