"""Yang & Nielsen (2000), tables 3 and 4: four methods under their codon model."""

from collections.abc import Iterator

from validation.cells import read_cells
from validation.comparison import Comparison, exact, sampled, statistic
from validation.experiment import Grid, Simulation, Workspace, on_infinite_data

METHODS = "gy94,ng86,ina1,yn00"
REPLICATES = 500
"""Of the approximate methods. The paper prints the standard errors of maximum likelihood."""


def infinite_data(workspace: Workspace) -> Iterator[Comparison]:
    # The first column holds the true values. Only F61 recovers the model's own frequencies:
    # leaving out the stop codons shifts the base frequencies that F3x4 multiplies.
    samples = on_infinite_data(Grid("yang-nielsen-infinite"), method=METHODS, codon_freq="f61")
    for cell in read_cells("yang-nielsen-3"):
        row = samples.of(cell.settings, cell.column).iloc[0]
        if cell.quantity == "S%":
            value = 100 * row["S"] / (row["S"] + row["N"])
        else:
            value = row[cell.quantity]
        yield exact(cell, value).within_percent(1.5)


def finite_data(workspace: Workspace) -> Iterator[Comparison]:
    simulation = Simulation(workspace, "yang-nielsen-finite")
    samples = simulation.samples(simulation.read(simulation.run("-m", METHODS) / "results.tsv"))
    for cell in read_cells("yang-nielsen-4"):
        rows = samples.of(cell.settings, cell.column).dropna(subset="omega")
        yield sampled(cell, statistic(rows, "omega"), REPLICATES)
