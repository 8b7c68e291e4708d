"""One name for a pair, as AXT and KaKs_Calculator's table need."""

_UNNAMED = ("seq1", "seq2")
"""What the sequences of an AXT record are called."""


def pair_name(gene: str, first: str, second: str, several_genes: bool) -> str:
    """Return ``first-second``, after ``gene:`` where that alone may not tell pairs apart.

    A pair that came from an AXT file gets its name line back.
    """
    if (first, second) == _UNNAMED:
        return gene
    both = f"{first}-{second}"
    return f"{gene}:{both}" if several_genes and gene != both else both
