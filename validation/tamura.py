"""Tamura (1992), table 5: six nucleotide distances when G+C is rare and transitions common."""

from collections.abc import Iterator

from validation.cells import read_cells
from validation.comparison import Comparison, counted, sampled, statistic
from validation.experiment import Simulation, Workspace

REPLICATES = 100


def distances(workspace: Workspace) -> Iterator[Comparison]:
    simulation = Simulation(workspace, "tamura")
    output = simulation.run("-m", "jc69,k80,tn84,tk81,gin82,t92")
    samples = simulation.samples(simulation.read(output / "nucleotide.tsv"))
    cells = read_cells("tamura-5")
    failed = {(c.scenario, c.column): c.value for c in cells if c.quantity == "inapplicable"}
    for cell in cells:
        rows = samples.of(cell.settings, cell.column)
        if cell.quantity == "inapplicable":
            yield counted(cell, rows["d"].isna(), REPLICATES)
        else:
            ours = statistic(rows.dropna(subset="d"), cell.quantity)
            yield sampled(cell, ours, REPLICATES - failed[cell.scenario, cell.column])
