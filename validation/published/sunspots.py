"""The sunspot study of Montoril, Morettin and Chiann, section 3.2."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

import refimpl as ri
from refimpl.core.bases import BASES
from refimpl.core.types import Array, Matrix, Vector
from refimpl.forecasting import engine
from refimpl_validation.case import Case, Check, Context, Headline, KnownDifference, Verdict, judge
from refimpl_validation.compare import claim, compare
from refimpl_validation.tolerances import EXACT, PINNED, monte_carlo, printed

_PATHS = 5000
_STEPS = 8
_BURN_IN = 100
_BENCHMARKS = ("CT93", "CFY00")
_USUAL = "from the last residuals, paths that leave the range dropped"
_STATIONARY = "from a stationary start, paths that leave the range dropped"

# Our forecasts of 1980 to 1987 on the transformed scale, from 400,000 paths.
_PINNED_FORECASTS = {
    _USUAL: [22.374, 20.349, 16.895, 13.789, 10.491, 8.566, 6.038, 6.966],
    _STATIONARY: [23.436, 21.503, 17.91, 14.548, 11.36, 9.135, 6.466, 6.442],
}


def check(name: str, item: str, statement: str, run: Callable[[Context], Verdict]) -> Check:
    return Check(
        id=f"sunspot/{name}",
        method="Sunspot study",
        evidence="published",
        run=run,
        fixtures=["published/spline"],
        paper="Spline",
        item=item,
        statement=statement,
    )


def cases() -> Iterator[Case]:
    yield check("selection", "Section 3.2", "AIC picks a cubic spline with 4 knots.", _selection)
    yield check("ar-order", "Section 3.2", "The residuals indicate AR(8) errors.", _ar_order)
    yield check("equation-9", "Equation (9)", "The errors' eight AR coefficients.", _equation_9)
    yield check(
        "table-2",
        "Table 2",
        "The spline forecast's errors, which beat each benchmark's in seven years of eight.",
        _table_2,
    )
    yield check("bases", "Section 4", "B-splines forecast worse than polynomial splines.", _bases)


@cache
def transformed() -> pd.Series:
    return 2 * (np.sqrt(1 + ri.datasets.sunspots()) - 1)


def to_numbers(values: Array) -> Array:
    return (values / 2 + 1) ** 2 - 1


def paper_model() -> ri.FCAR:
    return ri.FCAR(transformed().loc[:1979], lags=[1, 2, 3, 6, 8], delay=3)


def _fit(**options: Any) -> ri.SplineResult:
    return paper_model().fit_spline(**{"degree": 3, "knots": 4, "ar_order": 8, **options})


def _selection(context: Context) -> Verdict:
    paper = context.fixtures.published("spline")["selected"]
    fit = _fit(degree=[2, 3], knots=range(2, 7), ar_order=0, criterion="aic")
    assert fit.selection is not None
    ours = {"degree": fit.degree, "knots": len(fit.knots)}
    comparisons = [compare(name, ours[name], paper[name], printed(0)) for name in ours]
    # The paper does not say what its "residual mean square" is divided by.
    over_n = fit.selection["aic"]
    p = [len(paper_model().lags) * (degree + knots - 1) for degree, knots in over_n.index]
    over_df = over_n - np.log(1 - np.array(p) / fit.nobs)
    degree, knots = over_df.idxmin()
    tables = {
        "The choice": pd.DataFrame([paper, ours], index=["printed", "ours"])[list(ours)],
        "Our AIC, with the residual sum of squares over n": over_n.unstack(),
        "Over n - p": over_df.unstack(),
    }
    note = (
        "It does, among the paper's ten candidates, with the residual sum of squares over n. "
        f"Over n - p it picks degree {degree} with {knots} knots."
    )
    return judge(comparisons, note=note, tables=tables, finding="reproduced")


def _ar_order(context: Context) -> Verdict:
    """The paper names its tools, but no level, no longest lag and no rule for the order."""
    order = context.fixtures.published("spline")["selected"]["ar_order"]
    fit = _fit(ar_order=0)
    table = fit.diagnostics(20)
    beyond = table.index[table["pacf"].abs() > 1.96 / np.sqrt(fit.nobs)]
    picks = {
        f"AIC of equation (7), orders to {most}": _fit(ar_order=range(most + 1)).ar_order
        for most in (10, 12)
    }
    picks |= {
        f"the last PACF beyond its band, lags to {most}": beyond[beyond <= most].max()
        for most in (10, 20)
    }
    lowest = table["pvalue"].min()
    cause = (
        "AIC picks AR(8) among the orders to 10, but AR(12) among those to 12, and the PACF points "
        "to 7 or 12. The correlation is weak: Ljung-Box rejects white noise at 10% and not at 5%."
    )
    pins = [
        compare("orders", list(picks.values()), [8, 12, 7, 12], EXACT),
        compare("lowest p-value", lowest, 0.061157, PINNED),
    ]
    return judge(
        [compare(rule, pick, order, EXACT) for rule, pick in picks.items()],
        known=KnownDifference(cause, pins),
        tables={"The order by each rule": pd.DataFrame({"order": picks}), "Residuals": table},
        finding="depends",
    )


def _equation_9(context: Context) -> Verdict:
    paper, fit = context.fixtures.published("spline")["equation_9"], _fit()
    table = pd.DataFrame({"printed": paper, "ours": fit.ar_params})
    return judge(
        [compare("AR coefficients", fit.ar_params, paper, printed(3))],
        note="All eight agree to the printed digits.",
        finding="reproduced",
        tables={"Equation (9)": table.T},
        figures={"The coefficient functions of model (8)": fit.plot},
    )


def forecast_paths(count: int) -> dict[str, Matrix]:
    """Bootstrap paths for 1980 to 1987, under each reading of what the paper leaves open.

    The AR errors start from the last residuals, as in the library, or from their stationary law.
    A path that leaves the delay variable's range is dropped, or its u is clipped.
    """
    fit, rng = _fit(), np.random.default_rng(0)
    process = fit._process(fit.model, _STEPS, {})
    assert process.errors is not None
    noise = rng.choice(fit.resid.to_numpy(), size=(count, _BURN_IN + _STEPS, 1))
    settled = process.errors.response_to(noise)[:, _BURN_IN:]
    starts = {
        "the last residuals": (process, noise[:, _BURN_IN:]),
        "a stationary start": (replace(process, errors=None), settled),
    }
    return {
        f"from {start}, {rule}": engine.advance(*given, outside=outside).paths[:, :, 0]
        for start, given in starts.items()
        for outside, rule in (
            ("discard", "paths that leave the range dropped"),
            ("clip", "u clipped"),
        )
    }


def _forecasts(paths: dict[str, Matrix], years: pd.Index) -> pd.DataFrame:
    """The paths' means, and forecasts from an origin that moves with the year."""
    fit, columns = _fit(), {name: each.mean(axis=0) for name, each in paths.items()}
    for lead, name in ((1, "one year ahead"), (2, "two years ahead")):
        histories = (fit.model.with_data(transformed().loc[: year - lead]) for year in years)
        columns[name] = np.array([fit.forecast(lead, history=h).mean.iloc[-1] for h in histories])
    return pd.DataFrame(columns, index=years)


def printed_errors(context: Context) -> pd.DataFrame:
    """Table 2, with its ratios multiplied out."""
    paper = pd.DataFrame(context.fixtures.published("spline")["table_2"]).set_index("year")
    ratios = {"spline": paper["spline_ratio"], "CT93": 1, "CFY00": paper["cfy00_ratio"]}
    return pd.DataFrame({name: ratio * paper["ape_ct93"] for name, ratio in ratios.items()})


def _table_2(context: Context) -> Verdict:
    theirs, paths = printed_errors(context), forecast_paths(_PATHS)
    forecasts, observed = _forecasts(paths, theirs.index), transformed().loc[theirs.index]
    errors = forecasts.apply(to_numbers).sub(to_numbers(observed), axis=0).abs()
    on_their_scale = forecasts.sub(observed, axis=0).abs()
    summary = pd.DataFrame(
        {
            "mean error": errors.mean(),
            **{f"years better than {b}": errors.lt(theirs[b], axis=0).sum() for b in _BENCHMARKS},
            "transformed errors' largest distance from print": (
                on_their_scale.sub(theirs["spline"], axis=0).abs().max()
            ),
        }
    )
    years = summary.iloc[:, 1:3]
    wins = int(years.min(axis=1).max())
    said = int(min((theirs["spline"] < theirs[name]).sum() for name in _BENCHMARKS))
    pins = [
        compare(name, forecasts[name], pinned, monte_carlo(_standard_error(paths[name])))
        for name, pinned in _PINNED_FORECASTS.items()
    ]
    means, span = theirs.mean(), f"{errors.mean().min():.1f} to {errors.mean().max():.1f}"
    nearest = summary.iloc[:, -1].min()
    cause = (
        f"In sunspot numbers our mean error is {span} over {len(summary)} readings, where the "
        f"table implies {means['spline']:.1f} and the benchmarks have {means['CT93']:.1f} and "
        f"{means['CFY00']:.1f}. Under one reading our errors on the transformed scale are within "
        f"{nearest:.2f} of the column, so we infer that the table mixes two scales."
    )
    headline = Headline(
        "Sunspot APE, 1980 to 1987 (spline paper, Table 2)",
        [
            f"Mean error in sunspot numbers: ours {span} over {len(summary)} readings; the table "
            f"implies {means['spline']:.1f}.",
            f"Its benchmarks have {means['CT93']:.1f} and {means['CFY00']:.1f}. Ours beat either "
            f"in at most {years.max(axis=None)} years of 8; the table has {said}.",
            f"On the transformed scale one reading is within {nearest:.2f} of print: we infer "
            "mixed scales.",
        ],
    )
    fan = partial(_fit().forecast, _STEPS, method="bootstrap", paths=_PATHS, seed=0)
    return judge(
        [claim(f"some reading wins {said} years", wins >= said, f"the most is {wins}")],
        known=KnownDifference(cause, pins),
        tables={
            "Each reading": summary,
            "Absolute errors as printed": theirs.T,
            "Ours, in sunspot numbers": errors.T.round(1),
            "Ours, on the transformed scale": on_their_scale.T.round(2),
        },
        figures={"Our forecast from 1979": lambda: fan().plot()},
        finding="contradicted",
        headline=headline,
    )


def _standard_error(paths: Matrix) -> Vector:
    return np.asarray(paths.std(axis=0) / np.sqrt(len(paths)))


def _bases(context: Context) -> Verdict:
    """The bases span the same functions, and can differ only beyond the boundary knots."""
    fits = {basis: _fit(basis=basis) for basis in BASES}
    b_spline, power = (fit._process(fit.model, _STEPS, {}) for fit in fits.values())
    low, high = b_spline.state_range

    def vanishing(histories: Array, u: Array, step: int) -> Matrix:
        return b_spline.mean(histories, u, step) * ((low <= u) & (u <= high)).reshape(-1, 1)

    processes = {
        "polynomial splines": power,
        "B-splines, continued as polynomials": b_spline,
        "B-splines, zero beyond the boundary knots": replace(b_spline, mean=vanishing),
    }
    noise = np.random.default_rng(0).choice(_fit().resid.to_numpy(), size=(_PATHS, _STEPS, 1))
    observed, errors = to_numbers(transformed().loc[1980:1987].to_numpy()), {}
    for name, process in processes.items():
        forecast = engine.advance(process, noise, outside="extrapolate").mean[:, 0]
        errors[name] = np.abs(observed - to_numbers(forecast)).mean()
    usual, continued, zero = errors.values()
    same = compare("continued B-splines' mean error", continued, usual, PINNED)
    cause = (
        "The two bases span the same functions, so their forecasts are the same if both are "
        "continued past the boundary knots. If the B-splines are zero there, the mean error rises "
        f"from {usual:.1f} to {zero:.1f}."
    )
    worse = claim("vanishing B-splines are worse", zero > usual, f"{zero:.2f} for {usual:.2f}")
    return judge(
        [claim("continued B-splines are worse", not same.agrees, same.detail), worse],
        known=KnownDifference(cause, [same, worse]),
        tables={"In sunspot numbers": pd.DataFrame({"mean error": errors})},
        finding="depends",
    )
