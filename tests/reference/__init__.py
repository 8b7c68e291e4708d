"""Slow, plain versions of the estimators, written from the papers. The package must equal them.

They import nothing from the package. Each takes ``pairs``, a mapping from two aligned codons to
how often they occur, and returns a dict keyed by the columns of the results table, with None for
what cannot be estimated; or None if the paper does not say what to do with such a pair.

Start with genetics.py, corrections.py and nei_gojobori.py.
"""
