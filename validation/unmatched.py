"""The cells that are known not to match, as ``unmatched.yaml`` lists them."""

import re
from dataclasses import dataclass
from pathlib import Path

import yaml

from validation.comparison import STANDARD_ERRORS, Comparison

UNMATCHED = Path(__file__).parent / "unmatched.yaml"


@dataclass(frozen=True)
class Cause:
    name: str
    cells: list[str]
    """Regular expressions for ``table scenario quantity column``."""
    only_within_sampling_error: bool = False

    def explains(self, comparison: Comparison) -> bool:
        if self.only_within_sampling_error and abs(comparison.standard_errors) > STANDARD_ERRORS:
            return False
        cell = comparison.cell
        address = f"{cell.table} {cell.scenario} {cell.quantity} {cell.column}"
        return not comparison.matches and any(re.fullmatch(p, address) for p in self.cells)


def read_causes() -> list[Cause]:
    return [Cause(**entry) for entry in yaml.safe_load(UNMATCHED.read_text(encoding="utf-8"))]
