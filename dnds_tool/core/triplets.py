"""Turns letters into the symbols of ``cells``."""

from collections.abc import Sequence

import numpy as np

from dnds_tool.core.arrays import Bytes, Ints, offsets_of
from dnds_tool.core.cells import AMBIGUOUS, GAP, PARTIAL_GAP

GAP_LETTERS = b"-~"
_UNKNOWN_LETTERS = b"NRYSWKMBDHVX?!*"
NUCLEOTIDE_LETTERS = b"TCAGU" + _UNKNOWN_LETTERS + GAP_LETTERS
_UNKNOWN, _GAP, _ILLEGAL = 4, 5, 255
_DIGIT = (
    dict(zip(b"TCAGU", (0, 1, 2, 3, 0), strict=True))
    | dict.fromkeys(_UNKNOWN_LETTERS, _UNKNOWN)
    | dict.fromkeys(GAP_LETTERS, _GAP)
)
_DIGITS = bytes(_DIGIT.get(letter, _ILLEGAL) for letter in bytes(range(256)).upper())


def _triplet_symbol(*digits: int) -> int:
    if max(digits) < _UNKNOWN:
        return 16 * digits[0] + 4 * digits[1] + digits[2]
    return {0: AMBIGUOUS, 3: GAP}.get(digits.count(_GAP), PARTIAL_GAP)


_TRIPLETS = bytes(_triplet_symbol(n // 36, n // 6 % 6, n % 6) for n in range(256))
_BASES = bytes([0, 1, 2, 3, AMBIGUOUS, GAP]).ljust(256, bytes([AMBIGUOUS]))


def encode(sequences: Sequence[bytes], framed: bool) -> tuple[Bytes, Ints, Ints]:
    """Return all the symbols end to end, their offsets, and the sequences with illegal letters.

    With a frame, the one or two letters past the last whole codon are left out.
    """
    lengths = np.fromiter(map(len, sequences), np.intp, len(sequences))
    if framed and (lengths % 3).any():
        lengths -= lengths % 3
        sequences = [letters[:n] for letters, n in zip(sequences, lengths.tolist(), strict=True)]
    offsets = offsets_of(lengths)
    text = b"".join(sequences).translate(_DIGITS)
    digits = np.frombuffer(text, np.uint8)
    illegal = np.zeros(0, np.intp)
    if _ILLEGAL in text:
        bounds = zip(offsets[:-1].tolist(), offsets[1:].tolist(), strict=True)
        illegal = np.flatnonzero([text.find(_ILLEGAL, start, end) >= 0 for start, end in bounds])
    if not framed:
        return np.frombuffer(bytearray(text.translate(_BASES)), np.uint8), offsets, illegal
    numbers = digits[0::3] * np.uint8(36)
    numbers += digits[1::3] * np.uint8(6)
    numbers += digits[2::3]
    return np.frombuffer(bytearray(numbers).translate(_TRIPLETS), np.uint8), offsets // 3, illegal
