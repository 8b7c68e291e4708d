"""``dnds-tool evaluate``."""

from pathlib import Path
from typing import Annotated

import typer

from dnds_tool.cli.options import AllowEdited, ApiVersion, Quiet
from dnds_tool.cli.terminal import say


def command(
    truth: Annotated[
        list[Path],
        typer.Option(metavar="FILE", help="truth.tsv from simulate, or its folder. Once a part."),
    ],
    results: Annotated[
        list[Path],
        typer.Option(
            metavar="FILE", help="A results or nucleotide table, or their folder. Once a part."
        ),
    ],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE.tsv", help="The table to write.")
    ],
    allow_edited: AllowEdited = False,
    quiet: Quiet = False,
    api_version: ApiVersion = None,
) -> None:
    """Score estimates from simulated sequences: bias, RMSE, coverage and rejection rate.

    Example: dnds-tool evaluate --truth sim/truth.tsv --results out/results.tsv -o evaluation.tsv
    """
    from dnds_tool.steps.evaluate import evaluate
    from dnds_tool.steps.summary import counted

    done = evaluate(truth, results, output, allow_edited)
    for warning in done.warnings:
        say(f"Warning: {warning}", quiet)
    say(f"Wrote {output}: {counted(done.rows, 'row')} for {', '.join(done.methods)}.", quiet)
