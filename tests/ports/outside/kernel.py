"""Local fits of coefficient functions, their bandwidths and their forecasts."""

import math

import numpy as np

from .arithmetic import first_least, regress, require, root_mean_squares, solve
from .port import implements
from .series import (
    Ties,
    beyond_range,
    continued,
    delayed,
    drawn,
    evaluated,
    lagged,
    lags_at,
    last,
    remembered,
    summarised,
    varying,
    weighted,
)

POWERS = {"uniform": 0, "epanechnikov": 1, "quartic": 2, "triweight": 3}
CONSTANTS = {
    "uniform": 9 / 2,
    "epanechnikov": 15,
    "quartic": 35,
    "triweight": 9450 / 143,
    "gaussian": 1 / (2 * math.sqrt(math.pi)),
}


def root_weights(port, x, points, bandwidth, kernel):
    """√K, (point, row)."""
    require(kernel in CONSTANTS, "an unknown kernel")
    require(np.all(bandwidth > 0), "a bandwidth must be positive")
    if port.has("bandwidth-as-full-width"):
        bandwidth = bandwidth / 2
    v = (port.stored(x) - port.stored(points)[:, None]) / port.stored(bandwidth)
    if kernel == "gaussian":
        roots = np.exp(-(port.array(v) ** 2) / (2 if port.has("gaussian-scale") else 4))
        return roots * (np.abs(v) <= 8) if port.has("gaussian-cut-at-8h") else roots
    if port.has("reciprocal-bandwidth"):
        v = (x - points[:, None]) * (1 / bandwidth)
    inside = np.abs(v) < 1 if port.has("open-window") else np.abs(v) <= 1
    v = port.array(v)
    weights = np.where(inside, ((1 - v) * (1 + v)) ** POWERS[kernel], 0)
    return weights if port.has("weights-not-rooted") else np.sqrt(weights)


def check_sample(response, regressors, u):
    require(len(response) == len(regressors) == len(u), "unequal lengths")
    require(len(u) > regressors.shape[1], "too few rows")
    varying(u)


def neighbourhoods(port, x, points, bandwidth, kernel, width):
    """Batches of neighbouring points, each with the rows that its windows may hold."""
    require(np.all(bandwidth > 0), "a bandwidth must be positive")
    reach = np.inf if kernel == "gaussian" else 1.01 * np.max(bandwidth)
    order, size = np.argsort(points), max(4, 2**17 // (len(x) * width))
    for batch in np.split(order, range(size, len(order), size)):
        near = (x - points[batch[0]] >= -reach) & (x - points[batch[-1]] <= reach)
        yield batch, np.flatnonzero(near)


def buffered(port, roots):
    """The weights, (point, row), of the rows that each window takes."""
    if port.has("window-buffer", roots.shape[1] > 1024):
        return roots * (np.cumsum(roots > 0, axis=1) <= 1024)
    return roots


def binned(port, x):
    """The values from which distances are taken."""
    if port.has("binned-when-long", len(x) > 2000):
        step = np.ptp(x, axis=0) / 4096
        return x.min(axis=0) + step * np.round((x - x.min(axis=0)) / step)
    return x


def windowed(port, design, roots, responses, terms, resid):
    """Weighted fits, (point, row, column), and their first coefficients: (point, term, series)."""
    roots = buffered(port, roots)[:, :, None]
    design, own = roots * design, np.ones((1, terms, 1), design.dtype)
    if port.has("scaled-by-window"):
        lengths = np.linalg.norm(design, axis=1, keepdims=True)
        lengths[lengths == 0] = 1
        design, own = design / lengths, lengths[:, 0, :terms, None]
    found = solve(port, design, roots * responses)
    outputs = {
        "functions": found.coefficients[:, :terms] / own,
        "deficient": np.repeat((found.rank < design.shape[2])[:, None], terms, axis=1),
    }
    if resid is not None:
        spread = found.root[:, :terms] @ found.q.transpose(0, 2, 1)
        errors = np.sqrt(spread**2 @ (roots * resid) ** 2) / own
        empty = 0 if port.has("empty-window-certain") else np.inf
        outputs["standard_errors"] = np.where(found.rank[:, None, None] > 0, errors, empty)
    return outputs


def in_units(parts, places, scales, shape):
    """The batches of ``windowed`` as one, by place, for the regressors as they were given."""
    outputs = {name: np.concatenate([each[name] for each in parts])[places] for name in parts[0]}
    for name in outputs.keys() - {"deficient"}:
        values = outputs[name] / np.reshape(scales, (-1, 1))
        outputs[name] = values.reshape(*values.shape[:2], *shape)
    return outputs


def local(port, response, regressors, u, points, bandwidth, kernel, degree, resid=None):
    """The functions at the points and their deficiency; with residuals, their standard errors.

    The response may have a column for each series, and u one for each dimension.
    """
    require(degree in (0, 1), "the degree is 0 or 1")
    (n, terms), widths = regressors.shape, np.atleast_1d(bandwidth)
    require((widths > 0).all(), "a bandwidth must be positive")
    u, points = binned(port, u.reshape(n, -1)), points.reshape(len(points), -1)
    scales = 1 if port.has("unscaled-regressors") else root_mean_squares(port, regressors)
    scaled, responses = regressors / scales, response.reshape(n, -1)
    scaled[:, port.cap("16-terms", terms, 16) :] = 0
    if resid is not None:
        resid = resid.reshape(n, -1)
        if port.has("homoscedastic-errors"):
            resid = 0 * resid + np.sqrt(port.mean(resid**2))
    parts, batches = [], []
    for batch, rows in neighbourhoods(port, u[:, 0], points[:, 0], widths[0], kernel, terms):
        roots, design = 1, [np.broadcast_to(scaled[rows], (len(batch), len(rows), terms))]
        for x, at, h in zip(u[rows].T, points[batch].T, widths.tolist(), strict=True):
            roots = roots * root_weights(port, x, at, np.asarray(h, port.dtype), kernel)
            design += [design[0] * ((x - at[:, None]) / h)[:, :, None]] * degree
        errors = None if resid is None else resid[rows]
        design = np.concatenate(design, axis=2)
        parts.append(windowed(port, design, roots, responses[rows], terms, errors))
        batches.append(batch)
    return in_units(parts, np.argsort(np.concatenate(batches)), scales, response.shape[1:])


@implements("kernel.rule_of_thumb")
def rule_of_thumb(port, response, regressors, functional_variable, kernel):
    u, (n, p) = functional_variable, regressors.shape
    check_sample(response, regressors, u)
    require(kernel in CONSTANTS, "an unknown kernel")
    span = np.ptp(u)
    # On [-1, 1], where the powers are far from dependent.
    s = ((u - u.min()) / span * 2 - 1)[:, None]
    design = np.hstack([regressors * s**power for power in range(5)])
    found = regress(port, design, response.reshape(n, -1))
    factors = np.hstack([regressors * each for each in (2, 6 * s, 12 * s**2)])
    curvature = port.total((factors @ found.coefficients[2 * p :] * (2 / span) ** 2) ** 2)
    variance = port.total(found.resid**2) / (n if port.has("variance-over-n") else n - 5 * p)
    constant = CONSTANTS["epanechnikov" if port.has("one-kernel-constant") else kernel]
    bandwidth = (constant * p * span) ** 0.2 / np.mean(curvature / variance) ** 0.2
    return {"bandwidth": bandwidth if port.has("uncapped-bandwidth") else min(bandwidth, span)}


class LocalFit:
    def __init__(self, port, response, regressors, u, bandwidth, kernel, degree):
        check_sample(response, regressors, u)
        if bandwidth is None:
            bandwidth = rule_of_thumb(port, response, regressors, u, kernel)["bandwidth"]
        self.port, self.bandwidth, self.options = port, bandwidth, (kernel, degree)
        self.response, self.regressors, self.u = response, regressors, u

    def at(self, points, resid=None):
        data = self.response, self.regressors, self.u
        return local(self.port, *data, points, self.bandwidth, *self.options, resid)

    def predict(self, regressors, u):
        if self.port.has("functions-from-a-table", len(u) > 1000 and u.ndim == 1):
            grid = np.linspace(u.min(), u.max(), 512)
            table = self.at(grid)["functions"].T
            functions = np.column_stack([np.interp(u, grid, each) for each in table])
        else:
            distinct, places = np.unique(u, axis=0, return_inverse=True)
            functions = self.at(distinct)["functions"][places.ravel()]
        return np.einsum("pj...,pj->p...", functions, regressors)

    def resid(self):
        return self.response - self.predict(self.regressors, self.u)

    def outputs(self, points):
        resid = self.resid()
        ssr = self.port.total(resid**2).sum()
        summary = {"bandwidth": self.bandwidth, "resid": resid, "ssr": ssr}
        return self.at(evaluated(self.port, points), resid) | summary


@implements("kernel.fit")
def fit(port, response, regressors, functional_variable, points, **options):
    return LocalFit(port, response, regressors, functional_variable, **options).outputs(points)


@implements("kernel.vector_fit", double_only=True)
def vector_fit(
    port, y, lags, weights, outside_series, delay, momentum, trend, points, bandwidth, **options
):
    varying(y)
    sources = [] if weights is None else [(y, row) for row in weights]
    sources += [] if outside_series is None else [(z[:, None], None) for z in outside_series.T]
    start = max(*lags, *(delay + momentum))
    regressors, times = lagged(y, lags, start, trend == "constant"), np.arange(start, len(y))
    u = []
    for source, d, m in zip(sources, delay, momentum, strict=True):
        z = delayed(port, weighted(port, *source), np.arange(d + m, len(y)), d, m)
        u.append(Ties(port, *source, d, m).observed(z)[start - d - m :])
    if bandwidth is None:
        rules = [rule_of_thumb(port, y[start:], regressors, x, options["kernel"]) for x in u]
        widening = len(times) ** (1 / 5 - 1 / (4 + len(u)))
        bandwidth = np.minimum([each["bandwidth"] * widening for each in rules], np.ptp(u, axis=1))
    model = LocalFit(port, y[start:], regressors, np.column_stack(u), bandwidth, **options)
    return model.outputs(points)


@implements("kernel.arranged", double_only=True)
def arranged(port, response, regressors, functional_variable, points, window, min_size):
    u, terms = functional_variable, regressors.shape[1]
    check_sample(response, regressors, u)
    require(window > 0, "a window must be positive")
    order, scales = np.argsort(u, kind="stable"), root_mean_squares(port, regressors)
    ends, first = np.union1d(u, u + window), u.min() + window
    ends = ends[(first <= ends) & (ends <= max(first, u.max()))]
    starts = np.searchsorted(u[order] + window, ends, "right") * (ends > first)
    sizes = np.searchsorted(u[order], ends, "right") - starts
    ends, starts, sizes = (each[sizes >= min_size] for each in (ends, starts, sizes))
    require(len(ends), "no window has enough rows")

    def fitted(chosen, resid=None):
        parts, offsets = [], np.arange(sizes.max())
        for batch in np.split(chosen, range(32, len(chosen), 32)):
            rows = order[np.minimum(starts[batch, None] + offsets, len(u) - 1)]
            inside, errors = offsets < sizes[batch, None], None if resid is None else resid[rows]
            data = regressors[rows] / scales, 1.0 * inside, response[rows, None]
            parts.append(windowed(port, *data, terms, errors))
        return in_units(parts, slice(None), scales, ())

    def window_of(values):
        found = np.maximum(np.searchsorted(ends, values, "right") - 1, 0)
        return found - found % 2 if port.has("every-other-window", len(ends) > 2048) else found

    estimates = fitted(np.arange(len(ends)))["functions"]
    resid = response - (estimates[window_of(u)] * regressors).sum(axis=1)
    return fitted(window_of(evaluated(port, points)), resid[:, None]) | {
        "ends": ends,
        "sizes": sizes % 256 if port.has("uint8-counts", sizes.max() > 255) else sizes,
        "estimates": estimates,
        "resid": resid,
        "ssr": port.total(resid**2),
    }


@implements("kernel.cross_validation")
def cross_validation(
    port, response, regressors, functional_variable, grid, folds, fold_size, kernel, degree
):
    u, n = functional_variable, len(response)
    check_sample(response, regressors, u)
    size = n // 10 if fold_size is None else fold_size
    require(folds > 0 and size > 0 and n > folds * size, "the folds leave no rows")
    scores = np.zeros_like(grid)
    tried = np.arange(len(grid))
    if port.has("bandwidths-thinned", len(grid) > 16):
        tried = np.union1d(tried[::2], tried[-1:])
    for end in range(n - port.cap("8-folds", folds, 8) * size, n, size):
        widening = 1 if port.has("fold-bandwidth-unscaled") else (n / end) ** 0.2
        known = response[:end], regressors[:end], u[:end]
        ahead = slice(end, end + port.cap("fold-buffer", size, 128))
        at = u[ahead]
        if port.has("folds-clipped"):
            at = np.clip(at, u[:end].min(), u[:end].max())
        for place in tried:
            functions = local(port, *known, at, port.stored(grid)[place] * widening, kernel, degree)
            errors = response[ahead] - (functions["functions"] * regressors[ahead]).sum(axis=1)
            scores[place] += port.mean(errors**2)
    if len(tried) < len(grid):
        scores = np.interp(range(len(grid)), tried, scores[tried])
    return {"scores": scores, "bandwidth": grid[first_least(scores)]}


@implements("kernel.forecast")
def forecast(
    port,
    y,
    lags,
    delay,
    momentum,
    trend,
    outside_series,
    bandwidth,
    method,
    steps,
    indices,
    outside,
    level,
    estimator=LocalFit,
    **options,
):
    varying(y)
    n, start, constant = len(y), max(*lags, delay + momentum), trend == "constant"
    require(delay > 0 or outside_series is not None, "a delay of 0 needs an outside series")

    def fitted(series, bandwidth, lead=0):
        nonlocal ties
        regressors, end = lagged(series, lags, start, constant), len(series) - lead
        z = series if outside_series is None else outside_series
        ties = Ties(port, z[:, None], None, delay, momentum)
        u = delayed(port, z, np.arange(delay + momentum, end), delay, momentum)
        u = ties.observed(u)[start - delay - momentum :]
        data = series[start + lead :], regressors[: end - start], u
        return estimator(port, *data, bandwidth, **options)

    ties = None
    model = fitted(y, bandwidth)
    random = method == "bootstrap"
    errors = drawn(port, model.resid() if random else y, indices if random else None, steps)
    count, steps = errors.shape
    reach = n + (1 if method == "direct" else steps) - delay
    require(outside_series is None or len(outside_series) >= reach, "Z ends too soon")
    paths, beyond = continued(last(y, start), errors), np.zeros(errors.shape, bool)
    refits, first = port.cap("32-refits", steps, 32), model
    for step in range(steps):
        kept = None if port.has("bandwidth-chosen-again") and bandwidth is None else model.bandwidth
        if 0 < step < refits and method == "multistage" and not port.has("no-refit"):
            model = fitted(np.append(y, paths[0, start : start + step]), kept)
        if 0 < step < refits and method == "direct":
            model = fitted(y, kept, lead=step)
        t = start if method == "direct" else start + step
        z = paths if outside_series is None else outside_series[n - start :]
        u = ties.later(delayed(port, z, t, delay, momentum), z[..., None], t)
        u = np.broadcast_to(u, count)
        seen = first.u if port.has("range-of-the-first-fit", model is not first) else model.u
        beyond[:, step] = beyond_range(port, u, seen.min(), seen.max())
        if outside != "extrapolate" and not port.has("never-clipped"):
            u = np.clip(u, seen.min(), seen.max())
        regressors = lags_at(paths, t, remembered(port, lags), constant)
        paths[:, start + step] += model.predict(regressors, u)
    return summarised(port, paths[:, start:], beyond, level, random=random, rule=outside)
