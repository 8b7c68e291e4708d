"""``dnds-tool report``."""

from pathlib import Path
from typing import Annotated

import typer

from dnds_tool.cli.options import AllowEdited, ApiVersion, Quiet
from dnds_tool.cli.terminal import say


def command(
    tables: Annotated[
        list[Path],
        typer.Argument(
            metavar="TABLE_OR_FOLDER...",
            help="Results, nucleotide, windows, means or evaluation tables, or folders of them.",
        ),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "-o",
            "--output",
            metavar="DIR",
            help="Folder for report.html, plots/ and MultiQC's files; or NAME.html, with the rest "
            "beside it.",
        ),
    ],
    title: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="Name of the gene set; by default, of the input files."),
    ] = None,
    allow_edited: AllowEdited = False,
    quiet: Quiet = False,
    api_version: ApiVersion = None,
) -> None:
    """Write an HTML report that works offline, its plots, and a summary for MultiQC.

    Example: dnds-tool report out/results.tsv out/means.tsv -o out
    """
    from dnds_tool.steps.report import page_path, report

    report(tables, output, allow_edited, title)
    say(f"Wrote {page_path(output)}.", quiet)
