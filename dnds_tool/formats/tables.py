"""Every kind of table that the tool writes, by its schema name."""

from dnds_tool.formats import pair_tables
from dnds_tool.formats.columns import TableKind
from dnds_tool.formats.simulation_tables import EVALUATION, TRUTH

KINDS: dict[str, TableKind] = {
    kind.name: kind
    for kind in (
        pair_tables.ALIGNMENTS,
        pair_tables.SITES,
        pair_tables.DIFFS,
        pair_tables.DISTANCE,
        pair_tables.RESULTS,
        pair_tables.NUCLEOTIDE,
        pair_tables.MEANS,
        pair_tables.COVARIANCE,
        pair_tables.WINDOWS,
        TRUTH,
        EVALUATION,
    )
}
