"""An unaligned coding sequence as codon numbers."""

import numpy as np

from dnds_tool.core.arrays import Bytes, Ints
from dnds_tool.core.genetic_code import GeneticCode

UNKNOWN = 64
"""The number of a codon with any letter other than T, U, C, A or G."""
GAP_CODON = b"---"

_BASES = bytes(
    {"T": 0, "U": 0, "C": 1, "A": 2, "G": 3}.get(chr(letter).upper(), UNKNOWN)
    for letter in range(256)
)
_GAPS = b"-.~"
_AS_DASHES = bytes.maketrans(_GAPS, GAP_CODON)


def codon_numbers(sequence: bytes) -> Bytes:
    """Return the number of each whole codon."""
    bases = np.frombuffer(sequence.translate(_BASES), np.uint8, len(sequence) // 3 * 3)
    numbers: Ints = np.minimum(bases.reshape(-1, 3) @ np.array([16, 4, 1]), UNKNOWN)
    return numbers.astype(np.uint8)


def translate(codons: Bytes, code: GeneticCode) -> bytes:
    return codons.tobytes().translate(code.amino_acids.encode().ljust(256, b"X"))


def without_gaps(sequence: bytes, code: GeneticCode) -> bytes:
    """Undo an earlier alignment.

    A gap in part of a codon is either a nucleotide aligner's, and goes, or stands for missing
    bases, and keeps the frame. The reading with whole codons and fewer stops is taken.
    """
    if not any(gap in sequence for gap in _GAPS):
        return sequence
    bare = sequence.translate(None, _GAPS)
    if len(sequence) % 3:
        return bare
    triplets = np.frombuffer(sequence.translate(_AS_DASHES), "S3")
    framed = triplets[triplets != GAP_CODON].tobytes().replace(b"-", b"N")
    if len(framed) == len(bare):
        return bare

    def flaws(letters: bytes) -> tuple[bool, int]:
        return len(letters) % 3 > 0, translate(codon_numbers(letters), code)[:-1].count(b"*")

    return min(bare, framed, key=flaws)
