import pytest

from noisy_ioh import NoisyIOHError
from noisy_ioh.campaign.planning.axes import axes_of
from noisy_ioh.specs.numbers import integer, integers
from noisy_ioh.specs.sweeps import swept


@pytest.mark.parametrize("axis", ["problem", "instance"])
@pytest.mark.parametrize(
    ("given", "ids"),
    [
        ("1-3", [1, 2, 3]),
        ("1-3,7", [1, 2, 3, 7]),
        (" 9 - 11, 2-2", [9, 10, 11, 2]),
        ("F1-f3", [1, 2, 3]),
        ("1\u20133", [1, 2, 3]),
        ("1..3", [1, 2, 3]),
        ("[1-2, 5]", [1, 2, 5]),
        (["1-2", 5], [1, 2, 5]),
        (range(1, 4), [1, 2, 3]),
    ],
)
def test_ranges_of_ids(axis, given, ids):
    assert list(map(int, axes_of({axis: given})[axis])) == ids


def test_names_and_specs_pass_through():
    given = ["two-max", "jump(k=[2,3])", "jump(k=4-1)", "OneMaxDummy1"]
    assert axes_of({"problem": ",".join(given)})["problem"] == given


@pytest.mark.parametrize("axis", ["problem", "instance"])
@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("3-1", "backwards"),
        ("1-99999999999", "too long"),
        ("1-" + "9" * 5000, "too long"),
        (range(1, 10**30), "the limit is"),
        *((text, "neither one id nor a range") for text in ("1 2", "1_2", "1:3", "5-2-1", "1-")),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_ranges(axis, given, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        axes_of({axis: given})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2", "without spaces"),
        ("1_2", "group thousands"),
        ("2*1_6", "group thousands"),
        ("16-8", "looks like a range"),
        ("8\u201316", "looks like a range"),
        ("10,100", "takes one value"),
        ("1,000", "as 1000"),
    ],
)
def test_digits_are_never_joined_or_subtracted(text, cause):
    with pytest.raises(NoisyIOHError, match=f"runs.*{cause}"):
        integer("runs", text, 1, 10**6)


def test_whole_numbers_that_are_plain():
    assert integers("n", ["1_000", "2^9-1", "8,16, 32", "10,100"], 1, 1000) == [
        1000, 511, 8, 16, 32, 10, 100,
    ]  # fmt: skip
    with pytest.raises(NoisyIOHError, match="write 1500"):
        integers("n", ["1,500, 2,500"], 1, 10**6)


@pytest.mark.parametrize(
    "text",
    ["[0,1, 0,5]", "[0, 0,5, 1]", "[1,5 , 2]", "[0,5/n, 1/n]", "[0,1; 0,5]", "[0,1,0,5]",
     "[1,5,2,5]", "[0,0,5,1]", "[0,05]", "[-0,5, 1.5]"],
)  # fmt: skip
def test_decimal_commas_are_refused(text):
    with pytest.raises(NoisyIOHError, match="decimal comma"):
        swept(text)


@pytest.mark.parametrize(
    "text",
    ["[0,1,5]", "[0, 1, 5]", "[0,5]", "[0.1,0.2, 0.5]", "[1,2,3, 4]", "[0,1, ]", "[0,0.5,1]"],
)
def test_plain_lists_are_not(text):
    assert swept(text) == text[1:-1].replace(",", " ").split()
