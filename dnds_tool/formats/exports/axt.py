"""AXT as KaKs_Calculator reads it: for each pair a name line, two sequences and a blank line."""

import re
import string
from collections import Counter
from collections.abc import Iterator

from dnds_tool.core.gene import Gene
from dnds_tool.core.status import Status
from dnds_tool.formats.exports.names import pair_name

_AS_DNA = bytes.maketrans(
    string.ascii_lowercase.encode() + b"U", string.ascii_uppercase.replace("U", "T").encode() + b"T"
)
# White space would split the name, and these first characters mean other things to readers.
_NOT_IN_NAME = re.compile(r"^[#>]|^$|[\s\x00-\x1f\x7f\ufeff]")
_PAIRS_AT_ONCE = 10_000


def encode_pairs(gene: Gene, several_genes: bool, left_out: Counter[str]) -> Iterator[bytes]:
    """Yield a record for each aligned pair, and count the others in ``left_out`` by status."""
    if len(gene.names) < 2 and not gene.plan.size:
        left_out[Status.SINGLE_SEQUENCE.word] += 1
    sequences = [sequence.translate(_AS_DNA) for sequence in gene.sequences]
    faults = gene.faults or {}
    for start in range(0, gene.plan.size, _PAIRS_AT_ONCE):
        firsts, seconds = gene.plan.part(start, start + _PAIRS_AT_ONCE).indices()
        for i, j in zip(firsts.tolist(), seconds.tolist(), strict=True):
            if fault := faults.get(i) or faults.get(j):
                left_out[fault.status.word] += 1
            elif len(sequences[i]) != len(sequences[j]):
                left_out[Status.UNEQUAL_LENGTHS.word] += 1
            elif not sequences[i]:
                left_out[Status.NO_OVERLAP.word] += 1
            else:
                name = pair_name(gene.name, gene.names[i], gene.names[j], several_genes)
                line = _NOT_IN_NAME.sub("_", name).encode(errors="replace")
                yield b"%b\n%b\n%b\n\n" % (line, sequences[i], sequences[j])
