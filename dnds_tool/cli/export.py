"""``dnds-tool export``."""

from pathlib import Path
from typing import Annotated

import typer

from dnds_tool.cli.options import AllowEdited, ApiVersion, Quiet
from dnds_tool.cli.terminal import say


def command(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="INPUT",
            help="For kaks and phylip, a table or the folder of a run. For axt, aligned sequences.",
        ),
    ],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help="File to write.")],
    form: Annotated[
        str,
        typer.Option(
            "--format",
            metavar="kaks|axt|phylip",
            help="KaKs_Calculator's table, its AXT input, or a square distance matrix.",
        ),
    ],
    value: Annotated[
        str | None,
        typer.Option(
            metavar="dS|dN|d",
            help="The matrix's distance; by default dS, or a nucleotide table's d.",
        ),
    ] = None,
    method: Annotated[
        str | None, typer.Option("-m", "--method", metavar="NAME", help="Take this method alone.")
    ] = None,
    gene: Annotated[str | None, typer.Option(metavar="NAME", help="Take this gene alone.")] = None,
    allow_edited: AllowEdited = False,
    quiet: Quiet = False,
    api_version: ApiVersion = None,
) -> None:
    """Write estimates or alignments in the formats of other programs.

    Example: dnds-tool export out/results.tsv --format phylip --value dN -o dN.phy
    """
    from dnds_tool.steps.export import export

    summary = export(source, output, form, value, method, gene, allow_edited)
    say(f"Wrote {output}: {summary}", quiet)
