"""Accuracy, speed and memory, measured beside the alternatives. See docs/reference/benchmarks.md."""
