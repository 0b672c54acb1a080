"""Logs as other people have them."""

from pathlib import Path

import ioh
import numpy as np

from tests.helpers import pbo, write


def random_search(
    root="foreign", name="search", seed=0, problem=None, lengths=(40, 1, 25), **options
):
    """Logged by ioh's own Analyzer. Returns the folder, and each run's raw values."""
    problem, rng = problem or pbo("OneMax", 12, instance=2), np.random.default_rng(seed)
    logger = ioh.logger.Analyzer(root=root, folder_name="x", algorithm_name=name, **options)
    logger.add_run_attribute("success", float("nan"))
    logger.add_experiment_attribute("budget", "40")
    problem.attach_logger(logger)
    values = []
    for length in lengths:
        values.append([])
        for _ in range(length):
            problem(rng.integers(0, 2, problem.meta_data.n_variables))
            values[-1].append(problem.log_info.raw_y)
        problem.reset()
    folder = Path(logger.output_directory)
    logger.close()
    return folder, values


def old_format(root="old", header="suite = 'PBO', "):
    """Three runs that reach 4 after 10, 30 and never in 100 evaluations."""
    write(
        f"{root}/IOHprofiler_f1_i1.info",
        f"{header}funcId = 1, DIM = 4, algId = 'EA, old', algInfo = 'x'\n%\n"
        "data_f1\\IOHprofiler_f1_DIM4_i1.dat, 1:100|4.0e+00, 1:100|4.0e+00, 1:100|3.0e+00",
    )
    columns = '"function evaluation" "current f(x)" "best-so-far f(x)" "a" "b" "rate" \n'
    runs = [[(1, 2, 2), (10, 4, 4)], [(1, 1, 1), (5, 3, 3), (7, 0, 3), (30, 4, 4)], [(1, 3, 3)]]
    text = "".join(
        columns + "".join(f"{at} {y:+.5e} {best:+.5e} 0 0 0.1\n" for at, y, best in rows)
        for rows in runs
    )
    write(f"{root}/data_f1/IOHprofiler_f1_DIM4_i1.dat", text)
    return Path(root)
