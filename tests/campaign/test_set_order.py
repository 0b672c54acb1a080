import sys

import pytest

from noisy_ioh import NoisyIOHError, PosteriorNoise, read_runs
from tests.helpers import campaign, shell

SCRIPT = """
import sys, noisy_ioh
NAMES = {{"sensor", "drift", "rounding", "wind"}}
SCALES = {{name: len(name) / 9 for name in NAMES}}
noise = noisy_ioh.PosteriorNoise(lambda y, rng: y + {})
noisy_ioh.run_experiment(noise=noise, n=6, runs=sys.argv[1], engine="python", jobs=1, out="logs")
"""


def grown(term):
    command = sys.executable, "-c", SCRIPT.format(term)
    shell(*command, 2, PYTHONHASHSEED="11")
    output = shell(*command, 4, PYTHONHASHSEED="12")
    assert len(read_runs("logs")) == 4
    return output


@pytest.mark.slow
def test_code_that_follows_a_set_grows_with_a_note():
    assert "order of a set" in grown("sum(len(name) * rng.normal() for name in NAMES)")


@pytest.mark.slow
def test_a_dict_made_from_a_set_is_unchanged_code():
    assert grown("SCALES['wind'] * rng.normal()") == ""


def test_another_order_is_refused_only_if_it_changes_the_runs():
    def options(scales):
        def noise(y, rng):
            return y + next(iter(scales.values())) * rng.normal()

        return {"noise": PosteriorNoise(noise), "n": 6, "runs": 4, "engine": "python"}

    campaign(**options({"a": 0.01, "b": 0.01, "c": 9}))
    campaign(**options({"b": 0.01, "c": 9, "a": 0.01}))
    with pytest.raises(NoisyIOHError, match="In a replay"):
        campaign(**options({"c": 9, "a": 0.01, "b": 0.01}))
    with pytest.raises(NoisyIOHError, match="its source has changed"):
        campaign(**options({"a": 0.01, "b": 0.01, "c": 8}))
