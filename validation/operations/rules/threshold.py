"""The rules of threshold models."""

import numpy as np

from refimpl_validation import samples
from refimpl_validation.operation import Values
from refimpl_validation.operations import threshold
from refimpl_validation.rules import rule


@rule(threshold.PROFILE, double_only=True)
def trim_of_a_whole_number(rng: np.random.Generator) -> Values:
    """A regime needs ceil(trim n - 1e-9) rows: 7 for 0.07 of 100, whose product rounds above 7."""
    return {"y": samples.nonlinear(rng, 101), "lags": [1], "trim": 0.07}
