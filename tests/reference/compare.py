"""Hold rows of the package's tables against expected values."""

import math

import pandas as pd

# Tables keep 10 significant digits, and each step starts from the one before it as rounded.
TOLERANCE = 1e-7
ITERATED_TOLERANCE = 1e-6


def tolerance(method):
    return ITERATED_TOLERANCE if method in ("yn00", "gy94") else TOLERANCE


def agree(actual, expected, relative):
    if pd.isna(actual) or pd.isna(expected):
        return pd.isna(actual) and pd.isna(expected)
    return math.isclose(actual, expected, rel_tol=relative, abs_tol=1e-12)


def assert_rows_equal(table, expected_rows, relative=TOLERANCE):
    """Compare every value of the expected rows, where None stands for a missing one."""
    assert len(table) > 0
    wrong = []
    rows = zip(table.to_dict("records"), expected_rows, strict=True)
    for number, (row, expected) in enumerate(rows):
        for column, value in expected.items():
            if not agree(row[column], value, relative):
                wrong.append(
                    f"row {number} ({row.get('method')}, {row.get('status')}, {row.get('notes')}):"
                    f" {column} is {row[column]}, not {value}"
                )
    assert not wrong, f"{len(wrong)} values differ:\n" + "\n".join(wrong[:20])
