"""Clustal, as also written by MUSCLE, MAFFT, T-Coffee, PRANK, ProbCons and Kalign."""

import re
from collections.abc import Iterator

from dnds_tool.core.gene import Gene
from dnds_tool.formats.sequences.records import (
    filled_lines,
    join_pieces,
    letters_of,
    name_of,
    numbered_if_several,
    repeated_name,
)
from dnds_tool.formats.text import Source

HEADER = re.compile(rb"(?i)CLUSTAL[WXO2]*(\s|$)|(MUSCLE|\w*PROB\w+|PRANK|Kalign|Biopython) .*align")
_NEXT_HEADER = re.compile(rb"CLUSTAL.* (multiple sequence alignment|format alignment by)")


def read(source: Source) -> Iterator[Gene]:
    return numbered_if_several(_alignments(source))


def _alignments(source: Source) -> Iterator[Gene]:
    lines = filled_lines(source)
    next(lines)
    rows: list[tuple[int, str, bytes]] = []
    for number, line in lines:
        if _NEXT_HEADER.match(line):
            yield _gene(source, rows)
            rows = []
        elif line.translate(None, b"*:. \t") and not (line[:1].isspace() and not letters_of(line)):
            name, *rest = line.split(maxsplit=1)
            rows.append((number, name_of(name), letters_of(b"".join(rest))))
    yield _gene(source, rows)


def _gene(source: Source, rows: list[tuple[int, str, bytes]]) -> Gene:
    """Join blocks of rows, each of which must list the same names in the same order."""
    names = list(dict.fromkeys(name for _, name, _ in rows))
    pieces: dict[str, list[bytes]] = {name: [] for name in names}
    for index, (number, name, letters) in enumerate(rows):
        expected = names[index % len(names)]
        in_same_block = number == rows[index - 1][0] + 1
        if pieces[name] and in_same_block and index <= len(names):
            raise repeated_name(source, name, f", again on line {number}")
        if name != expected:
            raise source.error(
                number, f"'{name}' stands where '{expected}' should. Every block lists every name."
            )
        pieces[name].append(letters)
    if rows and len(rows) % len(names):
        raise source.error(rows[-1][0], "the last block lacks some names. Is the file cut short?")
    return join_pieces(source, pieces)
