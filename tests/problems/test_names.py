"""ioh's problems by name and id."""

import re

import pytest

from noisy_ioh import NoisyIOHError, NoisyIOHWarning, Unitation, get_problem, read_runs, trace
from noisy_ioh.problems.landscape import GRAPH_NAMES, KNOWN_IDS, PBO_NAMES, ioh_name, pbo_name
from tests.helpers import cli


@pytest.mark.parametrize("text", ["1-3", "1 2", "1_2", "f1-3", "2 - 1", "-1", "1-", "20 00"])
def test_digits_are_never_joined(text):
    assert (pbo_name(text), ioh_name(text)) == (None, None)
    with pytest.raises(NoisyIOHError):
        get_problem(text, 8)


def test_spellings_of_one_problem():
    spellings = [4, " 4 ", "F4", "f_4", "one-max dummy_1", "OneMaxDummy1()"]
    assert set(map(ioh_name, spellings)) == {"OneMaxDummy1"}


def test_the_ids_in_the_message_are_iohs():
    ranges = re.findall(r"(\d+) to (\d+)", KNOWN_IDS)
    listed = {number for low, high in ranges for number in range(int(low), int(high) + 1)}
    assert listed == {*PBO_NAMES, *GRAPH_NAMES}


@pytest.mark.parametrize("spec", ["OneMax(k=2)", "leading_ones (3)", "19(n=4)", "MaxCut2000(k=1)"])
def test_iohs_problems_take_no_parameters(spec):
    with pytest.raises(NoisyIOHError, match="takes no parameters"):
        get_problem(spec, 8)
    for command in ("run", "theory"):
        assert "takes no parameters" in cli(command, "--problem", spec, "--n", 8, fails=True)


@pytest.mark.parametrize("given", [2100, "2100", "f2100", "MaxCoverage2100", "max-coverage-2100"])
def test_a_graph_problem_has_its_only_size(given):
    meta = get_problem(given).meta_data
    assert (meta.name, meta.n_variables) == ("MaxCoverage2100", 450)


def test_sizes_and_instances_that_a_problem_lacks():
    assert get_problem(Unitation([0, 1, 2])).meta_data.n_variables == 2
    for given in ("OneMax", "trap"):
        with pytest.raises(NoisyIOHError, match="give n"):
            get_problem(given)
    with pytest.raises(NoisyIOHError, match="has n=800, not 8; leave n out"):
        get_problem(2000, 8)
    with pytest.warns(NoisyIOHWarning, match="instance 1 only"):
        get_problem(2000, instance=2)


def test_graph_problems_run_grow_and_trace():
    flags = "--max-evaluations", 20, "--jobs", 1, "--instance", "1,2"
    output = cli("run", "--problem", "2100,2300", "--runs", 1, *flags)
    assert "--instance does not apply to MaxCoverage2100" in output
    assert "itself random" not in output
    cli("run", "logs/run/experiment.toml", "--runs", 2)
    counts = read_runs("logs/run").groupby(["problem", "n"]).size().to_dict()
    assert counts == {("MaxCoverage2100", 450): 2, ("PackWhileTravel2300", 279): 2}
    assert trace("logs/run", problem=2300).result.evaluations == 20
