"""Usage: python -m benchmarks [PART]..."""

import contextlib
import sys
import tempfile

from . import commands, engines, evaluations, peer, sweeps, theory

PARTS = {
    "engines": engines.per_iteration,
    "peer": peer.against_cpp,
    "sizes": peer.sizes,
    "algorithms": evaluations.algorithms,
    "problems": evaluations.problems,
    "users-code": evaluations.users_code,
    "wrapper": evaluations.wrapper,
    "grid": engines.whole_grid,
    "reproduce": commands.reproduce,
    "report": commands.report,
    "redrawing": commands.redrawing,
    "large-n": commands.large_n,
    "many-runs": commands.many_runs,
    "sweeps": sweeps.compiled_plugin,
    "latency": commands.latency,
    "first-run": commands.first_run,
    "theory": commands.theory,
    "populations-theory": theory.beyond_the_paper,
}

chosen = sys.argv[1:] or list(PARTS)
if strays := set(chosen) - PARTS.keys():
    sys.exit(f"unknown part {', '.join(strays)}; choose from {', '.join(PARTS)}")
with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
    commands.compile_kernels()
    for part in chosen:
        print(f"\n== {part}", flush=True)
        PARTS[part]()
