"""The ways in which PHYLIP and PAML files lay out names and letters under a header.

A file does not say which it uses. Each layout either finds the header's number of sequences, each
of the header's length, or raises ``Misfit``.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from dnds_tool.formats.sequences.records import (
    NUCLEOTIDES,
    Line,
    is_nucleotides,
    letters_of_line,
    shown,
)

HEADER = re.compile(rb"\s*([0-9]{1,18})\s+([0-9]{1,18})((?:\s*[GCISPgcisp])*)\s*(?:[*/#\[].*)?$")
Records = tuple[list[bytes], list[bytes]]
"""Names, with any indent, and their sequences."""
Layout = Callable[[Iterator[Line], int, int], Records]
_Splitter = Callable[[bytes], tuple[bytes, bytes]]

STRICT_NAME = 10
_LONGEST_NAME = 1000


class Misfit(Exception):
    """The lines do not follow a layout."""

    def __init__(self, problem: str, records: Records) -> None:
        super().__init__(problem)
        self.records = records


def _paml_name(line: bytes) -> tuple[bytes, bytes]:
    """A name may hold single spaces: it ends at two, at a tab, or with its line."""
    indent = len(line) - len(line.lstrip())
    end = line[:_LONGEST_NAME].replace(b"\t", b" ").find(b"  ", indent)
    if (tab := line.find(b"\t", indent, _LONGEST_NAME if end < 0 else end)) >= 0:
        end = tab
    return (line, b"") if end < 0 else (line[:end], line[end:].lstrip())


def _strict_name(line: bytes) -> tuple[bytes, bytes]:
    """A name fills ten columns."""
    end = len(line[: 4 * STRICT_NAME].decode(errors="ignore")[:STRICT_NAME].encode())
    if line[end : end + 1].isdigit():  # a longer name, whose end would pass for a position number
        return _relaxed_name(line)
    return line[:end].rstrip(), line[end:].lstrip()


def _relaxed_name(line: bytes) -> tuple[bytes, bytes]:
    """A name is one word."""
    name, *rest = line.split(maxsplit=1)
    return line[: line.index(name) + len(name)], b"".join(rest)


def _sequential(split: _Splitter, lines: Iterator[Line], count: int, length: int) -> Records:
    names: list[bytes] = []
    sequences: list[bytes] = []
    for _, line in lines:
        if len(line) < 80 and line.lstrip()[:1].isdigit() and HEADER.match(line):
            break
        name, rest = split(line)
        letters = letters_of_line(rest)
        if len(letters) < length:
            pieces, size = [letters], len(letters)
            for _, line in lines:
                pieces.append(letters_of_line(line))
                size += len(pieces[-1])
                if size >= length:
                    break
            letters = b"".join(pieces)
        names.append(name)
        sequences.append(letters)
        if len(letters) != length or len(names) == count:
            break
    return _checked((names, sequences), count, length)


def _interleaved(split: _Splitter, lines: Iterator[Line], count: int, length: int) -> Records:
    """The first block holds the names, with or without letters. Later ones may repeat them."""
    first_block = [split(line) for _, line in islice(lines, count)]
    names = [name for name, _ in first_block]
    sequences = [bytearray(letters_of_line(rest)) for _, rest in first_block]
    index = 0
    while len(names) == count and len(sequences[index]) < length and (more := next(lines, None)):
        line = more[1]
        if line.startswith(names[index]) and (labelled := split(line))[0] == names[index]:
            line = labelled[1]
        if letters := letters_of_line(line):  # otherwise a ruler
            sequences[index] += letters
            index = (index + 1) % count
    return _checked((names, list(map(bytes, sequences))), count, length)


def _checked(records: Records, count: int, length: int) -> Records:
    names, sequences = records
    for name, sequence in zip(names, sequences, strict=True):
        if len(sequence) != length:
            raise Misfit(f"'{shown(name)}' comes to {len(sequence)} letters", records)
    if not all(names):
        raise Misfit("a sequence has no name", records)
    if len(names) != count:
        raise Misfit(f"there are only {len(names)} sequences", records)
    return records


def uneven(lines: Iterator[Line], count: int, length: int) -> tuple[Records, int] | None:
    """Read sequential DNA of which only some has the header's length, and count its lines.

    Lengths are no guide here, so a name is a first word that is not made of nucleotides.
    """
    names: list[bytes] = []
    sequences: list[bytearray] = []
    used = 0
    for _, line in lines:
        name, rest = _relaxed_name(line)
        if names and is_nucleotides(line) and not name.strip().translate(None, NUCLEOTIDES):
            sequences[-1] += letters_of_line(line)
        elif len(names) == count or HEADER.match(line):
            break
        else:
            if not is_nucleotides(rest[:12]):
                name, rest = _paml_name(line)
            names.append(name)
            sequences.append(bytearray(letters_of_line(rest)))
        used += 1
        if len(sequences[-1]) > 2 * length + 100:
            return None
    if len(names) < count or length not in map(len, sequences):
        return None
    return (names, list(map(bytes, sequences))), used


_SPLITTERS = (_paml_name, _strict_name, _relaxed_name)
SEQUENTIAL: list[Layout] = [partial(_sequential, split) for split in _SPLITTERS]
INTERLEAVED: list[Layout] = [partial(_interleaved, split) for split in _SPLITTERS]
