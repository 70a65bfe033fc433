"""The rules of covariates, bins, vector backfitting and bandwidth matrices."""

import numpy as np

from refimpl_validation.operation import Values
from refimpl_validation.operations import fcar, kernel_matrix
from refimpl_validation.operations import kernel_parts as shared
from refimpl_validation.rules import rule


def _model(rng: np.random.Generator, rows: int, **options: object) -> Values:
    """Two terms, on a sample of so many rows."""
    return {"y": rng.uniform(-1, 1, (rows + 2, 1)), "lags": [1, 2], "bandwidth": 1.5, **options}


def _fit(rng: np.random.Generator, rows: int, **options: object) -> Values:
    return _model(rng, rows, points=[-0.5, 0.5], **options)


def _driven(rng: np.random.Generator, future: int, lags: list[int], **options: object) -> Values:
    exog = rng.standard_normal((62 + future, 1))
    return _model(rng, 60, exog=exog[:62], future_exog=exog[62:], exog_lags=lags, **options)


@rule(fcar.FIT)
def quantile_on_a_row(rng: np.random.Generator) -> Values:
    """A quantile knot's position is ceil((n - 1) J / (N + 1)), with the product taken first: 7/25
    times 200 rounds above 56. The row at a knot is in the bin above."""
    return _fit(rng, 201, knots=26, placement="quantile")


@rule(fcar.FIT)
def quantile_knots_coincide(rng: np.random.Generator) -> Values:
    """Quantile knots that coincide, with each other or with an end of the range, count once."""
    z = np.round(rng.uniform(-1.5, 1.5, 92))
    return _fit(rng, 90, outside_series=z, knots=10, placement="quantile")


@rule(fcar.FIT)
def sbk_rule_below_its_cap(rng: np.random.Generator) -> Values:
    """SBK's rule takes floor(n^(2/5) ln n) interior knots: 55 for 300 rows of two terms."""
    return _fit(rng, 300, knot_rule="sbk")


@rule(fcar.FIT)
def cap_counts_exog(rng: np.random.Generator) -> Values:
    """Both rules stop at n/(2p) - 1 knots, where p counts the terms from exog. These stand by lag
    and then by column, and their longest lag holds the sample back."""
    return _fit(rng, 90, exog=rng.standard_normal((92, 2)), exog_lags=[0, 7], knot_rule="sbk")


@rule(fcar.FIT)
def bandwidths_by_equation(rng: np.random.Generator) -> Values:
    """In backfitting, the rule of thumb gives each term of each equation its own bandwidth."""
    return {"y": shared.series(rng, "plain", 2), "lags": [1], "bandwidth": None, "points": [0.5]}


@rule(fcar.FORECAST)
def refit_counts_knots_again(rng: np.random.Generator) -> Values:
    """A refit counts its knots from its own rows. With two terms, SBK's rule stops at 10 interior
    knots for 47 rows, and at 11 for 48."""
    return _model(rng, 47, method="multistage", knot_rule="sbk")


@rule(fcar.FORECAST)
def lagged_exog_spares_rows(rng: np.random.Generator) -> Values:
    """With a shortest lag of 2, five steps need three future rows of exog."""
    return _driven(rng, 3, [2, 3], steps=5)


@rule(fcar.FORECAST, refused=True)
def future_one_row_short(rng: np.random.Generator) -> Values:
    """With a shortest lag of 2, two future rows of exog are too few for five steps."""
    return _driven(rng, 2, [2, 3], steps=5)


@rule(fcar.FORECAST)
def direct_reads_the_first_step(rng: np.random.Generator) -> Values:
    """Every lead of a direct forecast reads exog as the first step does, and no later row."""
    return _driven(rng, 1, [0, 1], method="direct")


@rule(kernel_matrix.MATRIX_FIT)
def sheared_window(rng: np.random.Generator) -> Values:
    """v solves H v = u - point, with H as given and not transposed. The window reaches along the
    first dimension by the absolute sum of H's first row."""
    return {
        "y": rng.uniform(-1, 1, (150, 2)),
        "lags": [1],
        "weights": None,
        "outside_series": rng.uniform(-1, 1, (150, 2)),
        "delay": [0, 0],
        "momentum": [0, 0],
        "points": rng.uniform(-0.5, 0.5, (4, 2)),
        "bandwidth": [[0.6, -0.9], [0.0, 1.5]],
        "degree": 0,
    }
