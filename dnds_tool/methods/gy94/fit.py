"""From counts of codon pairs to a row of estimates, or to the reason why there is none."""

import numpy as np

from dnds_tool.core.arrays import Bools, Floats, Ints
from dnds_tool.core.codon_model import NON_TS, NON_TV, SYN_TS, SYN_TV
from dnds_tool.core.estimates import Estimates
from dnds_tool.core.status import Note, Status
from dnds_tool.methods.gy94.likelihood import Likelihood
from dnds_tool.methods.gy94.maximum import maximise
from dnds_tool.methods.gy94.parameters import (
    KAPPA,
    OMEGA,
    Bounds,
    T,
    distance_slopes,
    distances,
    has_both_classes,
    has_both_types,
    site_shares,
)
from dnds_tool.methods.gy94.search import Summit
from dnds_tool.methods.gy94.stepping import inverse_information
from dnds_tool.methods.yn00.sites import DEFAULT_KAPPA

_SETTLED_DN = 2.0
_COLUMNS = (
    *("S", "N", "dS", "dN", "omega", "kappa", "t", "lnL"),
    *("dS_var", "dN_var", "dS_dN_cov", "log_kappa_var"),
)


def fit(likelihood: Likelihood, bounds: Bounds, *, codeml_errors: bool = False) -> Estimates:
    """Return a row for every pair. One without codons gets NaN, and no status.

    The delta method of codeml leaves out how dS and dN change with kappa at fixed t and omega.
    ``codeml_errors`` does the same, which moves a standard error by up to a few percent.
    """
    pairs = likelihood.pairs
    estimates = Estimates.of(**{name: np.full(pairs.rows, np.nan) for name in _COLUMNS})
    same = np.flatnonzero((pairs.codons > 0) & (pairs.differing == 0))
    _insert(estimates, same, _identical(likelihood, same, bounds[same]))
    differ = np.flatnonzero(pairs.differing > 0)
    _insert(estimates, differ, _estimated(likelihood, differ, bounds[differ], codeml_errors))
    return estimates


def identifiable(flux: Floats, bounds: Bounds) -> Bounds:
    """Fix at 1 the parameters that have no effect, because the frequencies rule a change out."""
    has_kappa = has_both_types(flux) | bounds.fixed[:, KAPPA]
    bounds = bounds.fixing(KAPPA, np.where(has_kappa, np.nan, 0.0))
    return bounds.fixing(OMEGA, np.where(has_both_classes(flux), np.nan, 0.0))


def _insert(estimates: Estimates, rows: Ints, part: Estimates) -> None:
    estimates.status[rows], estimates.notes[rows] = part.status, part.notes
    for name, column in part.values.items():
        estimates[name][rows] = column


def _sites(likelihood: Likelihood, rows: Ints, points: Floats) -> dict[str, Floats]:
    shares = site_shares(likelihood.models.flux[rows], points)
    shares[~shares.any(axis=1)] = np.nan  # the frequencies allow no change at all
    S, N = 3 * likelihood.pairs.codons[rows] * shares.T
    return {"S": S, "N": N}


def _identical(likelihood: Likelihood, rows: Ints, bounds: Bounds) -> Estimates:
    """These say nothing of kappa, yet pooled estimates need their S and N."""
    given = bounds.fixed[:, KAPPA]
    points = np.zeros((len(rows), 3))
    points[:, KAPPA] = np.where(given, bounds.lower[:, KAPPA], np.log(DEFAULT_KAPPA))
    found = Estimates.of(
        **_sites(likelihood, rows, points),
        kappa=np.exp(points)[:, KAPPA],
        lnL=likelihood.stationary[rows],
        **dict.fromkeys(("dS", "dN", "t", "dS_var", "dN_var", "dS_dN_cov"), np.zeros(len(rows))),
    )
    found.status[:] = Status.IDENTICAL
    found.note(~given, Note.KAPPA_DEFAULT)
    return found


def _estimated(likelihood: Likelihood, rows: Ints, asked: Bounds, codeml_errors: bool) -> Estimates:
    flux = likelihood.models.flux[rows]
    bounds = identifiable(flux, asked)
    summit = maximise(likelihood, rows, bounds)
    found = _numbers(likelihood, rows, summit, bounds, codeml_errors)
    kappa_free = ~asked.fixed[:, KAPPA]
    found.put(kappa_free & bounds.fixed[:, KAPPA], np.nan, "kappa")

    _refuse(found, np.isinf(summit.value), Status.NO_SITES)
    _refuse(found, ~summit.converged, Status.NOT_CONVERGED)
    _saturate(found, summit.points[:, T] >= bounds.upper[:, T], kappa_free)
    _refuse(found, kappa_free & _confounded(flux), Status.NO_KAPPA)
    for sites, distance in (("S", "dS"), ("N", "dN")):
        lacking = found[sites] == 0
        found.mark(lacking, Status.NO_SITES)
        found.put(lacking, np.nan, distance, f"{distance}_var", "dS_dN_cov", "omega")
    found.mark(found["dS"] == 0, Status.NO_SYNONYMOUS)
    found.put(found.status != Status.OK, np.nan, "omega")

    at_bound = bounds.reached(summit.points) & ~bounds.fixed
    found.note(at_bound[:, KAPPA] & ~np.isnan(found["kappa"]), Note.KAPPA_AT_BOUND)
    found.note((found["dS"] == 0) | (found["dN"] == 0), Note.OMEGA_AT_BOUND)
    found.note(~np.isnan(found["dN"]) & np.isnan(found["dN_var"]), Note.FLAT_LIKELIHOOD)
    found.note(~np.isnan(found["dS"]) & np.isnan(found["dS_var"]), Note.FLAT_LIKELIHOOD)
    return found


def _numbers(
    likelihood: Likelihood, rows: Ints, summit: Summit, bounds: Bounds, codeml_errors: bool
) -> Estimates:
    """Return all that the summit gives, whether or not the data settle it."""
    flux, points = likelihood.models.flux[rows], summit.points
    held = bounds.reached(points)
    omega = points[:, OMEGA]
    ends = np.stack([omega >= bounds.upper[:, OMEGA], omega <= bounds.lower[:, OMEGA]], axis=1)
    nonzero = ~ends | bounds.fixed[:, OMEGA, None]
    dS, dN = (distances(flux, points) * nonzero).T
    slopes = distance_slopes(flux, points) * nonzero[:, :, None]
    if codeml_errors:
        slopes[:, :, KAPPA] = 0
    inverse = inverse_information(summit.information, held)
    covariance = slopes @ inverse @ slopes.swapaxes(1, 2)
    values = np.exp(points)
    return Estimates.of(
        **_sites(likelihood, rows, points),
        dS=dS,
        dN=dN,
        omega=values[:, OMEGA] * nonzero[:, 1],
        kappa=values[:, KAPPA],
        t=values[:, T],
        lnL=summit.value,
        dS_var=covariance[:, 0, 0],
        dN_var=covariance[:, 1, 1],
        dS_dN_cov=covariance[:, 0, 1],
        log_kappa_var=np.where(held[:, KAPPA], np.nan, inverse[:, KAPPA, KAPPA]),
    )


def _confounded(flux: Floats) -> Bools:
    """Return where only the product or the ratio of kappa and omega enters the model."""
    occurs = flux > 0
    opposite = occurs[:, SYN_TS] & occurs[:, NON_TV] | occurs[:, SYN_TV] & occurs[:, NON_TS]
    confounded: Bools = opposite & (occurs.sum(axis=1) == 2)
    return confounded


def _refuse(found: Estimates, where: Bools, status: Status) -> None:
    where = where & (found.status == Status.OK)
    found.mark(where, status)
    found.put(where, np.nan, *_COLUMNS)


def _saturate(found: Estimates, at_longest_t: Bools, kappa_free: Bools) -> None:
    """Drop what depends on the bound of t. Where dS alone has run off, dN hardly does."""
    saturated = at_longest_t & (found.status == Status.OK)
    found.mark(saturated, Status.SATURATED)
    found.note(saturated, Note.T_AT_BOUND)
    settled = found["dN"] + np.sqrt(found["dN_var"]) < _SETTLED_DN
    found.put(saturated, np.nan, "dS", "t", "dS_var", "dS_dN_cov", "log_kappa_var")
    found.put(saturated & ~settled, np.nan, "dN", "dN_var")
    found.put(saturated & ~settled & kappa_free, np.nan, "kappa", "S", "N")
