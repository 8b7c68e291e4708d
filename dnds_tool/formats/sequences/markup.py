"""What NEXUS and MEGA share: comments in brackets, ``key=value`` settings, declared symbols."""

import re
from itertools import accumulate

from dnds_tool.core.errors import InputError
from dnds_tool.formats.sequences.records import fill_matches
from dnds_tool.formats.text import Source

WHOLE_FILE_BYTES = 1_000_000_000
QUOTED = rb"(?<![^\s=,(;\]])(?:'(?:[^'\n]|'')*+'|\"[^\"\n]*+\")"
"""A quoted word. An apostrophe inside a word, as in 5'UTR, opens none."""
_BRACKET = re.compile(rb"[\[\]]")
_BRACKET_OR_QUOTE = re.compile(rb"[\[\]'\"]")
_QUOTED = re.compile(QUOTED)


def without_comments(source: Source, quotes: bool) -> bytes:
    """Return the whole text less its comments, which nest. ``quotes`` may protect brackets."""
    if any(size > WHOLE_FILE_BYTES for size in accumulate(map(len, source.blocks()))):
        raise InputError(
            f"{source.label} is over the limit of {WHOLE_FILE_BYTES:,} bytes for NEXUS and MEGA, "
            "which are held in memory as text. Save it as FASTA."
        )
    text = b"".join(source.blocks())
    kept = []
    depth = start = position = 0
    while mark := (_BRACKET_OR_QUOTE if quotes and not depth else _BRACKET).search(text, position):
        position = mark.end()
        if mark[0] == b"[":
            if not depth:
                kept.append(text[start : mark.start()])
                start = mark.start()
            depth += 1
        elif mark[0] == b"]" and depth:
            depth -= 1
            if not depth:
                kept.append(b"\n" * text.count(b"\n", start, position))  # keeps line numbers
                start = position
        elif quoted := _QUOTED.match(text, mark.start()):
            position = quoted.end()
    if depth:
        line = text.count(b"\n", 0, start) + 1
        raise source.error(line, "the comment that '[' opens is never closed with ']'.")
    return b"".join([*kept, text[start:]])


def setting(command: bytes, key: bytes) -> bytes | None:
    """Return the value of ``key=value`` in a command, in any letter case."""
    found = re.search(rb"(?i)\b" + key + rb"\s*=\s*['\"]?([^\s;'\"]+)", command)
    return found[1] if found else None


def declared_symbols(
    sequences: list[bytes], gap: bytes | None, missing: bytes | None, match: bytes | None
) -> list[bytes]:
    """Rewrite a file's own symbols as ``-``, ``?`` and the first sequence's letter."""
    match = (match or b".")[:1]
    if match not in (gap, missing):
        sequences = fill_matches(sequences, match)
    for symbol, usual in ((gap, b"-"), (missing, b"?")):
        # N and X are unknown already, and are amino acids in a protein file.
        if symbol and symbol != usual and not symbol.isalpha() and symbol != b"-":
            sequences = [sequence.replace(symbol, usual) for sequence in sequences]
    return sequences
