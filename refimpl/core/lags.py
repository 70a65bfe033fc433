"""The lags of a batch of forecast paths, and the names of lags.

Columns are ordered by lag, then by series. An intercept comes first.
"""

from collections.abc import Hashable, Iterable, Sequence

from refimpl.core.types import Array, Matrix


def latest_lags(histories: Array, lags: Sequence[int]) -> Matrix:
    """The next row of ``plain.series.lag_matrix`` for each history: (path, time, series)."""
    chosen = histories[:, [-lag for lag in lags], :]
    return chosen.reshape(len(histories), len(lags) * histories.shape[2])


def lag_names(columns: Iterable[Hashable], lags: Sequence[int], trend: str = "none") -> list[str]:
    """Names for the columns of ``with_trend(lag_matrix(...))``: const, y.L1, y.L2."""
    series = list(columns)
    names = [f"{name}.L{lag}" if lag else str(name) for lag in lags for name in series]
    return ["const", *names] if trend == "constant" else names
