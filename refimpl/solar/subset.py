"""Score one subset of sensors on one day. Sims (2017), section 3.3, steps 3 to 6."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from refimpl.core.checks import check_choice, check_integer, check_number
from refimpl.core.errors import CollinearityError, RefimplError
from refimpl.core.inputs import as_matrix, as_vector, check_varies
from refimpl.core.least_squares import null_columns
from refimpl.core.types import Data, Integers, Matrix, Seed, Vector
from refimpl.forecasting import engine
from refimpl.functional.estimators import forecasts
from refimpl.functional.estimators.bandwidths import cross_validate
from refimpl.functional.estimators.designs import LagDesign
from refimpl.functional.estimators.local import local_across, local_smoother
from refimpl.plain.regression import column_scale

LAGS = (1, 2)
SCORES = ("all-steps", "last-step")
MEASURES = ("mape", "mspe")
# Multiples of the momentum's range. Narrower windows hold too few of a day's fifty-odd rows.
GRID = tuple(2 ** (half / 2) for half in range(-4, 3))
# A fold of the cross-validation is a tenth of the sample.
_FEWEST_ROWS = 10


@dataclass(frozen=True, kw_only=True, eq=False)
class SubsetScore:
    """A VFCAR's forecast beside the last value's.

    Attributes
    ----------
    ratios : numpy.ndarray
        Equation (3.7) for absolute, then for squared errors. Below 1 the VFCAR is better.
    errors, last_value_errors : numpy.ndarray
        Forecast less observed, (step, sensor).
    bandwidths, scores : numpy.ndarray
        Those tried, and the cross-validated error of each.
    chosen : int
        The position among them of the one that was used.
    deficient : bool
        Whether a window of the fit was singular, or one of the forecast empty.
    """

    ratios: Vector
    errors: Matrix
    last_value_errors: Matrix
    bandwidths: Vector
    scores: Vector
    chosen: int
    deficient: bool

    @property
    def bandwidth(self) -> float:
        return float(self.bandwidths[self.chosen])


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """How a day is split, forecast and scored."""

    train_share: float = 0.75
    steps: int = 3
    score: str = "all-steps"
    grid: tuple[float, ...] = GRID

    @classmethod
    def checked(cls, train_share: Any, steps: Any, score: Any, grid: Any) -> "Protocol":
        shares = GRID if grid is None else tuple(as_vector(grid, "grid").tolist())
        if not shares or min(shares) < 1e-6:
            raise RefimplError("grid must hold positive multiples of the momentum's range")
        return cls(
            train_share=check_number(train_share, "train_share", above=0, below=1),
            steps=check_integer(steps, "steps", minimum=1, maximum=engine.MOST_STEPS),
            score=check_choice(score, "score", SCORES),
            grid=shares,
        )

    def training_rows(self, rows: int) -> int:
        """Step 4's first 75%, once it is known that the day is long enough to split."""
        # 0.7 * 90 is just under 63 in floating point.
        known = math.floor(self.train_share * rows + 1e-9)
        if known < LAGS[-1] + _FEWEST_ROWS or rows - known < self.steps:
            raise RefimplError(
                f"the day is too short to train on {LAGS[-1] + _FEWEST_ROWS} rows or more and "
                f"hold out {self.steps}"
            )
        return known


def score_subset(
    detrended: Data,
    *,
    train_share: float = 0.75,
    steps: int = 3,
    score: str = "all-steps",
    grid: Data | None = None,
    paths: int = 500,
    seed: Seed = None,
    indices: Any = None,
) -> SubsetScore:
    """Forecast some sensors by a VFCAR(2) in their mean momentum, and by their last values.

    Parameters
    ----------
    detrended : array_like
        One day, a column for each sensor.
    train_share : float
        The model is fitted to this share of the rows, and forecasts once, from the last of them.
    steps : int
    score : {"all-steps", "last-step"}
        The errors that are averaged, over all the sensors.
    grid : array_like, optional
        The bandwidths to cross-validate, as multiples of the momentum's range. By default seven,
        from a quarter to two.
    paths : int
    seed : int or numpy.random.Generator, optional
    indices : array_like, optional
        The bootstrap's draws in place of those two: 0-based rows of the residuals, (path, step).
    """
    values = as_matrix(detrended, "detrended")
    protocol = Protocol.checked(train_share, steps, score, grid)
    known = protocol.training_rows(len(values))
    rows = engine.resampling_indices(
        indices, pool=known - LAGS[-1], paths=paths, steps=steps, seed=seed, width=values.shape[1]
    )
    return subset_score(values[:known], values[known : known + steps], rows, protocol)


def subset_score(
    training: Matrix, observed: Matrix, indices: Integers, protocol: Protocol
) -> SubsetScore:
    """On finite arrays: the rows to fit, and the rows that follow them."""
    sensors = training.shape[1]
    design = LagDesign.self_exciting(LAGS, momentum=1, weights=np.full(sensors, 1 / sensors))
    sample = design.sample(training)
    check_varies(sample.u[:, 0], "the mean momentum")
    bandwidths = np.ptp(sample.u) * np.array(protocol.grid)
    scores = cross_validate(sample, local_across, bandwidths[:, None]).score
    if len(null_columns(sample.regressors / column_scale(sample.regressors))):
        raise CollinearityError("the sensors are collinear, as when one column copies another")

    chosen = int(np.argmin(scores))
    fit = local_smoother(sample, bandwidth=bandwidths[chosen])
    empty = forecasts.EmptyWindows(quiet=True)
    forecast = engine.bootstrap(forecasts.process(fit, design, training, empty), fit.resid, indices)
    errors, last_value_errors = forecast.mean - observed, training[-1] - observed
    scored = slice(None) if protocol.score == "all-steps" else slice(-1, None)
    return SubsetScore(
        ratios=error_ratios(errors[scored], last_value_errors[scored]),
        errors=errors,
        last_value_errors=last_value_errors,
        bandwidths=bandwidths,
        scores=scores,
        chosen=chosen,
        deficient=bool(empty.count or fit.observed.deficient.any()),
    )


def error_ratios(errors: Matrix, last_value_errors: Matrix) -> Vector:
    """Equation (3.7), by mean absolute and by mean squared prediction error."""
    model, naive = (
        np.array([np.mean(np.abs(each)), np.mean(each**2)]) for each in (errors, last_value_errors)
    )
    if not naive.all():
        raise RefimplError("the last value forecasts without error, so there is no ratio")
    return np.asarray(model / naive)
