"""The papers' measures of error."""

import numpy as np
import pandas as pd

from refimpl.core.errors import RefimplError
from refimpl.core.inputs import aligned
from refimpl.core.types import Data, Labelled, Matrix
from refimpl.plain import forecasting


def ape(observed: Data, forecast: Data) -> Labelled:
    """The absolute prediction error of each forecast. Montoril, Morettin and Chiann, 3.2."""
    actual, ahead = _paired(observed=observed, forecast=forecast)
    errors = pd.DataFrame(forecasting.ape(actual.to_numpy(), ahead), actual.index, actual.columns)
    return errors.iloc[:, 0].rename("ape") if np.ndim(observed) == 1 else errors


def rase(truth: Data, estimate: Data) -> float:
    """The root average squared error of coefficient functions on a grid.

    Montoril, Morettin and Chiann, section 3.1. Rows are grid points and columns are functions:
    the mean squared errors of the functions are added before the root is taken.
    """
    true, estimated = _paired(truth=truth, estimate=estimate)
    return forecasting.rase(true.to_numpy(), estimated)


def rmpe(observed: Data, forecast: Data) -> pd.Series | float:
    """The root mean squared prediction error. Patrick, Harvill and Sims (2015), equation (9).

    Rows are replications and columns are leads. One-dimensional input gives one number.
    """
    actual, ahead = _paired(observed=observed, forecast=forecast)
    errors = pd.Series(forecasting.rmpe(actual.to_numpy(), ahead), actual.columns)
    if np.ndim(observed) == 1:
        return float(errors.iloc[0])
    if not isinstance(observed, pd.DataFrame):
        errors = errors.set_axis(pd.RangeIndex(1, len(errors) + 1, name="step"))
    return errors.rename("rmpe")


def _paired(**pair: Data) -> tuple[pd.DataFrame, Matrix]:
    names = " and ".join(pair)
    first, second = aligned(**pair).values()
    if first.shape != second.shape:
        raise RefimplError(f"{names} differ in shape: {first.shape} and {second.shape}")
    both_named = all(isinstance(table, pd.DataFrame) for table in pair.values())
    if both_named and not first.columns.equals(second.columns):
        raise RefimplError(f"{names} have different columns")
    return first, second.to_numpy()
