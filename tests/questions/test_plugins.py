"""Noise that sees the point, and the names that plugins give."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import noisy_ioh
from noisy_ioh import NoisyIOHError, NoisyProblem, PosteriorNoise
from noisy_ioh.logfiles.reader import read_logs
from tests.helpers import ROOT, assert_counts, campaign, pbo, write


def test_noise_gets_a_copy_of_the_optimizers_own_bits():
    def noise(x, y, rng):
        x *= 2
        return y + 1000 * x[0]

    problem = NoisyProblem(pbo("OneMax", 4), PosteriorNoise(noise, sees_point=True))
    assert [problem(x) for x in ([1, 1, 0, 0], [0, 1, 1, 1])] == [2002, 3]
    assert problem.state.current.x.tolist() == [0, 1, 1, 1]


@pytest.mark.slow
def test_partial_evaluation_is_binomial():
    noisy_ioh.load_plugin(ROOT / "plugins/partial_evaluation.py")
    problem = NoisyProblem(pbo("OneMax", 8), "partial(c=0.3)", seed=1)
    seen = problem([[1, 1, 0, 1, 0, 1, 1, 0]] * 3000).astype(int)
    assert_counts(np.bincount(seen, minlength=6), stats.binom.pmf(range(6), 5, 0.3))


def titled(title):
    text = f"""
    import noisy_ioh

    @noisy_ioh.hookimpl
    def register_noise_models(register):
        register("mine", lambda n, q=0.5: noisy_ioh.FlipCounts([1 - q, q]), title={title!r})
    """
    return write("plugin.py", text)


def test_a_title_reaches_the_log_as_text():
    campaign(plugin=titled('<"λ"> at {q}'), noise="mine", n=4, runs=1, engine="python")
    assert read_logs([Path("logs")]).scenarios[0].titles == {"noise": '<"λ"> at {q}'}


@pytest.mark.parametrize(("title", "cause"), [("at {p}", "unknown parameter 'p'"), (3, "one line")])
def test_a_bad_title_is_refused(title, cause):
    with pytest.raises(NoisyIOHError, match=cause):
        noisy_ioh.load_plugin(titled(title))
