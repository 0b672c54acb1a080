"""The CPU time of exact values for populations, resampling and the stop rule `parent`."""

import time
from typing import Any

import pandas as pd

from noisy_ioh.theory import expected_iterations, success_probability
from noisy_ioh.theory.cases import case_of
from noisy_ioh.theory.distributions import seconds_for_chances
from noisy_ioh.theory.means import seconds_for_mean

from .measuring import ROOT

_PLUS, _COMMA = "mu-plus-lambda(lambda=8)", "mu-comma-lambda(lambda=8)"
_MEANS: list[tuple[int, dict[str, str]]] = [
    (200, {"optimizer": _PLUS}),
    (200, {"optimizer": _PLUS, "reevaluation": "always"}),
    (200, {"optimizer": _COMMA}),
    (200, {"optimizer": _COMMA, "noise": "gaussian"}),
    (100, {"reevaluation": "resample(k=5)"}),
    (100, {"reevaluation": "resample(k=5, by=median, parent=renewed)"}),
    (512, {"problem": "LeadingOnes"}),
]


def beyond_the_paper() -> None:
    expected_iterations(8, noise="bitwise(q=1)", stop="parent")  # loads numba
    _reference_rows()
    shared = {"problem": "OneMax", "noise": "bitwise(q=1)", "stop": "parent"}
    print(f"unless stated: {shared}")
    for n, setting in _MEANS:
        _show(f"mean at n={n}, {setting}", n, None, shared | setting)
    _show("chance within 10n^2, LeadingOnes, n=32", 32, 10_240, shared | {"problem": "LeadingOnes"})


def _reference_rows() -> None:
    rows = pd.read_csv(ROOT / "tests/exact-beyond.csv", comment="#")
    seconds, errors = [], []
    for row in rows.fillna({"reevaluation": "never"}).to_dict("records"):
        setting: dict[str, Any] = {str(key): value for key, value in row.items()}
        expected, started = setting.pop("mean_iterations"), time.process_time()
        errors.append(abs(expected_iterations(**setting) / expected - 1))
        seconds.append(time.process_time() - started)
    print(
        f"{len(rows)} reference means: the slowest {max(seconds):.2f} s, all {sum(seconds):.1f} s; "
        f"the largest relative error {max(errors):.1g}"
    )


def _show(label: str, n: int, budget: int | None, setting: dict[str, Any]) -> None:
    case = case_of(n, **setting)
    estimate = seconds_for_mean(case) if budget is None else seconds_for_chances(case, budget)
    started = time.process_time()
    if budget is None:
        value = expected_iterations(n, **setting)
    else:
        value = success_probability(n, budget, **setting)
    seconds = time.process_time() - started
    print(f"{label}: {value:.9g} in {seconds:.2f} s; estimated {estimate:.2f} s", flush=True)
