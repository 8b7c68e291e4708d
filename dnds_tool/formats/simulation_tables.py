"""The columns of the tables that ``simulate`` and ``evaluate`` write."""

from dnds_tool.formats.columns import Column, TableKind
from dnds_tool.formats.pair_tables import KEY, METHOD

MODELS = ("gy94", "mutation-selection", "nucleotide")
QUANTITIES = ("dS", "dN", "omega", "S", "N", "d")


def _amount(name: str, meaning: str, maximum: float | None = None) -> Column:
    return Column(name, "number", meaning, minimum=0, maximum=maximum)


_SCENARIO = Column("scenario", "name", "one point of a scenario's grid")
TRUE_VALUES = (
    _amount("S", "expected synonymous sites"),
    _amount("N", "expected nonsynonymous sites"),
    _amount("dS", "expected synonymous substitutions per synonymous site"),
    _amount("dN", "expected nonsynonymous substitutions per nonsynonymous site"),
    _amount("omega", "true dN / dS"),
    _amount("d", "expected substitutions per nucleotide site"),
)
BY_POSITION = (
    *(_amount(f"d{position}", f"the same at codon position {position}") for position in "123"),
    _amount("d4", "the same at fourfold degenerate third positions"),
)
PARAMETERS = (
    Column("model", "text", "the simulator", choices=MODELS),
    Column("code", "integer", "NCBI genetic code", minimum=1),
    Column("codons", "integer", "length in codons", minimum=1),
    Column("sites", "integer", "length in nucleotides", minimum=1),
    _amount("t", "the pair's distance: substitutions per codon for `gy94`, else Ina's time units"),
    _amount("kappa", "transition/transversion rate ratio"),
    Column("frequencies", "text", "the name of the codon frequencies, or `custom`"),
    Column("mutation", "text", "the name of the mutation matrix, `kappa` or `custom`"),
    Column("selection", "text", "the name of the selection scheme, or its number"),
    _amount("gc", "equilibrium G+C share of the `nucleotide` model", 1),
    _amount("gamma", "shape of the gamma distribution of rates among codons or sites"),
    Column("tree", "integer", "which of the scenario's trees, from 1", minimum=1),
)

TRUTH = TableKind(
    "truth",
    "True values and parameters of each simulated pair. What a model lacks is NA.",
    (
        *KEY[:3],
        _SCENARIO,
        Column("replicate", "integer", "the replicate's number, from 1", minimum=1),
        *TRUE_VALUES,
        *BY_POSITION,
        *PARAMETERS,
    ),
)
EVALUATION = TableKind(
    "evaluation",
    "Estimates scored against the truth: a row for each scenario, pair, method and quantity.",
    (
        _SCENARIO,
        *KEY[1:3],
        METHOD,
        Column("quantity", "text", "what was estimated", choices=QUANTITIES),
        Column("replicates", "integer", "replicates that have a row in the results", minimum=0),
        Column("inapplicable", "integer", "those without an estimate: left out below", minimum=0),
        _amount("true", "the quantity's true value"),
        _amount("mean", "mean of the estimates"),
        Column("bias", "number", "mean - true"),
        _amount("sd", "standard deviation of the estimates, with n - 1"),
        _amount("rmse", "root mean squared error"),
        _amount("mean_se", "mean estimated standard error"),
        _amount("rms_se", "root of the mean estimated variance"),
        Column("intervals", "integer", "replicates with a 95% interval", minimum=0),
        _amount("coverage", "share of those intervals that hold the true value", 1),
        Column("tests", "integer", "on omega's row: replicates with a p_value", minimum=0),
        _amount("rejection_rate", "share of those p_values that are below 0.05", 1),
        *PARAMETERS,
        *TRUE_VALUES[2:],
    ),
)
