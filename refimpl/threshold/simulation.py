"""Simulate a threshold model from given coefficients."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from refimpl.core.checks import check_integer, generator
from refimpl.core.errors import RefimplError
from refimpl.core.inputs import as_array, as_frame, as_vector
from refimpl.core.state import resolve_state
from refimpl.core.types import Array, Data, Labelled, Seed, Vector
from refimpl.forecasting import engine
from refimpl.threshold.dynamics import Dynamics
from refimpl.threshold.terms import build_terms

_BURN_IN = 100


def simulate_threshold(
    n: int,
    coefficients: Data,
    thresholds: Data,
    *,
    intercepts: Data | None = None,
    trends: Data | None = None,
    covariance: Data | None = None,
    threshold_variable: Any = None,
    delay: int = 1,
    momentum: int = 0,
    columns: Sequence[Hashable] | None = None,
    initial: Data | None = None,
    burn_in: int | None = None,
    errors: Data | None = None,
    seed: Seed = None,
) -> Labelled:
    """Draw a series from a TAR or TVAR. Sims (2017), equations (1.3) and (2.4).

    The series has ``burn_in + n`` rows, of which the last n are returned. Its first
    ``max(lags, delay + momentum)`` rows are ``initial``, and each later one follows the model.

    Parameters
    ----------
    n : int
        The number of rows returned.
    coefficients : array_like
        (regime, lag) for one series, or (regime, lag, equation, series): the matrices Φ.
    thresholds : array_like
        Increasing, and one fewer than the regimes.
    intercepts : array_like, optional
        (regime,) for one series, or (regime, equation). Zero by default.
    trends : array_like, optional
        Shaped like ``intercepts``: the coefficients of time, which is 1 at the first row returned,
        as in a fit with ``trend="linear"``.
    covariance : array_like, optional
        Of the Gaussian errors: a variance or a matrix, or one for each regime. Unit by default.
    threshold_variable, delay, momentum
        As for :class:`TVAR`. An outside series has ``burn_in + n`` values and lends its index.
    columns : list, optional
        The names of the series.
    initial : array_like, optional
        The first rows. Zero by default.
    burn_in : int, optional
        By default 100; but 0 where an outside series, ``initial`` or ``errors`` is given.
    errors : array_like, optional
        The errors of the rows after ``initial``, in place of ``covariance`` and ``seed``.
    seed : int or numpy.random.Generator, optional

    Returns
    -------
    Series or DataFrame
    """
    n = check_integer(n, "n", minimum=1)
    slopes = as_array(coefficients, "coefficients")
    single = slopes.ndim == 2
    slopes = slopes[:, :, None, None] if single else slopes
    if slopes.ndim != 4 or slopes.shape[2] != slopes.shape[3] or slopes.size == 0:
        raise RefimplError(
            "coefficients must be (regime, lag) or (regime, lag, equation, series), "
            f"not of shape {slopes.shape}"
        )
    regimes, order, width, _ = slopes.shape
    names = _names(columns, width)

    named = threshold_variable is None or np.isscalar(threshold_variable)
    named = named or isinstance(threshold_variable, Mapping)
    is_outside = not named and as_array(threshold_variable, "threshold_variable").size > width
    if burn_in is None:
        burn_in = 0 if is_outside or initial is not None or errors is not None else _BURN_IN
    rows = check_integer(burn_in, "burn_in") + n
    engine.check_size(1, rows, width)
    template = pd.DataFrame(index=pd.RangeIndex(rows), columns=names, dtype=float)
    state = resolve_state(
        threshold_variable, template, "threshold_variable", delay=delay, momentum=momentum
    )
    outside, index = None, pd.RangeIndex(n)
    if state.weights is None:
        outside = as_vector(threshold_variable, "threshold_variable")
        if isinstance(threshold_variable, pd.Series | pd.DataFrame):
            index = threshold_variable.index[-n:]
    start = max(order, state.memory)
    if rows <= start:
        raise RefimplError(f"n must exceed the {start} initial rows")

    constants = _rows(intercepts, "intercepts", regimes, width)[:, None]
    of_time = [] if trends is None else [_rows(trends, "trends", regimes, width)[:, None]]
    trend = "linear" if of_time else "constant"
    by_regressor = slopes.transpose(0, 1, 3, 2).reshape(regimes, order * width, width)
    history = _rows(initial, "initial", start, width)
    thresholds = check_thresholds(thresholds, regimes)
    dynamics = Dynamics(
        build_terms(names, [], tuple(range(1, order + 1)), (), trend, regimes),
        state.anchored(history, outside, thresholds),
        thresholds,
        np.concatenate([constants, *of_time, by_regressor], axis=1),
        _covariances(covariance, regimes, width),
    )
    if errors is None:
        shocks = generator(seed).standard_normal((rows - start, width))
    elif covariance is None:
        shocks = _rows(errors, "errors", rows - start, width)
    else:
        raise RefimplError("give either errors or their covariance, not both")
    process = dynamics.process(history, outside, None, start, n - rows)
    path = engine.advance(process, shocks[None], standardised=errors is None).paths[0]
    frame = pd.DataFrame(np.vstack([history, path])[-n:], index=index, columns=names)
    return frame.iloc[:, 0] if single else frame


def check_thresholds(given: Data, regimes: int | None = None) -> Vector:
    """Increasing thresholds, one fewer than the regimes where those are stated."""
    thresholds = as_vector(given, "thresholds")
    if (np.diff(thresholds) <= 0).any():
        raise RefimplError(f"thresholds must increase, not {thresholds.tolist()}")
    if regimes is not None and len(thresholds) != regimes - 1:
        raise RefimplError(
            f"{regimes} regimes need {regimes - 1} thresholds, not {len(thresholds)}"
        )
    return thresholds


def _names(columns: Sequence[Hashable] | None, width: int) -> list[Hashable]:
    if columns is None:
        return list(as_frame(np.zeros((1, width)), "y").columns)
    if np.isscalar(columns) or not len(columns) == len(set(map(str, columns))) == width:
        raise RefimplError(f"columns must be a list of {width} different names")
    return list(columns)


def _rows(given: Data | None, name: str, rows: int, width: int) -> Array:
    if given is None:
        return np.zeros((rows, width))
    values = as_array(given, name)
    if values.shape != (rows, width) and not (width == 1 and values.shape == (rows,)):
        raise RefimplError(f"{name} must have shape {(rows, width)}, not {values.shape}")
    return values.reshape(rows, width)


def _covariances(given: Data | None, regimes: int, width: int) -> Array:
    values = np.eye(width) if given is None else as_array(given, "covariance")
    if width == 1 and values.ndim < 2:
        values = values.reshape(*values.shape, 1, 1)
    if values.shape not in ((width, width), (regimes, width, width)):
        raise RefimplError(
            f"covariance must be one {width} by {width} matrix, or one for each of the "
            f"{regimes} regimes"
        )
    if not np.allclose(values, np.swapaxes(values, -1, -2), rtol=1e-10, atol=0):
        raise RefimplError("covariance must be symmetric")
    return np.broadcast_to(values, (regimes, width, width))
