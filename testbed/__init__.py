"""Scenes, scores, sample files and harnesses that the tests and the benchmarks share."""
