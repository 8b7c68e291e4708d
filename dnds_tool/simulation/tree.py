"""Rooted trees with branch lengths, and their Newick form."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from dnds_tool.core.arrays import Floats
from dnds_tool.core.errors import InputError

_TOKEN = re.compile(r"\[[^\]]*\]|'(?:[^']|'')*'|[^\s(),:;\[\]']+|\S")
_MAY_FOLLOW = {
    "(": ("start", "(", ","),
    "name": ("start", "(", ",", ")"),
    ":": ("name", ")"),
    "length": (":",),
    ",": ("name", "length", ")"),
    ")": ("name", "length", ")"),
    ";": ("name", "length", ")"),
}


@dataclass(frozen=True)
class Tree:
    """Node 0 is the root, and every other node comes after its parent."""

    parents: tuple[int, ...]
    lengths: tuple[float, ...]
    """Of the branch above each node."""
    tips: tuple[int, ...]
    names: tuple[str, ...]
    """Of the tips."""

    @staticmethod
    def pair(distance: float) -> "Tree":
        return Tree((0, 0, 0), (0.0, distance / 2, distance / 2), (1, 2), ("a", "b"))

    def distances(self) -> Floats:
        """Return the path length between the tips (0, 1), (0, 2), ..., (1, 2), ..."""
        between = np.zeros((len(self.parents),) * 2)
        for node in range(1, len(self.parents)):
            to_earlier = between[self.parents[node], :node] + self.lengths[node]
            between[node, :node] = between[:node, node] = to_earlier
        first, second = np.array(self.tips)[np.array(np.triu_indices(len(self.tips), 1))]
        distances: Floats = between[first, second]
        return distances


def parse_newick(text: str) -> Tree:
    """Read one tree. Comments, labels of inner nodes and the root's length are passed over.

    Biopython's reader is not used because it takes ``a:0.1x`` and ``a b:1`` for tips named x and b.
    """
    parents = [0]
    lengths: dict[int, float] = {}
    names: dict[int, str] = {}
    node, last = 0, "start"
    for match in _TOKEN.finditer(text):
        token = match.group()
        if len(token) > 1 and token.startswith("["):
            continue
        kind = token if token in tuple("(),:;[]'") else "length" if last == ":" else "name"
        unbalanced = (node == 0 and kind in (",", ")")) or (node != 0 and kind == ";")
        if unbalanced or last not in _MAY_FOLLOW.get(kind, ()):
            raise InputError(f"is not Newick: {_place(match)} cannot stand there.")
        if kind in ("(", ","):
            parents.append(node if kind == "(" else parents[node])
            node = len(parents) - 1
        elif kind == ")":
            node = parents[node]
        elif kind == "name":
            names[node] = token[1:-1].replace("''", "'") if token.startswith("'") else token
        elif kind == "length":
            lengths[node] = _length(match)
        last = kind
    if node != 0 or last == ":":
        raise InputError("is not Newick: it ends too soon. Is a ')' missing?")
    return _checked(parents, lengths, names)


def _place(match: re.Match[Any]) -> str:
    return f"'{match.group()[:40]}' at character {match.start() + 1}"


def _length(match: re.Match[Any]) -> float:
    try:
        length = float(match.group())
    except ValueError:
        length = math.nan
    if not 0 <= length < math.inf:
        raise InputError(f"has {_place(match)} where a branch length of 0 or more belongs.")
    return length


def _checked(parents: list[int], lengths: dict[int, float], names: dict[int, str]) -> Tree:
    tips = sorted(set(range(1, len(parents))) - set(parents))
    if len(tips) < 2:
        raise InputError("needs two or more tips, as in '((a:0.1,b:0.1):0.2,c:0.3);'.")
    for node in range(1, len(parents)):
        if node not in lengths:
            branch = f"the branch to '{names[node]}'" if node in tips else "an inner branch"
            raise InputError(f"gives no length for {branch}. Every branch needs one.")
    tip_names = tuple(names[tip].strip() for tip in tips)
    name, count = Counter(tip_names).most_common(1)[0]
    if count > 1:
        raise InputError(f"has {count} tips named '{name}'. Give each its own name.")
    if "" in tip_names:
        raise InputError("has a tip without a name.")
    below_root = (lengths[node] for node in range(1, len(parents)))
    return Tree(tuple(parents), (0.0, *below_root), tuple(tips), tip_names)
