"""Slow, plain versions of the estimators, written from the papers. The package must equal them.

They import nothing from the package. Each takes ``pairs``, a mapping from two aligned codons to
how often they occur, and returns a dict keyed by the columns of the results table, with None for
what cannot be estimated. Start with genetics.py, corrections.py and nei_gojobori.py.
"""
