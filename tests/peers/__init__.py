"""Comparisons with other programs, run live."""
