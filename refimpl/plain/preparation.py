"""Ours: transforms, differences and seasonal means, and the way back from each."""

import numpy as np

from .series import Array, Integers, Vector


def box_cox(y: Array, power: float) -> Array:
    return np.log(y) if power == 0 else np.expm1(power * np.log(y)) / power


def inverse_box_cox(z: Array, power: float) -> Array:
    """Past the end of the transform's range this is 0, or for a negative power infinite."""
    return np.exp(z) if power == 0 else np.exp(np.log1p(np.maximum(power * z, -1)) / power)


def differences(z: Array, lags: list[int]) -> Array:
    """z[t] - z[t-lag], for each lag in turn."""
    for lag in lags:
        z = z[lag:] - z[:-lag]
    return z


def undo_differences(ahead: Array, past: Array, lags: list[int]) -> Array:
    """The values after ``past`` whose differences are ``ahead``."""
    for count, lag in reversed(list(enumerate(lags))):
        z = np.concatenate([differences(past, lags[:count])[-lag:], ahead])
        for t in range(lag, len(z)):
            z[t] += z[t - lag]
        ahead = z[lag:]
    return ahead


def seasonal_means(z: Vector, seasons: Integers) -> Vector:
    """The mean of each season, numbered from 0, over the values that are not missing."""
    known, count = ~np.isnan(z), seasons.max() + 1
    return np.bincount(seasons[known], z[known], count) / np.bincount(seasons[known], None, count)


def best_power(y: Vector, lags: list[int], seasons: Integers) -> float:
    """Of 0, 0.01, ..., 2, the likeliest if the differences are normal about seasonal means."""
    # In units of the sample's geometric mean, the Jacobian is the same for every power.
    y = y / np.exp(np.log(y[sum(lags) :][~np.isnan(differences(y, lags))]).mean())
    each = (differences(box_cox(y, hundredths / 100), lags) for hundredths in range(201))
    return int(np.argmin([np.nanvar(z - seasonal_means(z, seasons)[seasons]) for z in each])) / 100
