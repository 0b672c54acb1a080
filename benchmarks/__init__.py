"""Speed and memory, measured by `python -m benchmarks`. docs/performance.md has the results."""
