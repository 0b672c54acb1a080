"""What a run with one parent should cost: exact runtimes, and the paper's bounds.

docs/theory.md says what each call covers, and derives it.
"""

from .bounds import bitwise_bound, bitwise_constant, max_noise, most_tolerant_chi, one_bit_bound
from .exact import expected_iterations, runtime_quantile, success_probability
from .leading_ones import noise_free_iterations, optimal_chi

__all__ = [
    "bitwise_bound",
    "bitwise_constant",
    "expected_iterations",
    "max_noise",
    "most_tolerant_chi",
    "noise_free_iterations",
    "one_bit_bound",
    "optimal_chi",
    "runtime_quantile",
    "success_probability",
]
