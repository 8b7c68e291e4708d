"""Fixtures that run the tool on files made for one test."""

import pytest

import dnds_tool
from tests.formats.writers import source_of


@pytest.fixture
def put(tmp_path):
    """Write a file, and return its path."""
    return lambda name, content: source_of(tmp_path, content, name).path


@pytest.fixture
def run(tmp_path):
    """Do what ``dnds-tool run`` does, in this process, and return the rows of results.tsv."""
    return lambda *inputs, **options: dnds_tool.run(inputs, tmp_path / "out", **options)
