"""ARIMA fits with their standard errors, beside R's arima with its defaults."""

import numpy as np
from harness import Row, r_seconds, report, seconds

import refimpl as ri
from refimpl.core.types import Vector
from refimpl_validation import samples

_AIRLINE = (0, 1, 1)


def beside_r(
    what: str, y: Vector, order: tuple[int, ...], period: int = 0, at_most: float | None = None
) -> Row:
    """With a period, the seasonal order is the airline model's."""
    season = (*_AIRLINE, period) if period else (0, 0, 0, 1)
    holes = np.flatnonzero(np.isnan(y))
    inputs = {"y": np.nan_to_num(y), "order": order, "seasonal_order": season, "holes": holes}
    theirs = r_seconds("arima_default", inputs, repeats=1 if period > 12 else 10)
    ours = seconds(ri.ARIMA(y, order, seasonal_order=season, missing="skip").fit, repeats=10)
    detail = f"{ours:.3g} s against {theirs:.3g} s"
    return Row(f"{what}, times the time of `arima`", detail, ours / theirs, at_most=at_most)


def airline(rng: np.random.Generator, n: int, period: int) -> Vector:
    ma = np.convolve([1, -0.4], np.r_[1, np.zeros(period - 1), -0.6])[1:]
    y = np.cumsum(samples.arma(rng, n, (), tuple(ma)))
    for t in range(period, n):
        y[t] += y[t - period]
    return y


def main() -> None:
    rng = np.random.default_rng(0)
    y = 3 + samples.arma(rng, 2000, (0.9, -0.5), (0.4,))
    holed = np.where(rng.random(2000) < 0.05, np.nan, y)
    passengers = np.log(ri.datasets.air_passengers().to_numpy())
    report(
        [
            beside_r("ARMA(2, 1), n = 2,000", y, (2, 0, 1), at_most=1.5),
            beside_r("ARMA(2, 1), n = 2,000 with 5% missing", holed, (2, 0, 1)),
            beside_r("Airline model of the passengers, n = 144", passengers, _AIRLINE, 12),
            beside_r("Airline model, period 52, n = 520", airline(rng, 520, 52), _AIRLINE, 52),
        ]
    )


if __name__ == "__main__":
    main()
