"""Reads the YAML that users write: settings and scenarios."""

import re
from pathlib import Path
from typing import Any

import yaml

from dnds_tool.core import limits
from dnds_tool.core.errors import InputError
from dnds_tool.formats.text import Source

_TAG = "tag:yaml.org,2002:"


class _Loader(yaml.SafeLoader):
    """Reads numbers as YAML 1.2 does, leaves dates as text, and refuses a key given twice."""

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != _TAG + "merge":
                if key.value in seen:
                    problem = f"'{key.value}' is given twice; keep one"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return node


# PyYAML follows YAML 1.1, in which 1e-3 is text, 010 is 8 and 1:30 is 90.
_REPLACED = {_TAG + name for name in ("int", "float", "timestamp", "value")}
_Loader.yaml_implicit_resolvers = {
    first: [(tag, pattern) for tag, pattern in resolvers if tag not in _REPLACED]
    for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
}
for _name, _pattern in (
    ("int", r"[-+]?[0-9]+(_[0-9]+)*$"),
    ("float", r"[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|\.(inf|Inf|INF))$"),
):
    _Loader.add_implicit_resolver(_TAG + _name, re.compile(_pattern), list("+-.0123456789"))
_Loader.add_constructor(_TAG + "int", lambda _, node: int(node.value))


def load_documents(path: Path) -> list[dict[str, Any]]:
    """Return the file's documents, each a mapping with text for keys. Empty ones are left out."""
    source = Source(path)
    text = _read(source)
    try:
        _check_size(text, source.label)
        documents = [each for each in yaml.load_all(text, _Loader) if each is not None]
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        remedy = " Indent with spaces, not tabs." if r"'\t'" in str(error.problem) else ""
        raise InputError(
            f"{source.label}{line}: not valid YAML: {error.problem}.{remedy}"
        ) from None
    except (yaml.YAMLError, ValueError, TypeError, LookupError, AttributeError) as error:
        # PyYAML lets the errors of Python's own conversions through, as for `!!int x`.
        cause = str(error).partition("\n")[0]
        raise InputError(f"{source.label} is not valid YAML: {cause}.") from None
    if not all(isinstance(document, dict) for document in documents):
        raise InputError(
            f"{source.label} must hold lines like 'key: value', with a space after the colon."
        )
    return [{str(key): value for key, value in document.items()} for document in documents]


def _read(source: Source) -> str:
    content = b""
    for block in source.blocks():
        content += block
        if len(content) > limits.YAML_BYTES:
            raise InputError(
                f"{source.label} is over the limit of {limits.YAML_BYTES:,} bytes for a YAML file."
            )
    return "\n".join(line.rstrip() for line in content.decode().split("\n"))  # YAML refuses tabs


def _check_size(text: str, label: str) -> None:
    """Measure the content as it would be with its aliases expanded, without building it."""
    total = 0
    anchored: dict[str | None, tuple[int, int]] = {}  # size and levels under each anchor
    open_anchors: list[tuple[str | None, int]] = []
    deepest = [0]
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            open_anchors.append((event.anchor, total))
            deepest.append(len(open_anchors))
            total += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = open_anchors.pop()
            level = deepest.pop()
            anchored[anchor] = total - before, level - len(open_anchors)
            deepest[-1] = max(deepest[-1], level)
        elif isinstance(event, yaml.AliasEvent):
            if any(event.anchor == anchor for anchor, _ in open_anchors):
                raise InputError(f"{label}: the alias *{event.anchor} is inside its own anchor.")
            size, levels = anchored.get(event.anchor, (1, 0))
            total += size
            deepest[-1] = max(deepest[-1], len(open_anchors) + levels)
        elif isinstance(event, yaml.ScalarEvent):
            anchored[event.anchor] = len(event.value) + 1, 0
            total += len(event.value) + 1
        if deepest[-1] > limits.YAML_DEPTH:
            raise InputError(f"{label} is nested over the limit of {limits.YAML_DEPTH} levels.")
        if total > limits.YAML_BYTES:
            raise InputError(
                f"{label}: its aliases expand past the limit of {limits.YAML_BYTES:,} bytes."
            )
