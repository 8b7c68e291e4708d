"""``gy94`` as the steps see it."""

import math
from functools import cache

import numpy as np

from dnds_tool.core.arrays import Floats, ratio
from dnds_tool.core.batch import Batch
from dnds_tool.core.cells import CellTable, codon_table, codons_of_each_sequence, unordered_pairs
from dnds_tool.core.codon_model import codon_frequencies
from dnds_tool.core.digits import rounded
from dnds_tool.core.estimates import Estimates
from dnds_tool.core.genetic_code import GeneticCode
from dnds_tool.core.pathways import differences
from dnds_tool.core.settings import Settings
from dnds_tool.methods import citations as papers
from dnds_tool.methods.base import CodonMethod, Influence, Variances
from dnds_tool.methods.gy94.codon_pairs import pathway_kinds
from dnds_tool.methods.gy94.fit import fit
from dnds_tool.methods.gy94.inference import cell_influences, likelihood_ratio, wald_statistic
from dnds_tool.methods.gy94.likelihood import Likelihood
from dnds_tool.methods.gy94.parameters import Bounds


class Gy94(CodonMethod):
    """Maximum likelihood in t, kappa and omega: Yang & Nielsen (2000), eqs 1-7.

    S and N are the model's, at the fitted kappa. Sd and Nd are counted along equally weighted
    pathways and only start the search. dS is undefined when the likelihood still rises at t = 50.
    """

    name = "gy94"
    title = "Maximum likelihood (Goldman & Yang 1994)"
    citations = (papers.GOLDMAN_YANG, papers.YANG_NIELSEN)
    uses_base_frequencies = True
    options = ("kappa", "codon_freq")
    tests = ("z", "lrt")
    batch_pairs = 256
    site_columns = ("frequencies",)
    diff_columns = ("codon_pairs",)
    distance_columns = ("dS_var", "dN_var", "dS_dN_cov")

    def table(self, settings: Settings) -> CellTable:
        return _pathway_table(settings.genetic_code)

    def sites(self, batch: Batch, settings: Settings) -> Estimates:
        return Estimates.of(
            frequencies=_frequencies(batch, settings), kappa=self._kappa(batch, settings)
        )

    def diffs(self, batch: Batch, settings: Settings) -> Estimates:
        rows = super().diffs(batch, settings)
        rows.values["codon_pairs"] = _codon_pairs(batch, settings)
        return rows

    def distance(self, counts: Estimates, settings: Settings) -> Estimates:
        frequencies = np.nan_to_num(counts["frequencies"])
        likelihood = Likelihood(settings.genetic_code, frequencies, counts["codon_pairs"])
        bounds = _bounds(counts["kappa"], settings)
        rows = fit(likelihood, bounds, codeml_errors=settings.preset == "paml")
        del rows.values["log_kappa_var"]
        return rows

    def variances(self, batch: Batch, rows: Estimates, settings: Settings) -> Variances:
        if settings.test == "lrt":
            bounds = _bounds(self._kappa(batch, settings), settings)
            chi_square = likelihood_ratio(_likelihood(batch, settings), bounds, rows)
        else:
            chi_square = wald_statistic(rows)
        p_value = np.fromiter(map(math.erfc, np.sqrt(chi_square / 2).tolist()), float, len(rows))
        return Variances(rows["dS_var"], rows["dN_var"], rows["dS_dN_cov"], p_value)

    def influence(self, batch: Batch, rows: Estimates, settings: Settings) -> Influence:
        likelihood = _likelihood(batch, settings)
        pairs, classes = likelihood.pairs, unordered_pairs(settings.genetic_code)
        bounds = _bounds(self._kappa(batch, settings), settings)
        counted = pathway_kinds(settings.genetic_code)[pairs.numbers].reshape(-1, 2, 2).sum(axis=2)
        means = ratio(np.stack([rows["Sd"], rows["Nd"]], axis=1), pairs.codons[:, None])
        sites = np.stack([rows["S"], rows["N"]], axis=1)
        proportions = ratio(counted - means[pairs.owners], sites[pairs.owners])

        by_class = np.zeros((len(batch), classes.size))
        terms = []
        for values in (*cell_influences(likelihood, bounds, rows).T, *proportions.T):
            by_class[pairs.owners, pairs.numbers] = values
            terms.append(batch.spread(classes, by_class))
        return Influence(*terms)

    def kappa_terms(self, batch: Batch, settings: Settings) -> Floats:
        """Weigh each pair's log kappa by its information. One at a bound has none."""
        rows = fit(_likelihood(batch, settings), _bounds(np.full(len(batch), np.nan), settings))
        weights = ratio(1.0, rows["log_kappa_var"], 0.0)
        return np.stack([weights * np.nan_to_num(np.log(rows["kappa"])), weights], axis=1)

    def pooled_kappa(self, totals: Floats) -> Floats:
        return np.exp(ratio(totals[..., 0], totals[..., 1]))

    def _kappa(self, batch: Batch, settings: Settings) -> Floats:
        """Return kappa where it is given, and NaN where it is to be estimated."""
        given = self.given_kappa(batch, settings)
        return np.full(len(batch), np.nan) if given is None else given


@cache
def _pathway_table(code: GeneticCode) -> CellTable:
    return codon_table(code, differences(code))


def _frequencies(batch: Batch, settings: Settings) -> Floats:
    code = settings.genetic_code
    first, second = (batch.count(classes)[:, :-1] for classes in codons_of_each_sequence(code))
    return codon_frequencies(code, first + second, settings.codon_freq)


def _codon_pairs(batch: Batch, settings: Settings) -> Floats:
    return batch.count(unordered_pairs(settings.genetic_code))[:, :-1]


def _likelihood(batch: Batch, settings: Settings) -> Likelihood:
    """Return the likelihood that ``distance`` has, from frequencies rounded as in a table."""
    frequencies = rounded(_frequencies(batch, settings))
    return Likelihood(settings.genetic_code, frequencies, _codon_pairs(batch, settings))


def _bounds(kappa: Floats, settings: Settings) -> Bounds:
    return Bounds.of(kappa, lowest_kappa=0.4 if settings.preset == "paml" else 0.01)
