"""Draw each method's omega on infinite data against kappa, after Yang & Nielsen's figure 2."""

import argparse
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from validation.experiment import Grid, on_infinite_data, settings_of

# Okabe & Ito's colours, which stay apart for colour-blind readers.
STYLES = {
    "gy94": ("#000000", "-"),
    "yn00": ("#0072B2", "-"),
    "ina1": ("#009E73", "-."),
    "pbl93": ("#CC79A7", ":"),
    "ng86": ("#D55E00", "--"),
    "lwl85": ("#E69F00", (0, (5, 1, 1, 1, 1, 1))),
}
FREQUENCIES = {"equal": "Equal frequencies", "hiv": "HIV-1 env", "mito": "Primate mitochondria"}


def estimates() -> pd.DataFrame:
    """Return the settings of each point, with each method's omega over the true one."""
    grid = Grid("bias")
    samples = on_infinite_data(grid, method=",".join(STYLES))
    return pd.DataFrame(
        point | {m: samples.of(point, m)["omega"].item() / point["omega"] for m in STYLES}
        for point in map(settings_of, grid.scenarios)
    )


def draw(ratios: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(9, 7.5), layout="constrained")
    panels = figure.subplots(3, 3, sharex=True, sharey=True)
    for row, (name, title) in zip(panels, FREQUENCIES.items(), strict=True):
        by_omega = ratios[ratios["frequencies"] == name].groupby("omega")
        for axes, (omega, points) in zip(row, by_omega, strict=True):
            _draw_panel(axes, points)
            axes.set_title(f"{title}, ω = {omega:g}", fontsize=10)
    figure.supxlabel("Transition/transversion rate ratio (kappa)", fontsize=11)
    figure.supylabel("Estimated ω / true ω", fontsize=11)
    handles = panels[0, 0].get_lines()
    figure.legend(handles=handles, loc="outside upper center", ncols=len(STYLES), frameon=False)
    return figure


def _draw_panel(axes: Axes, points: pd.DataFrame) -> None:
    for method, (colour, dashes) in STYLES.items():
        axes.plot(points["kappa"], points[method], color=colour, linestyle=dashes, label=method)
    axes.set(xscale="log", yscale="log", ylim=(0.45, 2.5))
    for axis, ticks in ((axes.xaxis, (1, 2, 5, 10, 20)), (axes.yaxis, (0.5, 0.7, 1, 1.4, 2))):
        axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
        axis.set_minor_locator(NullLocator())
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m validation.plot_bias", description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=Path("docs/images/omega-bias.png"))
    output = parser.parse_args(arguments).output
    output.parent.mkdir(parents=True, exist_ok=True)
    draw(estimates()).savefig(output, dpi=120)


if __name__ == "__main__":
    main()
