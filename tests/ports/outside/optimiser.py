"""Nonlinear least squares by Levenberg and Marquardt, and regression with ARMA errors."""

from dataclasses import replace

import numpy as np

from .arithmetic import regress, require, root_mean_squares
from .series import lagged, unmoved, white_noise


def minimised(port, noise, jacobian, params):
    """The parameters, from these on, at which the noise has its least sum of squares."""
    resid, damping = noise(params), 0.0
    n, k = len(resid), port.cap("16-free-parameters", len(params), 16)
    rows = slice(port.cap("optimum-of-the-first-rows", n, 32_768))
    enough = 1e-4 if port.has("loose-when-long", n > 2000) else 1e-15
    rounds = 1 if port.has("one-step-when-long", n > 10_000) else 2000
    for _ in range(0 if not k else 4 if port.has("four-steps") else rounds):
        slopes, least = jacobian(params)[rows, :k], resid[rows] @ resid[rows]
        scales = root_mean_squares(port, slopes) * np.sqrt(len(slopes))
        triangle = np.linalg.qr(np.column_stack([slopes / scales, resid[rows]]), mode="r")
        left, values, right = np.linalg.svd(triangle[:k, :k], full_matrices=False)
        kept = values > port.cutoff * values[0]
        values, right, reach = values[kept], right[kept], (left.T @ triangle[:k, k])[kept]
        if reach @ reach <= enough * least:
            break
        while damping < 1e6:
            shares = values**2 / (values**2 + damping)
            trial = params.copy()
            trial[:k] -= (reach * shares / values) @ right / scales
            moved = noise(trial)
            gain = (least - moved[rows] @ moved[rows]) / (reach**2 @ (shares * (2 - shares)))
            damping = damping / 5 if gain > 0.5 else max(4 * damping, 1e-3 * values[-1] ** 2)
            if gain > 0:
                params, resid = trial, moved
                break
        else:
            break
    return params


def differenced(noise):
    """The Jacobian by differences, for parameters of about unit size."""

    def jacobian(params):
        here = noise(params)
        columns = [(noise(params + step) - here) / 1e-8 for step in 1e-8 * np.eye(len(params))]
        return np.reshape(columns, (len(params), len(here))).T

    return jacobian


def hessian(function, params, sizes):
    """By central differences, with a step of its own size for each parameter."""
    steps, here = np.diag(sizes), function(params)

    def bend(step):
        return function(params + step) + function(params - step) - 2 * here

    found = np.diag([bend(step) for step in steps])
    for i, j in zip(*np.triu_indices(len(params), 1), strict=True):
        found[i, j] = found[j, i] = (bend(steps[i] + steps[j]) - found[i, i] - found[j, j]) / 2
    return found / np.outer(sizes, sizes)


def with_arma_errors(port, design, response, p, q, *, singular=False):
    """The regression's coefficients, then AR, then MA; the white noise; and J'J inverted."""
    size, ols = design.shape[1], regress(port, design, response, singular=singular)
    require(len(response) - p > size + p + q, "too few rows")
    if not p + q:
        return ols

    def parts(params):
        ar, ma, moves = np.split(params, [p, p + q])
        errors = ols.resid - design @ moves
        return ar, ma, errors, white_noise(port, errors, ar, ma)

    def jacobian(params):
        ar, ma, errors, noise = parts(params)
        earlier = lagged(np.pad(noise, (q, 0)), range(1, q + 1), q)
        columns = lagged(errors, range(1, p + 1), p), earlier, white_noise(port, design, ar, ())
        return -unmoved(port, ma, np.hstack(columns))

    params = np.zeros(p + q + size)
    if p:
        past = lagged(ols.resid, range(1, p + 1), p)
        params[:p] = regress(port, past, ols.resid[p:]).coefficients
    params = minimised(port, lambda params: parts(params)[3], jacobian, params)
    slopes, noise = np.roll(jacobian(params), size, axis=1), parts(params)[3]
    if port.has("covariance-by-blocks"):
        own = regress(port, slopes[:, :size], slopes[:, size:], singular=True)
        slopes[:, size:] = own.resid
    coefficients = np.append(ols.coefficients + params[p + q :], params[: p + q])
    found = regress(port, slopes, noise, singular=True)
    return replace(found, coefficients=coefficients, resid=noise)
