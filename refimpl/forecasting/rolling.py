"""Forecast from one origin after another, and compare with what followed."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
import pandas as pd

from refimpl.core.checks import check_choice, check_flag, check_integer
from refimpl.core.errors import HoleError, RefimplError, RefimplWarning, warn
from refimpl.core.inputs import aligned, as_array, refuse_missing
from refimpl.core.time_index import check_time_order
from refimpl.core.types import Data, Labelled, Matrix, Seed
from refimpl.forecasting import engine
from refimpl.forecasting.evaluation import LAST_VALUE, Evaluation
from refimpl.forecasting.forecast import Forecast


class Fit(Protocol):
    """What an evaluation asks of a fit. Every ``Result`` is one."""

    @property
    def model(self) -> Any: ...

    @property
    def forecast(self) -> Callable[..., Forecast]: ...


Fitter = Callable[..., Fit]


def rolling_origin(
    y: Data,
    models: Mapping[str, Fitter],
    *,
    steps: int = 1,
    train_size: int | None = None,
    window: str = "expanding",
    stride: int = 1,
    refit: bool = True,
    method: str | Mapping[str, str] = "naive",
    paths: int = engine.DEFAULT_PATHS,
    seed: Seed = None,
    outside: str = "clip",
    outside_series: Mapping[str, Data] | None = None,
    known_ahead: Iterable[str] = (),
    jobs: int = 1,
    progress: bool = False,
    missing: str = "refuse",
) -> Evaluation:
    """Compare models out of sample, with each other and with the last-value forecast.

    An origin is the last time that a forecast may see. Every origin has all its steps observed.

    Parameters
    ----------
    y : array_like, Series or DataFrame
        One series or several, oldest first.
    models : mapping
        By name, a function from the past of y to a fit of it, such as
        ``lambda past: ri.AR(past, 2).fit()``.
    steps : int
        How far ahead.
    train_size : int, optional
        How many observations the first origin sees. By default half of them.
    window : {"expanding", "fixed"}
        Later origins see all their past, or its last ``train_size`` observations.
    stride : int
        The distance between origins.
    refit : bool
        Fit at each origin. Otherwise fit at the first, and forecast from the later ones with
        those estimates.
    method : str or mapping
        The forecast method of all the models, or by name, where the default is "naive".
    paths, seed, outside
        As for ``forecast``. At an origin every model starts from the same seed.
    outside_series : mapping, optional
        Series as long as y, each under the keyword that models take it by. A function is given
        the past of those that it has a parameter for: ``lambda past, exog: ...``.
    known_ahead : list of str
        The outside series whose observed future a forecast may read. By default none.
    jobs : int
        How many local workers share the origins; -1 for all cores.
    progress : bool
    missing : {"refuse", "skip"}
        With "skip" the data may have holes, and the models need ``missing="skip"`` too. A missing
        target is not scored. An origin is passed over, for all models alike, if its own value or
        every target is missing, or if any model would start from a hole.

    Warns
    -----
    RefimplWarning
        If a model fails or warns at any origin. The result lists each, with its cause.
    """
    from refimpl.parallel import map_tasks

    if "y" in (outside_series or {}):
        raise RefimplError('an outside series cannot be called "y"')
    skips = check_choice(missing, "missing", ("refuse", "skip")) == "skip"
    frames = aligned(True, y=y, **(outside_series or {}))
    for name, frame in {} if skips else frames.items():
        refuse_missing(frame.to_numpy(), name, frame.index, '. missing="skip" passes over them')
    data = frames.pop("y")
    check_time_order(data.index)
    if data.index.has_duplicates:
        raise RefimplError("the index repeats a label, so it cannot name the origins")
    steps = check_integer(steps, "steps", minimum=1)
    size = check_integer(
        len(data) // 2 if train_size is None else train_size, "train_size", minimum=1
    )
    ends = range(size, len(data) - steps + 1, check_integer(stride, "stride", minimum=1))
    if not ends:
        raise RefimplError(
            f"the series is too short: it has {len(data)} observations, and train_size={size} "
            f"with steps={steps} needs {size + steps}"
        )
    known = (known_ahead,) if isinstance(known_ahead, str) else tuple(known_ahead)
    for name in set(known) - frames.keys():
        raise RefimplError(f"known_ahead names {name!r}, but outside_series has {sorted(frames)}")
    fixed = check_choice(window, "window", ("expanding", "fixed")) == "fixed"
    engine.check_size(len(ends), steps, data.shape[1], "origins")
    options = {
        "paths": check_integer(paths, "paths", minimum=1),
        "outside": check_choice(outside, "outside", engine.OUTSIDE_RULES),
    }
    given = {"y": y, **(outside_series or {})}
    flat = frozenset(name for name, series in given.items() if np.ndim(series) == 1)
    sample = _Sample(data, frames, flat, known, size if fixed else None, steps)
    entrants = _entrants(models, method, options)
    if not check_flag(refit, "refit"):
        entrants = [each.fitted_once(sample, size) for each in entrants]

    def forecast_all(end: int, rng: np.random.Generator) -> dict[str, Any]:
        shared_seed = int(rng.integers(2**63))
        attempts = []
        for each in entrants if sample.can_score(end) else ():
            attempts.append(each.attempt(sample, end, shared_seed))
            if attempts[-1][1].startswith(f"{HoleError.__name__}:") and skips:
                return {}
        return dict(zip(("means", "causes", "notes"), zip(*attempts, strict=True), strict=False))

    rounds = list(
        map_tasks(forecast_all, ends, seed=seed, jobs=jobs, progress=progress, unit="origin")
    )
    used = np.array([bool(each) for each in rounds])
    if not used.any():
        raise RefimplError("holes spoil every origin: use fewer lags, or more origins")
    rounds = [each for each in rounds if each]
    causes, notes = (np.array([each[key] for each in rounds]) for key in ("causes", "notes"))
    setting = f"{window} window from {size} observations, {'refitted' if refit else 'fitted once'}"
    result = Evaluation.collect(
        data,
        np.array(ends)[used],
        list(models),
        np.array([each["means"] for each in rounds]),
        causes,
        notes,
        setting + "".join(f", future {name} taken as known" for name in known),
    )
    result = replace(result, passed_over=tuple(data.index[np.array(ends)[~used] - 1]))
    for table, verb in ((result.failures, "failed"), (result.warnings, "warned")):
        if len(table):
            first = table.iloc[0]
            warn(
                f"{len(table)} of {causes.size} forecasts {verb}, first {first['model']!r} at "
                f"origin {first['origin']}: {first['cause']}"
            )
    return result


@dataclass(frozen=True, eq=False)
class _Sample:
    """The data, which a model meets only as copies cut at an origin."""

    data: pd.DataFrame
    outside: Mapping[str, pd.DataFrame]
    flat: frozenset[str]
    """The names, "y" among them, that came as one series and not as a table."""
    known_ahead: tuple[str, ...]
    window: int | None
    steps: int

    def can_score(self, end: int) -> bool:
        """Whether the last value is there, and anything to compare a forecast with."""
        known = ~np.isnan(self.data.to_numpy()[end - 1 : end + self.steps])
        return bool(known[0].all() and known[1:].any())

    def past(self, name: str, frame: pd.DataFrame, end: int) -> Labelled:
        rows = frame.iloc[0 if self.window is None else end - self.window : end]
        return (rows.iloc[:, 0] if name in self.flat else rows).copy()

    def source_of(self, fit: Fit, name: str, end: int) -> pd.DataFrame:
        """The whole of an outside series, in the columns that a fit up to ``end`` took."""
        taken, whole = fit.model.outside_series[name], self.outside.get(name)
        if whole is not None and set(taken.columns) <= set(whole.columns):
            whole = whole[taken.columns]
        if whole is None or not _ends_with(whole, end, taken):
            raise RefimplError(
                f"the model's {name} cannot be continued: pass that series, unchanged, as "
                f"outside_series={{{name!r}: ...}}"
            )
        return whole


@dataclass(frozen=True, eq=False)
class _Entrant:
    """A model. One that is fitted once keeps that fit, or why it failed, and its origin."""

    fitter: Fitter
    options: Mapping[str, Any]
    first_fit: Fit | None = None
    first_end: int | None = None
    first_cause: str = ""
    first_note: str = ""

    def fitted_once(self, sample: _Sample, end: int) -> "_Entrant":
        fit, cause, note = _guarded(lambda: self._fit(sample, end))
        return replace(self, first_fit=fit, first_end=end, first_cause=cause, first_note=note)

    def attempt(self, sample: _Sample, end: int, seed: int) -> tuple[Matrix, str, str]:
        """The forecasts, why there are none, and the warnings."""
        mean, cause, note = None, self.first_cause, ""
        if not cause:
            mean, cause, note = _guarded(lambda: self._forecast(sample, end, seed))
        if end == self.first_end:
            note = "; ".join(filter(None, [self.first_note, note]))
        if mean is None:
            return np.full((sample.steps, sample.data.shape[1]), np.nan), cause, note
        return mean, cause, note

    def _fit(self, sample: _Sample, end: int) -> Fit:
        parameters = inspect.signature(self.fitter).parameters if sample.outside else {}
        takes_all = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
        wanted = [name for name in sample.outside if takes_all or name in parameters]
        outside = {name: sample.past(name, sample.outside[name], end) for name in wanted}
        fit = self.fitter(sample.past("y", sample.data, end), **outside)
        if not (hasattr(fit, "forecast") and hasattr(fit, "model")):
            raise RefimplError(f"the function must return a fit, not a {type(fit).__name__}")
        if not _ends_with(sample.data, end, fit.model.data):
            raise RefimplError(
                "the fit is not of the past that it was given: it must model every column, "
                "unchanged, up to the origin"
            )
        return fit

    def _forecast(self, sample: _Sample, end: int, seed: int) -> Matrix:
        fit = self._fit(sample, end) if self.first_fit is None else self.first_fit
        fitted_at, options = self.first_end or end, dict(self.options)
        for name in fit.model.outside_series.keys() & sample.known_ahead:
            whole = sample.source_of(fit, name, fitted_at)
            options[name] = whole.iloc[end : end + sample.steps].to_numpy(copy=True)
            if np.isnan(options[name]).any():
                raise HoleError(f"the future of {name} has a hole")
        if end != fitted_at:
            outside = {
                name: sample.past(name, sample.source_of(fit, name, fitted_at), end)
                for name in fit.model.outside_series
            }
            options["history"] = fit.model.with_data(sample.past("y", sample.data, end), **outside)
        mean = fit.forecast(sample.steps, seed=seed, **options).mean
        return as_array(np.asarray(mean), "the forecast").reshape(
            sample.steps, sample.data.shape[1]
        )


def _entrants(
    models: Mapping[str, Fitter], method: str | Mapping[str, str], options: Mapping[str, Any]
) -> list[_Entrant]:
    if not isinstance(models, Mapping) or not all(map(callable, models.values())) or not models:
        raise RefimplError("models must map names to functions from the past data to a fit")
    if LAST_VALUE in models:
        raise RefimplError(f"{LAST_VALUE!r} is the benchmark's name: call the model something else")
    methods = method if isinstance(method, Mapping) else dict.fromkeys(models, method)
    for name in methods.keys() - models.keys():
        raise RefimplError(f"method names {name!r}, but the models are {list(models)}")
    return [
        _Entrant(fitter, {**options, "method": methods.get(name, "naive")})
        for name, fitter in models.items()
    ]


def _ends_with(whole: pd.DataFrame, end: int, taken: pd.DataFrame) -> bool:
    return bool(
        np.array_equal(whole.to_numpy()[:end][-len(taken) :], taken.to_numpy(), equal_nan=True)
    )


def _guarded(work: Callable[[], Any]) -> tuple[Any, str, str]:
    """The work's value, the cause of its failure, and its warnings."""
    value, cause = None, ""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RefimplWarning)
        try:
            value = work()
        except Exception as error:  # The function is the caller's, and may raise anything.
            cause = f"{type(error).__name__}: {error}"
    return value, cause, "; ".join(dict.fromkeys(str(each.message) for each in caught))
