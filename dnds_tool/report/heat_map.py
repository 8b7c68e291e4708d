"""Every pair of one alignment as a coloured square."""

from collections.abc import Sequence

import numpy as np

from dnds_tool.core.arrays import Floats
from dnds_tool.report import canvas
from dnds_tool.report.blocks import Plot, Section, plain
from dnds_tool.report.matrix import MOST_SEQUENCES, PairMatrix

_NAMED_SEQUENCES = 50
_NO_VALUE = "#d5d9de"
_OMEGA_TICKS = {-1: "≤0.1", np.log10(0.3): "0.3", 0: "1", np.log10(3): "3", 1: "≥10"}


def heat_map_section(matrices: Sequence[PairMatrix]) -> Section:
    """Draw the first matrix that applies."""
    plots = [_heat_map(matrix) for matrix in [m for m in matrices if m.applies][:1]]
    return Section("heat-map", "Heat map", [*plots])


def _heat_map(matrix: PairMatrix) -> Plot:
    from matplotlib import colormaps

    size, count = len(matrix.names), len(matrix.quantities)
    named = size <= _NAMED_SEQUENCES
    height = max(3.6 if count > 1 else 5.5, 0.125 * size + 1.2 if named else 0)
    figure, panels = canvas.panels(count, count, height, sharey=True)
    extent = (0.5, size + 0.5, size + 0.5, 0.5)
    for axes, quantity in zip(panels, matrix.quantities, strict=True):
        values = matrix.values(quantity)
        if quantity == "omega":
            values, palette, limits = np.log10(np.clip(values, 0.1, 10)), "RdBu_r", (-1.0, 1.0)
        else:
            palette, limits = "YlGnBu", (0, _brightest(values))
        colours = colormaps[palette].with_extremes(bad=_NO_VALUE)
        image = axes.imshow(values, colours, aspect="auto", extent=extent, interpolation="nearest")
        image.set_clim(*limits)
        beyond = "max" if (values > limits[1]).any() else "neither"
        bar = figure.colorbar(image, ax=axes, location="top", aspect=18 * 3 / count, extend=beyond)
        bar.set_label("ω" if quantity == "omega" else quantity)
        bar.outline.set_linewidth(0)
        bar.ax.locator_params(nbins=4)
        if quantity == "omega":
            bar.set_ticks(list(_OMEGA_TICKS), labels=list(_OMEGA_TICKS.values()))
        axes.spines[:].set_visible(False)
        axes.locator_params(axis="both", integer=True, nbins=6)
        axes.tick_params(length=0)
    if named:
        points = 9 if size <= 14 else 7
        labels = [f"{canvas.fitted(name, 2, points)} {n}" for n, name in enumerate(matrix.names, 1)]
        panels[0].set_yticks(range(1, size + 1), labels, fontsize=points)
    sequences = f"the first {MOST_SEQUENCES:,}" if matrix.is_cut else f"the {size:,}"
    caption = (
        f"Pairs of {sequences} sequences of {plain(matrix.gene, 60)}, by {matrix.method}, "
        "numbered in input order. Grey: no value."
    )
    return canvas.finish(figure, "heat-map", caption)


def _brightest(values: Floats) -> float:
    """End the scale short of a few far values, which would leave the rest one colour."""
    known = values[~np.isnan(values)]
    if not known.any():
        return 1.0
    largest, bulk = float(known.max()), float(np.quantile(known, 0.98))
    return bulk if 0 < 1.5 * bulk < largest else largest
