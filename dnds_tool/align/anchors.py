"""Points through which the alignment of two very long proteins can be taken to pass."""

from bisect import bisect_left
from collections import Counter

_WORD = 5
_SPACING = 1500
_NEIGHBOURS = 5


def cut_points(first: bytes, second: bytes) -> list[tuple[int, int]]:
    """Return well-spaced positions in the middle of words that occur once in each protein."""
    in_first, in_second = _unique_words(first), _unique_words(second)
    chain = _longest_chain(
        [(i, in_second[word]) for word, i in in_first.items() if word in in_second]
    )
    cuts = [(0, 0)]
    for before, (i, j), after in zip(
        chain, chain[_NEIGHBOURS:], chain[2 * _NEIGHBOURS :], strict=False
    ):
        # A match between two copies of a repeat lies off its neighbours' diagonal.
        if i - cuts[-1][0] >= _SPACING and before[0] - before[1] == i - j == after[0] - after[1]:
            cuts.append((i + _WORD // 2, j + _WORD // 2))
    return cuts[1:]


def _unique_words(protein: bytes) -> dict[bytes, int]:
    words = [protein[start : start + _WORD] for start in range(len(protein) - _WORD + 1)]
    counts = Counter(words)
    return {word: start for start, word in enumerate(words) if counts[word] == 1}


def _longest_chain(matches: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Return the most matches that ascend in both proteins. They already do in the first."""
    ends: list[int] = []
    lengths = []
    for _, position in matches:
        length = bisect_left(ends, position)
        ends[length : length + 1] = [position]
        lengths.append(length)
    chain: list[tuple[int, int]] = []
    for match, length in zip(reversed(matches), reversed(lengths), strict=True):
        if length == len(ends) - 1 - len(chain):
            chain.append(match)
    return chain[::-1]
