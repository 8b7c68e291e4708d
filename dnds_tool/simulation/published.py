"""The named frequencies, mutation matrices and selection schemes of the papers."""

Table = tuple[tuple[float, ...], ...]

BASE_FREQUENCIES: dict[str, Table] = {
    "equal": ((0.25, 0.25, 0.25, 0.25),) * 3,
    "mito": (
        (0.205, 0.283, 0.308, 0.204),
        (0.410, 0.279, 0.190, 0.121),
        (0.151, 0.433, 0.371, 0.045),
    ),
    "hiv": (
        (0.190, 0.162, 0.367, 0.281),
        (0.289, 0.188, 0.302, 0.221),
        (0.249, 0.169, 0.368, 0.214),
    ),
}
"""Yang & Nielsen (2000), table 2: a row for each codon position, in the order T, C, A, G."""

MUTATION_ORDER = "ATCG"
MUTATION_MATRICES: dict[str, Table] = {
    "influenza": (
        (0.9910225, 0.00149625, 0.0005985, 0.00688275),
        (0.001368, 0.98832925, 0.00902025, 0.0012825),
        (0.0024795, 0.00688275, 0.99003925, 0.0005985),
        (0.0108585, 0.00072675, 0.00055575, 0.987859),
    ),
    "pseudogene": (
        (0.989563, 0.002303, 0.002548, 0.005586),
        (0.002205, 0.992503, 0.003038, 0.002254),
        (0.004067, 0.01078, 0.98285, 0.002303),
        (0.00784, 0.00343, 0.002695, 0.986035),
    ),
    "mitochondrial": (
        (0.995626, 0.000486, 0.001458, 0.00243),
        (0.001134, 0.976834, 0.02187, 0.000162),
        (0.001134, 0.00729, 0.991414, 0.000162),
        (0.01701, 0.000486, 0.001458, 0.981046),
    ),
}
"""Ina (1995), table 2: the chance that the row's base becomes the column's in a unit of time."""

DS_PER_TIME_UNIT = 0.01
"""What Ina scaled his matrices to."""

SELECTION_SCHEMES: dict[str, float | None] = {"none": 1.0, "moderate": None, "strong": 0.2}
"""The chance that a nonsynonymous change is fixed. None leaves it to Miyata's distances."""
