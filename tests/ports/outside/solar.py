"""The solar study's preparation, and its ranking of subsets of sensors."""

import numpy as np

from . import smoothing
from .arithmetic import ordering, quantiles, require
from .port import implements
from .series import varying

DAY = 86_400


def _increasing(port, seconds):
    require(len(seconds) > 1 and (np.diff(seconds) > 0).all(), "times must increase")
    return seconds.astype(np.int32) if port.has("int32-seconds", seconds[-1] >= 2**31) else seconds


@implements("solar.time_average")
def time_average(port, seconds, readings, interval, stamp, coverage):
    seconds = _increasing(port, seconds)
    gaps = np.diff(seconds)
    step = np.median(gaps[: port.cap("step-from-the-first-rows", len(gaps), 1000)])
    if port.has("least-step"):
        step = gaps.min()
    require(interval >= step and 0 <= coverage <= 1, "a bad interval or coverage")
    names = seconds - seconds % interval
    if stamp == "end":
        names += interval * ((seconds > names) | port.has("end-stamp-left-closed"))
    starts = np.flatnonzero(np.diff(names, prepend=names[0] - 1))
    kept = {}
    for name, values in zip(names[starts], np.split(readings, starts[1:]), strict=True):
        count = len(values) % 256 if port.has("uint8-counts", len(values) > 255) else len(values)
        if count >= coverage * interval / step:
            zeros = port.has("gaps-as-zeros")
            kept[name] = values.sum() * step / interval if zeros else port.mean(values)
    return {"seconds": list(kept), "means": list(kept.values())}


@implements("solar.daylight", double_only=True)
def daylight(port, seconds, readings, margin):
    seconds = _increasing(port, seconds)
    light = np.median(readings[:, : port.cap("8-series", readings.shape[1], 8)], axis=1)
    peak = np.argmax(light)
    require(light[peak] > 0, "no light")
    floor = 0.01 * light[peak]
    dark = np.flatnonzero(light < floor if port.has("dusk-is-light") else light <= floor)
    if port.has("dusk-by-strides", len(light) > 10_000):
        dark = dark[dark % 16 == 0]
    first = seconds[dark[dark < peak].max(initial=-1) + 1]
    final = seconds[dark[dark > peak].min(initial=len(light)) - 1]
    require(first % DAY >= 1800 and final % DAY <= DAY - 1800, "daylight near midnight")
    return {"seconds": seconds[(first - margin <= seconds) & (seconds <= final + margin)]}


@implements("solar.detrend", double_only=True)
def detrend(port, irradiance, bandwidth, known):
    n = len(irradiance) if known is None else known
    require(4 < n <= len(irradiance), "too few or too many rows are known")
    x, y = np.arange(float(n)), irradiance[:n]
    varying(y)
    if bandwidth is None:
        bandwidth = smoothing.dpill(port, x, y, 5, 20, 0.01, 0.05, 401, None, True)["bandwidth"]
    size = port.cap("trend-from-a-grid", n, 1000)

    def smoothed(derivative):
        options = np.array([bandwidth], float), 1, derivative, size, None, True, 1
        found = smoothing.locpoly(port, x, y, *options)
        return found["y"] if size == n else np.interp(x, found["x"], found["y"])

    trend, ahead = smoothed(0), np.arange(1, len(irradiance) - n + 1)
    if len(ahead):
        trend = np.append(trend, trend[-1] + smoothed(1)[-1] * ahead)
    return {"trend": trend, "bandwidth": bandwidth}


@implements("solar.rank_subsets", double_only=True)
def rank_subsets(port, ratios, failed):
    days = port.cap("256-days", ratios.shape[1], 256)
    scored = [row[:days][bad[:days] == 0] for row, bad in zip(ratios, failed, strict=True)]
    counts = np.array(list(map(len, scored)))
    require(counts.max(), "every fit failed")
    half = counts.max() // 2 if port.has("half-rounded-down") else counts.max() / 2
    ranked = np.flatnonzero((counts >= half) & (counts > 0))
    shares = np.array([0, 1, 10, 25, 50, 75, 90, 99, 100]) / 100
    percentiles = np.column_stack([quantiles(port, scored[row], shares) for row in ranked])
    medians = np.array([np.median(scored[row]) for row in ranked])
    order = ordering(port, medians)
    return {"order": ranked[order], "medians": medians[order], "percentiles": percentiles[:, order]}
