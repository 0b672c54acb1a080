import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisy_ioh import NoisyIOHError
from noisy_ioh.core.notes import Notes
from noisy_ioh.plugins.recipes import resolve, resolve_sweep
from noisy_ioh.plugins.registry import default_registry
from noisy_ioh.specs.expressions import evaluate
from noisy_ioh.specs.numbers import integers
from noisy_ioh.specs.sweeps import swept


def labels(text, kind="noise"):
    return [it.label for it in resolve_sweep(kind, text, default_registry(), [8], Notes())]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("[0,5]", ["0", "5"]),
        ("[ 0.50, 1/n , ]", ["0.5", "1/n"]),
        ("linspace(0, 1, 4)", ["0", "0.333333", "0.666667", "1"]),
        ("linspace(0.1, 0.5, 5)", ["0.1", "0.2", "0.3", "0.4", "0.5"]),
        ("linspace(0, 2/n, 3)", ["0", "1/n", "2/n"]),
        ("geomspace(1e-3, 1, 4)", ["0.001", "0.01", "0.1", "1"]),
        ("geomspace(1/n^2, 1, 3)", ["1/n^2", "1/n", "1"]),
        ("GeomSpace(2, 9, 1)", ["2"]),
    ],
)
def test_each_value_is_the_setting_that_it_would_be_alone(text, values):
    assert labels(f"bitwise(q={text})") == [f"bitwise(q={value})" for value in values]


def test_two_sweeps_multiply_and_whole_parameters_are_rounded():
    assert labels("mu-plus-lambda(mu=[1,2], lambda=geomspace(1, 10, 3))", "optimizer") == [
        f"mu-plus-lambda(mu={mu}, lambda={size})" for mu in (1, 2) for size in (1, 3, 10)
    ]
    assert integers("n", ["4,geomspace(10, 1000, 5)", "[7]"], 1, 1000) == [
        4, 10, 32, 100, 316, 1000, 7,
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[]", "empty"),
        ("[1,,2]", "missing"),
        ("[1, [2]]", "not further sweeps"),
        ("[1, 2", "brackets"),
        ("linspace(0, 1, 0)", "empty"),
        ("linspace(0, 1, 2.5)", "whole number"),
        ("linspace(0, 1, n)", "whole number"),
        ("linspace(0, 1, 1e9)", "limit on settings"),
        ("linspace(0, 1)", "first value, a last value and a count"),
        ("geomspace(0, 1, 3)", "zero"),
        ("geomspace(n - 9, 1, 3)", "zero"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        labels(f"bitwise(q={text})")


ends = st.sampled_from(["1/n", "3/n^2", "ln(n)/n", "sqrt(n)", "n+1"]) | st.floats(1e-9, 1e9).map(
    repr
)


@given(st.sampled_from(["linspace", "geomspace"]), ends, ends, st.integers(1, 40))
def test_ranges_are_numpys(kind, first, last, count):
    texts = swept(f"{kind}({first}, {last}, {count})")
    for n in (2, 1000):
        expected = getattr(np, kind)(evaluate(first, n), evaluate(last, n), count)
        if np.ptp(expected) > 1e-9 * expected.max():
            assert [evaluate(text, n) for text in texts] == pytest.approx(expected, rel=3e-5, abs=0)


@given(st.sampled_from(["linspace", "geomspace"]), ends, ends, st.integers(1, 9))
def test_a_finer_range_holds_the_points_of_a_coarser_one(kind, first, last, steps):
    coarse, fine = (swept(f"{kind}({first}, {last}, {k * steps + 1})") for k in (1, 2))
    if abs(np.log(evaluate(first, 1.5) / evaluate(last, 1.5))) > 0.01:
        assert set(coarse) <= set(fine)


pieces = ["[", "]", "(", ")", ",", "linspace(", "geomspace(", "0", "1", "3", "-", ".", "/n", " "]


@given(st.lists(st.sampled_from(pieces)).map("".join))
def test_any_sweep_gives_stable_labels_or_our_error(text):
    for value in (text, f"[{text}]", f"linspace({text},1,3)", f"geomspace(1,{text},3)"):
        try:
            found = labels(f"bitwise(q={value})")
        except NoisyIOHError:
            continue
        assert found == [resolve("noise", label).label for label in found] != []
