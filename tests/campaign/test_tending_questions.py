"""Targets, linked parameters, tracked values and random instances, under each command."""

import pytest

import noisy_ioh
from noisy_ioh import NoisyIOHError, merge, read_runs, remove, status
from tests.campaign.faults import assert_iohinspector_agrees
from tests.helpers import campaign, snapshot, write_plugin

TRACKING = """
    def factory(n):
        def climb(run):
            parent, failures = run.random_point(), 0
            value = run.measure(parent)
            while run.goes_on(parent):
                run.track("failures", failures)
                if (new := run.measure(child := run.flip(parent, 1))) >= value:
                    parent, value = child, new
                else:
                    failures += 1

        return noisy_ioh.Algorithm(climb, tracks=("failures",))
"""
DISTORTED = {"problem": "distorted-one-max(p=0.1, height=2)", "target": "n-1", "instance": [1, 2]}
LINKED = {
    "problem": "OneMax",
    "noise": "gaussian(sigma=[0.5, 1])",
    "reevaluation": "resample(k=2*noise_sigma)",
}
TRACKED = {"optimizer": "mine", "plugin": "plugin.py"}
SMALL = {"n": 6, "runs": 6, "engine": "python"}
STUDIES = {
    "target": ({"target": "n-2"}, 15, 40),
    "held": ({"stop": "held", "optimizer": "cga(k=6)", "problem": "OneMax"}, 8, 30),
    "linked": (LINKED, "30/reevaluation_k", "90/reevaluation_k"),
    "instances": (DISTORTED, 5, 30),
    "tracked": (TRACKED, 15, 40),
    "tracked at checkpoints": (TRACKED | {"checkpoints": 4}, 15, 40),
}


@pytest.fixture(autouse=True)
def plugin(isolated):
    write_plugin(TRACKING, "register_optimizers")


@pytest.mark.parametrize(("options", "small", "large"), STUDIES.values(), ids=STUDIES)
def test_shards_merged_and_extended_equal_one_campaign(options, small, large):
    options = SMALL | options
    for number in (1, 2):
        campaign(**options, max_iterations=small, shard=(number, 2), out="shards")
    assert 0 < read_runs(merge("shards", out="logs")).success.mean() < 1
    campaign(file="logs/experiment.toml", max_iterations=large, extend=True)
    assert snapshot("logs") == snapshot(campaign(**options, max_iterations=large, out="direct"))
    assert not status("logs").missing.any()
    assert_iohinspector_agrees("logs")


def test_another_target_is_no_larger_budget():
    campaign(**SMALL, target=4, max_iterations=5)
    with pytest.raises(NoisyIOHError, match=r"target is 4.* there.*can only raise a budget"):
        campaign(**SMALL, target=5, max_iterations=9, extend=True)
    with pytest.raises(NoisyIOHError, match=r"target is 4.* in the first"):
        merge(campaign(**SMALL, target=5, max_iterations=5, out="other"), out="logs")


def test_random_instances_share_a_budget_and_go_one_by_one():
    campaign(**SMALL | DISTORTED | {"instance": [1, 2, 3]}, max_iterations=5)
    campaign(**SMALL | DISTORTED | {"instance": 1}, max_iterations=30, extend=True)
    remove("logs", problem="distorted-one-max(p=.1)", instance=3, yes=True)
    direct = campaign(**SMALL | DISTORTED, max_iterations=30, out="direct")
    assert snapshot("logs") == snapshot(direct)


def test_linked_settings_are_timed_and_removed():
    options = SMALL | LINKED | {"max_iterations": "30/reevaluation_k", "out": "logs"}
    assert (noisy_ioh.dry_run(**options).max_seconds > 0).all()
    next(campaign(**options).rglob("*.json")).unlink()
    assert status("logs").max_seconds.sum() > 0
    remove("logs", reevaluation="resample(k=2 * noise_sigma)", yes=True)
    assert status("logs").empty
