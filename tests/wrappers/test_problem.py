import itertools

import ioh
import numpy as np
import pytest

import noisy_ioh
from noisy_ioh import FlipCounts, NoisyIOHError, NoisyProblem
from noisy_ioh.problems.landscape import PBO_NAMES, Landscape
from tests.helpers import assert_counts, own, pbo, snapshot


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
    raw = [round(landscape.unscaled(y)) for y in problem([base.optimum.x] * 5000)]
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


@pytest.mark.parametrize(
    "x",
    [
        *([1, 0], [2] * 8, [0.5] * 8, [], "11111111", [[0] * 8, [1] * 7], np.ones(9, int)),
        *(np.full(8, stray) for stray in (-3, -2, -1, 2, 256, 2**32 + 1)),
        np.full(8, -2, np.int8),
    ],
)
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
    best = landscape.unscaled(max(problem(list(itertools.product((0, 1), repeat=9)))))
    if name in ("LABS", "NKLandscapes", "ConcatenatedTrap"):
        assert landscape.optimum is None
    else:  # three queens do not fit on three rows
        assert best == landscape.optimum - (name == "NQueens")


def constrained():
    problem = pbo("OneMax", 8, 2)
    problem.add_constraint(ioh.IntegerConstraint(lambda x: max(0.0, sum(x) - 4), -3.0))
    return problem


def inverted():
    problem = pbo("OneMax", 8, 60)
    problem.invert()
    return problem


def test_the_constraints_are_the_bases_and_show_the_true_point():
    base = ioh.get_problem(2100, problem_class=ioh.ProblemClass.GRAPH)
    noisy = NoisyProblem(base, "bitwise(q=100)", seed=1)
    noisy([1] * 450)
    assert noisy.constraints.n() == 1
    assert noisy.constraints[0].violation() == noisy.constraints.violation() == 450


def output_of_all_loggers(problem, root):
    triggers, watched = [ioh.logger.trigger.ALWAYS], ioh.logger.property
    properties = [getattr(watched, name) for name in dir(watched) if name.isupper()]
    store = ioh.logger.Store(triggers, properties)
    eah, eaf = ioh.logger.EAH(-2000, 2000, 400, 0, 50, 10), ioh.logger.EAF()
    files = [
        ioh.logger.Analyzer(triggers, properties, root=root, store_positions=True),
        ioh.logger.FlatFile(triggers, properties, output_directory=root),
    ]
    together = ioh.logger.Combine([store, eah, eaf, *files])
    problem.attach_logger(together)
    for run in np.random.default_rng(0).integers(0, 2, (2, 40, problem.meta_data.n_variables)):
        problem(run)
        problem.reset()
    problem.detach_logger()
    files[0].close()
    del together, files  # FlatFile has no close
    return store.data(), eah.data, repr(eaf.data), snapshot(root)


@pytest.mark.parametrize(
    "make",
    [
        pbo,
        constrained,
        inverted,
        lambda: ioh.problem.WModelOneMax(2, 8),
        lambda: own(sum, "logged", 8, 8.0),
    ],
)
def test_without_noise_every_logger_gets_what_the_bare_problem_gives(make):
    noisy, bare = (
        output_of_all_loggers(NoisyProblem(make()), "a"),
        output_of_all_loggers(make(), "b"),
    )
    np.testing.assert_equal(noisy, bare)
    assert all(map(len, bare))


def test_the_instance_cannot_change_under_the_noise():
    base = pbo()
    problem = NoisyProblem(base, "bitwise(q=1)")
    with pytest.raises(NoisyIOHError, match="before wrapping"):
        problem.set_instance(2)
    base.set_instance(2)
    with pytest.raises(NoisyIOHError, match="wrap it anew"):
        problem([0] * 8)


@pytest.mark.parametrize("dtype", [object, bool, np.uint8, np.int32, float])
def test_arrays_of_any_type(dtype):
    problem, rows = NoisyProblem(pbo("OneMax", 3)), np.array([[1, 0, 1], [1, 1, 1]], dtype)
    ragged = np.empty(2, object)
    ragged[:] = list(rows)
    assert [problem(x) for x in (rows[0], tuple(rows[0]), rows.T[:, 0])] == [2] * 3
    assert problem(rows).tolist() == problem(ragged).tolist() == [2, 3]
