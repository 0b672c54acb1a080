"""What a run should cost: the (1+1) EA on LeadingOnes, without re-evaluation.

All runtimes are expected iterations to the stop rule "confirmed". docs/theory.md derives them.
"""

from .bounds import bitwise_bound, bitwise_constant, max_noise, most_tolerant_chi, one_bit_bound
from .exact import expected_iterations, noise_free_iterations, optimal_chi

__all__ = [
    "bitwise_bound",
    "bitwise_constant",
    "expected_iterations",
    "max_noise",
    "most_tolerant_chi",
    "noise_free_iterations",
    "one_bit_bound",
    "optimal_chi",
]
