"""Sizes beyond which input is refused. docs/experiments.md lists them for users."""

from .errors import NoisyIOHError

MAX_N = 1_000_000
MAX_INSTANCE = 2**16 - 1
MAX_SETTINGS = 20_000
MAX_RUNS = 10_000_000
MAX_SAMPLES = 1_000_000
MAX_POPULATION = 1_000_000
MAX_POPULATION_BITS = 10**8
MAX_CHECKPOINTS = 1000
MAX_TRACKS = 32
MAX_JOBS = 1024
MAX_SEED = 2**63 - 1
MAX_BUDGET = 10**18  # also stands for "no budget"; twice this still fits a 64-bit counter
MAX_EXPRESSION_LENGTH = 300
MAX_EXPRESSION_DEPTH = 30
MAX_SPEC_LENGTH = 1000
MAX_EXPERIMENT_FILE_BYTES = 2**24
MAX_UNPACKED_BYTES = 2**31
MAX_TRACE_CHANGES = 5_000_000


def check_settings(count: int) -> None:
    if count > MAX_SETTINGS:
        raise NoisyIOHError(f"the grid has {count:,} settings; the limit is {MAX_SETTINGS:,}")
