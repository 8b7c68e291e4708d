"""FASTA: one alignment, or a pool of coding sequences."""

import re
from collections.abc import Iterator

from dnds_tool.core.errors import InputError
from dnds_tool.core.gene import Gene
from dnds_tool.formats.sequences.records import (
    check_count,
    check_length,
    letters_of,
    repeated_name,
)
from dnds_tool.formats.text import Source

_ON_NAMES = "a name ends at the first space, and may recur only under --pairs adjacent"
_COMMENT = re.compile(rb"^[;#].*\n", re.MULTILINE)


def read(source: Source) -> Iterator[Gene]:
    sequences: dict[str, bytes] = {}
    for name, letters in records(source):
        if name in sequences:
            number = list(sequences).index(name) + 1
            where = f", in records {number} and {len(sequences) + 1}"
            raise repeated_name(source, name, f"{where} ({_ON_NAMES})")
        sequences[name] = letters
        check_count(source, len(sequences))
    yield Gene(source.stem, list(sequences), list(sequences.values()))


def records(source: Source) -> Iterator[tuple[str, bytes]]:
    """Yield the first word of each header, and the letters under it."""
    name, number = "", 0
    pieces: list[bytes] = []
    size = 0
    for block in source.blocks():
        if b";" in block or b"#" in block:
            block = _COMMENT.sub(b"", block)
        start = 0
        while True:
            # A header may follow letters directly: `cat` joins files that lack a final newline.
            header = block.find(b">", start)
            if number:
                pieces.append(letters_of(block[start:] if header < 0 else block[start:header]))
                size += len(pieces[-1])
                check_length(source, name, size)
            if header < 0:
                break
            if number:
                yield name, b"".join(pieces)
            start = block.index(b"\n", header)
            words = block[header + 1 : start].decode().split(maxsplit=1)
            number += 1
            if not words:
                raise InputError(f"{source.label}: record {number} has no name after its '>'.")
            name, pieces, size = words[0], [], 0
    yield name, b"".join(pieces)
