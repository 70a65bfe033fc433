"""The first stage of additive backfitting. Patrick and Harvill, section 2.1.

Tuned from ``plain.additive.pilot``, whose design is held a block of rows at a time.
"""

import numpy as np

from refimpl.core.errors import RefimplError
from refimpl.core.kernels import Kernel
from refimpl.core.types import Matrix, Vector
from refimpl.functional.estimators.bandwidths import rule_of_thumb
from refimpl.functional.tuned.sample import Sample
from refimpl.plain.bases import bin_edges, interval_of
from refimpl.plain.regression import RANK_CUTOFF

_ROWS_AT_ONCE = 4000
_MOST_COLUMNS = 6000


def additive_pilot(response: Vector, regressors: Matrix, knots: int) -> tuple[Matrix, int]:
    """Each constant-spline component at each row, centred, and the rank that the design lacks.

    The design is an intercept and the indicators of bins 1 to N of each column. Where it is
    singular the solution has minimum norm.
    """
    rows, width = regressors.shape
    columns = 1 + width * knots
    if columns > _MOST_COLUMNS:
        raise RefimplError(
            f"the pilot would have {columns:,} coefficients, and the most is {_MOST_COLUMNS:,}: "
            "ask for fewer interior_knots"
        )
    bins = np.column_stack([interval_of(x, bin_edges(x, knots)) for x in regressors.T])
    # Bin 0 has no indicator of its own. It points at the intercept, which is 1 already.
    positions = np.where(bins > 0, bins + knots * np.arange(width), 0)

    # The triangle of [design, response] stands for all the rows that have gone into it.
    triangle = np.empty((0, columns + 1))
    for first in range(0, rows, _ROWS_AT_ONCE):
        part = slice(first, first + _ROWS_AT_ONCE)
        block = np.zeros((len(response[part]), columns + 1))
        np.put_along_axis(block, positions[part], 1.0, axis=1)
        block[:, 0], block[:, -1] = 1.0, response[part]
        triangle = np.asarray(np.linalg.qr(np.vstack([triangle, block]), mode="r"))
    solution, _, rank, _ = np.linalg.lstsq(triangle[:, :-1], triangle[:, -1], rcond=RANK_CUTOFF)

    components = np.where(bins > 0, solution[positions], 0.0)
    # Twice, because the rounding of one mean would shift every row, and then the whole fit.
    components -= components.mean(axis=0)
    return components - components.mean(axis=0), columns - int(rank)


def default_bandwidth(x: Vector, pseudo_response: Vector, kernel: Kernel) -> float:
    """The rule of thumb for a coefficient function whose regressor is 1."""
    try:
        return float(rule_of_thumb(Sample.of(pseudo_response, np.ones(len(x)), x), kernel)[0])
    except RefimplError as error:
        raise RefimplError(
            "the rule of thumb needs six rows, and five distinct values of each regressor with "
            "none that dwarfs the rest: give a bandwidth"
        ) from error
