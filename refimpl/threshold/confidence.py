"""Hansen's confidence set for a threshold.

Tuned from ``plain.threshold_tests.confidence_set``.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from refimpl.core.types import Matrix, Vector
from refimpl.forecasting.engine import covariance_root
from refimpl.plain import threshold_tests
from refimpl.threshold.profile import candidate_cuts, ssr_curve
from refimpl.threshold.sample import Sample


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ThresholdConfidenceSet:
    """The thresholds that a likelihood-ratio test does not reject.

    Attributes
    ----------
    statistics : Series
        The likelihood ratio of each candidate; infinite where it is not admissible.
    values : numpy.ndarray
        The candidates whose statistic is at most ``critical_value``. There may be gaps.
    interval : (float, float)
        From the lowest of them up to, but without, the observed value after the highest: every
        threshold short of that value splits the rows alike.
    """

    level: float
    critical_value: float
    statistics: pd.Series
    values: Vector
    interval: tuple[float, float]

    def __repr__(self) -> str:
        low, high = self.interval
        return (
            f"{100 * self.level:g}% confidence set for the threshold: {len(self.values)} "
            f"of {len(self.statistics)} candidates, within [{low:.6g}, {high:.6g})"
        )


def conditional_ssr(
    sample: Sample, thresholds: Vector, which: int, trim: float
) -> tuple[Vector, Vector]:
    """The candidates, and the sum of squares as one threshold moves and the others stay put."""
    sample = sample.arranged()
    cuts = candidate_cuts(sample, trim)
    others = np.searchsorted(sample.state, np.delete(thresholds, which), side="right")
    return sample.state[cuts - 1], ssr_curve(sample, cuts, trim, which, list(others))


def confidence_set(
    sample: Sample, thresholds: Vector, resid: Matrix, which: int, trim: float, level: float
) -> ThresholdConfidenceSet:
    """Invert ``LR(r) = n (S(r) - S) / S``, whose limit has the distribution ``(1 - e^(-x/2))²``.

    Hansen (2000), "Sample splitting and threshold estimation", Econometrica 68, 575-603. Several
    series are first whitened by the fit's error covariance, which for one series changes nothing.
    """
    root = covariance_root(resid.T @ resid / len(resid))
    whitened = replace(
        sample, response=np.asarray(np.linalg.solve(root, sample.response.T).T, float)
    )
    candidates, ssr = conditional_ssr(whitened, thresholds, which, trim)
    statistics = ssr - ssr[np.searchsorted(candidates, thresholds[which])]
    critical_value = threshold_tests.critical_value(level)
    kept = candidates[statistics <= critical_value]
    return ThresholdConfidenceSet(
        level=level,
        critical_value=critical_value,
        statistics=pd.Series(statistics, index=pd.Index(candidates, name="threshold"), name="LR"),
        values=kept,
        interval=(float(kept[0]), float(sample.state[sample.state > kept[-1]].min())),
    )
