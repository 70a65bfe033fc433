"""The transforms, and the moments of a normal variable once it is transformed back.

A transform is "none", "sqrt", or a Box-Cox power, of which 0 is the logarithm.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from refimpl.core.checks import check_number
from refimpl.core.errors import RefimplError
from refimpl.core.types import Array, Vector
from refimpl.plain.preparation import box_cox, inverse_box_cox

Transform = str | float
NAMES = ("none", "log", "sqrt", "box-cox")
# How many deviations a moment is integrated over. Under a negative power it has no limit, so the
# integral stops where a billion paths would.
_REACH, _REACH_BEFORE_A_POLE = 12, 6


def check_transform(value: Any) -> Transform:
    if value is None or (isinstance(value, str) and value in NAMES):
        return value or "none"
    if isinstance(value, str):
        raise RefimplError(
            f"transform must be one of {', '.join(map(repr, NAMES))} or a power, not {value!r}"
        )
    return check_number(value, "transform", above=-5, below=5)


def check_domain(data: pd.DataFrame, transform: Transform) -> None:
    """Refuse the first value that has no transform."""
    if transform == "none":
        return
    takes_zero = transform == "sqrt" or (isinstance(transform, float) and transform > 0)
    values = data.to_numpy()
    for row, column in np.argwhere(values < 0 if takes_zero else values <= 0)[:1]:
        cure = '. transform="sqrt" takes zeros' * bool(np.nanmin(values) == 0)
        raise RefimplError(
            f"transform needs values {'of at least' if takes_zero else 'above'} 0, and "
            f"{data.columns[column]!r} is {values[row, column]:g} at {data.index[row]}{cure}"
        )


def in_words(transform: Transform) -> str:
    if isinstance(transform, str):
        return "square root"
    return f"Box-Cox power {transform:g}" if transform else "log"


def forward(values: Array, transforms: Sequence[Transform]) -> Array:
    """Transform each series, along the last axis."""
    return _each(values, transforms, np.sqrt, box_cox)


def back(values: Array, transforms: Sequence[Transform]) -> Array:
    """The inverse. A square root below 0 gives 0."""
    return _each(values, transforms, lambda z: np.maximum(z, 0) ** 2, inverse_box_cox)


def _each(
    values: Array,
    transforms: Sequence[Transform],
    root: Callable[[Array], Array],
    power: Callable[[Array, float], Array],
) -> Array:
    result = values.copy()
    with np.errstate(divide="ignore", over="ignore"):
        for j, transform in enumerate(transforms):
            if transform == "sqrt":
                result[..., j] = root(values[..., j])
            elif not isinstance(transform, str):
                result[..., j] = power(values[..., j], transform)
    return result


def normal_moments(centre: Vector, spread: Vector, transform: Transform) -> tuple[Vector, Vector]:
    """The mean and the deviation of N(centre, spread²), transformed back."""
    if transform == "none":
        return centre, spread
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        if transform == 0:
            mean = np.exp(centre + spread**2 / 2)
            return mean, mean * np.sqrt(np.expm1(spread**2))
        edge = 0.0 if isinstance(transform, str) else -1 / transform
        reach = _REACH_BEFORE_A_POLE if edge > 0 else _REACH
        # Below the edge all values are 0. The nodes crowd toward it, where the inverse has a kink.
        distance = np.nan_to_num((edge - centre) / spread)[:, None]
        start = -reach if edge > 0 else np.clip(distance, -reach, reach)
        nodes, weights = _legendre()
        z = start + (reach - start) * nodes**2
        weights = 2 * (reach - start) * nodes * weights * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
        values = back((centre[:, None] + spread[:, None] * z)[..., None], [transform])[..., 0]
        mean = np.sum(weights * values, axis=1)
        at_zero = _normal_tail(np.broadcast_to(start, distance.shape)[:, 0]) * (edge <= 0)
        variance = np.sum(weights * (values - mean[:, None]) ** 2, axis=1) + at_zero * mean**2
    return mean, np.where(np.isfinite(mean), np.sqrt(variance), np.inf)


def _normal_tail(z: Vector) -> Vector:
    from scipy.special import ndtr

    return np.asarray(ndtr(z))


@cache
def _legendre() -> tuple[Vector, Vector]:
    """Gauss's nodes and weights on 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(128)
    return (nodes + 1) / 2, weights / 2
