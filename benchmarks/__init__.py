"""Accuracy, speed and memory, measured beside the alternatives. See docs/benchmarks.md."""
