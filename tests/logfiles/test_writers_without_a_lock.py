"""Each test holds two writers at the moment when both have written their scratch file."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib
import pytest
from fontTools.ttLib import TTFont
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont
from matplotlib.image import imread

import noisy_ioh
from noisy_ioh.core.store import Store
from noisy_ioh.report.drawing import fonts
from noisy_ioh.report.drawing.printing import Printer
from tests.helpers import campaign


@pytest.fixture
def at_once(monkeypatch):
    def run(call, *arguments):
        both_wrote, real, scratches = threading.Barrier(2, timeout=60), os.replace, []

        def replace(scratch, path):
            scratches.append(scratch)
            both_wrote.wait()
            real(scratch, path)

        with monkeypatch.context() as patch, ThreadPoolExecutor(2) as threads:
            patch.setattr(os, "replace", replace)
            results = list(threads.map(call, arguments))
        assert len(set(scratches)) == len(scratches) >= 2
        assert not any(Path(it).exists() for it in scratches)
        return results

    return run


def test_two_exports_into_one_folder_keep_their_own_runs(at_once):
    names = ["OneMax", "LeadingOnes"]
    folders = [campaign(problem=it, n=6, runs=3, out=it) for it in names]
    zips = at_once(noisy_ioh.export, *folders)
    assert [noisy_ioh.read_runs(it).problem.tolist() for it in zips] == [[it] * 3 for it in names]


def test_two_exports_of_one_folder_leave_a_whole_zip(at_once):
    folder = campaign(n=6, runs=3)
    first, second = at_once(noisy_ioh.export, folder, folder)
    assert first == second and len(noisy_ioh.read_runs(first)) == 3


def test_two_reports_leave_a_whole_figure(at_once):
    at_once(lambda it: Printer().add(lambda: Figure((it, it)), Path("lead.png"), dpi=10), 1, 2)
    assert imread("lead.png").shape[:2] in ((10, 10), (20, 20))
    assert Path("lead.pdf").read_bytes().count(b"%%EOF") == 1


def test_two_threads_make_the_small_font(at_once, monkeypatch, tmp_path):
    font = str(findfont("DejaVu Sans"))
    monkeypatch.setattr(matplotlib, "get_cachedir", lambda: str(tmp_path))
    first, second = at_once(fonts._small_copy.__wrapped__, font, font)
    assert first == second and ord("q") in TTFont(first).getBestCmap()


def test_two_threads_store_one_kernel(at_once, tmp_path):
    store = Store(tmp_path, "kernel")
    at_once(lambda code: store.save("key", code), "a" * 10, "b" * 1000)
    assert store.load("key") in ("a" * 10, "b" * 1000)
