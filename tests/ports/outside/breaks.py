"""Searches that move one break at a time: NAARX's cut-offs and a transfer function's knots."""

import itertools

import numpy as np

from .arithmetic import regress, require, root_mean_squares
from .optimiser import with_arma_errors
from .port import implements
from .series import white_noise
from .transfer import Design, at_lags, fit_outputs


def _candidates(port, x, least):
    values, counts = np.unique(x, return_counts=True)
    through = np.cumsum(counts)
    found = values[(through - counts >= least) & (len(x) - through >= least)]
    count, most = len(found), port.cap("256-breaks", min(len(found), 500), 256)
    if count <= most:
        return found
    if port.has("ranks-rounded"):
        return found[np.round(np.linspace(0, count - 1, most)).astype(int)]
    return found[np.arange(most) * (count - 1) // (most - 1)]


def _moved(port, x, least, place, others, column, design, response):
    """The best place for one break. The design lacks its column, which ``column`` gives."""
    places, ordered = _candidates(port, x, least), np.sort(x)
    apart = np.searchsorted(ordered, places)[:, None] - np.searchsorted(ordered, others)
    places = np.append(place, places[(np.abs(apart) >= least).all(axis=1)])
    q = np.linalg.qr(design / root_mean_squares(port, design))[0]
    resid, gains = response - q @ (q.T @ response), []
    for batch in np.array_split(places, 1 + len(places) * len(x) // 2**18):
        columns = column(batch)
        new = columns - q @ (q.T @ columns)
        lengths = np.einsum("nc,nc->c", new, new)
        passed_over = lengths <= 1e-14 * np.einsum("nc,nc->c", columns, columns)
        gains.append(np.where(passed_over, -np.inf, (resid @ new) ** 2 / lengths))
    gains = np.concatenate(gains)
    return places[np.argmax(gains >= gains.max() - 1e-10 * (resid @ resid))]


def _round(port, x, breaks, trim, matrix, column, response, whiten=lambda rows: rows):
    """Move each of the breaks in place, and say whether any went elsewhere."""
    before, least = np.concatenate(breaks), max(1, trim * len(x))
    for j, own in enumerate(breaks):
        for i in range(len(own)):
            others = np.delete(own, i)
            design = whiten(matrix([*breaks[:j], others, *breaks[j + 1 :]]))

            def whitened(places, j=j):
                return whiten(column(j, places))

            own[i] = _moved(port, x[:, j], least, own[i], others, whitened, design, response)
        own.sort()
    return (before != np.concatenate(breaks)).any()


def _rounds(port, rows):
    return range(1) if port.has("one-round-when-long", rows > 2000) else itertools.count()


@implements("transfer.naarx_fit", double_only=True)
def naarx_fit(port, y, inputs, terms, cutoff_counts, cutoffs, trend, trim):
    start = terms[:, 1].max()
    x, response = at_lags(y, inputs, terms, start), y[start:]

    def column(j, places):
        own = x[:, [j]]
        return own * (own > places if port.has("strict-indicator") else own >= places)

    def matrix(breaks):
        parts = [part for j, own in enumerate(breaks) for part in (x[:, [j]], column(j, own))]
        return np.hstack([np.ones((len(x), int(trend == "constant"))), *parts])

    if cutoffs is None:
        breaks = []
        for values, count in zip(x.T, cutoff_counts, strict=True):
            places = _candidates(port, values, max(1, trim * len(x)))
            require(len(places) >= count, "too few candidates")
            breaks.append(places[np.arange(1, count + 1) * len(places) // (count + 1)])
        regress(port, matrix(breaks), response)
        for _ in _rounds(port, len(x)):
            if not _round(port, x, breaks, trim, matrix, column, response):
                break
    else:
        breaks = [np.sort(each) for each in np.split(cutoffs, np.cumsum(cutoff_counts)[:-1])]
    found = regress(port, matrix(breaks), response)
    return fit_outputs(port, found) | {"cutoffs": np.concatenate(breaks)}


@implements("transfer.knots", double_only=True)
def knots(port, ar_order, ma_order, trim, **model):
    require(0 <= trim < 0.5, "the trim must be below a half")
    design = Design(port, **model)
    x, breaks, response = design.x, design.knots, model["y"][design.start :]

    def column(j, places):
        return np.maximum(x[:, [j]] - places, 0) ** design.degrees[j]

    def matrix(breaks):
        design.knots = breaks
        return design.rows(x)

    def fitted():
        return with_arma_errors(port, matrix(breaks), response, ar_order, ma_order)

    found = fitted()
    for _ in _rounds(port, len(x)):
        ar, ma = np.split(found.coefficients[design.matrix.shape[1] :], [ar_order])

        def whiten(rows, ar=ar, ma=ma):
            return white_noise(port, rows, ar, ma)

        if not _round(port, x, breaks, trim, matrix, column, whiten(response), whiten):
            break
        found = fitted()
    return {"knots": np.concatenate(breaks), "ssr": port.total(found.resid**2)}
