import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisy_ioh import NoisyIOHError
from noisy_ioh.plugins.recipes import resolve
from noisy_ioh.specs.syntax import Spec, parse_spec


@pytest.mark.parametrize(
    ("kind", "text", "label"),
    [
        ("noise", " One_Bit ( Q = 0.50 ) ", "one-bit(q=0.5)"),
        ("noise", "pq(q=1/n**2, p=1e-1,)", "pq(p=0.1, q=1/n^2)"),
        ("mutation", "standard", "standard(chi=1)"),
        ("mutation", "one bit()", "one-bit"),
        ("reevaluation", "resample(k=3, by='Median')", "resample(k=3, by=median, parent=kept)"),
    ],
)
def test_each_setting_has_one_label(kind, text, label):
    assert resolve(kind, text).label == label


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("bitwse(q=1)", "Did you mean 'bitwise'"),
        ("bitwise(q=0,5)", "comma in a number"),
        ("bitwise(0.5)", "key=value"),
        ("bitwise(q=1, Q=2)", "twice"),
        ("bitwise(p=1)", "unknown parameter 'p'"),
        ("bitwise", "needs a value for q"),
        ("bitwise(q=1", "bad spec"),
        ("bitwise(q=1),one-bit(q=1)", "two specs"),
        ("x" * 2000, "longer than"),
    ],
)
def test_refuses_with_the_cause(text, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        resolve("noise", text)


words = st.from_regex(r"[a-z][a-z0-9]{0,5}", fullmatch=True)


@given(words, st.dictionaries(words, st.sampled_from(["1", "ln(n)/n^2", "(1+n)*(2)", "median"])))
def test_printing_and_parsing_are_inverse(name, arguments):
    assert parse_spec(str(Spec(name, arguments))) == Spec(name, arguments)


@given(st.text("nq01.,e^*/-()= _\u00b2\u0663'") | st.text())
def test_any_text_gives_a_stable_label_or_our_error(text):
    for spec in (text, f"bitwise(q={text})"):
        try:
            recipe = resolve("noise", spec)
            recipe.build(8)
        except NoisyIOHError:
            continue
        assert resolve("noise", recipe.label).label == recipe.label
