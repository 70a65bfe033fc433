"""Gather what the operations report of a kernel estimator from its windows."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from refimpl.plain import backfitting, local
from refimpl.plain.series import Array, Mask, Matrix, Vector


class LocalFit(NamedTuple):
    """The functions and their standard errors are (point, term), and then by series."""

    functions: Array
    standard_errors: Array
    deficient: Mask
    resid: Array


def local_fit(
    y: Array, x: Matrix, u: Array, points: Array, window_at: Callable[..., local.Window]
) -> LocalFit:
    """Of an estimator that fits all terms together, given its window at any point."""
    resid = local.residuals(y, x, np.array([window_at(own).influence @ y for own in u]))
    windows = [window_at(point) for point in points]
    return LocalFit(
        functions=np.array([window.influence @ y for window in windows]),
        standard_errors=np.array([local.standard_errors(window, resid) for window in windows]),
        deficient=np.array([[window.deficient] * x.shape[1] for window in windows]),
        resid=resid,
    )


def term_windows(
    x: Matrix, u: Vector, points: Vector, bandwidths: Vector, **smoother: Any
) -> list[list[local.Window]]:
    """The second stage's windows, by point and then by term."""
    return [
        [
            local.local_window(x[:, [j]], u, point, bandwidth=h, **smoother)
            for j, h in enumerate(bandwidths)
        ]
        for point in points
    ]


def deficient(windows: list[list[local.Window]]) -> Mask:
    return np.array([[window.deficient for window in row] for row in windows])


def backfitted_fit(
    y: Vector, pseudo: Matrix, x: Matrix, u: Vector, points: Vector, h: Vector, **smoother: Any
) -> LocalFit:
    """At the bandwidths h. Standard errors are the second stage's, and ignore the pilot."""
    resid = local.residuals(y, x, backfitting.second_stage(pseudo, x, u, u, h, **smoother))
    functions = backfitting.second_stage(pseudo, x, u, points, h, **smoother)
    windows = term_windows(x, u, points, h, **smoother)
    errors = np.array([[local.standard_errors(each, resid)[0] for each in row] for row in windows])
    return LocalFit(functions, errors, deficient(windows), resid)
