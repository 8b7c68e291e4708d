"""Readers and writers of every file that the tool meets."""
