"""``python -m dnds_tool``."""

from dnds_tool.cli.main import main

main()
