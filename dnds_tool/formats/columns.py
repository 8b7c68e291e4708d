"""How a table is defined. One definition feeds the writer, reader, validator, schema and docs."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from typing import Literal

MISSING = "NA"


@dataclass(frozen=True)
class Column:
    """One column. ``name`` columns hold users' text, in which ``NA`` is a name like any other."""

    name: str
    type: Literal["name", "text", "integer", "number"]
    meaning: str
    optional: bool = False
    """Whether a table may lack the column."""
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class TableKind:
    name: str
    meaning: str
    columns: tuple[Column, ...]
    version: int = 1

    def select(self, optional: Container[str] = ()) -> tuple[Column, ...]:
        """Return the required columns and the named optional ones, in the table's order."""
        return tuple(c for c in self.columns if not c.optional or c.name in optional)

    def lacking(self, header: Iterable[str]) -> list[str]:
        """Return the required columns that a header does not have."""
        present = set(header)
        return [column.name for column in self.select() if column.name not in present]
