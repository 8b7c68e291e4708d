"""What the likelihood says beyond the estimates: the tests of omega = 1, and each cell's pull."""

import numpy as np

from dnds_tool.core.arrays import Floats, ratio
from dnds_tool.core.estimates import Estimates
from dnds_tool.methods.gy94.fit import identifiable
from dnds_tool.methods.gy94.likelihood import Likelihood
from dnds_tool.methods.gy94.maximum import maximise
from dnds_tool.methods.gy94.parameters import (
    OMEGA,
    Bounds,
    distance_slopes,
    has_both_classes,
    point_of,
)
from dnds_tool.methods.gy94.stepping import inverse_information

_ROUNDING = 1e-8  # of a table's kappa, which must still count as being at its bound


def wald_statistic(fitted: Estimates) -> Floats:
    """Return the squared z of log omega, or of dN - dS where one of them is 0.

    Under omega = 1 the logarithm errs about as often on either side, which the difference does not.
    """
    dS, dN = fitted["dS"], fitted["dN"]
    omega = ratio(dN, dS)
    positive = omega > 0
    per_dS, per_dN = (np.where(positive, ratio(1.0, distance), 1.0) for distance in (dS, dN))
    effect = np.log(omega, out=dN - dS, where=positive)
    variance = per_dS**2 * fitted["dS_var"] + per_dN**2 * fitted["dN_var"]
    return ratio(effect**2, variance - 2 * per_dS * per_dN * fitted["dS_dN_cov"])


def likelihood_ratio(likelihood: Likelihood, bounds: Bounds, fitted: Estimates) -> Floats:
    """Return twice the log likelihood that is lost at omega = 1, where there is a test."""
    flux = likelihood.models.flux
    tested = ~np.isnan(fitted["dS"] + fitted["dN"]) & (likelihood.pairs.differing > 0)
    rows = np.flatnonzero(tested & has_both_classes(flux))
    null = maximise(likelihood, rows, identifiable(flux, bounds).fixing(OMEGA, 0.0)[rows])
    statistic = np.full(len(fitted), np.nan)
    lost = np.maximum(fitted["lnL"][rows] - null.value, 0)
    statistic[rows] = np.where(null.converged, 2 * lost, np.nan)
    return statistic


def cell_influences(likelihood: Likelihood, bounds: Bounds, fitted: Estimates) -> Floats:
    """Return how far one more observation of each cell moves dS and dN, shape (cells, 2).

    That is the cell's score times the inverse information, with the frequencies taken as known.
    """
    pairs = likelihood.pairs
    estimates = np.stack([fitted["dS"], fitted["dN"]], axis=1)
    rows = np.flatnonzero(estimates.sum(axis=1) > 0)
    flux, estimates = likelihood.models.flux[rows], estimates[rows]
    bounds = identifiable(flux, bounds[rows])
    points = point_of(flux, np.log(np.nan_to_num(fitted["kappa"][rows], nan=1.0)), estimates)
    held = bounds.reached(points - _ROUNDING) | bounds.reached(points + _ROUNDING)
    inverse = inverse_information(-likelihood.evaluate(rows, points).hessian, held)
    per_score = np.zeros((pairs.rows, 2, 3))
    per_score[rows] = (distance_slopes(flux, points) * (estimates > 0)[:, :, None]) @ inverse
    influences: Floats = (per_score[pairs.owners] * likelihood.scores(rows, points)[:, None]).sum(2)
    return influences
