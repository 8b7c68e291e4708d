"""How well estimates of one quantity match its true value, within groups of replicates."""

from dataclasses import dataclass

import numpy as np

from dnds_tool.core.arrays import Bools, Floats, Ints, ratio

_Z_95 = 1.959963984540054
SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Replicates:
    """One entry for each replicate, with NaN for what is missing."""

    values: Floats
    errors: Floats
    low: Floats
    high: Floats
    p_values: Floats

    @staticmethod
    def with_normal_interval(values: Floats, errors: Floats) -> "Replicates":
        margin = _Z_95 * errors
        return Replicates(values, errors, values - margin, values + margin, values * np.nan)


def score(replicates: Replicates, groups: Ints, true: Floats) -> dict[str, Floats]:
    """Return the evaluation table's statistics for each group, whose true values are ``true``.

    A replicate without an estimate is inapplicable, and is left out of the means as the papers
    leave it out. Coverage and rejection rate count every replicate that has an interval or a test.
    """

    def count(present: Bools) -> Floats:
        return np.bincount(groups[present], minlength=len(true)).astype(float)

    def mean(values: Floats, lost_degrees: int = 0) -> Floats:
        present = ~np.isnan(values)
        total = np.bincount(groups[present], values[present], len(true)).astype(float)
        return ratio(total, count(present) - lost_degrees)

    values, target = replicates.values, true[groups]
    errors = np.where(np.isnan(values), np.nan, replicates.errors)
    means = mean(values)
    intervals = count(~np.isnan(replicates.low) & ~np.isnan(replicates.high))
    tests = count(~np.isnan(replicates.p_values))
    return {
        "replicates": count(np.ones(len(groups), bool)),
        "inapplicable": count(np.isnan(values)),
        "true": true,
        "mean": means,
        "bias": mean(values - target),
        "sd": np.sqrt(mean((values - means[groups]) ** 2, lost_degrees=1)),
        "rmse": np.sqrt(mean((values - target) ** 2)),
        "mean_se": mean(errors),
        "rms_se": np.sqrt(mean(errors**2)),
        "intervals": intervals,
        "coverage": ratio(
            count((replicates.low <= target) & (target <= replicates.high)), intervals
        ),
        "tests": tests,
        "rejection_rate": ratio(count(replicates.p_values < SIGNIFICANCE), tests),
    }
