"""Intervals, tests, covariances between pairs and the bootstrap."""
