"""Tables that read well on a terminal and paste into the docs."""

import pandas as pd


def markdown_table(table: pd.DataFrame) -> str:
    rows = [[str(value) for value in row] for row in (table.columns, *table.to_numpy())]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    padded = (map(str.ljust, row, widths) for row in rows)
    return "\n".join(f"| {' | '.join(row)} |" for row in padded)
