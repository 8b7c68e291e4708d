"""Threads coding sequences through an alignment of their proteins."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dnds_tool.align.codons import GAP_CODON, codon_numbers, translate, without_gaps
from dnds_tool.core.gene import Fault, Gene
from dnds_tool.core.genetic_code import GeneticCode
from dnds_tool.core.status import Status

_GAPS = b"-.~"
# What a protein's letter may stand for. U and O are encoded by stop codons.
_ALSO = {"B": "DN", "Z": "EQ", "J": "IL", "U": "*", "O": "*"}
_UNKNOWN = "X?!"
_START_CODONS = (b"ATG", b"CTG", b"GTG", b"TTG", b"ATA", b"ATC", b"ATT", b"TTA")


def thread_gene(gene: Gene, proteins: Mapping[str, bytes], code: GeneticCode) -> Gene:
    """Return the gene with each sequence's codons in the columns of the protein of its name.

    A sequence that has no protein, or does not translate to it, gets a fault and no letters.
    """
    faults = dict(gene.faults or {})
    sequences = []
    for index, (name, sequence) in enumerate(zip(gene.names, gene.sequences, strict=True)):
        threaded = faults.get(index) or _thread(name, sequence, proteins.get(name), code)
        if isinstance(threaded, Fault):
            faults[index] = threaded
        sequences.append(threaded if isinstance(threaded, bytes) else b"")
    return replace(gene, sequences=sequences, faults=faults or None)


def _thread(name: str, sequence: bytes, protein: bytes | None, code: GeneticCode) -> bytes | Fault:
    if protein is None:
        return Fault(Status.MISSING_SEQUENCE, f"{name} is not in the --proteins alignment")
    sequence = without_gaps(sequence, code)
    if remainder := len(sequence) % 3:
        return Fault(
            Status.PARTIAL_CODON,
            f"{name} has {len(sequence)} bases, which is {remainder} over whole codons; "
            "--trim drops them",
        )
    columns = np.flatnonzero(~np.isin(np.frombuffer(protein, np.uint8), list(_GAPS)))
    residues = protein.translate(None, _GAPS).upper().decode("latin-1")
    codons = codon_numbers(sequence)
    translation = translate(codons, code).decode()
    if len(codons) and int(codons[-1]) in code.terminators:
        # Either file may leave out the final stop.
        translation = translation[:-1] + ("X" if len(residues) >= len(codons) else "")
    elif len(residues) == len(codons) + 1 and residues.endswith("*"):
        residues = residues[:-1]
    if residues.startswith("M") and sequence[:3].upper().replace(b"U", b"T") in _START_CODONS:
        translation = "M" + translation[1:]
    if problem := _difference(translation, residues):
        return Fault(
            Status.PROTEIN_MISMATCH, f"{name} does not translate to its protein: {problem}"
        )
    threaded = np.full(len(protein), GAP_CODON)
    threaded[columns[: len(residues)]] = np.frombuffer(sequence, "S3", len(residues))
    return threaded.tobytes()


def _difference(translation: str, residues: str) -> str | None:
    if translation == residues:
        return None
    for number, (found, given) in enumerate(zip(translation, residues, strict=False), 1):
        if found not in given + _ALSO.get(given, "") + "X" and given not in _UNKNOWN:
            return f"codon {number} gives {found} where the protein has {given}; check --code"
    if len(translation) != len(residues):
        return f"it has {len(translation)} codons for {len(residues)} amino acids"
    return None
