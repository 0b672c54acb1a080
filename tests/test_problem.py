import itertools

import ioh
import numpy as np
import pytest

import noisy_ioh
from noisy_ioh import FlipCounts, NoisyIOHError, NoisyProblem
from noisy_ioh.landscape import PBO_NAMES, Landscape
from tests.helpers import assert_counts, pbo, snapshot


def test_callers_get_noisy_values_and_the_state_true_ones():
    problem = NoisyProblem(pbo("OneMax", 4), FlipCounts({4: 1}))
    assert isinstance(problem, ioh.problem.IntegerSingleObjective)
    assert problem.meta_data == pbo("OneMax", 4).meta_data
    assert problem([0, 0, 0, 0]) == problem.noisy_y == 4
    assert (problem.state.current.y, problem.state.optimum_found) == (0, False)
    assert problem([1, 1, 1, 1]) == 0
    assert (problem.state.evaluations, problem.state.optimum_found) == (2, True)


@pytest.mark.parametrize("instance", [1, 2, 51])
@pytest.mark.parametrize("noise", ["bitwise(q=2)", "gaussian(sigma=5)"])
def test_loggers_on_wrapper_and_wrapped_write_what_they_would_without_noise(instance, noise):
    plain, wrapped = pbo(instance=instance), pbo(instance=instance)
    noisy = NoisyProblem(wrapped, noise, seed=0)
    loggers = [ioh.logger.Analyzer(root=name) for name in ("plain", "wrapped", "noisy")]
    for problem, logger in zip((plain, wrapped, noisy), loggers, strict=True):
        problem.attach_logger(logger)
    for batch in np.random.default_rng(0).integers(0, 2, (2, 300, 8)):
        assert not np.array_equal(noisy(batch), plain(batch))
        noisy.reset()
        plain.reset()
    for logger in loggers:
        logger.close()
    assert snapshot("noisy") == snapshot("wrapped") == snapshot("plain") != {}


def test_noisy_value_is_logged_as_a_column(tmp_path):
    problem = NoisyProblem(pbo(), "gaussian", seed=0)
    logger = ioh.logger.Analyzer([ioh.logger.trigger.ALWAYS], root=tmp_path)
    logger.watch(problem, "noisy_y")
    problem.attach_logger(logger)
    values = problem([[1] * 8, [0] * 8, [1] * 8])
    problem.reset()
    logger.close()
    rows = np.loadtxt(next(tmp_path.rglob("*.dat")), skiprows=1)
    assert rows[:, 1].tolist() == [8, 0, 8]
    assert rows[:, 2] == pytest.approx(values)


def test_prior_noise_on_a_disguised_instance():
    base = pbo(n=4, instance=52)
    problem, landscape = NoisyProblem(base, "one-bit(q=0.8)", seed=0), Landscape(base)
    raw = [round(landscape.to_raw(y)) for y in problem([base.optimum.x] * 5000)]
    assert_counts(np.bincount(raw), [0.2] * 5)


def test_each_run_has_its_own_stream_whatever_the_length_of_the_one_before():
    def first_values(length):
        problem = NoisyProblem(pbo(), "gaussian", seed=3)
        first = problem([[0] * 8] * length)[0]
        problem.reset()
        assert problem.state.evaluations == 0
        return first, problem([0] * 8)

    assert first_values(1) == first_values(9)
    assert len(set(first_values(1))) == 2


def test_a_logger_on_a_wrapped_function_never_sees_disturbed_strings(tmp_path):
    base = ioh.wrap_problem(lambda x: float(sum(x)), "logged_sum", ioh.ProblemClass.INTEGER, 4)
    logger = ioh.logger.Analyzer(root=tmp_path)
    base.attach_logger(logger)
    assert NoisyProblem(base, FlipCounts({4: 1}))([1, 1, 1, 1]) == 0
    logger.close()
    assert [path.read_text() for path in tmp_path.rglob("*.dat")] == [""]


@pytest.mark.parametrize("x", [[1, 0], [2] * 8, [0.5] * 8, [], "11111111", [[0] * 8, [1] * 7]])
def test_bad_points_are_refused_uncounted(x):
    problem = NoisyProblem(pbo())
    with pytest.raises(NoisyIOHError, match=r"wrong length|non-bits"):
        problem(x)
    assert problem.state.evaluations == 0


def test_bad_problems_are_refused():
    with pytest.raises(NoisyIOHError, match="bit strings"):
        noisy_ioh.NoisyProblem(ioh.get_problem(1))
    with pytest.raises(NoisyIOHError, match="noisy already"):
        NoisyProblem(NoisyProblem(pbo()))


@pytest.mark.parametrize("name", PBO_NAMES.values())
@pytest.mark.parametrize("instance", [1, 2, 51])
def test_no_string_beats_an_optimum_that_we_believe(name, instance):
    problem = pbo(name, 9, instance)
    landscape = Landscape(problem)
    best = landscape.to_raw(max(problem(list(itertools.product((0, 1), repeat=9)))))
    if name in ("LABS", "NKLandscapes", "ConcatenatedTrap"):
        assert landscape.optimum is None
    else:  # three queens do not fit on three rows
        assert best == landscape.optimum - (name == "NQueens")
