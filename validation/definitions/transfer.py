"""The transfer function, NAARX, TARX and the unit-root test."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from refimpl.plain import regression, transfer, transfer_breaks, transfer_paths, unit_root
from refimpl.plain.transfer import Term
from refimpl.plain.transfer_paths import Equation, InputModel
from refimpl_validation.definitions import answers
from refimpl_validation.definitions.parts import forecast_values
from refimpl_validation.operation import Values


@answers("transfer.adf")
def adf(y: Any, lags: int | None) -> Values:
    lags = unit_root.default_lags(len(y)) if lags is None else lags
    statistic = unit_root.statistic(y, lags)
    return {"statistic": statistic, "pvalue": unit_root.pvalue(statistic, len(y)), "lags": lags}


def _splines(
    y: Any, inputs: Any, terms: Any, degrees: Any, knot_counts: Any, knots: Any, place: Any = None
) -> tuple[Any, list[Term]]:
    """The data, and the terms with their breaks: as given, or where ``place`` puts them."""
    data, place = np.column_stack([y, inputs]), place or transfer.percentile_knots
    if knots is None:
        x = transfer.lagged(data, [Term(*term) for term in terms])[1]
        breaks = [place(own, count) for own, count in zip(x.T, knot_counts, strict=True)]
    else:
        breaks = np.split(knots, np.cumsum(knot_counts)[:-1])
    rows = zip(terms, degrees, breaks, strict=True)
    return data, [Term(term[0], term[1], degree, sorted(own)) for term, degree, own in rows]


def _breaks(terms: Sequence[Term]) -> list[float]:
    return [each for term in terms for each in term.breaks]


@answers("transfer.design")
def design(trend: str, **model: Any) -> Values:
    data, terms = _splines(**model)
    x = transfer.lagged(data, terms)[1]
    return {"knots": _breaks(terms), "design": transfer.design(x, terms, trend)}


@answers("transfer.fit")
def fit(trend: str, ar_order: int, ma_order: int, method: str, points: Any, **model: Any) -> Values:
    data, terms = _splines(**model)
    found, root = transfer.fit(data, terms, trend, ar_order, ma_order, method)
    x = transfer.lagged(data, terms)[1]
    effects = transfer.effects(x, terms, trend, found.coefficients, root, points)
    return {
        "coefficients": found.coefficients,
        "arma": np.r_[found.ar, found.ma],
        "standard_errors": np.linalg.norm(root, axis=1),
        "resid": found.noise,
        "ssr": found.noise @ found.noise,
        "aic": -2 * regression.log_likelihood(found.noise) + 2 * (len(root) + 1),
        "effects": effects[0],
        "effect_standard_errors": effects[1],
    }


@answers("transfer.knots")
def knots(trend: str, ar_order: int, ma_order: int, trim: float, **model: Any) -> Values:
    data, terms = _splines(**model)
    terms = transfer_breaks.move_breaks(data, terms, trend, ar_order, ma_order, trim)
    noise = transfer.fit(data, terms, trend, ar_order, ma_order)[0].noise
    return {"knots": _breaks(terms), "ssr": noise @ noise}


@answers("transfer.weights")
def weights(y: Any, inputs: Any, last_lag: int, ar_order: int, level: float) -> Values:
    data = np.column_stack([y, inputs])
    terms = [Term(series, lag) for series in range(1, data.shape[1]) for lag in range(last_lag + 1)]
    found, root = transfer.fit(data, terms, "constant", ar_order)
    band = special.ndtri((1 + level) / 2) * np.linalg.norm(root[1 : len(terms) + 1], axis=1)
    shape = (-1, last_lag + 1)
    return {"weight": found.coefficients[1:].reshape(shape), "band": band.reshape(shape)}


@answers("transfer.select")
def select(
    y: Any, inputs: Any, terms: Any, degrees: Any, knot_counts: Any, ar_order: int, criterion: str
) -> Values:
    data, lines = np.column_stack([y, inputs]), [Term(*term) for term in terms]
    scores, by_order = transfer.select(data, lines, degrees, knot_counts, ar_order, criterion)
    degree, count = min(scores, key=scores.__getitem__)
    chosen = {"degree": degree, "knot_count": count, "ar_order": np.argmin(by_order)}
    return {"scores": list(scores.values()), "ar_scores": by_order, **chosen}


_FORECAST = ("steps", "future_inputs", "input_ar_order", "input_trend", "indices", "level", "start")


def _rolling_errors(data: Any, equation: Equation, steps: int, own: InputModel, start: int) -> Any:
    """Table 2: forecast less observed, (origin, step), with every estimate unchanged."""
    rows, no_shocks = [], np.zeros((steps, data.shape[1]))
    for known in range(start, len(data) - steps + 1):
        future = transfer_paths.input_path(data, known, own, no_shocks[:, 1:])
        ahead = transfer_paths.path(data, known, equation, future, no_shocks[:, 0]).values
        rows.append(ahead - data[known : known + steps, 0])
    return np.array(rows)


def _forecast(data: Any, equation: Equation, options: Values) -> Values:
    steps, future, order, trend, indices, level, start = (options[name] for name in _FORECAST)
    own = InputModel(order, trend)
    ahead = transfer_paths.forecast(
        data, equation, steps, own if future is None else future, indices
    )
    values = forecast_values(ahead, level, random=indices is not None)
    if start is not None:
        values["rolling_errors"] = _rolling_errors(data, equation, steps, own, start)
    return values


@answers("transfer.forecast")
def forecast(
    trend: str, ar_order: int, ma_order: int, params: Any, outside: str, **model: Any
) -> Values:
    options = {name: model.pop(name) for name in _FORECAST}
    data, terms = _splines(**model)
    coefficients, ar, ma = np.split(params, len(params) - np.array([ar_order + ma_order, ma_order]))
    equation = Equation(terms, lambda x: transfer.design(x, terms, trend) @ coefficients)
    equation = equation._replace(ar=ar, ma=ma, outside=outside)
    values = _forecast(data, equation, options)
    if options["future_inputs"] is not None and options["indices"] is None:
        errors = transfer_paths.forecast_standard_errors(data, equation, options["steps"])
        values["forecast_se"] = errors
    return values


def _naarx(
    trend: str, trim: float, cutoff_counts: Any, cutoffs: Any, **model: Any
) -> tuple[Any, Equation, regression.Regression]:
    def place(x: Any, count: int) -> Any:
        return transfer_breaks.first_cutoffs(x, count, trim)

    broken = [None] * len(cutoff_counts)
    data, terms = _splines(
        **model, degrees=broken, knot_counts=cutoff_counts, knots=cutoffs, place=place
    )
    if cutoffs is None:
        terms = transfer_breaks.move_breaks(data, terms, trend, trim=trim)
    y, x = transfer.lagged(data, terms)
    found = regression.least_squares(transfer.design(x, terms, trend), y)
    return (
        data,
        Equation(terms, lambda x: transfer.design(x, terms, trend) @ found.coefficients),
        found,
    )


def _tarx(
    y: Any, inputs: Any, terms: Any, in_regime: Any, switch: Any, thresholds: Any, trend: str
) -> tuple[Any, Equation, regression.Regression]:
    data, lines = np.column_stack([y, inputs]), [Term(*term) for term in [*terms, switch]]
    order = sorted(range(len(terms)), key=lambda j: (terms[j][0] > 0, terms[j][1], terms[j][0]))
    listed = [[j for j in order if has[j]] for has in in_regime]

    def design(x: Any) -> Any:
        return transfer.tarx_design(x, listed, thresholds, trend)

    response, x = transfer.lagged(data, lines)
    found = regression.least_squares(design(x), response)
    return data, Equation(lines, lambda x: design(x) @ found.coefficients), found


def _regression_values(found: regression.Regression) -> Values:
    return {
        name: getattr(found, name) for name in ("coefficients", "standard_errors", "resid", "ssr")
    }


def _rival_forecast(fitted: Any, model: Values) -> Values:
    options = {name: model.pop(name) for name in _FORECAST}
    data, equation, _ = fitted(**model)
    values = _forecast(data, equation, options)
    del values["outside_share"]
    return values


@answers("transfer.naarx_fit")
def naarx_fit(**model: Any) -> Values:
    _, equation, found = _naarx(**model)
    return {"cutoffs": _breaks(equation.terms), **_regression_values(found)}


@answers("transfer.naarx_forecast")
def naarx_forecast(**model: Any) -> Values:
    return _rival_forecast(_naarx, model)


@answers("transfer.tarx_fit")
def tarx_fit(**model: Any) -> Values:
    return _regression_values(_tarx(**model)[2])


@answers("transfer.tarx_forecast")
def tarx_forecast(**model: Any) -> Values:
    return _rival_forecast(_tarx, model)
