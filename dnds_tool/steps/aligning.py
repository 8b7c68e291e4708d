"""Aligns a gene's pair, or threads a gene through its proteins, turning failures into faults."""

from collections.abc import Mapping
from dataclasses import replace

from dnds_tool.core import limits
from dnds_tool.core.errors import InputError
from dnds_tool.core.faults import length_fault, letter_fault, unequal_fault
from dnds_tool.core.gene import Fault, Gene
from dnds_tool.core.settings import Settings
from dnds_tool.core.status import Status
from dnds_tool.formats.sequences import read_genes
from dnds_tool.formats.text import Source


def aligned(gene: Gene, settings: Settings) -> Gene:
    """Align a gene of two sequences."""
    from dnds_tool.align import align_pair, is_too_long

    gene = _as_whole_codons(gene, settings)
    if gene.faults:
        return gene
    first, second = gene.sequences
    if is_too_long(first, second):
        fault = Fault(
            Status.TOO_LONG,
            f"{len(first) // 3} by {len(second) // 3} codons is over the limit of "
            f"{limits.ALIGNMENT_CELLS:,} cells; align the pair elsewhere",
        )
        return replace(gene, faults={0: fault, 1: fault})
    return replace(gene, sequences=list(align_pair(first, second, settings.genetic_code)))


def read_proteins(source: Source) -> dict[str, bytes]:
    proteins: dict[str, bytes] = {}
    for gene in read_genes(source):
        named = dict(zip(gene.names, gene.sequences, strict=True))
        if unequal_fault([(name, len(letters)) for name, letters in named.items()]):
            raise InputError(f"{source.label} is not an alignment: its proteins differ in length.")
        proteins |= named
    return proteins


def threaded(gene: Gene, proteins: Mapping[str, bytes], settings: Settings) -> Gene:
    from dnds_tool.align import thread_gene

    return thread_gene(_as_whole_codons(gene, settings), proteins, settings.genetic_code)


def _as_whole_codons(gene: Gene, settings: Settings) -> Gene:
    from dnds_tool.align import without_gaps

    faults, sequences = dict(gene.faults or {}), []
    for number, (name, letters) in enumerate(zip(gene.names, gene.sequences, strict=True)):
        bare = without_gaps(letters, settings.genetic_code)
        if settings.trim:
            bare = bare[: len(bare) // 3 * 3]
        if fault := letter_fault(name, bare) or length_fault(name, bare):
            faults.setdefault(number, fault)
        sequences.append(bare)
    return replace(gene, sequences=sequences, faults=faults or None)
