"""From an experiment to its settings. All that can be refused is refused here, before any run."""
