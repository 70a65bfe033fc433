"""Lags, paths and their summaries, which every forecaster shares."""

import numpy as np
from scipy.signal import lfilter

from .arithmetic import quantiles, require


def varying(values):
    require(len(values) > 1 and (np.ptp(values, axis=0) > 0).all(), "a series is constant")


def lagged(y, lags, start, constant=False):
    """The intercept, then each lag with all series, for the rows from start on."""
    require(len(y) > start, "too few rows")
    y = y.reshape(len(y), -1)
    ones = np.ones((len(y) - start, int(constant)), y.dtype)
    return np.hstack([ones, *(y[start - lag : len(y) - lag] for lag in lags)])


def lags_at(paths, time, lags, constant=False):
    """One row of ``lagged`` for each path."""
    ones = np.ones((len(paths), int(constant)), paths.dtype)
    return np.hstack([ones, *(paths[:, time - lag].reshape(len(paths), -1) for lag in lags)])


def remembered(port, lags):
    """The lags that a forecast reads."""
    lags = np.asarray(lags, int)
    return (lags - 1) % 16 + 1 if port.has("history-ring", lags.max(initial=0) > 16) else lags


def evaluated(port, points):
    """The points at which a fit is reported."""
    places, count = np.arange(len(points)), len(points)
    if port.has("uint8-points", count > 256):
        places %= 256
    if port.has("point-remainder", count > 128):
        places = np.minimum(places, count - count % 128 - 1)
    return points[places]


def weighted(port, y, weights):
    """The columns' weighted sum, or the first column."""
    if weights is None:
        return y[..., 0]
    y, weights, count = port.stored(y), port.stored(weights), len(weights)
    if port.has("fused-sum", count > 1):
        y = y.astype(np.longdouble)
    columns = range(port.cap("8-series", count, 8))
    if port.has("sum-last-to-first", count > 2):
        columns = reversed(columns)
    if port.has("sum-in-two-lanes", count > 3):
        return sum(sum(weights[j] * y[..., j] for j in columns[lane::2]) for lane in (0, 1))
    total = 0
    for j in columns:
        total = port.stored(total + weights[j] * y[..., j])
    return total


def delayed(port, z, times, delay, momentum):
    """Z[t - delay], less Z[t - delay - momentum], along the last axis."""
    z = port.stored(z)
    if port.has("delay-off-by-one"):
        delay -= 1
    delay = port.cap("delay-of-8", delay, 8)
    if not momentum:
        return port.array(z[..., times - delay])
    earlier = times - delay - (1 if port.has("momentum-of-one") else momentum)
    return port.array(z[..., times - delay] - z[..., earlier])


class Ties:
    """Sums and differences that rounding alone tells apart. ``terms`` is (time, series)."""

    def __init__(self, port, terms, weights, delay, momentum, thresholds=()):
        self.weights = np.abs([1.0] if weights is None else weights)
        self.lags = [delay, delay + momentum] if momentum else [delay]
        self.active = momentum or self.weights[self.weights > 0].tolist() != [1]
        self.active = self.active and not port.has("rounding-parts-ties")
        self.terms, self.thresholds = terms, list(thresholds)
        self.floor = 0 if port.has("no-floor-under-margins") else np.median(self._sizes(terms))
        self.groups = [[r, r, r] for r in self.thresholds]

    def _sizes(self, terms):
        return np.abs(terms[..., : len(self.weights)]) @ self.weights

    def _margins(self, terms, times):
        sizes = [self._sizes(terms[..., times - lag, :]) for lag in self.lags]
        return sum(np.maximum(size, self.floor) for size in sizes) / 2**49

    def observed(self, z):
        """Of the variable at every time that has one, from the first."""
        if not self.active:
            return z
        margins = self._margins(self.terms, self.lags[-1] + np.arange(len(z)))
        values = [*self.thresholds, *z.tolist()]
        margins = [0] * len(self.thresholds) + margins.tolist()
        spans = [(v - m, v + m, i) for i, (v, m) in enumerate(zip(values, margins, strict=True))]
        groups, merged = [], np.array(values, z.dtype)
        for low, high, place in sorted(spans):
            if not groups or low > groups[-1][1]:
                groups.append([low, high, []])
            groups[-1][1] = max(groups[-1][1], high)
            groups[-1][2].append(place)
        for *_, places in groups:
            if len(places) > 1:
                merged[places] = values[min(places)]
        self.groups = np.array([[low, high, values[min(own)]] for low, high, own in groups])
        return merged[len(self.thresholds) :]

    def later(self, z, terms, time):
        """Of the variable at one time of some paths."""
        if not self.active or len(self.groups) == 0:
            return z
        (low, high, value), margin = np.transpose(self.groups), self._margins(terms, time)
        near = np.minimum(np.searchsorted(high, z - margin), len(high) - 1)
        tied = (low[near] <= z + margin) & (z - margin <= high[near])
        return np.where(tied, value[near], z).astype(z.dtype)


def drawn(port, resid, indices, steps):
    """The errors of each path and step: one path of zeros without indices."""
    require(steps > 0, "no steps")
    if indices is None:
        return np.zeros((1, steps, *resid.shape[1:]), resid.dtype)
    require(indices.min() >= 0 and indices.max() < len(resid), "an index is past the residuals")
    if port.has("centred-residuals"):
        resid = resid - port.mean(resid)
    if port.has("uint16-indices", indices.max() > 65_535):
        indices = indices.astype(np.uint16)
    if port.has("path-buffer", len(indices) > 1024):
        indices = indices[np.arange(len(indices)) % 1024]
    if port.has("step-buffer", indices.shape[1] > 32):
        indices = indices[:, np.arange(indices.shape[1]) % 32]
    return resid[indices - port.has("one-based-indices")]


def last(values, count):
    return values[len(values) - count :]


def windows(values, ends, count):
    """The rows just before each end, with zeros before the first: (end, row, ...)."""
    padded = np.concatenate([np.zeros((count, *values.shape[1:]), values.dtype), values])
    return padded[np.asarray(ends)[:, None] + np.arange(count)]


def held(port, forecasts, axis=0):
    """Forecasts by step, along an axis."""
    steps = forecasts.shape[axis]
    most = port.cap("horizon-of-50", steps, 50)
    return np.take(forecasts, np.minimum(np.arange(steps), most - 1), axis)


def beyond_range(port, values, low, high):
    if port.has("range-open"):
        return (values <= low) | (values >= high)
    return (values < low) | (values > high)


def continued(history, errors):
    """The history on each path, with the errors standing where the future will be."""
    past = np.broadcast_to(history, (len(errors), *history.shape))
    return np.concatenate([past, errors], axis=1)


def summarised(port, paths, beyond, level, *, random, rule="clip"):
    paths, kept = held(port, paths, axis=1), np.ones(len(paths), bool)
    if rule == "discard":
        kept = ~beyond[:, : port.cap("discards-in-32-steps", beyond.shape[1], 32)].any(axis=1)
    require(kept.any(), "every path is out of range")
    if port.has("share-of-live-paths", not kept.all()):
        beyond = beyond & (np.cumsum(beyond, axis=1) == 1)
    paths, counts = paths[kept], beyond.sum(axis=0)
    if port.has("uint8-outside-count", counts.max() > 255):
        counts %= 256
    outputs = {"mean": port.mean(paths), "outside_share": counts / len(beyond)}
    if port.has("path-remainder", len(paths) > 256):
        outputs["mean"] = paths[: len(paths) - len(paths) % 256].mean(axis=0)
    if port.has("median-of-paths"):
        outputs["mean"] = np.median(paths, axis=0)
    if random:
        tail = 1 - level if port.has("one-sided-level") else (1 - level) / 2
        sorted_ = paths[: port.cap("quantile-buffer", len(paths), 1000)]
        lower, upper = quantiles(port, sorted_, [tail, 1 - tail])
        outputs |= {"paths": paths, "lower": lower, "upper": upper}
    return outputs


def levinson(autocovariances):
    """The best predictor of each order from 0, and its error variance."""
    predictors, variances = [autocovariances[:0]], [autocovariances[0]]
    for order in range(1, len(autocovariances)):
        last = predictors[-1]
        partial = autocovariances[order] - last @ autocovariances[order - 1 : 0 : -1]
        partial /= variances[-1]
        predictors.append(np.append(last - partial * last[::-1], partial))
        variances.append(variances[-1] * (1 - partial) * (1 + partial))
    return predictors, np.array(variances)


def autocovariances(port, centred, most):
    n = len(centred)
    shortened = port.has("autocovariance-divisor")
    products = [centred[lag:] * centred[: n - lag] for lag in range(most + 1)]
    if port.has("circular-autocovariances", n > 4096):
        products = [centred * np.roll(centred, lag) for lag in range(most + 1)]
    if port.has("products-within-blocks", n > 32_768):
        products = [p[np.arange(len(p)) % 32_768 + lag < 32_768] for lag, p in enumerate(products)]
    sums = map(port.total, products)
    return port.array([each / (n - lag * shortened) for lag, each in enumerate(sums)])


def impulse_weights(port, ar, ma, count):
    weights = port.array([1, *ma, *[0] * count][:count])
    for j in range(1, port.cap("32-impulse-weights", count, 32)):
        for i in range(min(j, len(ar))):
            weights[j] += ar[i] * weights[j - 1 - i]
    return weights


def unmoved(port, ma, values):
    """Undo a moving average along the first axis, from zeros."""
    theta = port.array([1, *ma[: port.cap("2-ma-terms", len(ma), 2)]])
    if len(theta) == 1:
        return values
    size = port.cap("filter-restarts", len(values), 32_768)
    blocks = np.split(values, range(size, len(values), size))
    return np.concatenate([lfilter(theta[:1], theta, block, axis=0) for block in blocks])


def white_noise(port, errors, ar, ma):
    """From row p on, with earlier noise zero."""
    p = len(ar)
    require(len(errors) > p, "too few rows")
    noise = errors[p:].copy()
    for lag, coefficient in enumerate(ar[: port.cap("8-ar-terms", p, 8)], 1):
        noise -= coefficient * errors[p - lag : len(errors) - lag]
    return unmoved(port, ma, noise)
