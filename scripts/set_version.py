#!/usr/bin/env python3
"""Copy the version in dnds_tool/version.py to the image, wrappers, citation file and docs."""

import argparse
import re
import runpy
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCE = "dnds_tool/version.py"
VERSION = r"\d+\.\d+\.\d+(?:(?:a|b|rc)\d+)?"

# What stands just before the version: in an image's tag, a wheel's name or a sentence,
AFTER_NAME = r"\bdnds[-_]tool[-_: ]"
# and in the files that give it a field of its own.
FIELDS = {
    SOURCE: r'^__version__ = "',
    "CITATION.cff": r"""^version: ["']?""",
    "containers/Dockerfile": r'image\.version="',
    "cwl/tools/hints.yml": r'version: \["',
    "nextflow/nextflow.config": r"^ +version +?= '",
}
FOLDERS = ("cwl", "docs", "nextflow")
SUFFIXES = (".config", ".cwl", ".json", ".md", ".nf", ".snap", ".test", ".yaml", ".yml")


def files(root: Path) -> list[str]:
    """Return the files that may name the version. The changelog is history, and is left alone."""
    found = {"Makefile", "README.md", *FIELDS}
    for folder in FOLDERS:
        for path in (root / folder).rglob("*"):
            name = path.relative_to(root)
            made_by_a_run = any(part == "work" or part.startswith(".") for part in name.parts)
            if path.suffix in SUFFIXES and not made_by_a_run:
                found.add(name.as_posix())
    return sorted(name for name in found if (root / name).is_file())


def rewrites(root: Path, version: str) -> Iterator[tuple[str, str]]:
    """Yield the name and corrected text of each file that names another version."""
    for name in files(root):
        text = (root / name).read_text(encoding="utf-8")
        before = f"{AFTER_NAME}|{FIELDS[name]}" if name in FIELDS else AFTER_NAME
        corrected = re.sub(f"({before}){VERSION}", rf"\g<1>{version}", text, flags=re.MULTILINE)
        if corrected != text:
            yield name, corrected


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version", nargs="?", help=f"a new version, to write into {SOURCE} as well")
    version = parser.parse_args().version or runpy.run_path(str(ROOT / SOURCE))["__version__"]
    if not re.fullmatch(VERSION, version):
        parser.error(f"'{version}' is not a version such as 1.2.3 or 1.2.3rc1")
    for name, text in rewrites(ROOT, version):
        (ROOT / name).write_text(text, encoding="utf-8")
        print(name)


if __name__ == "__main__":
    main()
