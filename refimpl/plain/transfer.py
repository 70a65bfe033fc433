"""The spline transfer function of the River study, and its rivals NAARX and TARX.

``data`` holds y in column 0, and the inputs after it. A term is one of them at one lag.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from . import arma
from .bases import truncated_powers
from .linear import autoregression, order_scores
from .regression import least_squares, score
from .series import Matrix, Vector, with_trend
from .threshold import regime_of


class Term(NamedTuple):
    """A spline of some degree with knots at the breaks; or with no degree, NAARX's broken line."""

    series: int
    lag: int
    degree: int | None = 1
    breaks: Sequence[float] = ()


def lagged(data: Matrix, terms: Sequence[Term]) -> tuple[Vector, Matrix]:
    """y and each term's x, from the longest lag on."""
    start, n = max(term.lag for term in terms), len(data)
    x = [data[start - term.lag : n - term.lag, term.series] for term in terms]
    return data[start:, 0], np.column_stack(x)


def columns(x: Vector, term: Term) -> Matrix:
    """Truncated powers, section 4; or x and x I(x >= c) for each cut-off c, equation (7)."""
    if term.degree is None:
        return np.column_stack([x, *(x * (x >= cutoff) for cutoff in term.breaks)])
    return truncated_powers(x, np.array(term.breaks), term.degree)[:, 1:]


def design(x: Matrix, terms: Sequence[Term], trend: str = "constant") -> Matrix:
    """The intercept, and then each term's columns."""
    return with_trend(np.hstack([columns(x[:, j], term) for j, term in enumerate(terms)]), trend)


def percentile_knots(x: Vector, count: int) -> Vector:
    """Section 4: as many rows between each two. Repeats and the ends of the range are dropped."""
    # R's type 7, at whole-number positions: a knot that falls on an observation equals it.
    below, remainder = np.divmod((len(x) - 1) * np.arange(1, count + 1), count + 1)
    x = np.sort(x)
    knots = np.unique(x[below] + remainder / (count + 1) * (x[below + 1] - x[below]))
    return np.asarray(knots[(x[0] < knots) & (knots < x[-1])])


def alternating_least_squares(y: Vector, design: Matrix, p: int, q: int = 0) -> arma.ArmaFit:
    """Section 3: minimise equation (4) over the noise's coefficients and the regression's in turn.

    The rounds end when no ARMA coefficient moves by 1e-12. With MA terms step 2 is a search, less
    exact than that, and they end when the sum of squares stops falling.
    """
    # Step 1. Later steps regress its residuals on an orthonormal basis of the design. That
    # gives the same fits, and keeps the data's level out of the rounding errors.
    basis, triangle = np.linalg.qr(design)
    errors = preliminary = y - basis @ (basis.T @ y)
    previous, lowest = np.full(p + q, np.inf), np.inf
    for _ in range(5000):
        # Step 2: the noise, given the regression.
        if q:
            _, ar, ma, _, _ = arma.conditional_least_squares(errors, basis[:, :0], p, q)
        else:
            ar, ma = autoregression(errors, range(1, p + 1), "none").coefficients, np.empty(0)
        # Step 3: the regression, given the noise.
        step = least_squares(arma.white_noise(basis, ar, ma), arma.white_noise(preliminary, ar, ma))
        errors = preliminary - basis @ step.coefficients
        moved = np.abs(np.r_[ar, ma] - previous).max(initial=0)
        if settled := bool(moved < 1e-12 or (q and step.ssr >= lowest)):
            break
        previous, lowest = np.r_[ar, ma], step.ssr
    coefficients = np.linalg.solve(triangle, basis.T @ y + step.coefficients)
    return arma.ArmaFit(coefficients, ar, ma, step.resid, settled)


def fit(
    data: Matrix, terms: Sequence[Term], trend: str, p: int = 0, q: int = 0, method: str = "joint"
) -> tuple[arma.ArmaFit, Matrix]:
    """Equation (4), and a root of the estimates' covariance. Without noise it is least squares."""
    y, x = lagged(data, terms)
    basis = design(x, terms, trend)
    minimise = arma.conditional_least_squares if method == "joint" else alternating_least_squares
    found = minimise(y, basis, p, q)
    jacobian = arma.noise_jacobian(basis, y - basis @ found.coefficients, found.ar, found.ma)
    return found, arma.gauss_newton_root(jacobian, found.noise)


def effects(
    x: Matrix, terms: Sequence[Term], trend: str, coefficients: Vector, root: Matrix, points: Vector
) -> tuple[Matrix, Matrix]:
    """Each term's function less its mean over the sample, and its errors: (point, term)."""
    first, values, errors = int(trend == "constant"), [], []
    for j, term in enumerate(terms):
        contrast = columns(points, term) - columns(x[:, j], term).mean(axis=0)
        own = slice(first, first + contrast.shape[1])
        values.append(contrast @ coefficients[own])
        errors.append(np.linalg.norm(contrast @ root[own], axis=1))
        first = own.stop
    return np.column_stack(values), np.column_stack(errors)


def most_knots(n: int, degree: int) -> int:
    """The upper end of the grid search in section 4."""
    return int(5 * n ** (1 / (2 * degree + 3)))


def select(
    data: Matrix,
    terms: Sequence[Term],
    degrees: Sequence[int],
    counts: Sequence[int] | None,
    max_ar_order: int,
    criterion: str = "bic",
) -> tuple[dict[tuple[int, int], float], Vector]:
    """Section 4: score each (degree, number of knots), then each AR order for the best one."""
    y, x = lagged(data, terms)
    scores, resid = {}, {}
    for degree in degrees:
        for count in range(1, most_knots(len(y), degree) + 1) if counts is None else counts:
            knots = [percentile_knots(own, count).tolist() for own in x.T]
            basis = design(x, [Term(0, 0, degree, own) for own in knots])
            scores[degree, count] = np.inf
            try:
                resid[degree, count] = least_squares(basis, y).resid
            except np.linalg.LinAlgError:
                continue
            if basis.shape[1] < len(y):
                scores[degree, count] = score(criterion, resid[degree, count], basis.shape[1])
    best = min(scores, key=scores.__getitem__)
    return scores, order_scores(resid[best], max_ar_order, "none", criterion)


def tarx_design(
    x: Matrix, in_regime: Sequence[Sequence[int]], thresholds: Vector, trend: str = "constant"
) -> Matrix:
    """Equation (6). Each regime has the listed columns of x, whose last is the switch."""
    regime = regime_of(x[:, -1], thresholds)
    blocks = [with_trend(x[:, list(own)], trend) for own in in_regime]
    return np.hstack([block * (regime == i)[:, None] for i, block in enumerate(blocks)])
