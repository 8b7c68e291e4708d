"""Global alignment of two coding sequences by their amino acids."""

from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from dnds_tool.align.anchors import cut_points
from dnds_tool.align.codons import GAP_CODON, UNKNOWN, codon_numbers, translate, without_gaps
from dnds_tool.core import limits
from dnds_tool.core.arrays import Bytes
from dnds_tool.core.genetic_code import CODON_BASES, GeneticCode

GAP_OPEN = -10
END_GAP_OPEN = -5
GAP_EXTEND = -0.5
SHARED_BASE = 1.5
"""Added to BLOSUM62 for each base that two codons share beyond the one expected by chance.

Amino acids alone pair unrelated codons beside a gap, which inflates dS by 1 to 3%.
"""
WHOLE_CELLS = 25_000_000
"""A larger pair is aligned in pieces, because the aligner keeps two bytes for each cell."""

# The aligner works on letters, so each codon number gets one.
_ALPHABET = bytes(range(48, 48 + UNKNOWN + 1))


def is_too_long(first: bytes, second: bytes) -> bool:
    """Whether two sequences without gaps are past the limit on the cells of an alignment."""
    return (len(first) // 3) * (len(second) // 3) > limits.ALIGNMENT_CELLS


def align_pair(first: bytes, second: bytes, code: GeneticCode) -> tuple[bytes, bytes]:
    """Return the two sequences with gaps of whole codons, under BLOSUM62 with affine gaps.

    Earlier gaps are removed first, after which each length must be a multiple of 3. Final stop
    codons take no part, and share the last column.
    """
    sequences = [without_gaps(first, code), without_gaps(second, code)]
    if any(len(sequence) % 3 for sequence in sequences):
        raise ValueError("only whole codons can be aligned")
    codons = [codon_numbers(sequence) for sequence in sequences]
    # Ties go the same way whichever sequence the caller names first.
    order = (0, 1) if codons[0].tobytes() <= codons[1].tobytes() else (1, 0)
    stops = [bool(len(each)) and int(each[-1]) in code.terminators for each in codons]
    down, across = (codons[i][: len(codons[i]) - stops[i]] for i in order)
    path = _path(down, across, code)
    aligned = []
    for index, sequence in enumerate(sequences):
        side = order[index]
        pieces = [
            sequence[3 * start[side] : 3 * end[side]]
            or GAP_CODON * (end[1 - side] - start[1 - side])
            for start, end in pairwise(path)
        ]
        if any(stops):
            pieces.append(sequence[-3:] if stops[index] else GAP_CODON)
        aligned.append(b"".join(pieces))
    return aligned[0], aligned[1]


def _path(first: Bytes, second: Bytes, code: GeneticCode) -> list[tuple[int, int]]:
    """Return the corners of the best path, as numbers of codons used from each sequence."""
    cuts = [(0, 0), (len(first), len(second))]
    if len(first) * len(second) > WHOLE_CELLS:
        cuts[1:1] = cut_points(translate(first, code), translate(second, code))
    texts = [(codons + _ALPHABET[0]).tobytes().decode() for codons in (first, second)]
    path = [(0, 0)]
    for (top, left), (bottom, right) in pairwise(cuts):
        if top == bottom or left == right:
            path.append((bottom, right))
            continue
        aligner = _aligner(code, (top, left) == cuts[0], (bottom, right) == cuts[-1])
        best = next(aligner.align(texts[0][top:bottom], texts[1][left:right]))
        path += [(top + i, left + j) for i, j in best.coordinates.T.tolist()[1:]]
    return path


@cache
def _aligner(code: GeneticCode, at_start: bool, at_end: bool) -> Any:
    from Bio.Align import PairwiseAligner, substitution_matrices

    blosum = substitution_matrices.load("BLOSUM62")
    rows = [blosum.alphabet.index(letter) for letter in code.amino_acids + "X"]
    scores = np.array(blosum)[np.ix_(rows, rows)]
    scores[:UNKNOWN, :UNKNOWN] += SHARED_BASE * (
        (CODON_BASES[:, None] == CODON_BASES).sum(axis=2) - 1
    )
    aligner = PairwiseAligner(mode="global", open_gap_score=GAP_OPEN, extend_gap_score=GAP_EXTEND)
    aligner.substitution_matrix = substitution_matrices.Array(_ALPHABET.decode(), 2, scores)
    # Gene models often differ in where they start and end, so a gap there costs less.
    if at_start:
        aligner.open_left_gap_score = END_GAP_OPEN
    if at_end:
        aligner.open_right_gap_score = END_GAP_OPEN
    return aligner
