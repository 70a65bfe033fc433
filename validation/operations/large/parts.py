"""The sizes and the parts that the families share."""

import numpy as np
from numpy.random import Generator

from refimpl.core.types import Integers
from refimpl_validation.operation import Values
from refimpl_validation.operations.large import kinds
from refimpl_validation.sizes import length, part, scalars, value

# Each is odd, so that no block size divides it, and just past a power of two or a round number.
LONGEST = 131_101
LONG = 70_001
# Rows where the cost grows with their square.
THOUSANDS = 5_003
# Rows enough for many terms.
AMPLE = 1_103
PATHS = 2_051
STEPS = 131
POINTS = 1_031
LAGS = 33
SERIES = 17

QUADRATIC = {"rows": "every row has its own window, so the cost grows with the square of the rows"}


def draws(rng: Generator, paths: int, steps: int, count: int) -> Integers | None:
    """Bootstrap indices below count, among them the very last rows."""
    if not paths:
        return None
    indices = rng.integers(count, size=(paths, steps))
    indices[-1] = count - 1 - rng.integers(1 + count // 20, size=steps)
    indices[-1, 0] = count - 1
    return indices


def sample_rows(given: Values) -> int:
    """How many rows of y the lags and the delay leave."""
    reaches = [given.get(name) for name in ("lags", "exog_lags")]
    reaches.append(given.get("delay", 0) + given.get("momentum", 0))
    return len(given["y"]) - max(int(np.max(each)) for each in reaches if each is not None)


delay = scalars("delay", "momentum")
steps = scalars("steps")


@part(rows=length("y"))
def one_series(rng: Generator, given: Values, rows: int = 300, data: str = "") -> Values:
    return {"y": kinds.of_kind(rng, given, rows, 1, data)[:, 0]}


@part(rows=length("y"), series=length("y", 1))
def several_series(
    rng: Generator, given: Values, rows: int = 300, series: int = 2, data: str = ""
) -> Values:
    return {"y": kinds.of_kind(rng, given, rows, series, data)}


@part(rows=length("y"), series=length("y", 1))
def several_even_series(
    rng: Generator, given: Values, rows: int = 300, series: int = 1, data: str = ""
) -> Values:
    return {"y": kinds.ending_at_the_top(kinds.even(kinds.of_kind(rng, given, rows, series, data)))}


@part(rows=length("y"))
def one_even_series(rng: Generator, given: Values, rows: int = 300, data: str = "") -> Values:
    return {"y": several_even_series.build(rng, given, rows, 1, data)["y"][:, 0]}


@part(lags=length("lags"), longest_lag=value("lags"))
def lags(rng: Generator, given: Values, lags: int = 2, longest_lag: int = 0) -> Values:
    return {"lags": np.r_[1:lags, max(lags, longest_lag)]}


@part(paths=length("indices"), steps=value("steps"))
def paths(rng: Generator, given: Values, paths: int = 0) -> Values:
    return {"indices": draws(rng, paths, given["steps"], sample_rows(given))}


@part(paths=length("indices"), steps=length("indices", 1))
def only_paths(rng: Generator, given: Values, paths: int = 5, steps: int = 4) -> Values:
    """Where the indices are required, and tell the steps."""
    return {"indices": draws(rng, paths, steps, sample_rows(given))}


@part(replications=length("indices"))
def replications(rng: Generator, given: Values, replications: int = 3) -> Values:
    rows = sample_rows(given)
    return {"indices": rng.integers(rows, size=(replications, rows))}


@part(lags=value("max_order"))
def max_order(rng: Generator, given: Values, lags: int = 2) -> Values:
    return {"max_order": lags}


@part(delays=length("delays"))
def delays(rng: Generator, given: Values, delays: int = 1) -> Values:
    return {"delays": np.arange(1, delays + 1)}


@part(rows=length("response"), terms=length("regressors", 1))
def regression(
    rng: Generator, given: Values, rows: int = 300, terms: int = 2, data: str = ""
) -> Values:
    """The functions wave, and the errors are autocorrelated.

    ``data`` may be "collinear", or name a frequency. Under "feedback" a regressor holds the last
    error, so that least squares is a poor start for an optimiser however many rows there are.
    """
    x, u = rng.standard_normal((rows, terms)), kinds.scattered(rng, rows)
    noise = 0.15 * kinds.noise(rng, rows, given.get("max_ar_order", 1))
    if data == "collinear":
        x[:, 1:] = x[:, :1] + x[:, 1:] / kinds.LEVEL
    if data == "feedback":
        x[1:, 0] += 9 * noise[:-1]
    functions = np.sin(kinds.FREQUENCIES.get(data, 3) * u[:, None] + np.arange(terms))
    y = (x * functions).sum(axis=1) + noise
    return {"response": y, "regressors": x, "functional_variable": u}


@part(points=length("points"))
def points(rng: Generator, given: Values, points: int = 7) -> Values:
    """In no order, so that a sweep or an interpolation between them shows."""
    return {"points": rng.uniform(-1, 1, points)}
