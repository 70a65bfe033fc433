"""Carry a fitted model forward. Every iterated forecast and simulation runs through here.

Paths are held in arrays of shape (path, time, series) and advance together.

Tuned from ``plain.forecasting.iterate`` and ``plain.forecasting.average``.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from refimpl.core.checks import check_choice, check_integer, generator
from refimpl.core.errors import DivergenceError, RefimplError
from refimpl.core.inputs import as_array
from refimpl.core.types import Array, Integers, Mask, Matrix, Seed, Vector
from refimpl.forecasting.arma_errors import ArmaErrors
from refimpl.plain.forecasting import smooth_draws

OUTSIDE_RULES = ("clip", "discard", "extrapolate")
DEFAULT_PATHS = 1000
MOST_STEPS = 100_000
MOST_VALUES = 100_000_000
_DIVERGED = 1e100
# A uniform of 0 would draw an infinite error.
_EDGE = 1e-12


@dataclass(frozen=True, eq=False)
class Process:
    """What a model tells the engine. Steps count from 0.

    A process that reads time or an outside series reads row ``len(data) + step``, so that a
    negative step is a row of the data, as when a series is rebuilt from its fit.

    Attributes
    ----------
    history
        The last observations, (time, series), or a different set for each path.
    mean
        ``mean(histories, state, step)``: the next value of each path without its error.
    state
        ``state(histories, step)``: the variable that the coefficients vary with, (path,) or
        (path, dimension). The engine applies the ``outside`` rule to it, and hands it to ``mean``.
    state_range
        The lowest and the highest state in the fitted sample.
    errors
        The process of serially correlated errors, where they are not white noise.
    shock_scale
        ``shock_scale(state)``: for each path a square root of the error covariance, where that
        depends on the state. Monte Carlo forecasts use it.
    regime
        ``regime(state)``: each path's regime, where the model has regimes.
    """

    history: Array
    mean: Callable[[Array, Any, int], Matrix]
    state: Callable[[Array, int], Array] | None = None
    state_range: tuple[Any, Any] = (-np.inf, np.inf)
    errors: ArmaErrors | None = None
    shock_scale: Callable[[Any], Array] | None = None
    regime: Callable[[Any], Integers] | None = None

    def chosen(self, errors: Array, state: Any) -> Matrix:
        """A step's errors, (path, series). Of (path, regime, series), each path's regime's."""
        if errors.ndim == 2:
            return errors
        assert self.regime is not None
        return errors[np.arange(len(errors)), self.regime(state)]


@dataclass(frozen=True, eq=False)
class Trajectories:
    """The paths that were kept, and for all paths the steps whose state was out of range."""

    paths: Array
    left_range: Mask

    @property
    def mean(self) -> Matrix:
        return self.paths.mean(axis=0)

    @property
    def outside_share(self) -> Vector:
        return self.left_range.mean(axis=0)


def advance(
    process: Process, shocks: Array, *, outside: str = "clip", standardised: bool = False
) -> Trajectories:
    """Iterate the one-step mean, adding ``shocks`` (path, step, series) of white noise.

    Standardised shocks are first multiplied by the process's ``shock_scale``. Of shocks shaped
    (path, step, regime, series), each step takes its regime's.
    """
    check_choice(outside, "outside", OUTSIDE_RULES)
    count, steps, *_, width = shocks.shape
    memory = process.history.shape[-2]
    values = np.empty((count, memory + steps, width))
    values[:, :memory] = process.history
    left_range = np.zeros((count, steps), dtype=bool)
    errors = shocks if process.errors is None else process.errors.continue_with(shocks)
    low, high = process.state_range

    for step in range(steps):
        histories = values[:, step : memory + step]
        state = None
        if process.state is not None:
            state = process.state(histories, step)
            left_range[:, step] = ((state < low) | (state > high)).reshape(count, -1).any(axis=1)
            if outside != "extrapolate":
                state = np.clip(state, low, high)
        error = process.chosen(errors[:, step], state)
        if standardised and process.shock_scale is not None:
            error = np.einsum("pij,pj->pi", process.shock_scale(state), error)
        with np.errstate(over="ignore", invalid="ignore"):
            values[:, memory + step] = process.mean(histories, state, step) + error
        if outside == "discard":
            # A dropped path only goes on being counted, so it must not stop the others.
            dropped = left_range.any(axis=1)
            values[dropped, memory + step] = np.clip(values[dropped, memory + step], -1e50, 1e50)
        if not (np.abs(values[:, memory + step]) < _DIVERGED).all():
            hint = ': try outside="clip"' if outside == "extrapolate" else ""
            raise DivergenceError(f"the path diverges at step {step + 1}{hint}")

    return keep_paths(values[:, memory:], left_range, outside)


def keep_paths(paths: Array, left_range: Mask, outside: str) -> Trajectories:
    """Drop, under ``outside="discard"``, the paths whose state left its range."""
    if outside == "discard":
        paths = paths[~left_range.any(axis=1)]
    if len(paths) == 0:
        raise RefimplError(
            'every path leaves the observed range of the delay variable, so outside="discard" '
            'keeps none: use "clip" or "extrapolate"'
        )
    return Trajectories(paths, left_range)


def naive(process: Process, steps: int, *, outside: str = "clip") -> Trajectories:
    """Plug each forecast back in. Patrick, Harvill and Sims (2015), section 3."""
    return advance(process, np.zeros((1, steps, process.history.shape[-1])), outside=outside)


def bootstrap(
    process: Process, resid: Matrix, indices: Integers, *, outside: str = "clip"
) -> Trajectories:
    """Add a resampled residual at each step. Sims (2017), equations (1.10) and (3.6).

    Residuals are not centred, and the series of a vector model share one draw.
    """
    return advance(process, resid[indices], outside=outside)


def multistage(
    process_after: Callable[[Matrix], Process], steps: int, width: int, *, outside: str = "clip"
) -> Trajectories:
    """Refit after each step. Patrick, Harvill and Sims (2015), section 3.

    ``process_after(forecasts)`` refits the model on the data followed by the forecasts so far.
    """
    path = np.empty((steps, width))
    left_range = np.zeros((1, steps), dtype=bool)
    for step in range(steps):
        ahead = naive(process_after(path[:step]), 1, outside=outside)
        path[step], left_range[0, step] = ahead.paths[0, 0], ahead.left_range[0, 0]
    return Trajectories(path[None], left_range)


def covariance_root(covariance: Matrix) -> Matrix:
    """The lower Cholesky factor."""
    try:
        return np.asarray(np.linalg.cholesky(covariance), dtype=np.float64)
    except np.linalg.LinAlgError as error:
        raise RefimplError("the error covariance is singular or not positive definite") from error


def check_size(paths: Any, steps: int, width: int, name: str = "paths") -> int:
    """The number of paths, once it is known that they fit in memory."""
    count = check_integer(paths, name, minimum=1)
    if count * steps * width > MOST_VALUES:
        raise RefimplError(
            f"{count:,} {name} of {steps:,} steps hold more than {MOST_VALUES:,} values"
        )
    return count


def normal_draws(*, paths: int, steps: int, width: int, seed: Seed) -> Array:
    """Standard normal values, (path, step, series)."""
    return generator(seed).standard_normal((check_size(paths, steps, width), steps, width))


def resampling_indices(
    indices: Any,
    *,
    pool: int,
    paths: int,
    steps: int,
    seed: Seed,
    width: int = 1,
    name: str = "paths",
) -> Integers:
    """The caller's 0-based rows of the residuals, (path, step), checked; or a fresh draw.

    A draw must fit in memory as paths of ``width`` series. Messages call the paths ``name``.
    """
    if indices is None:
        return generator(seed).integers(pool, size=(check_size(paths, steps, width, name), steps))
    rows = as_array(indices, "indices")
    if rows.ndim != 2 or rows.shape[1] != steps or len(rows) == 0:
        raise RefimplError(f"indices must have shape (paths, {steps}), not {rows.shape}")
    if (rows != np.floor(rows)).any() or rows.min() < 0 or rows.max() >= pool:
        raise RefimplError(f"indices must be whole numbers from 0 to {pool - 1}")
    return rows.astype(np.intp)


def by_regime(pools: Sequence[Matrix], uniforms: Matrix) -> Array:
    """What each (path, step) of uniforms would draw in each regime, for :func:`advance`."""
    return np.stack([smooth_draws(pool, uniforms) for pool in pools], axis=2)


@dataclass(frozen=True)
class Draws:
    """How a simulated forecast draws its errors: the options of ``Result.forecast``.

    The errors are drawn once, so a refit that is given the same Draws meets the fit's errors.
    ``smooth`` draws from the residuals' quantile functions, as ``by_regime`` always does.
    """

    method: str
    paths: int
    steps: int
    seed: Seed
    indices: Any
    by_regime: bool = False
    smooth: bool = False
    _drawn: list[Array] = field(default_factory=list, repr=False)

    def shocks(self, resid: Matrix, covariance: Matrix | None) -> Array:
        """(path, step, series): rows of ``resid``, or Gaussian errors of that width.

        Without a covariance the Gaussian errors are standard.
        """
        return self._once(lambda: self._draw(resid, covariance))

    def regime_shocks(self, pools: Sequence[Matrix], others: Matrix | None = None) -> Array:
        """(path, step, regime, series), from each regime's pool.

        Rows of ``others``, which are drawn apart and know no regime, follow as further series.
        """

        def draw() -> Array:
            rng = generator(self.seed)
            own = by_regime(pools, self._uniforms(rng, len(pools) * pools[0].shape[1]))
            if others is None:
                return own
            uniforms = self._uniforms(rng, len(pools) * others.shape[1])
            return np.concatenate([own, by_regime([others] * len(pools), uniforms)], axis=3)

        return self._once(draw)

    def first(self, paths: int) -> Self:
        """The errors that the first paths were given."""
        return replace(self, _drawn=[self._drawn[0][:paths]])

    def _once(self, draw: Callable[[], Array]) -> Array:
        if not self._drawn:
            self._drawn.append(draw())
        return self._drawn[0]

    def _draw(self, resid: Matrix, covariance: Matrix | None) -> Array:
        pool, width = resid.shape
        options: dict[str, Any] = {"paths": self.paths, "steps": self.steps, "seed": self.seed}
        if self.smooth:
            return smooth_draws(resid, self._uniforms(generator(self.seed), width))
        if self.method == "bootstrap":
            return resid[resampling_indices(self.indices, pool=pool, width=width, **options)]
        normals = normal_draws(width=width, **options)
        return normals if covariance is None else normals @ covariance_root(covariance).T

    def _uniforms(self, rng: np.random.Generator, width: int) -> Matrix:
        uniforms = rng.random((check_size(self.paths, self.steps, width), self.steps))
        return np.clip(uniforms, _EDGE, 1 - _EDGE)
