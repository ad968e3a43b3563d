"""Measurements of speed and accuracy; see docs/benchmarks.md."""
