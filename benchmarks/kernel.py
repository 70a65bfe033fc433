"""Local linear fits and bootstrap forecasts beside R, and the memory of a large fit."""

import warnings

import numpy as np
from harness import Row, peak_megabytes, r_seconds, report, seconds, speed_up

import refimpl as ri
from refimpl_validation import samples


def series(n: int) -> np.ndarray:
    return samples.nonlinear(np.random.default_rng(0), n)[:, 0]


def local_linear() -> Row:
    y = series(2004)
    model = ri.FCAR(y, lags=4)
    inputs = {
        "response": model.response,
        "regressors": model.regressors,
        "functional_variable": model.functional_values,
        "bandwidth": 1.5,
        "kernel": "epanechnikov",
        "degree": 1,
    }
    return speed_up(
        "Local linear at every row (n = 2,000, 4 lags), times as fast as `tvOLS`",
        # A local fit solves its rows only when they are asked for.
        ours=seconds(lambda: ri.FCAR(y, lags=4).fit_local_linear(bandwidth=1.5).resid),
        theirs=r_seconds("kernel_tvols_residuals", inputs, packages=["tvReg"]),
        at_least=3,
    )


def bootstrap(estimator: str) -> Row:
    y, lags = series(500), [1, 2, 3, 4]
    indices = np.random.default_rng(1).integers(len(y) - 4, size=(500, 10))
    backfitted = estimator == "sbll"

    def forecast() -> ri.Forecast:
        model = ri.FCAR(y, lags)
        fit = model.fit_backfitted() if backfitted else model.fit_local_linear()
        return fit.forecast(10, method="bootstrap", indices=indices)

    inputs = {
        "series": y,
        "lags": lags,
        "delay": 1,
        "estimator": estimator,
        "kernel": "quartic" if backfitted else "epanechnikov",
        "method": "bootstrap",
        "steps": 10,
        "indices": indices,
    }
    return speed_up(
        f"{'SBLL' if backfitted else 'Local linear'} fit and 10-step bootstrap of 500 paths "
        "(n = 500, 4 lags), times as fast as the composed R",
        ours=seconds(forecast),
        theirs=r_seconds("composed_forecast", inputs, repeats=2),
        at_least=10,
    )


def memory(method: str) -> Row:
    model = ri.FCAR(series(20_004), lags=4)
    peak = peak_megabytes(lambda: getattr(model, method)().bands())
    return Row(f"`{method}` and its bands (n = 20,000, 4 lags), MB", "peak", peak, at_most=1000)


def main() -> None:
    # The tails of these series have sparse windows.
    warnings.simplefilter("ignore", ri.RefimplWarning)
    fits = ("fit_local_linear", "fit_backfitted", "fit_arranged")
    report([local_linear(), *map(bootstrap, ("local-linear", "sbll")), *map(memory, fits)])


if __name__ == "__main__":
    main()
