"""A bootstrap test that the coefficient functions are constant.

Tuned from ``plain.local.constancy_test``.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from tqdm import tqdm

from refimpl.core.errors import RefimplError
from refimpl.core.least_squares import least_squares
from refimpl.core.types import Array, Vector
from refimpl.functional.estimators.smoother import Smoother
from refimpl.plain.regression import RANK_CUTOFF

_BATCH_VALUES = 2**21


def constancy_statistics(
    smoother: Smoother, draws: Any, *, wild: bool = False, progress: bool = False
) -> tuple[float, Vector]:
    """``RSS0/RSS1 - 1``, averaged over the equations, for the data and each bootstrap sample.

    RSS0 is that of constant coefficients and RSS1 the smoother's. A bootstrap sample keeps the
    regressors, u and the bandwidths. Its response is the constant fit plus the smoother's
    centred residuals in the rows of ``draws``, (replication, row); or, if ``wild``, plus its own
    residuals times the draws.
    """
    sample, resid = smoother.sample, smoother.resid
    (n, terms), equations = sample.regressors.shape, resid.shape[1]
    if (np.sum(resid**2, axis=0) <= RANK_CUTOFF**2 * np.sum(sample.response**2, axis=0)).any():
        raise RefimplError("the fit is exact, so there are no residuals to test with")

    def statistics(fit: Smoother) -> Array:
        constant = least_squares(sample.regressors, fit.sample.response).resid
        ratios = np.sum(constant**2, axis=0) / np.maximum(np.sum(fit.resid**2, axis=0), 1e-150)
        return np.asarray(ratios.reshape(-1, equations).mean(axis=1) - 1)

    own = least_squares(sample.regressors, sample.response).resid
    null, centred = sample.response - own, resid - resid.mean(axis=0)
    # Samples that share a design are smoothed together, as the columns of one response.
    size = max(_BATCH_VALUES // (n * terms * equations), 1) if smoother.several_responses else 1
    replicates = []
    for first in tqdm(range(0, len(draws), size), leave=False, disable=not progress):
        batch = draws[first : first + size].T
        responses = null[:, None] + (batch[..., None] * own[:, None] if wild else centred[batch])
        refitted = smoother.refit(replace(sample, response=responses.reshape(n, -1)))
        replicates.append(statistics(refitted))
    return float(statistics(smoother)[0]), np.concatenate(replicates)
