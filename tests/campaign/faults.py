"""Interrupting a command at each of its writes, renames and deletes in turn."""

import errno
import itertools
import os
import shutil
import signal
import warnings
from pathlib import Path

import iohinspector
import pytest

import noisy_ioh

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")


def quietly(call, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", noisy_ioh.NoisyIOHWarning)
        return call(*arguments, **options)


def assert_iohinspector_agrees(folder):
    manager = iohinspector.DataManager()
    manager.add_folder(str(folder))
    runs = quietly(noisy_ioh.read_runs, folder)
    ours = sorted(runs[["algorithm", "n", "instance", "evaluations"]].values.tolist())
    keys = ["algorithm_name", "dimension", "instance"]
    rows = manager.load(monotonic=False, include_meta_data=True).to_pandas()
    ends = rows.groupby(["data_id", *keys]).evaluations.max().reset_index()
    assert sorted(ends.drop(columns="data_id").values.tolist()) == ours


def _sabotage(patch, step, strike):
    """Strike at the step-th change to the disk. A file that is being written is torn first."""
    steps = itertools.count(1)

    def wrap(name, is_change):
        real = getattr(os, name)

        def wrapper(target, *arguments, **options):
            if is_change(target) and next(steps) == step:
                if name == "fsync":
                    os.ftruncate(target, max(0, os.fstat(target).st_size - 7))
                strike()
            return real(target, *arguments, **options)

        patch.setattr(os, name, wrapper)

    for name in ("fsync", "replace", "truncate", "rmdir"):
        wrap(name, lambda target: True)
    wrap("unlink", lambda path: os.path.exists(path) and Path(path).name != ".lock")
    wrap("mkdir", lambda path: not os.path.exists(path))


def killed(command, step):
    """Whether a child process that gives the command lived to that step, and got `kill -9`."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if not child:
        try:
            _sabotage(pytest.MonkeyPatch(), step, lambda: os.kill(os.getpid(), signal.SIGKILL))
            command()
            os._exit(0)
        finally:
            os._exit(1)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert code in (0, -signal.SIGKILL)
    return code != 0


def disk_full(command, step):
    struck = []

    def strike():
        struck.append(step)
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.MonkeyPatch.context() as patch:
        _sabotage(patch, step, strike)
        try:
            command()
        except noisy_ioh.NoisyIOHError as error:
            assert "No space left" in str(error)
        else:
            assert not struck
    return bool(struck)


FAULTS = [pytest.param(killed, marks=needs_fork), disk_full]


def interruptions(fault, command, start, least):
    """Yields each time that `logs`, a fresh copy of `start`, has met the fault one step later."""
    for step in itertools.count(1):
        shutil.rmtree("logs", ignore_errors=True)
        shutil.copytree(start, "logs")
        if not fault(command, step):
            assert step > least
            return
        yield step
