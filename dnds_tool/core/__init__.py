"""Genetic codes, codon tables, batches of pairs, substitution models and statuses."""
